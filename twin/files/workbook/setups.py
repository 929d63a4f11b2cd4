"""Setups as a list of station, from, to and setup, or as matrices with from down the side and to across."""

from dataclasses import replace
from itertools import pairwise

from twin.files.limits import MAX_SHARED_SETUPS
from twin.files.tables.cells import any_text
from twin.files.tables.choosing import choose_columns
from twin.files.tables.columns import (
    Header,
    Heading,
    Layout,
    filled_rows,
    find_header,
    header_at,
)
from twin.files.tables.grid import Grid, is_blank
from twin.files.tables.names import Names
from twin.files.tables.naming import Namings
from twin.files.tables.rows import Row, read_rows
from twin.files.vocabulary import STATION
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.layouts import SETUP_FROM, SETUP_LIST
from twin.files.workbook.matrices import BY_DATA, columns_named_after, durations, refuse_near_misses


def read_setups(grid: Grid, builder: ScenarioBuilder, station: str | None = None) -> None:
    """`station` is the one that the sheet is named after."""
    if "label" not in builder.context.names or "station" not in builder.context.names:
        return
    columns = [
        replace(column, required=False) if column is STATION else column for column in SETUP_LIST.columns
    ]
    layout = replace(SETUP_LIST, columns=columns)
    header = find_header(grid, layout)
    header = header and Namings(layout, builder.context).apply(grid, header)
    if header and (not header.missing(layout) or {"from", "to"} <= header.fields):
        chosen = choose_columns(grid, layout, builder.context)
        for row in _rows(grid, layout, chosen, builder, station) if chosen else ():
            if {"to", "setup"} <= row.values.keys():
                _add(builder, row, station, row.values["to"], "setup")
    elif header:
        _read_matrices(grid, builder, station)


def _read_matrices(grid: Grid, builder: ScenarioBuilder, station: str | None) -> None:
    labels = builder.context.names["label"]
    layout = Layout(
        "setups", [replace(STATION, required=False), SETUP_FROM], by_data=columns_named_after(labels)
    )
    headers = _matrix_headers(grid, layout)
    if not headers:
        cause = "needs the columns station, from, to and setup, or a matrix with products across the top"
        builder.context.refuse(grid.place, cause)
    stations = builder.context.names["station"]
    for header, following in pairwise([*headers, None]):
        assert header
        end = len(grid.rows) if following is None else _title_row(grid, following, stations) or following.row
        block = replace(grid, rows=grid.rows[:end])
        owner = _named_station(grid, header, stations) or station
        refuse_near_misses(block, header, labels, builder.context)
        for row in _rows(block, layout, header, builder, owner):
            for label, _ in durations(row.values):
                _add(builder, row, owner, label, BY_DATA + label)


def _matrix_headers(grid: Grid, layout: Layout) -> list[Header]:
    """The top header, and those of the matrices under it, which begin with the same product."""
    found = find_header(
        grid, replace(layout, columns=[replace(each, required=False) for each in layout.columns])
    )
    across = (
        [each for each in found.headings if each.column and each.column.field[0] == BY_DATA] if found else []
    )
    if not found or not across or not (across[0].position or "from" in found.fields):
        return []
    first = across[0].position
    rows = [found.row]
    if "station" not in found.fields and not across[0].text.isdigit():
        top = grid.rows[found.row][first]
        rows += [row for row in filled_rows(grid, found.row + 1) if top in grid.rows[row][first : first + 1]]
    return [_with_corner(header_at(grid, row, layout), first - 1) for row in rows]


def _with_corner(header: Header, corner: int) -> Header:
    """The column to the left of the matrix is `from`, whatever stands above it."""
    if "from" in header.fields:
        return header
    text = next((heading.text for heading in header.headings if heading.position == corner), "from")
    others = [heading for heading in header.headings if heading.position != corner]
    return Header(header.row, [*others, Heading(corner, text, SETUP_FROM, "from")])


def _title_row(grid: Grid, header: Header, stations: Names) -> int | None:
    """The row just above a matrix, if it holds a station and nothing else."""
    above = [cell for cell in grid.rows[header.row - 1] if not is_blank(cell)] if header.row else []
    return header.row - 1 if len(above) == 1 and stations.find(any_text(above[0])) else None


def _named_station(grid: Grid, header: Header, stations: Names) -> str | None:
    """The station in a matrix's corner, or just above it."""
    title = _title_row(grid, header, stations)
    named = [each.text for each in header.headings if each.column is SETUP_FROM]
    named += [] if title is None else map(any_text, grid.rows[title])
    return next(filter(None, map(stations.find, named)), None)


def _rows(
    grid: Grid, layout: Layout, header: Header, builder: ScenarioBuilder, station: str | None
) -> list[Row]:
    context = builder.context
    rows = read_rows(grid, layout, context, header) or []
    if rows and station is None and "station" not in header.fields:
        setups = sum(1 if "to" in header.fields else len(row.values) - 1 for row in rows)
        if setups * len(context.names["station"].ids) > MAX_SHARED_SETUPS:
            cause = (
                f"names no station, and makes over {MAX_SHARED_SETUPS:,} setups for them all; use families"
            )
            context.refuse(grid.place, cause)
            return []
        context.note(rows[0].place(), "no station is named, so these setups hold at every station")
    return rows


def _add(builder: ScenarioBuilder, row: Row, owner: str | None, after: str, field: str) -> None:
    context, named = builder.context, row.values.get("station", owner)
    if named is None and "station" in row.bound and row.is_sound:
        row.refuse(context, "station", "must not be empty")
    if not row.is_sound:
        return
    before = row.values["from"]
    for station in context.names["station"].ids if named is None else [named]:
        setups = builder.data.setdefault("setups", {}).setdefault(station, {}).setdefault(before, {})
        if setups.setdefault(after, row.values[field]) != row.values[field]:
            cause = f"the setup from {before} to {after} at {station} was given before, as {setups[after]}"
            context.refuse(row.place(field), cause)
        else:
            builder.came_from(f"setups.{station}.{before}.{after}", row, field)
