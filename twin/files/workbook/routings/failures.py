"""How a routing says that a step fails: by a chance, a first-pass yield, or rates of scrap and rework."""

from typing import Any

from twin.files.tables.context import ReadContext
from twin.files.tables.names import Names
from twin.files.tables.naming import Namings
from twin.files.tables.rows import Row
from twin.files.workbook.layouts import ROUTINGS
from twin.files.workbook.routings.grouping import StepRows
from twin.files.workbook.syntax import resolve_ids

# Each of these is a share of all the pieces, or of those that do not fail.
_CHANCES = ("fail_chance", "first_pass_yield")
_RATES = ("scrap_rate", "rework_rate", "final_yield")
FAILURE_FIELDS = frozenset({*_CHANCES, *_RATES, "scrap_share", "rework_steps", "optional"})
_ROUNDING = 1e-9


def failure_entry(step: StepRows, names: Names, context: ReadContext) -> dict[str, Any]:
    """The step's `fails` and `optional`. A further station's row may repeat them, or leave them empty."""
    entry: dict[str, Any] = {}
    for row in (row for row in step.rows if not FAILURE_FIELDS.isdisjoint(row.values)):
        stated = {"fails": _fails(row, names, context), "optional": row.values.get("optional")}
        for name, value in stated.items():
            if value is not None and entry.setdefault(name, value) != value:
                field = name if name == "optional" else failure_field(row)
                row.refuse(
                    context, field, f"differs from an earlier row: {step.id!r} fails alike at any station"
                )
    return entry


def failure_field(row: Row) -> str | None:
    """The cell that stands for the row's `fails` as a whole."""
    return next(
        (each for each in (*_CHANCES, *_RATES, "rework_steps", "scrap_share") if each in row.values), None
    )


def _fails(row: Row, names: Names, context: ReadContext) -> dict[str, Any] | None:
    chance, scrap = _chance_and_scrap(row, context)
    rework = resolve_ids(row, "rework_steps", names, context) if "rework_steps" in row.values else []
    if chance is None:
        if rework or scrap:
            field = "rework_steps" if rework else "scrap_share"
            row.refuse(context, field, "needs the chance that a piece fails, under 'fail_chance'")
        return None
    # Another system's column has a 0 for each step that never fails.
    is_ours = "fail_chance" in row.values and row.bound["fail_chance"].heading.text == "fail_chance"
    if not (chance or rework or is_ours):
        return None
    return {"chance": chance, "scrap": scrap} | ({"rework": rework} if rework else {})


def _chance_and_scrap(row: Row, context: ReadContext) -> tuple[float | None, float]:
    values = row.values
    chances = [
        each
        for each in (values.get("fail_chance"), _rest(values.get("first_pass_yield")))
        if each is not None
    ]
    lost = values.get("scrap_rate", _rest(values.get("final_yield")))
    if "rework_rate" in values:
        chances.append(_tidy(values["rework_rate"] + (lost or 0)))
    if chances and lost and _is_unclear(row):
        namings, header = Namings(ROUTINGS, context), row.bound["scrap_rate"].heading.text
        flags = f"{namings.flag('scrap_rate', header)} or {namings.flag('scrap_share', header)}"
        context.refuse_once(
            row.place("scrap_rate"), f"could be a share of all pieces or of the failed ones: say {flags}"
        )
        row.is_sound = False
    elif chances and (max(chances) - min(chances) > _ROUNDING or not (lost or 0) <= chances[0] <= 1):
        row.refuse(
            context,
            failure_field(row),
            "does not agree with the row's other rates of failure, rework and scrap",
        )
    elif "scrap_share" in values and (lost or values.get("rework_rate")):
        row.refuse(context, "scrap_share", "must be empty in a row that has a rate of scrap or of rework")
    if lost and not chances:
        field = "scrap_rate" if "scrap_rate" in values else "final_yield"
        context.note_once(
            row.place(field), "read as the share of a step's pieces that are lost, with no rework"
        )
    chance = chances[0] if chances else lost
    return chance, min(1, _tidy(lost / chance)) if lost and chance else values.get("scrap_share", 0)


def _is_unclear(row: Row) -> bool:
    """Beside a chance of failure, `Scrap %` may be of either. Beside `Rework %` it is of all the pieces."""
    if "scrap_rate" not in row.values or "rework_rate" in row.values:
        return False
    heading = row.bound["scrap_rate"].heading
    return not heading.is_named and heading.text != "scrap_rate"


def _rest(share: float | None) -> float | None:
    return None if share is None else _tidy(1 - share)


def _tidy(share: float) -> float:
    return round(share, 12)
