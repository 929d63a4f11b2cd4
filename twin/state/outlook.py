"""What a state leads one to expect of the work under way."""

from twin.model.plans import Operation
from twin.state.downtime import expected_calendar
from twin.state.records import State, Visit

# An operation that overruns is given this share of its duration again.
OVERRUN_SHARE = 0.1


def expected_setup_end(state: State, visit: Visit, now: int) -> int:
    return max(now, expected_calendar(state.unit_of(visit), now).advance(visit.setup_start, visit.setup))


def expected_operation(state: State, visit: Visit, now: int) -> Operation:
    """How a visit that holds its job is expected to end."""
    job, calendar = state.jobs[visit.job], expected_calendar(state.unit_of(visit), now)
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
