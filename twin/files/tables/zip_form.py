"""Zip files, of which a workbook is one."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from twin.errors import InputError
from twin.files.limits import MAX_ARCHIVE_MEMBERS, MAX_UNPACKED_BYTES

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)


def is_archive(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


@contextmanager
def _undamaged(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE:
        raise InputError.at(name, "is damaged, cut short or locked by a password") from None


def unpack(data: bytes, name: str) -> dict[str, bytes]:
    """Every member by its path. No more is unpacked than the sizes that were checked against the limit."""
    with _undamaged(name), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if len(members) > MAX_ARCHIVE_MEMBERS:
            raise InputError.at(name, f"holds more than the limit of {MAX_ARCHIVE_MEMBERS:,} files")
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise InputError.at(name, f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB")
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise InputError.at(name, "is packed by an unusual method; save it again")
        return {member.filename.replace("\\", "/"): _content(archive, member) for member in members}


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def pack(members: dict[str, bytes], compress: bool = True) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED) as archive:
        for path, content in members.items():
            archive.writestr(path, content)
    return packed.getvalue()
