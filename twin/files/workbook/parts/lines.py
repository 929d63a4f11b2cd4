"""What the rows of a bill of materials say: who uses or gives how much of which part."""

from typing import Literal, NamedTuple

from twin.files.tables.columns import Layout
from twin.files.tables.context import ReadContext
from twin.files.tables.naming import Namings
from twin.files.tables.rows import Row
from twin.files.workbook.layouts import YIELDS
from twin.files.workbook.routings.rows import fill_owners
from twin.scenario.fields import Kind

Direction = Literal["uses", "gives"]
_AMOUNTS = ("uses", "gives", "quantity", "recovery", "yield")


class Line(NamedTuple):
    """An amount for each piece, from the cell `field` of its row. `kind` is None where the row states none.

    A line that `is_apart` is for the returns of a row that is about orders, so the row's step is not its own.
    """

    row: Row
    field: str
    direction: Direction
    amount: float
    kind: Kind | None
    is_apart: bool = False

    @property
    def names_step(self) -> bool:
        return not self.is_apart and not self.row.values.keys().isdisjoint(("step", "station"))

    @property
    def is_outright(self) -> bool:
        """Whether it states a step's field as a scenario does, and not what a product consists of."""
        return self.names_step and self.field == self.direction


def bom_lines(rows: list[Row], layout: Layout, context: ReadContext) -> list[Line]:
    """`layout` is that of the bill of materials, or of the returns' yields."""
    namings = Namings(layout, context)
    if rows and rows[0].bound.keys().isdisjoint(("product", "job")):
        flag = namings.flag("product", "HEADER")
        context.refuse(rows[0].grid.place, f"needs a column 'product'; name it with {flag}")
        return []
    fill_owners(rows, context)
    _refuse_explosion(rows, namings, context)
    default: Kind | None = "return" if layout.title == YIELDS.title else None
    sound = (row for row in rows if row.is_sound and not row.values.keys().isdisjoint(("product", "job")))
    return [line for row in sound for line in _lines(row, row.values.get("kind", default), namings, context)]


def _refuse_explosion(rows: list[Row], namings: Namings, context: ReadContext) -> None:
    """Under one product, the parts of its subassemblies would be counted beside the subassemblies."""
    first: dict[object, Row] = {}
    for row in (row for row in rows if "level" in row.values):
        other = first.setdefault((row.values.get("product"), row.values.get("job")), row)
        if other.values["level"] != row.values["level"]:
            cause = (
                "a product's rows are on several levels; name each part's direct parent as its product, "
                f"or say {namings.flag('level')} if the product uses them all"
            )
            context.refuse_once(row.place("level"), cause)


def _lines(row: Row, kind: Kind | None, namings: Namings, context: ReadContext) -> list[Line]:
    values = row.values
    if values.keys().isdisjoint(_AMOUNTS):
        field = next((each for each in _AMOUNTS if each in row.bound), None)
        row.refuse(context, field, "needs an amount: what a piece 'uses' or 'gives' of the part")
    elif kind != "return" and "quantity" in row.bound and values.keys().isdisjoint(_AMOUNTS[:3]):
        row.refuse(context, "quantity", "must not be empty, unless the row has the kind return")
    elif values.get("per", 1) <= 0:
        row.refuse(context, "per", f"must be above 0, but is {values['per']:g}")
    elif {"yield", "recovery"} <= values.keys():
        row.refuse(
            context, "yield", f"says what the recovery does; say {namings.flag('yield')} to leave it out"
        )
    elif "quantity" in values and not values.keys().isdisjoint(("uses", "gives")):
        row.refuse(context, "quantity", "must be empty in a row that has 'uses' or 'gives'")
    if not row.is_sound:
        return []
    stated: tuple[Direction, ...] = ("uses", "gives")
    lines = [Line(row, each, each, values[each], kind) for each in stated if each in values]
    share = next((each for each in ("recovery", "yield") if each in values), None)
    if kind == "return" or values.keys().isdisjoint(("quantity", "uses", "gives")):
        lines = _of_return(row, lines, share, namings, context)
    else:
        lines = _of_order(row, lines, share, namings, context)
    return [line._replace(amount=_for_each_piece(line, context)) for line in lines]


def _of_return(
    row: Row, lines: list[Line], share: str | None, namings: Namings, context: ReadContext
) -> list[Line]:
    values = row.values
    if share and "gives" in values:
        return [
            each._replace(amount=each.amount * values[share]) if each.field == "gives" else each
            for each in lines
        ]
    if share and values.get("kind") == "order":
        row.refuse(
            context, share, "is what returns give, so the row needs the order's quantity, or the kind return"
        )
    elif share:
        return [*lines, Line(row, share, "gives", values.get("quantity", 1) * values[share], "return")]
    elif "quantity" in values and namings.table == YIELDS.title:
        return [Line(row, "quantity", "gives", values["quantity"], "return")]
    elif "quantity" in values:
        cause = (
            "a return may use a part or give it; put the amount under 'uses' or 'gives', or add its 'yield'"
        )
        row.refuse(context, "quantity", cause)
    return lines


def _of_order(
    row: Row, lines: list[Line], share: str | None, namings: Namings, context: ReadContext
) -> list[Line]:
    values, kind = row.values, row.values.get("kind")
    if (quantity := values.get("quantity")) is not None and quantity < 0:
        context.note_once(row.place("quantity"), "a negative quantity was read as a part that is given")
        lines = [Line(row, "quantity", "gives", -quantity, kind)]
    elif quantity is not None:
        lines = [Line(row, "quantity", "uses", quantity, kind)]
    if share == "yield" and values[share] != 1:
        flag = namings.flag("recovery", row.bound[share].heading.text)
        cause = f"could be what returns give, or a loss in assembly; say {flag} for the first"
        context.refuse_once(row.place(share), f"{cause}, or give the loss as 'scrap'")
    elif share == "recovery" and ("job" in values or lines[0].direction == "gives"):
        row.refuse(context, share, "must be empty, but for a part that a product's orders use")
    elif share == "recovery" and values[share]:
        lines.append(Line(row, share, "gives", lines[0].amount * values[share], "return", is_apart=True))
    return lines


def _for_each_piece(line: Line, context: ReadContext) -> float:
    values = line.row.values
    if line.amount < 0:
        line.row.refuse(context, line.field, f"must not be negative, but is {line.amount:g}")
    amount = line.amount / values.get("per", 1)
    if scrap := values.get("scrap"):
        context.note_once(
            line.row.place("scrap"), "scrap was added to what is used, and taken off what is given"
        )
        amount *= 1 + scrap if line.direction == "uses" else 1 if line.is_apart else 1 - scrap
    return line.amount if amount == line.amount and line.field == line.direction else float(f"{amount:.15g}")
