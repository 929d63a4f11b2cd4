"""Backing up, restoring and moving a database: all three are a copy into an empty one."""

import secrets
from collections.abc import Callable

from db import Database, open_database
from db.storage.copying import copy_database
from db.storage.engines import file_of, parse_url
from twin.errors import InputError


def back_up(source: Database, target: str, progress: Callable[[int, int], None]) -> dict[str, int]:
    """The source stays in use meanwhile. A file appears whole or not at all. Gives the rows by table."""
    url = parse_url(target)
    file = file_of(url)
    if file is None:
        if url.get_backend_name() == "sqlite":
            raise InputError.at("target", "must be a file or a PostgreSQL database")
        with open_database(target) as copy:
            return copy_database(source, copy, progress)
    if file.exists():
        raise InputError.at(str(file), "exists already, and is never overwritten")
    draft = file.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with open_database(str(draft)) as copy:
            counts = copy_database(source, copy, progress)
            with copy.connected() as connection:
                # This moves the write-ahead log into the file, or fails; closing would fail in silence.
                connection.exec_driver_sql("PRAGMA journal_mode = DELETE")
        draft.rename(file)
    finally:
        for ending in ("", "-wal", "-shm"):
            draft.with_name(draft.name + ending).unlink(missing_ok=True)
    return counts
