"""An order list's rows as jobs: which are still open, and how much of each is left."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import filterfalse

from twin.files.tables import cells
from twin.files.tables.binding import heading_place
from twin.files.tables.choosing import choose_columns, samples_of
from twin.files.tables.columns import Header, Layout
from twin.files.tables.context import ReadContext
from twin.files.tables.dates import evident_date_order
from twin.files.tables.grid import DASHES, Grid, shown
from twin.files.tables.naming import Namings
from twin.files.tables.numbers import evident_decimal
from twin.files.tables.rows import Row, table_body, unread_rows
from twin.files.tables.samples import Sample
from twin.files.workbook.orders import dialects, remarks
from twin.files.workbook.orders.ids import JobIds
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


class _Reader:
    def __init__(
        self, grid: Grid, header: Header, layout: Layout, namings: Namings, context: ReadContext
    ) -> None:
        self._grid, self._header, self._namings, self._context = grid, header, namings, context
        self._needs_product = any(each.field == "product" and each.required for each in layout.columns)
        self._ids = JobIds(context.chosen[layout.title], header, namings, context)

    def read(self, rows: list[Row]) -> OrderRows:
        ids, context = self._ids, self._context
        remarks.note_no_orders(list(filterfalse(self._is_order, rows)), context)
        orders = list(filter(self._is_order, rows))
        ids.settle_line(self._grid, orders)
        found = OrderRows(
            {"line": ""} | self._namings.said | ids.columns, self._job_fields(), ids.advice_on_repeats
        )
        for row in orders:
            self._take(row, found)
        remarks.note_closed(self._grid, found.done, found.cancelled, context)
        remarks.note_produced(self._grid, found.pieces.values(), context)
        if ids.is_foreign and "quantity" not in self._namings.absent:
            remarks.note_uncounted(found.open, context)
        if ids.is_foreign and "due" not in self._namings.absent:
            remarks.note_midnights(found.open, context)
            remarks.note_undated(found.open, context)
        return found

    def _job_fields(self) -> set[str]:
        fields = {"notes" if each.startswith("notes.") else each for each in self._header.fields}
        stand_ins = {"remaining": "quantity", "customer": "notes"}
        own = fields - {"line", "uom", "produced", "delivered", *stand_ins, *_STATUS_FIELDS}
        return own | {stand_ins[each] for each in fields & stand_ins.keys()}

    def _is_order(self, row: Row) -> bool:
        name = row.text("id")
        if row.text("product") or (name and not (self._needs_product or self._ids.is_foreign)):
            return True
        amounts = Sample("", [row.cell(each) for each in AMOUNTS]).numbers
        is_remark = self._ids.has_lines and "product" in row.bound and not any(amounts or ())
        return bool(name) and not (is_remark or _GROUP.fullmatch(name))

    def _take(self, row: Row, found: OrderRows) -> None:
        context = self._context
        name, status = self._ids.of(row), self._status(row)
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
            text = row.text("status")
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
        return self._ids.has_lines or not self._header.fields.isdisjoint((*AMOUNTS[1:], "status"))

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
        if text != row.text("status"):
            self._context.refuse_once(
                "--column", f"a status means open, done or cancelled, but not {shown(text)}"
            )
            return
        flag, none = self._namings.flag(f"status:{text[:60]}", "done"), self._namings.flag("status")
        cause = f"unknown status {shown(text)}; say what it means, as in {flag} (or open, or cancelled)"
        self._context.refuse_once(row.place("status"), f"{cause}, or plan every row with {none}")
