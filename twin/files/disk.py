"""Reading files within the size limit, and writing them whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from twin.errors import InputError
from twin.files.limits import MAX_FILE_BYTES


def check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError.at(name, f"is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")


@contextmanager
def explained(path: Path, action: str) -> Iterator[None]:
    """Turn the system's refusals into an InputError that names the path."""
    try:
        yield
    except OSError as error:
        raise InputError.at(
            str(path), f"cannot be {action}: {(error.strerror or str(error)).lower()}"
        ) from None


def read_bytes(path: Path) -> bytes:
    with explained(path, "read"), path.open("rb") as file:
        check_size(os.fstat(file.fileno()).st_size, str(path))
        # A pipe has no size until it has been read.
        data = file.read(MAX_FILE_BYTES + 1)
    check_size(len(data), str(path))
    return data


def is_taken(path: Path) -> bool:
    """Whether writing there could replace something."""
    with explained(path, "written"):
        return any(path.iterdir()) if path.is_dir() else path.exists()


def write_file(path: Path, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one as it was."""
    write_files({path: data})


def write_files(contents: Mapping[Path, bytes]) -> None:
    """No file is replaced until all have been written out in full."""
    temporaries: dict[Path, Path] = {}
    try:
        for path, data in contents.items():
            with explained(path, "written"):
                if path.exists() and not path.is_file():
                    # A device or a pipe must not be replaced, and a folder refuses.
                    path.write_bytes(data)
                    continue
                target = path.resolve()
                target.parent.mkdir(parents=True, exist_ok=True)
                temporaries[target] = target.with_name(f".{secrets.token_hex(8)}.part")
                _write_temporary(temporaries[target], data, like=target)
        for target, temporary in temporaries.items():
            with explained(target, "written"):
                temporary.replace(target)
    finally:
        for temporary in temporaries.values():
            temporary.unlink(missing_ok=True)


def _write_temporary(temporary: Path, data: bytes, like: Path) -> None:
    with temporary.open("xb") as file:
        if like.exists():
            shutil.copymode(like, temporary)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
