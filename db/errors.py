"""What can go wrong with the database itself."""

from twin.errors import InputError


class StorageError(InputError):
    """The database cannot be reached, read or written. Nothing of the transaction was half stored."""


class StorageFullError(StorageError):
    """There is no room left to write."""


def explain_failure(cause: BaseException) -> StorageError:
    """A driver's error, without the statement or its values."""
    reason = (str(cause).strip().splitlines() or [type(cause).__name__])[0]
    if getattr(cause, "sqlite_errorname", "") == "SQLITE_FULL" or getattr(cause, "sqlstate", "") == "53100":
        return StorageFullError.at("database", "the disk is full")
    return StorageError.at("database", f"cannot be used: {reason}")
