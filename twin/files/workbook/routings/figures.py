"""A routing row's times, as a step has them: per piece, per lot, to set up and to wait."""

import math

from twin.files.tables import cells
from twin.files.tables.context import ReadContext
from twin.files.tables.numbers import UNIT_SECONDS, exact_whole
from twin.files.tables.rows import Row

# A rate that was worked out from the time beside it is rounded for show.
_RATE_TOLERANCE = 0.01


def work_out_figures(row: Row, pieces: int, context: ReadContext) -> None:
    """Leave `time`, and any of `fixed`, `setup` and `wait`, in the row's values, in the scenario's unit.

    `pieces` is how many a time is for, by its header.
    """
    values = row.values
    for field in ("time", "fixed", "setup", "wait", "move"):
        if field in values:
            values[field] *= _scale(row, field, context)
            if values[field] < 0:
                row.refuse(context, field, f"must not be negative, but is {values[field]:g}")
    _apply_basis(row, pieces, context)
    if "rate" in values:
        _apply_rate(row, context)
    if values.keys().isdisjoint(("time", "fixed")) and row.is_sound:
        empty = next((name for name in ("time", "rate", "fixed") if name in row.bound), None)
        row.refuse(
            context, empty, "must not be empty: a step needs a time per piece, a rate or a time per lot"
        )
    for field in ("setup", "wait", "move"):
        if field in values and exact_whole(values[field]) is None:
            row.refuse(context, field, cells.between_units(row.cell(field), context.unit))
    if "move" in values:
        values["wait"] = values.get("wait", 0) + values.pop("move")
    values.setdefault("time", 0)
    for field in values.keys() & {"time", "fixed", "setup", "wait"}:
        values[field] = cells.whole_if_nearly(values[field])


def _scale(row: Row, field: str, context: ReadContext) -> float:
    """A unit in the row holds for plain numbers under a header that has none."""
    bound = row.bound[field]
    unit = row.values.get(f"{'run' if field == 'time' else field}_time_unit") or row.values.get("time_unit")
    if not unit or bound.heading.unit or cells.plain_number(row.cell(field), bound.conventions) is None:
        return 1
    return UNIT_SECONDS[unit] / UNIT_SECONDS[context.unit]


def _apply_basis(row: Row, pieces: int, context: ReadContext) -> None:
    values = row.values
    per = values.get("per", pieces)
    if pieces not in (1, per):
        row.refuse(context, "per", f"contradicts the header, by which the time is for {pieces} pieces")
    if "time" not in values:
        return
    if per == "lot" or values.get("is_fixed"):
        values["fixed"] = values.get("fixed", 0) + values.pop("time")
    elif per != 1:
        values["time"] /= per


def _apply_rate(row: Row, context: ReadContext) -> None:
    values, unit = row.values, row.bound["rate"].heading.unit
    if not unit or (not values["rate"] and not values.keys().isdisjoint(("time", "fixed"))):
        return
    if values["rate"] <= 0:
        row.refuse(context, "rate", f"must be above 0, but is {values['rate']:g}")
        return
    time = UNIT_SECONDS[unit] / UNIT_SECONDS[context.unit] / values["rate"]
    if not values.get("time"):
        values["time"] = time
    elif not math.isclose(time, values["time"], rel_tol=_RATE_TOLERANCE):
        cause = f"makes {time:g} {context.unit} a piece, but the row's time is {values['time']:g}; give one"
        row.refuse(context, "rate", cause)
