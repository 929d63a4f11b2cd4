"""Checks of one operation's times against its job, its unit's hours and its pin."""

from collections.abc import Iterator

from twin.model.plans import Operation
from twin.state import JobState, Visit
from twin.validation.hours import Roster, WorkCalendars
from twin.validation.sweep import Booking
from twin.validation.violations import Violation, broken_by


def timing_violations(
    roster: Roster, job: JobState, booking: Booking, hours: WorkCalendars
) -> Iterator[Violation]:
    """For an operation that has not begun."""
    operation, now = booking.operation, roster.now
    if booking.unit_from < now:
        yield broken_by("release", operation, f"begins at {booking.unit_from}, before time {now}")
    elif booking.job_from < job.release:
        what = f"takes the job at {booking.job_from}, before its release at {job.release}"
        yield broken_by("release", operation, what, booking.job_from)
    elif booking.job_from < job.free_at:
        what = f"takes the job at {booking.job_from}, but it rests until {job.free_at}"
        yield broken_by("wait", operation, what, booking.job_from)
    yield from _processing_violations(roster, job, operation, hours)


def pin_violations(job: JobState, operation: Operation, may_be_late: bool) -> Iterator[Violation]:
    start, unit, station, _ = job.pins[operation.step]
    if operation.station != station:
        yield broken_by("pin", operation, f"is pinned to {station}")
        return
    if start is not None and operation.start != start and not (may_be_late and operation.start > start):
        yield broken_by("pin", operation, f"starts at {operation.start}, but is pinned to {start}")
    if unit is not None and (operation.unit or 1) != unit:
        yield broken_by("pin", operation, f"is on unit {operation.unit or 1}, but is pinned to unit {unit}")


def frozen_violations(
    roster: Roster, job: JobState, visit: Visit, operation: Operation, hours: WorkCalendars
) -> Iterator[Violation]:
    """For an operation that has begun: the plan must leave it as it is."""
    now = roster.now
    facts = {
        "station": visit.station,
        "unit": visit.unit,
        "setup": visit.setup,
        "start": visit.start,
        "end": visit.end,
    }
    for name, fact in facts.items():
        if fact is not None and getattr(operation, name) != fact:
            what = f"has begun with {name} {fact}, but the plan says {getattr(operation, name)}"
            yield broken_by("frozen", operation, what)
    stated, made = ([each for each in work.handovers if each[1]] for work in (operation, visit))
    if (operation.operator, stated[: len(made)]) != (visit.operator, made):
        names = " and ".join(filter(None, [visit.operator, *(name for _, name in visit.handovers)]))
        yield broken_by(
            "frozen", operation, f"has been with {names or 'no known operator'}, unlike in the plan"
        )
    if visit.start is None:
        ready = max(now, hours.setup.advance(visit.setup_start, visit.setup))
        if operation.start < ready:
            yield broken_by(
                "frozen", operation, f"starts at {operation.start}, but is not set up until {ready}"
            )
        elif operation.start < job.free_at:
            yield broken_by(
                "wait", operation, f"starts at {operation.start}, but its job rests until {job.free_at}"
            )
        yield from _processing_violations(roster, job, operation, hours)
    elif visit.end is None:
        soonest = max(now, hours.processing.advance(*job.work_under_way(visit)))
        if operation.end < soonest:
            yield broken_by(
                "duration", operation, f"ends at {operation.end}, but cannot end before {soonest}"
            )


def _processing_violations(
    roster: Roster, job: JobState, operation: Operation, hours: WorkCalendars
) -> Iterator[Violation]:
    duration, start = job.duration(operation.step, operation.station), operation.start
    calendar, is_attended = hours.processing, hours.processing is not hours.unit
    if (opens := hours.unit.next_open(start)) != start:
        yield broken_by(
            "closed", operation, f"starts at {start}, but its station is closed or down until {opens}"
        )
    elif is_attended and calendar.next_open(start) != start:
        what = f"starts at {start}, but {roster.absence(hours, start, start + 1)}"
        yield broken_by("operator_presence", operation, what)
    elif (end := calendar.advance(start, duration)) != operation.end:
        if is_attended and end > operation.end and (absence := roster.absence(hours, start, end)):
            yield broken_by("operator_presence", operation, f"cannot end at {operation.end}, for {absence}")
            return
        what = f"ends at {operation.end}, but {duration} of work from {start} ends at {end}"
        yield broken_by("duration", operation, what)
