"""What the two matrices share: columns that are named after stations or products."""

import re
from collections.abc import Callable, Iterable
from difflib import get_close_matches

from twin.files.tables import cells
from twin.files.tables.binding import cells_at, heading_place
from twin.files.tables.columns import Column, Header
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import Grid
from twin.files.tables.names import Names

# Keeps the field of a station that is called "id" apart from the column "id".
BY_DATA = "@"


def columns_named_after(
    names: Names, read: cells.CellReader = cells.duration
) -> Callable[[str], Column | None]:
    def column(heading: str) -> Column | None:
        name = names.find(heading)
        return Column(BY_DATA + name, read) if name else None

    return column


def durations(values: dict[str, object]) -> Iterable[tuple[str, object]]:
    return ((field[1:], value) for field, value in values.items() if field.startswith(BY_DATA))


def refuse_near_misses(grid: Grid, header: Header, names: Names, context: ReadContext) -> None:
    """A column M14 among M1 to M13 is a mistake and no remark."""
    shapes = {_shape(name) for name in names.ids}
    absent = [name for name in list(names.ids)[:200] if BY_DATA + name not in header.fields]
    for heading in header.headings:
        if heading.column or not cells_at(grid.rows[header.row + 1 :], heading.position):
            continue
        if _shape(heading.name) in shapes or get_close_matches(heading.name, absent, cutoff=0.75):
            context.refuse(heading_place(grid, header.row, heading), names.unknown(heading.name))


def _shape(name: str) -> str:
    return re.sub("[0-9]+", "0", name.casefold())
