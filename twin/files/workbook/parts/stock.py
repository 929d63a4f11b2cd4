"""The parts with their stock, and the deliveries that are expected."""

import math
from collections import Counter
from typing import Any

from twin.files.tables import cells
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import DASHES, folded, is_blank, shown
from twin.files.tables.names import Names
from twin.files.tables.naming import Namings
from twin.files.tables.numbers import PIECE_UNITS, UNIT_SECONDS, exact_whole
from twin.files.tables.rows import Row
from twin.files.workbook import layouts
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.orders.statuses import Status, flagged, is_closed, status_of, tick_of
from twin.limits import MAX_NAME_LENGTH

_RECEIPT_STATUSES: dict[str, Status] = {
    **dict.fromkeys(("received", "fullyreceived", "arrived"), "done"),
    **dict.fromkeys(
        ("ordered", "purchaseorder", "toreceive", "toreceiveandbill", "partiallyreceived"), "open"
    ),
    # An order that a supplier has shipped is still to come.
    **dict.fromkeys(("shipped", "fullyshipped", "intransit", "expected", "bestellt"), "open"),
    # Odoo's `sent` is of a request for a quotation, which no supplier has confirmed.
    **dict.fromkeys(("draft", "rfq", "rfqsent", "sent", "request", "requested"), "unsure"),
    **dict.fromkeys(("proposed", "planned"), "unsure"),
}


def part_names(parts: list[dict[str, Any]]) -> Names:
    """A part goes by its id or its name."""
    named = [(part.get("name"), part["id"]) for part in parts if "id" in part]
    return Names("part", (part for _, part in named), named)


def read_parts(rows: list[Row], builder: ScenarioBuilder) -> None:
    context = builder.context
    builder.refuse_repeats(((row, "id") for row in rows), "; give a part one row, with all of its stock")
    _check_lead_times([row for row in rows if "lead_time" in row.values], context)
    for row in rows:
        part: dict[str, Any] = {each: row.values[each] for each in ("id", "name") if each in row.values}
        if "name" in part and row.bound["name"].heading.text != "name":
            # Another system's description may be a whole paragraph.
            part["name"] = " ".join(part["name"].split())[:MAX_NAME_LENGTH]
        if "lead_time" in row.values and row.values.get("bought", True):
            part["lead_time"] = row.values["lead_time"]
        stock = row.values.get("stock", 0) - row.values.get("unusable", 0)
        if stock < 0:
            context.note_once(row.place("stock"), "a stock below 0 was read as 0")
        builder.append(
            builder.data, "parts", part | {"stock": _whole(max(0, stock), row, "stock", context)}, row
        )
    context.names["part"] = part_names(builder.data.get("parts", []))


def _check_lead_times(rows: list[Row], context: ReadContext) -> None:
    """Other systems count them in days without saying so, and write 0 where nobody has set one."""
    bound = rows[0].bound["lead_time"] if rows else None
    if bound is None or bound.heading.text == "lead_time":
        return
    plain = [row for row in rows if cells.plain_number(row.cell("lead_time"), bound.conventions)]
    longest = max((row.values["lead_time"] for row in plain), default=math.inf) * UNIT_SECONDS[context.unit]
    if not bound.conventions.remark and longest < UNIT_SECONDS["d"]:
        cause = f"needs its unit: head the column 'lead time (days)' or 'lead time ({context.unit})'"
        plain[0].refuse(context, "lead_time", cause)
    for row in (row for row in rows if not row.values["lead_time"] and row.values.get("bought", True)):
        what = (
            "a lead time of 0 means that any amount can be had at once; leave it empty if none can be bought"
        )
        context.note_once(row.place("lead_time"), what)


def _whole(amount: float, row: Row, field: str, context: ReadContext) -> int:
    if (whole := exact_whole(amount)) is None:
        context.note_once(
            row.place(field), "parts are counted whole, so stock and deliveries were rounded down"
        )
    return math.floor(amount) if whole is None else whole


def refuse_mixed_units(parts: list[Row], others: list[Row], context: ReadContext) -> None:
    """A part's stock, deliveries and amounts must count the same thing."""
    first: dict[str, Row] = {}
    for field, row in [*(("id", row) for row in parts), *(("part", row) for row in others)]:
        if {field, "uom"} <= row.values.keys():
            other = first.setdefault(row.values[field], row)
            if _unit(other) != _unit(row):
                cause = f"{row.values[field]} is counted in {shown(other.values['uom'])} at {other.place()}"
                row.refuse(context, "uom", f"{cause}; give all of its amounts in one unit")


def _unit(row: Row) -> str:
    unit = folded(row.values["uom"])
    return "" if unit in PIECE_UNITS else unit


def read_deliveries(rows: list[Row], builder: ScenarioBuilder) -> None:
    context, parts = builder.context, builder.data.get("parts", [])
    indexes = {part.get("id"): index for index, part in enumerate(parts)}
    namings, lines = Namings(layouts.DELIVERIES, context), Counter[tuple[str, str]]()
    for row in (row for row in rows if row.is_sound):
        if not (_is_expected(row, namings, context) and (quantity := _still_to_come(row, context))):
            continue
        if "at" not in row.values:
            row.refuse(context, "at", "needs the date on which the delivery is expected")
            continue
        if row.values["at"] < 0:
            what = "deliveries that were due before the start are not counted on; give each its new date"
            context.note_once(row.place("at"), what)
            continue
        part, delivery = row.values["part"], {"at": row.values["at"], "quantity": quantity}
        if name := row.values.get("id"):
            # One purchase order may bring a part on several days.
            lines[part, name] += 1
            delivery["id"] = name if lines[part, name] == 1 else f"{name}/{lines[part, name]}"
        builder.append(parts[indexes[part]], f"parts[{indexes[part]}].deliveries", delivery, row)


def _is_expected(row: Row, namings: Namings, context: ReadContext) -> bool:
    text = row.values.get("status", "-")
    if text in DASHES:
        return True
    header = row.bound["status"].heading.name
    status = _RECEIPT_STATUSES.get(folded(text)) or status_of(text, header)
    if status is None and folded(header) in ("received", "delivered"):
        status = "open" if tick_of(text) is False else flagged(text, header, "done")
    flag = namings.flag(f"status:{text[:60]}", "open")
    if status is None:
        cause = f"unknown status {shown(text)}; say what it means, as in {flag} (or done, or cancelled)"
        context.refuse_once(row.place("status"), cause)
    elif is_closed(status):
        context.note_once(row.place("status"), "deliveries that are received or cancelled were left out")
    elif status == "unsure":
        context.note_once(
            row.place("status"), f"deliveries that are {shown(text)} were left out; {flag} counts on them"
        )
    return status == "open"


def _still_to_come(row: Row, context: ReadContext) -> int:
    values = row.values
    if values.keys().isdisjoint(("quantity", "remaining")):
        field = "quantity" if "quantity" in row.bound else "remaining"
        is_empty = field in row.bound and is_blank(row.cell(field))
        row.refuse(context, field, "must not be empty" if is_empty else "needs the quantity that is to come")
        return 0
    if values.get("quantity", 0) < 0:
        row.refuse(context, "quantity", f"must not be negative, but is {shown(row.cell('quantity'))}")
    left = min(
        values.get("remaining", math.inf), values.get("quantity", math.inf) - values.get("received", 0)
    )
    if left <= 0 and row.is_sound:
        context.note_once(row.place(), "deliveries of which nothing is still to come were left out")
    return _whole(max(0, left), row, "quantity", context)
