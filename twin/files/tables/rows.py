"""A table's rows, as values by field."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from twin.files.tables import cells
from twin.files.tables.binding import DATED, NUMERIC, Bound, bind, heading_place, with_time
from twin.files.tables.choosing import choose_columns, missing_column
from twin.files.tables.columns import Column, Header, Heading, Layout, filled_rows
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import DASHES, Broken, Cell, Grid, column_letters, folded, is_blank, shown
from twin.files.tables.names import loose
from twin.files.tables.naming import Namings
from twin.files.tables.numbers import UNIT_WORDS
from twin.files.tables.texts import SPREADSHEET_ERROR, is_total

_OTHER_UNIT_WORDS = ("", "pcs", "pieces", "date")


@dataclass(slots=True)
class Row:
    """`values` lacks the empty cells and the faulty ones. `is_sound` is false if it had a faulty one."""

    grid: Grid
    index: int
    bound: dict[str, Bound]
    values: dict[str, Any]
    is_sound: bool = True

    def place(self, field: str | None = None) -> str:
        if field not in self.bound:
            return self.grid.row_place(self.index)
        return heading_place(self.grid, self.index, self.bound[field].heading)

    def cell(self, field: str) -> Cell:
        """As the file has it. Empty if the table has no such column."""
        bound = self.bound.get(field)
        return _cell(self.grid.rows[self.index], bound.heading.position) if bound else ""

    def text(self, field: str) -> str:
        return cells.any_text(self.cell(field))

    def read(self, context: ReadContext, fields: Iterable[str] | None = None) -> "Row":
        """Put the cells of these fields, or of all, into `values`."""
        source = self.grid.rows[self.index]
        for field in self.bound if fields is None else filter(self.bound.__contains__, fields):
            bound = self.bound[field]
            try:
                value = cell_value(source, bound)
            except ValueError as error:
                self.refuse(context, field, str(error))
                continue
            if isinstance(value, cells.Assumed):
                context.note_once(self.place(field), value.note)
                value = value.value
            if value is not None:
                self.values[field] = _resolved(self, bound, value, context) if bound.column.refers else value
            elif bound.column.required and not bound.column.may_be_empty:
                self.refuse(context, field, "must not be empty")
        return self

    def read_as(self, field: str, read: cells.CellReader, context: ReadContext) -> None:
        """Read a cell again, where this row gives its column another meaning than the other rows do."""
        bound = self.bound[field]
        self.bound = self.bound | {field: replace(bound, column=replace(bound.column, read=read))}
        self.read(context, [field])

    def refuse(self, context: ReadContext, field: str | None, cause: str) -> None:
        self.is_sound = False
        context.refuse(self.place(field), cause)


def read_rows(
    grid: Grid, layout: Layout, context: ReadContext, header: Header | None = None
) -> list[Row] | None:
    """None if its columns are missing or unclear. Every fault goes to `context`.

    The columns are chosen here, unless the caller brings a `header` that has them.
    """
    header = header or choose_columns(grid, layout, context)
    if header is None:
        return None
    if missing := header.missing(layout):
        for column in missing:
            context.refuse(
                grid.row_place(header.row), missing_column(column, header, Namings(layout, context))
            )
        return None
    header, indexes = table_body(grid, header, context)
    return [row.read(context) for row in unread_rows(grid, header, indexes, layout, context)]


def table_body(grid: Grid, header: Header, context: ReadContext) -> tuple[Header, list[int]]:
    """The header with the units that stand under it, and the rows that hold data."""
    indexes = list(filled_rows(grid, header.row + 1))
    if indexes and (measured := with_units(header, grid.rows[indexes[0]])):
        header, indexes = measured, indexes[1:]
    return header, [index for index in indexes if not is_aside(grid, index, header, context)]


def unread_rows(
    grid: Grid, header: Header, indexes: list[int], layout: Layout, context: ReadContext
) -> list[Row]:
    """Without `values` as yet, for a caller that need not read every cell."""
    bound = bind(grid, header, [grid.rows[index] for index in indexes], layout, context)
    by_field = {each.column.field: each for each in bound}
    check_unheaded(grid, header, indexes, context)
    return [Row(grid, index, by_field, {}) for index in indexes]


def read_pair(grid: Grid, index: int, position: int, column: Column, context: ReadContext) -> Row:
    """One cell, whose name stands beside it and not above it."""
    header = Header(index, [Heading(position, column.field, column, column.field)])
    (bound,) = bind(grid, header, [grid.rows[index]], Layout(column.field, [column]), context)
    return Row(grid, index, {column.field: bound}, {}).read(context)


def _cell(row: Sequence[Cell], position: int) -> Cell:
    return row[position] if position < len(row) else ""


def with_units(header: Header, row: Sequence[Cell]) -> Header | None:
    """The header with the units that this row gives, if it is a row of units."""
    words = [folded(cells.any_text(cell)) for cell in row]
    if not all(word in UNIT_WORDS or word in _OTHER_UNIT_WORDS for word in words):
        return None
    named = (each for each in header.headings if each.column and each.column.read not in (*NUMERIC, *DATED))
    if any(not is_blank(_cell(row, heading.position)) for heading in named):
        return None
    headings = [
        each._replace(remark=str(_cell(words, each.position)) or each.remark) for each in header.headings
    ]
    return Header(header.row, headings)


def is_aside(grid: Grid, index: int, header: Header, context: ReadContext) -> bool:
    """A repeat of the header, a total, or a comment."""
    row = grid.rows[index]
    if len(header.headings) > 4 and row == grid.rows[header.row]:
        return True
    first = next(cell for cell in row if not is_blank(cell))
    if not isinstance(first, str) or not (first.startswith("# ") or is_total(first)):
        return False
    required = (heading for heading in header.headings if heading.column and heading.column.required)
    is_complete = not any(is_blank(_cell(row, heading.position)) for heading in required)
    has_words = sum(isinstance(cell, str) and any(map(str.isalpha, cell)) for cell in row) > 1
    if is_complete and (has_words or not is_total(first)):
        return False
    context.note(grid.row_place(index), f"not read: {shown(first)} begins a total or a comment")
    return True


def check_unheaded(grid: Grid, header: Header, indexes: list[int], context: ReadContext) -> None:
    headed = {heading.position for heading in header.headings}
    last, unheaded = max(headed), set()
    for index in indexes:
        row = grid.rows[index]
        if len(row) <= len(headed) == last + 1:
            continue
        stray = [at for at, cell in enumerate(row) if at not in headed and not is_blank(cell)]
        if grid.separator and stray and stray[-1] >= len(grid.rows[header.row]):
            cause = f"lies beyond the last column; put quotes around a value that holds {grid.separator!r}"
            context.refuse(grid.cell_place(index, stray[-1]), cause)
        else:
            unheaded.update(stray)
    if unheaded:
        letters = ", ".join(map(column_letters, sorted(unheaded)[:20]))
        context.note(grid.place, f"columns without a name, not read: {letters}")


def cell_value(source: Sequence[Cell], bound: Bound) -> object:
    cell, read = _cell(source, bound.heading.position), bound.column.read
    if isinstance(cell, Broken):
        raise ValueError(cell.cause)
    if bound.meanings:
        cell = bound.meanings.get(loose(cells.any_text(cell)), cell)
    if isinstance(cell, str):
        cell = cell.strip()
        if not cell or (cell in DASHES and read in NUMERIC):
            return None
        if cell[0] == "#" and SPREADSHEET_ERROR.fullmatch(cell):
            raise ValueError(f"holds the error {shown(cell)}")
    if bound.time_position is not None:
        cell = with_time(cell, _cell(source, bound.time_position), bound.conventions)
    value = read(cell, bound.conventions)
    return None if read is cells.text and not value else value


def _resolved(row: Row, bound: Bound, reference: Any, context: ReadContext) -> object:
    names = context.names.get(bound.column.refers or "")
    if names is None:
        return reference
    found = names.find(reference)
    if found is None and (found := names.find_labelled(reference)):
        what = (
            f"a label such as [CODE] Name is read as the {bound.column.refers} of that code, or of that name"
        )
        context.note_once(row.place(bound.column.field), what)
    if found is None:
        row.refuse(context, bound.column.field, names.unknown(reference))
    return found or reference
