"""What the user is told of an order list as a whole."""

from collections.abc import Iterable, Sized
from datetime import time

from twin.files.tables import cells
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import Grid
from twin.files.tables.rows import Row
from twin.files.workbook.orders.quantities import Pieces


def _rows(rows: Sized) -> str:
    return f"{len(rows):,} row{'' if len(rows) == 1 else 's'}"


def note_no_orders(rows: list[Row], context: ReadContext) -> None:
    if rows:
        what = "totals, headings of groups, or lines without a product"
        context.note(rows[0].place(), f"not read: {_rows(rows)} of {what}")


def note_closed(grid: Grid, done: Sized, cancelled: Sized, context: ReadContext) -> None:
    closed = {"done": done, "cancelled": cancelled}
    if counts := [f"{_rows(rows)} {status}" for status, rows in closed.items() if rows]:
        context.note(grid.place, f"left out: {' and '.join(counts)}")


def note_produced(grid: Grid, pieces: Iterable[Pieces], context: ReadContext) -> None:
    if begun := [each.produced for each in pieces if each.produced]:
        context.note(grid.place, f"pieces made already, and taken off: {sum(begun):,} in {_rows(begun)}")


def note_uncounted(rows: list[Row], context: ReadContext) -> None:
    if rows and rows[0].bound.keys().isdisjoint(("quantity", "remaining")):
        context.note(rows[0].grid.place, "no column gives a quantity, so each job is one piece")


def note_undated(rows: list[Row], context: ReadContext) -> None:
    undated = [row for row in rows if "due" not in row.values]
    if undated and "due" in undated[0].bound:
        context.note(undated[0].place("due"), f"{_rows(undated)} without a due date cannot be late")
    elif undated:
        context.note(undated[0].grid.place, "no column gives a due date, so no job can be late")


def note_midnights(rows: list[Row], context: ReadContext) -> None:
    """Some systems add 00:00:00 to a date that has no time."""
    dated, clock = [row for row in rows if "due" in row.values], context.clock
    if not (dated and clock and all(cells.has_time_of_day(row.cell("due")) for row in dated)):
        return
    dues = {row.values["due"] for row in dated}
    if all(abs(due) < clock.last_time and clock.to_datetime(due).time() == time() for due in dues):
        what = "every due date is at midnight, as stated; without the time 00:00 it would be the day's end"
        context.note(dated[0].place("due"), what)
