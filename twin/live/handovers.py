"""Who has the work under way, and who is to take it over."""

from typing import Any

from twin.model.plans import Handover, Operation, Plan
from twin.state import State, Visit
from twin.state.downtime import expected_calendar
from twin.state.staffing import is_free, is_left, is_there


def awaits_operator(state: State, visit: Visit, now: int) -> bool:
    """Whether it stands still on a working unit, because it has nobody or its operator is away."""
    if not visit.staffing or expected_calendar(state.unit_of(visit), now).next_open(now) > now:
        return False
    holder = state.operators.get(visit.holder)
    return not is_there(holder, now) if holder and not is_free(state, holder, now) else is_left(state, visit)


def coming_handover(state: State, plan: Plan, planned: Operation) -> Handover | None:
    """The plan's handover of begun work, unless the floor has made that or another since."""
    visit, since = state.jobs[planned.job].visits[planned.step], plan.at or 0
    if not planned.handovers or (visit.staffing and visit.staffing.over_at is not None):
        return None
    last = planned.handovers[-1]
    made = (each for each in visit.handovers if each == last or each not in planned.handovers)
    return None if last[0] < since or not last[1] or any(name and at >= since for at, name in made) else last


def staffing_of(state: State, visit: Visit, now: int) -> dict[str, Any]:
    """Of work under way. Empty in a shop without operators."""
    if not state.operators:
        return {}
    return {"held_by": visit.holder or None, "awaits_operator": awaits_operator(state, visit, now)}
