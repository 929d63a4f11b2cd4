"""From a header to the columns that will be read, each with its conventions."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime

from twin.files.tables import cells
from twin.files.tables.cells import Conventions
from twin.files.tables.columns import Column, Header, Heading, Layout, misspelt
from twin.files.tables.context import ReadContext
from twin.files.tables.dates import evident_date_order, from_compact, serial_day
from twin.files.tables.grid import Cell, Grid, folded, is_blank, shown
from twin.files.tables.naming import Namings, header_name
from twin.files.tables.numbers import evident_decimal

DATED = (*cells.MOMENTS, cells.instant, cells.day, cells.date_and_time)
NUMERIC = (
    cells.number,
    cells.share,
    cells.count,
    cells.quantity,
    cells.pieces,
    cells.length,
    cells.work_time,
    cells.duration,
    cells.lead_time,
    *cells.MOMENTS,
    cells.instant,
)
_PERCENT = re.compile(r"%|per ?cent|pct|prozent", re.IGNORECASE)
# Numbers this near to the start's serial number, in days, may be dates that have lost their format.
_SERIAL_WINDOW = (-60, 400)
# A log may be of any time from 2000 to 2050, but its dates have times of day.
_LOG_SERIALS = (36_526, 54_789)


@dataclass
class Bound:
    """`time_position` is that of a column "Start Time" beside a column "Start Date".

    `meanings` has what the user says that cells stand for, by their loose text.
    """

    heading: Heading
    column: Column
    conventions: Conventions
    time_position: int | None = None
    meanings: Mapping[str, str] | None = None


def heading_place(grid: Grid, row: int, heading: Heading) -> str:
    text = " ".join(heading.text.split())
    return f"{grid.cell_place(row, heading.position)} ({text[:40] if text.isprintable() else shown(text)})"


def cells_at(rows: Iterable[Sequence[Cell]], position: int) -> list[Cell]:
    return [row[position] for row in rows if position < len(row) and not is_blank(row[position])]


def bind(
    grid: Grid, header: Header, body: list[Sequence[Cell]], layout: Layout, context: ReadContext
) -> list[Bound]:
    rivals: defaultdict[str, list[Heading]] = defaultdict(list)
    for heading in header.headings:
        if heading.column:
            rivals[heading.column.field].append(heading)
    bound = [_choose(grid, header.row, headings, context) for headings in rivals.values()]
    namings = Namings(layout, context)
    _pass_over(grid, header, body, layout, namings, context)
    shared = _table_conventions(grid, body, bound, context)
    for each in bound:
        each.meanings = namings.meanings.get(each.column.field)
        each.conventions = replace(shared, stated_unit=each.heading.unit, remark=each.heading.remark)
        if each.column.read is cells.share and _PERCENT.search(each.heading.text):
            each.conventions = _in_percent(body, each)
        if each.column.read in DATED and _holds_serial_dates(grid, header.row, body, each, context):
            each.conventions = replace(each.conventions, serial_dates=True)
    return bound


def _in_percent(body: list[Sequence[Cell]], bound: Bound) -> Conventions:
    """Under `Yield %`, 0.7 may be meant as a fraction, unless another cell is above 1."""
    is_above_one = False
    for cell in cells_at(body, bound.heading.position):
        with suppress(ValueError):
            is_above_one |= not cells.states_percent(cell) and cells.number(cell, bound.conventions) > 1
    return replace(bound.conventions, says_percent=True, counts_percent=is_above_one)


def _choose(grid: Grid, row: int, headings: list[Heading], context: ReadContext) -> Bound:
    best, *others = sorted(headings, key=lambda heading: heading.rank)
    assert best.column
    by_ending = {folded(heading.name)[-4:]: heading for heading in headings}
    if best.column.read in DATED and len(headings) == 2 and by_ending.keys() == {"date", "time"}:
        return Bound(by_ending["date"], best.column, Conventions(), by_ending["time"].position)
    for other in others:
        place = heading_place(grid, row, other)
        if other.rank == best.rank:
            context.refuse(place, f"means the same as the column {shown(best.text)}; remove or rename one")
        else:
            context.note(place, f"not read: the column {shown(best.text)} gives the {best.column.field}")
    return Bound(best, best.column, Conventions())


def _pass_over(
    grid: Grid,
    header: Header,
    body: list[Sequence[Cell]],
    layout: Layout,
    namings: Namings,
    context: ReadContext,
) -> None:
    """An unknown column is noted, unless it looks like a slip of the pen for a missing one."""
    settled = header.fields | namings.absent
    absent = [column for column in layout.columns if column.field not in settled]
    ignored, passed_over = [], layout.passed_over.split()
    for heading in header.headings:
        word = folded(heading.name)
        if heading.column or word in passed_over or not cells_at(body, heading.position):
            continue
        is_known = layout.column(heading.name) or folded(heading.text) in namings.ignored
        if not is_known and (meant := misspelt(heading, absent)):
            named, none = namings.flag(meant.field, header_name(heading, header)), namings.flag(meant.field)
            cause = f"unknown column; did you mean {meant.field!r}? Say {named}, or {none} if not"
            context.refuse(heading_place(grid, header.row, heading), cause)
        else:
            ignored.append(shown(heading.text))
    if ignored:
        context.note(grid.place, f"columns not read: {', '.join(ignored[:20])}")


def _table_conventions(
    grid: Grid, body: list[Sequence[Cell]], bound: list[Bound], context: ReadContext
) -> Conventions:
    def texts(readers: Sequence[cells.CellReader]) -> set[str]:
        positions = [each.heading.position for each in bound if each.column.read in readers]
        return {cell.strip() for at in positions for cell in cells_at(body, at) if isinstance(cell, str)}

    try:
        if not context.options.date_order:
            context.date_order = evident_date_order(texts(DATED)) or context.date_order
    except ValueError as error:
        context.refuse(grid.place, str(error))
    decimal = context.options.decimal or evident_decimal(texts(NUMERIC)) or context.decimal
    conventions = Conventions(context.unit, context.clock, decimal, grid.usual_decimal, context.date_order)
    return replace(conventions, is_due_at_midnight=context.is_due_at_midnight)


def _holds_serial_dates(
    grid: Grid, row: int, body: list[Sequence[Cell]], bound: Bound, context: ReadContext
) -> bool:
    if bound.heading.remark == "date" or bound.column.read in (cells.day, cells.date_and_time):
        return True
    is_log = bound.column.read is cells.instant
    if bound.heading.unit or not (is_log or context.clock):
        return False
    if _holds_compact_dates(body, bound):
        context.note(heading_place(grid, row, bound.heading), "its numbers were read as year, month and day")
        return True
    low, high = _LOG_SERIALS
    if context.clock and not is_log:
        low, high = (serial_day(context.clock.to_datetime(0)) + days for days in _SERIAL_WINDOW)
    numbers = []
    for cell in cells_at(body, bound.heading.position):
        with suppress(ValueError):
            if (number := cells.plain_number(cell, bound.conventions)) is not None:
                if not low <= number <= high:
                    return False
                numbers.append(number)
    if is_log and not any(number % 1 for number in numbers):
        return False
    place, name = heading_place(grid, row, bound.heading), bound.column.field
    if any(number % 1 for number in numbers):
        context.note(place, "its numbers were read as a spreadsheet's serial dates")
    elif numbers:
        cause = f"{numbers[0]:g} is ambiguous: head the column '{name} (date)' if it is a date"
        context.refuse(place, f"{cause}, or '{name} ({context.unit})' if it counts from the start")
    return bool(numbers)


def _holds_compact_dates(body: list[Sequence[Cell]], bound: Bound) -> bool:
    texts = {cells.any_text(cell) for cell in cells_at(body, bound.heading.position)}
    numbers = [text for text in texts if text.isdigit() and text not in ("00000000", "99991231", "0")]
    return bool(numbers) and all(map(from_compact, numbers))


def with_time(day: Cell, time: Cell, conventions: Conventions) -> Cell:
    """One cell for a date and the time of day that stands in the next column."""
    if is_blank(time) or cells.is_no_date(day):
        return day
    midnight: date = cells.day(day, conventions)
    return f"{midnight.isoformat()} {time.time() if isinstance(time, datetime) else time}"
