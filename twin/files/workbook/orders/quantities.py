"""How many pieces an order's row asks for, and how many of them are made."""

import math
from typing import NamedTuple

from twin.files.tables.context import ReadContext
from twin.files.tables.grid import folded, shown
from twin.files.tables.naming import Namings
from twin.files.tables.numbers import PIECE_UNITS, exact_whole, parse_number
from twin.files.tables.rows import Row

AMOUNTS = ("quantity", "produced", "delivered", "remaining")
_DOZENS = ("dozen", "dozens", "doz", "dz", "dzn", "dutzend")


class Pieces(NamedTuple):
    ordered: int
    produced: int


def pieces_of(row: Row, namings: Namings, context: ReadContext) -> Pieces | None:
    """From the row's `AMOUNTS` and `uom`, which are read. None if it states no quantity, or a faulty one."""
    stated = {field: row.values[field] for field in AMOUNTS if field in row.values}
    if not row.is_sound or stated.keys().isdisjoint(("quantity", "remaining")):
        _check_unstated(row, context)
        return None
    made = max(stated.get("produced", 0), stated.get("delivered", 0))
    ordered = stated.get("quantity", made + stated.get("remaining", 0))
    # Some systems give an order that got too much a negative rest.
    left = max(0, min(stated.get("remaining", ordered), ordered - made))
    # What a finished order was counted in does not matter.
    each = _pieces_in_unit(row, namings, context) if left else 1
    if each is None:
        return None
    for field in stated.keys() - {"remaining"}:
        if stated[field] < 0:
            row.refuse(context, field, f"must not be negative, but is {shown(row.cell(field))}")
    whole = exact_whole(ordered * each) if left else math.ceil(ordered)
    if whole is None:
        field = "quantity" if "quantity" in stated else "remaining"
        advice = "" if each == 1 else f", which makes {ordered * each:g} pieces"
        row.refuse(context, field, f"must be a whole number, but is {shown(row.cell(field))}{advice}")
    if whole is None or not row.is_sound:
        return None
    return Pieces(whole, whole - math.ceil(round(left * each, 6)))


def _check_unstated(row: Row, context: ReadContext) -> None:
    field = next((each for each in ("quantity", "remaining") if each in row.bound), None)
    if not row.is_sound:
        return
    if any(row.values.get(each) for each in AMOUNTS) or field == "remaining":
        row.refuse(context, field, "needs the quantity that was ordered, or that is left to make")
    elif field and row.bound[field].heading.text != "quantity":
        context.note_once(row.place(field), "a row without a quantity is one piece")


def _pieces_in_unit(row: Row, namings: Namings, context: ReadContext) -> float | None:
    """A unit that the user has explained was read as its number of pieces."""
    unit = row.values.get("uom")
    if unit is None or folded(unit) in PIECE_UNITS:
        return 1
    if folded(unit) in _DOZENS:
        context.note_once(row.place("uom"), "a dozen was read as 12 pieces")
        return 12
    if unit in namings.meanings.get("uom", {}).values():
        if (pieces := parse_number(unit, ".", ".")) and 0 < pieces < math.inf:
            return pieces
        context.refuse_once("--column", f"a unit must be a number of pieces, but is {shown(unit)}")
    else:
        flag = namings.flag(f"uom:{unit[:60]}", "N")
        cause = (
            f"counts in {shown(unit)}, and times are for one piece; say how many pieces that is with {flag}"
        )
        context.refuse_once(row.place("uom"), cause)
    row.is_sound = False
    return None
