"""What a state leads one to expect of the work under way."""

from typing import NamedTuple

from twin.model.plans import Operation
from twin.state.downtime import expected_calendar
from twin.state.records import State, Visit
from twin.state.staffing import expected_visit_calendar, is_left, is_set_up_and_left, joint_calendar

# An operation that overruns is given this share of its duration again.
OVERRUN_SHARE = 0.1


class HandoverPoint(NamedTuple):
    """When work under way comes to a stand although another operator could go on, and what is left of it."""

    at: int
    setup_left: int
    processing_left: int


def expected_setup_end(state: State, visit: Visit, now: int) -> int:
    if is_set_up_and_left(state, visit):
        return now
    return max(now, expected_visit_calendar(state, visit, now).advance(visit.setup_start, visit.setup))


def expected_operation(state: State, visit: Visit, now: int) -> Operation:
    """How a visit that holds its job is expected to end, if whoever has it keeps it."""
    job, calendar = state.jobs[visit.job], expected_visit_calendar(state, visit, now)
    duration = job.duration(visit.step, visit.station)
    start = visit.start
    if start is None:
        set_up = expected_setup_end(state, visit, now)
        start = calendar.next_open(max(set_up, job.pinned_start(visit.step), job.free_at))
    end = calendar.advance(*(job.work_under_way(visit) if visit.counted else (start, duration)))
    if end < now:
        end = calendar.advance(now, max(1, round(duration * OVERRUN_SHARE)))
    pauses = tuple(calendar.closed_between(visit.setup_start, end))
    return visit.as_operation(start, end, pauses)


def expected_release(state: State, visit: Visit, now: int) -> int:
    """When a visit will need an operator no more."""
    if state.shop.staff.attendance[visit.station] == "all":
        return expected_operation(state, visit, now).end
    return now if visit.start is not None else expected_setup_end(state, visit, now)


def handover_point(state: State, visit: Visit, now: int) -> HandoverPoint | None:
    """The first moment from `now` on at which it has nobody, or its operator is away and another is not."""
    at = now if is_left(state, visit) else _first_relief(state, visit, now) if visit.holder else None
    if at is None:
        return None
    expected, calendar = expected_operation(state, visit, now), expected_visit_calendar(state, visit, now)
    setup_left = 0 if visit.start is not None else visit.setup - calendar.open_between(visit.setup_start, at)
    return HandoverPoint(at, max(0, setup_left), calendar.open_between(max(at, expected.start), expected.end))


def _first_relief(state: State, visit: Visit, now: int) -> int | None:
    unit, holder = state.unit_of(visit), state.operators[visit.holder]
    if not state.shop.staff.shares_hours(holder.id, unit.id):
        return None
    hours = expected_calendar(holder, now)
    if hours.always_open:
        return None
    until = expected_release(state, visit, now)
    if state.shop.staff.attendance[visit.station] == "all" and visit.start is None:
        # Even work that takes no time has to start.
        until += expected_operation(state, visit, now).start == until
    own = joint_calendar(unit, holder, now)
    others = [joint_calendar(unit, state.operators[name], now) for name in state.shop.staff.able(unit.id)]
    for leaves, _ in hours.closed_between(now, until):
        resumes = own.next_open(leaves)
        if any(other.next_open(leaves) < resumes for other in others):
            return leaves
    return None
