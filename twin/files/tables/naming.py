"""What `--column` says of one table, or said of an earlier one."""

import shlex
from typing import NamedTuple

from twin.errors import unknown_choice
from twin.files.options import IGNORE, ColumnKey
from twin.files.tables.columns import Column, Header, Heading, Layout
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import Grid, column_letters, folded, shown
from twin.files.tables.names import loose

_HEADERS_SHOWN = 30


class _Naming(NamedTuple):
    """`key` is None for one that is only remembered."""

    column: Column
    header: str
    key: str | None


class Namings:
    """The user's word on one table. A key that names no table is meant for every sheet that it fits.

    Attributes:
        absent: The fields that have no column.
        ignored: The folded headers that give no field.
        meanings: By field, what a cell of each loose text stands for.
        said: All that but the named headers, as the keys and values that would say it again.
    """

    def __init__(self, layout: Layout, context: ReadContext) -> None:
        self._layout, self._context = layout, context
        self._named: dict[str, _Naming] = {}
        self._removed: set[str] = set()
        self.absent: set[str] = set()
        self.ignored: set[str] = set()
        self.meanings: dict[str, dict[str, str]] = {}
        self.said: dict[str, str] = {}
        if not context.has_many_tables:
            for key, header in context.options.remembered.items():
                self._take(key, header, is_outright=False)
        for key, header in context.options.columns.items():
            self._take(key, header, is_outright=True)

    def _take(self, key: str, header: str, is_outright: bool) -> None:
        table, field, value = ColumnKey.parse(key)
        if table not in (None, self._layout.title) and not self._layout.is_titled(table or ""):
            return
        is_sure = bool(table) or self._layout.is_export or not self._context.has_many_tables
        if field.lower() == IGNORE:
            self.ignored.add(folded(value or header))
            self.said[f"{IGNORE}:{value or header}"] = ""
        elif not (column := self._column(field, is_sure)):
            if is_outright and not self._context.has_many_tables:
                fields = [each.field for each in self._layout.columns]
                self._context.refuse_once("--column", unknown_choice("field", field[:60], fields))
            return
        elif value is not None:
            self.meanings.setdefault(column.field, {})[loose(value)] = header
            self.said[f"{column.field}:{value}"] = header
        elif header:
            self._named[column.field] = _Naming(column, header, key if is_outright else None)
            self.absent.discard(column.field)
            self._removed.discard(column.field)
            self.said.pop(column.field, None)
            if is_outright and f"{IGNORE}:{header}" in self._context.options.remembered:
                self.ignored.discard(folded(header))
                del self.said[f"{IGNORE}:{header}"]
            return
        else:
            self._named.pop(column.field, None)
            self.absent.add(column.field)
            self.said[column.field] = ""
            if is_sure:
                self._removed.add(column.field)
        self._context.used_columns.add(key)

    def _column(self, field: str, may_be_synonym: bool) -> Column | None:
        exact = (column for column in self._layout.columns if folded(column.field) == folded(field))
        return next(exact, None) or (self._layout.column(field) if may_be_synonym else None)

    @property
    def table(self) -> str:
        return self._layout.title

    @property
    def headers(self) -> set[str]:
        """The folded headers that are named."""
        return {folded(naming.header) for naming in self._named.values()}

    def may_choose(self, field: str) -> bool:
        return field not in self._removed

    def was_named(self, field: str) -> str | None:
        return self._named[field].header if field in self._named else None

    def flag(self, field: str, header: str = "") -> str:
        """The option that says so, ready to be typed."""
        table = f"{self._layout.title}." if self._context.has_many_tables else ""
        text = " ".join(f"{table}{field}={header}".split())
        return "--column " + shlex.quote("".join(each if each.isprintable() else "?" for each in text))

    def apply(self, grid: Grid, header: Header) -> Header:
        """The named headings with their fields, and no other with one of those. One may give two."""
        done = {each.column.field for each in header.headings if each.is_named and each.column}
        named = [
            heading._replace(column=naming.column, is_named=True)
            for field, naming in self._named.items()
            if field not in done and (heading := self._find(grid, header, naming))
        ]
        positions = {each.position for each in named}
        gone = self._removed | {each.column.field for each in named if each.column}
        others = [
            each._replace(column=None)
            if each.column and (each.column.field in gone or folded(each.text) in self.ignored)
            else each
            for each in header.headings
            if each.position not in positions
        ]
        return Header(header.row, sorted([*others, *named], key=lambda each: each.position))

    def _find(self, grid: Grid, header: Header, naming: _Naming) -> Heading | None:
        """By its very text, or in any case and spacing, or else by the letters of its column."""
        wanted, headings = naming.header, header.headings
        found = (
            [each for each in headings if each.text.split() == wanted.split()]
            or [each for each in headings if folded(each.text) == folded(wanted) != ""]
            or [each for each in headings if column_letters(each.position) == wanted]
        )
        positions = sorted({each.position for each in found})
        if len(positions) == 1:
            self._context.used_columns.add(naming.key or "")
            return found[0]
        place, field = grid.row_place(header.row), naming.column.field
        if naming.key is None:
            self._context.note_once(place, f"{shown(wanted)} gave the {field} last time, and is gone now")
        elif found:
            flags = " or ".join(self.flag(field, column_letters(at)) for at in positions)
            self._context.refuse(place, f"several columns are headed {shown(wanted)}; choose with {flags}")
        elif not self._context.has_many_tables:
            listed = ", ".join(shown(each.text) for each in headings[:_HEADERS_SHOWN])
            self._context.refuse(place, f"has no column {shown(wanted)} to give the {field}, but {listed}")
        return None


def header_name(heading: Heading, header: Header) -> str:
    """What `--column` finds this heading by: its text, or its letters if another has the same."""
    alike = {each.position for each in header.headings if each.text.split() == heading.text.split()}
    return heading.text if len(alike) == 1 else column_letters(heading.position)


def refuse_unused(context: ReadContext, name: str, other_tables: tuple[str, ...]) -> None:
    """Once a workbook is read: a `--column` that fitted none of its sheets, nor is for another table."""
    for key, header in context.options.columns.items():
        parts = ColumnKey.parse(key)
        if key not in context.used_columns and parts.table not in other_tables:
            sheet = f"sheet {parts.table!r}" if parts.table else "sheet"
            what = f"the field {parts.field[:60]!r}" + (f" and a column {shown(header)}" if header else "")
            context.refuse("--column", f"{name} has no {sheet} with {what}")
