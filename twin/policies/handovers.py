"""Noticing work that is left waiting for its operator while another could go on with it."""

from collections.abc import Iterator

from twin.model.plans import Plan
from twin.state import State, Visit
from twin.state.downtime import expected_calendar
from twin.state.outlook import handover_point
from twin.state.staffing import is_left


def handover_deadline(state: State, plan: Plan, now: int) -> int | None:
    """The first moment from `now` on at which such work waits, and the plan has not provided for it."""
    return min(_deadlines(state, plan, now), default=None)


def _deadlines(state: State, plan: Plan, now: int) -> Iterator[int]:
    for unit in state.all_units() if state.operators else ():
        if (visit := unit.busy) and visit.staffing and (point := handover_point(state, visit, now)):
            since = _stands_since(state, visit, point.at, now)
            planned = next((each.handovers for each in plan.operations if each.id == visit.id), ())
            if (plan.at or 0) < since and all(at < since for at, _ in planned):
                yield point.at


def _stands_since(state: State, visit: Visit, at: int, now: int) -> int:
    since = visit.last_stint[0]
    if is_left(state, visit):
        return since
    away = expected_calendar(state.operators[visit.holder], now).closed_between(min(since, at), at + 1)
    return away[-1][0]
