"""From a log's file, in whichever form, to its cells."""

import gzip
import io
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import IO, NamedTuple

from twin.errors import Fault, InputError
from twin.files.disk import check_size, explained
from twin.files.documents import suffix_of
from twin.files.options import ReadOptions
from twin.files.tables.book import WORKBOOK_SUFFIXES, holds_tables, open_book
from twin.files.tables.csv_form import split_csv
from twin.files.tables.grid import Cell, Grid
from twin.files.tables.single import choose_sheet, header_words
from twin.files.text import decode_blocks
from twin.logs.layout import log_layout
from twin.logs.table import Table
from twin.logs.xes import XesEvents, XesGrid

MAX_UNPACKED_BYTES = 4 * 2**30
_BLOCK_BYTES = 4 * 2**20
_GZIP_MARK = b"\x1f\x8b"
_SPREAD_ROWS = 1_900


class Source(NamedTuple):
    """`grid` places the rows of `table` in the file."""

    grid: Grid
    table: Table

    def sample(self) -> Grid:
        """The top rows, and others from all over the file."""
        top = self.table.top
        stride = (len(self.table) - len(top)) // _SPREAD_ROWS + 1
        return replace(self.grid, rows=[*top, *self.table[len(top) :: stride]])


def open_source(source: bytes | Path, name: str, options: ReadOptions) -> Source:
    layout = log_layout()
    words = header_words(layout, options)
    with _opened(source, name) as file:
        blocks = _blocks(file, name)
        first = next(blocks, b"")
        blocks = chain([first], blocks)
        if not first or holds_tables(first, "") or suffix_of(name) in (*WORKBOOK_SUFFIXES, ".zip"):
            with _advising_csv():
                book = open_book(_whole(blocks, name), name, options, words)
                grid = choose_sheet(book, name, layout, options.sheet)
            return _of_rows(grid, iter(grid.rows))
        if _is_xml(first) or suffix_of(name.removesuffix(".gz")) == ".xes":
            events = XesEvents(name)
            table = Table(chain([[]], events.rows(blocks)), name)
            table.top[0] = events.keys
            return Source(XesGrid(name, table, lines=events.lines), table)
        separator, rows = split_csv(decode_blocks(blocks, name, options), name, words)
        return _of_rows(Grid(name, [], separator), rows)


@contextmanager
def _advising_csv() -> Iterator[None]:
    """A workbook is held whole, and so has lower limits than a stream."""
    try:
        yield
    except InputError as error:
        advice = "; save the log as a plain or gzipped CSV file, which may be far larger"
        raise InputError(
            Fault(place, cause + advice * ("the limit of" in cause)) for place, cause in error.faults
        ) from None


def _of_rows(grid: Grid, rows: Iterator[Sequence[Cell]]) -> Source:
    table = Table(rows, grid.place)
    return Source(replace(grid, rows=table), table)


def _is_xml(head: bytes) -> bool:
    return head[:1000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith((b"<?", b"<log"))


@contextmanager
def _opened(source: bytes | Path, name: str) -> Iterator[IO[bytes] | gzip.GzipFile]:
    with (
        explained(Path(name), "read"),
        source.open("rb") if isinstance(source, Path) else io.BufferedReader(io.BytesIO(source)) as file,
    ):
        try:
            yield gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP_MARK) else file
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise InputError.at(name, "is damaged or cut short") from None


def _blocks(file: IO[bytes] | gzip.GzipFile, name: str) -> Iterator[bytes]:
    size = 0
    while block := file.read(_BLOCK_BYTES):
        if (size := size + len(block)) > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES // 2**30} GB"
            raise InputError.at(name, f"is larger than the limit of {limit}; export a shorter period")
        yield block


def _whole(blocks: Iterator[bytes], name: str) -> bytes:
    data = bytearray()
    for block in blocks:
        data += block
        check_size(len(data), name)
    return bytes(data)
