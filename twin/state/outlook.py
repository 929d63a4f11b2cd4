"""What a state leads one to expect of the outages and the work under way."""

from twin.model.plans import Operation
from twin.state.records import State, UnitState, Visit
from twin.time.calendar import Calendar
from twin.time.spans import Span

# What overruns is given this share of its expected length again.
OVERDUE_REPAIR_SHARE = 0.25
OVERRUN_SHARE = 0.1


def expected_outages(unit: UnitState, now: int) -> list[Span]:
    spans = []
    for outage in unit.outages:
        end = outage.expected_end if outage.end is None else outage.end
        if outage.end is None and end < now:
            end = now + max(1, round((end - outage.begin) * OVERDUE_REPAIR_SHARE))
        spans.append((outage.begin, end))
    return spans


def expected_calendar(unit: UnitState, now: int) -> Calendar:
    return unit.calendar.without(expected_outages(unit, now))


def expected_setup_end(state: State, visit: Visit, now: int) -> int:
    return max(now, expected_calendar(state.unit_of(visit), now).advance(visit.setup_start, visit.setup))


def expected_operation(state: State, visit: Visit, now: int) -> Operation:
    """How a visit that holds its job is expected to end."""
    job, calendar = state.jobs[visit.job], expected_calendar(state.unit_of(visit), now)
    duration = job.duration(visit.station)
    start = visit.start
    if start is None:
        pin = job.pins.get(visit.station)
        pinned = (pin.start or 0) if pin else 0
        start = calendar.next_open(max(expected_setup_end(state, visit, now), pinned))
    end = calendar.advance(start, duration)
    if end < now:
        end = calendar.advance(now, max(1, round(duration * OVERRUN_SHARE)))
    pauses = tuple(calendar.closed_between(visit.setup_start, end))
    return Operation(visit.job, visit.station, visit.setup, start, end, visit.setup_start, visit.unit, pauses)
