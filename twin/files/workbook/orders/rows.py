"""An order list's rows as jobs: which are still open, what each is called, and how much of it is left."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import time

from twin.files.tables import cells
from twin.files.tables.binding import heading_place
from twin.files.tables.choosing import choose_columns, samples_of
from twin.files.tables.columns import Header, Layout
from twin.files.tables.context import ReadContext
from twin.files.tables.dates import evident_date_order
from twin.files.tables.grid import DASHES, Grid, folded, is_blank, shown
from twin.files.tables.names import loose
from twin.files.tables.naming import Namings
from twin.files.tables.numbers import evident_decimal
from twin.files.tables.rows import Row, table_body, unread_rows
from twin.files.tables.samples import Sample
from twin.files.workbook.orders import dialects
from twin.files.workbook.orders.quantities import AMOUNTS, Pieces, pieces_of
from twin.files.workbook.orders.statuses import Status, flagged, is_closed, status_of

_FLAGS: dict[str, Status] = {"closed": "done", "cancelled": "cancelled"}
_STATUS_FIELDS = ("status", *_FLAGS)
# The heading of a group of rows with their number, or their total.
_GROUP = re.compile(r".* \([0-9]+\)|\*+|.*\b((sub)?total|summe|ergebnis)\b.*", re.IGNORECASE)


@dataclass
class OrderRows:
    """`open` are the rows to plan, with only a job's fields in their values.

    `columns` would read tomorrow's list in the same way. `fields` are those of a job that the list gives.
    """

    columns: dict[str, str]
    fields: set[str]
    advice_on_repeats: str
    open: list[Row] = field(default_factory=list)
    pieces: dict[str, Pieces] = field(default_factory=dict)
    done: list[str] = field(default_factory=list)
    cancelled: list[str] = field(default_factory=list)


def read_order_rows(grid: Grid, layout: Layout, context: ReadContext) -> OrderRows | None:
    """None if the columns are missing or unclear. Every fault goes to `context`."""
    grid, faults_before = dialects.without_preamble(grid), len(context.faults)
    namings = Namings(layout, context)
    if len(context.faults) > faults_before:
        return None
    if "status" in namings.absent:
        layout = _without_flags(layout)
    header = choose_columns(grid, layout, context, dialects.find_order_header(grid, layout, namings))
    if header is None:
        return None
    samples = samples_of(grid, header, context)
    _learn_conventions(samples, header, context)
    _refuse_weeks(grid, samples, header, context)
    header, indexes = table_body(grid, header, context)
    grid = dialects.with_orders_filled(grid, header, indexes)
    rows = unread_rows(grid, header, indexes, layout, context)
    return _Reader(grid, header, layout, namings, context).read(rows)


def _without_flags(layout: Layout) -> Layout:
    """Who says that there is no status wants no other column to stand in for it."""
    columns = [
        replace(each, synonyms="", could_be=None) if each.field in _FLAGS else each for each in layout.columns
    ]
    return replace(layout, columns=columns)


def _learn_conventions(samples: dict[int, Sample], header: Header, context: ReadContext) -> None:
    """An export writes all its dates and sums in one way, so the columns that are not read show it too."""
    unread = [samples[each.position] for each in header.headings if not each.column]
    with suppress(ValueError):
        dates = (text for each in unread for text in each.texts)
        context.date_order = context.date_order or evident_date_order(dates)
    sums = (cell for each in unread if each.is_money for cell in each.cells if isinstance(cell, str))
    context.decimal = evident_decimal(sums)


def _refuse_weeks(grid: Grid, samples: dict[int, Sample], header: Header, context: ReadContext) -> None:
    """The number of a week would pass for a time from the start."""
    for heading in (each for each in header.headings if each.column and each.column.read in cells.MOMENTS):
        sample = samples[heading.position]
        if sample.says(r"week|\w*woche|kw|cw") and sample.numbers and not sample.holds_dates:
            context.refuse(
                heading_place(grid, header.row, heading), "holds weeks; export dates in their place"
            )


def _text(row: Row, field: str) -> str:
    cell = row.cell(field)
    return "" if cell in DASHES else cells.any_text(cell)


class _Reader:
    def __init__(
        self, grid: Grid, header: Header, layout: Layout, namings: Namings, context: ReadContext
    ) -> None:
        self._grid, self._header, self._namings, self._context = grid, header, namings, context
        self._needs_product = any(each.field == "product" and each.required for each in layout.columns)
        self._columns = dict(context.chosen[layout.title])
        self._has_lines = "line" in self._columns or dialects.is_of_sales_lines(header)
        self._ids: Counter[str] = Counter()

    def read(self, rows: list[Row]) -> OrderRows:
        orders = [row for row in rows if self._is_order(row)]
        if len(orders) < len(rows):
            first = next(row for row in rows if not self._is_order(row))
            what = "totals, headings of groups, or lines without a product"
            self._context.note(first.place(), f"not read: {_rows(len(rows) - len(orders))} of {what}")
        self._settle_line(orders)
        found = OrderRows(
            {"line": ""} | self._namings.said | self._columns, self._job_fields(), self._advice_on_repeats()
        )
        for row in orders:
            self._take(row, found)
        self._note_what_is_left_out(found)
        self._note_midnights(found.open)
        self._note_undated(found.open)
        return found

    @property
    def _is_foreign(self) -> bool:
        return self._columns["id"] not in ("id", "job")

    def _advice_on_repeats(self) -> str:
        if "line" in self._columns:
            return ""
        flag = self._namings.flag("line", self._columns.get("product", "HEADER"))
        return f"; if they are lines of one order, name the column that tells them apart, as in {flag}"

    def _job_fields(self) -> set[str]:
        fields = {"notes" if each.startswith("notes.") else each for each in self._header.fields}
        stand_ins = {"remaining": "quantity", "customer": "notes"}
        own = fields - {"line", "uom", "produced", "delivered", *stand_ins, *_STATUS_FIELDS}
        return own | {stand_ins[each] for each in fields & stand_ins.keys()}

    def _is_order(self, row: Row) -> bool:
        if _text(row, "product") or not self._needs_product:
            return any(not is_blank(row.cell(field)) for field in row.bound)
        name = _text(row, "id")
        is_remark = self._has_lines and not any(Sample("", [row.cell("quantity")]).numbers or ())
        return bool(name) and not (is_remark or _GROUP.fullmatch(name))

    def _settle_line(self, rows: list[Row]) -> None:
        """What tells an order's rows apart must not depend on how many it has today."""
        columns, remembered = self._columns, self._context.options.remembered
        is_outright = "line" in self._namings.absent or self._namings.was_named("line")
        if "line" in columns and not (is_outright or self._is_foreign or self._repeats_an_id(rows)):
            del columns["line"]
        elif "line" not in columns and self._namings.was_named("line") and remembered.get("line"):
            flags = f"{self._namings.flag('line', 'HEADER')}, or {self._namings.flag('line')} to go without"
            cause = (
                f"lacks the column {shown(remembered['line'])}, which is part of the jobs' ids; say {flags}"
            )
            self._context.refuse(self._grid.row_place(self._header.row), cause)
        elif "line" not in columns and self._has_lines and "product" in columns and not is_outright:
            columns["line"] = columns["product"]
            self._context.note(self._grid.place, "it numbers no lines, so order and product make a job's id")

    def _repeats_an_id(self, rows: list[Row]) -> bool:
        return len({_text(row, "id") for row in rows}) < len(rows)

    def _take(self, row: Row, found: OrderRows) -> None:
        context = self._context
        name, status = self._id(row), self._status(row)
        pieces = None
        if not is_closed(status):
            row.read(context, (*AMOUNTS, "uom"))
            pieces = pieces_of(row, self._namings, context)
        if pieces and pieces.ordered == 0 and self._follows_orders:
            status = "cancelled" if "quantity" in row.values else "done"
        elif pieces and 0 < pieces.ordered == pieces.produced:
            status = "done"
        if is_closed(status):
            (found.done if status == "done" else found.cancelled).append(name)
            return
        if status == "unsure":
            text = _text(row, "status")
            flag = self._namings.flag(f"status:{text}", "cancelled")
            context.note_once(
                row.place("status"), f"orders that are {shown(text)} are planned; {flag} leaves them out"
            )
        row.values.clear()
        row.read(
            context, (each for each in row.bound if each not in (*AMOUNTS, "uom", "line", *_STATUS_FIELDS))
        )
        if "id" in row.values:
            row.values["id"] = name
        if pieces:
            row.values["quantity"] = pieces.ordered - pieces.produced
        if customer := row.values.pop("customer", None):
            row.values.setdefault("notes.customer", customer)
        found.pieces[name] = pieces or Pieces(1, 0)
        found.open.append(row)

    @property
    def _follows_orders(self) -> bool:
        """Whether the list is of a system that keeps a line whose quantity was taken back."""
        return self._has_lines or not self._columns.keys().isdisjoint((*AMOUNTS[1:], "status"))

    def _id(self, row: Row) -> str:
        order = _text(row, "id") or cells.any_text(row.cell("id"))
        if "line" not in self._columns:
            return order
        if self._columns["line"] != self._columns.get("product"):
            line = _text(row, "line")
            return f"{order}/{loose(line) if line.isdigit() else line}" if line else order
        product, products = _text(row, "product"), self._context.names.get("product")
        name = f"{order}/{(products and products.find_labelled(product)) or product}"
        self._ids[name] += 1
        if self._ids[name] == 1:
            return name
        what = "an order's rows of one product are numbered as they come; a line column would fix their ids"
        self._context.note_once(row.place("id"), what)
        return f"{name}/{self._ids[name]}"

    def _status(self, row: Row) -> Status:
        """A flag that closes the row goes before its status."""
        stated = row.read(self._context, (*_STATUS_FIELDS, "line")).values
        texts = {name: stated[name] for name in _STATUS_FIELDS if stated.get(name, "-") not in DASHES}
        for name in filter(texts.__contains__, ("cancelled", "closed")):
            if status := flagged(texts[name], row.bound[name].heading.name, _FLAGS[name]):
                return status
        if "status" not in texts:
            return "open"
        known = status_of(texts["status"], row.bound["status"].heading.name)
        if known is None:
            self._refuse_status(row, texts["status"])
        return known or "open"

    def _refuse_status(self, row: Row, text: str) -> None:
        if text != _text(row, "status"):
            self._context.refuse_once(
                "--column", f"a status means open, done or cancelled, but not {shown(text)}"
            )
            return
        flag, none = self._namings.flag(f"status:{text[:60]}", "done"), self._namings.flag("status")
        cause = f"unknown status {shown(text)}; say what it means, as in {flag} (or open, or cancelled)"
        self._context.refuse_once(row.place("status"), f"{cause}, or plan every row with {none}")

    def _note_what_is_left_out(self, found: OrderRows) -> None:
        place = self._grid.place
        closed = {"done": found.done, "cancelled": found.cancelled}
        if counts := [f"{_rows(len(ids))} {status}" for status, ids in closed.items() if ids]:
            self._context.note(place, f"left out: {' and '.join(counts)}")
        if begun := [each.produced for each in found.pieces.values() if each.produced]:
            self._context.note(
                place, f"pieces made already, and taken off: {sum(begun):,} in {_rows(len(begun))}"
            )

    def _note_undated(self, rows: list[Row]) -> None:
        undated = [row for row in rows if "due" not in row.values]
        if not (undated and self._is_foreign) or "due" in self._namings.absent:
            return
        if "due" in self._columns:
            self._context.note(
                undated[0].place("due"), f"{_rows(len(undated))} without a due date cannot be late"
            )
        else:
            self._context.note(self._grid.place, "no column gives a due date, so no job can be late")

    def _note_midnights(self, rows: list[Row]) -> None:
        """Some systems add 00:00:00 to a date that has no time."""
        dated, clock = [row for row in rows if "due" in row.values], self._context.clock
        if not (dated and clock) or (folded(self._columns["due"]) == "due" and not self._is_foreign):
            return
        is_stated = all(
            cells.has_time_of_day(row.cell("due")) or row.bound["due"].time_position for row in dated
        )
        dues = {row.values["due"] for row in dated}
        if is_stated and all(
            abs(due) < clock.last_time and clock.to_datetime(due).time() == time() for due in dues
        ):
            what = (
                "every due date is at midnight, as stated; without the time 00:00 it would be the day's end"
            )
            self._context.note(dated[0].place("due"), what)


def _rows(count: int) -> str:
    return f"{count:,} row{'' if count == 1 else 's'}"
