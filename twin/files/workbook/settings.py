"""The settings sheet: a name and a value in each row, or a row of names over a row of values."""

from datetime import UTC, datetime

from pydantic import TypeAdapter

from twin.errors import InputError, unknown
from twin.files.tables import cells
from twin.files.tables.cells import any_text
from twin.files.tables.columns import Column, Layout, filled_rows, find_header
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import Grid, is_blank
from twin.files.tables.rows import Row, read_pair, read_rows
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.layouts import SETTINGS
from twin.scenario.explain import read
from twin.scenario.hours import Timebase
from twin.time.clock import Clock

_PAIRS = Layout(
    "settings",
    [
        Column("setting", cells.text, "settings key field parameter option name", True),
        Column("value", cells.text, "values", True),
    ],
)


def read_settings(grid: Grid, builder: ScenarioBuilder) -> None:
    header = find_header(grid, SETTINGS)
    across = header is not None and len(header.fields) > (
        1 if len(list(filled_rows(grid, header.row))) == 2 else 2
    )
    rows = (
        read_rows(grid, SETTINGS, builder.context, header) or []
        if across
        else _rows_down(grid, builder.context)
    )
    given: set[str] = set()
    for row in rows:
        for field, value in row.values.items():
            if field in given:
                row.refuse(builder.context, field, "is given twice")
            given.add(field)
            is_noise = field.endswith("_cv")
            (builder.data.setdefault("noise", {}) if is_noise else builder.data)[field] = value
            builder.came_from(f"noise.{field}" if is_noise else field, row, field)
    unread = {field for row in rows if not row.is_sound for field in row.bound if field not in row.values}
    builder.context.is_due_at_midnight = builder.data.get("format") == 1
    _set_timebase(builder, is_readable=unread.isdisjoint(Timebase.model_fields))


def _rows_down(grid: Grid, context: ReadContext) -> list[Row]:
    """Each setting as a row of its own, whose one column is named by another of its cells."""
    header = find_header(grid, _PAIRS)
    at = {each.column.field: each.position for each in header.headings if each.column} if header else {}
    is_headed = header is not None and not header.missing(_PAIRS)
    rows: list[Row] = []
    for index in filled_rows(grid, header.row + 1 if header and is_headed else 0):
        source = grid.rows[index]
        first = next(position for position, cell in enumerate(source) if not is_blank(cell))
        name_at, value_at = (at["setting"], at["value"]) if is_headed else (first, first + 1)
        if max(name_at, value_at) >= len(source) or is_blank(source[value_at]):
            continue
        name = any_text(source[name_at])
        if column := SETTINGS.column(name):
            rows.append(read_pair(grid, index, value_at, column, context))
        else:
            fields = (each.field for each in SETTINGS.columns)
            context.refuse(grid.cell_place(index, name_at), unknown("setting", name[:60], fields))
    return rows


def _set_timebase(builder: ScenarioBuilder, is_readable: bool) -> None:
    given = {name: builder.data[name] for name in Timebase.model_fields if name in builder.data}
    try:
        timebase = read(Timebase, TypeAdapter(Timebase), given)
    except InputError as error:
        builder.take_faults(error)
        is_readable = False
    else:
        builder.context.unit, builder.context.clock = timebase.time_unit, timebase.clock
    if not is_readable:
        # A stand-in that refuses no date or duration, so that the other sheets can still be checked.
        builder.is_whole = False
        builder.context.unit, builder.context.clock = "ms", Clock(datetime(2000, 1, 1, tzinfo=UTC), UTC, "ms")
