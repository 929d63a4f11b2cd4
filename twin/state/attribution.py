"""Which step an event means when it names only a job and a station."""

from collections.abc import Container

from twin.model.events import BEGINNINGS, PROGRESS, Event
from twin.state.evidence import SPREAD, may_be_over
from twin.state.readiness import awaited_steps
from twin.state.records import JobState, State, Visit


def step_meant(state: State, job: JobState, event: Event) -> str | None:
    """None if the job has nothing to do with the station. Of several that fit, the first listed."""
    if job.routing.is_by_station and not event.step:
        return event.station
    return next(iter(steps_meant(state, job, event)), None)


def steps_meant(state: State, job: JobState, event: Event) -> list[str]:
    """The step under way at the station, or else the first open there, or else the last done there.

    There are several where the routing does not say which of two open steps is the first.
    The name of a step that is done, or of an optional one, can also mean its rework.
    """
    if not event.step:
        return _steps_at_station(state, job, event, None)
    if not job.extra_steps or not (job.is_done(event.step) or event.step in job.routing.optional):
        return [event.step]
    repeats = {name for name, extra in job.extra_steps.items() if extra.again == event.step}
    return (_steps_at_station(state, job, event, {event.step, *repeats}) if repeats else []) or [event.step]


def _steps_at_station(state: State, job: JobState, event: Event, among: Container[str] | None) -> list[str]:
    station, listed = event.station, job.routing.at.get(event.station, ())
    visits = list(job.visits.values())
    if among is not None:
        listed = tuple(step for step in listed if step in among)
        visits = [visit for visit in visits if visit.step in among]
    if event.type == "unpinned":
        return job.routing.foremost(s for s in listed if s in job.pins and job.pins[s].station == station)
    done = [visit for visit in visits if visit.station == station and visit.end is not None]
    done = sorted((visit for visit in done if not visit.part_of), key=lambda visit: visit.end or 0)
    lacking = [visit.step for visit in done if visit.lacks(event.type)][-1:]
    if under_way := _under_way(state, job, event, among):
        is_late_finish = event.type == "operation_finished" and not may_be_over(
            state, job.visits[under_way[0]], event.at
        )
        return lacking if lacking and is_late_finish else under_way
    open_steps = job.routing.foremost(step for step in listed if _is_open(job, step, event))
    is_due = any(not any(awaited_steps(job, step)) for step in open_steps)
    if lacking and (event.type == "operation_finished" or not is_due):
        return lacking
    if done and _is_double_scan(state, job, done[-1], open_steps if is_due else [], event):
        return [done[-1].step]
    return open_steps or ([done[-1].step] if done else list(listed[-1:]))


def _under_way(state: State, job: JobState, event: Event, among: Container[str] | None) -> list[str]:
    """Only units that are set up ahead can give a job several."""
    units = state.units.get(event.station, ())
    visits = [unit.busy for unit in units if unit.busy and unit.busy.job == job.id]
    visits = [visit for visit in visits if among is None or visit.step in among]
    visits = [visit for visit in visits if visit.unit == event.unit] or visits
    has_started = event.type not in BEGINNINGS
    visits = [visit for visit in visits if (visit.start is not None) == has_started] or visits
    return job.routing.foremost(visit.step for visit in visits)


def _is_open(job: JobState, step: str, event: Event) -> bool:
    """Work can still come to a step that another station has only set up for."""
    visit = job.visits.get(step)
    return visit is None or (visit.start is None and event.type in PROGRESS)


def _is_double_scan(state: State, job: JobState, last: Visit, due: list[str], event: Event) -> bool:
    """Whether it comes just after the same report of `last`, and cannot be of a step that is `due`."""
    stated = event.scrapped or 0, event.reworked or 0
    if any(stated) and last.lot and stated == (last.lot.scrapped, last.lot.reworked):
        # Rework of a few pieces can be quick, but then it is unlikely to come out just as before.
        return not due or event.at - (last.end or 0) <= state.shop.scan_window
    reported = {
        "setup_started": last.setup_start,
        "operation_started": last.start,
        "operation_finished": last.end,
    }
    if (time := reported.get(event.type)) is None or event.at - time > state.shop.scan_window:
        return False
    is_finish = event.type == "operation_finished"
    return all(is_finish and SPREAD * (event.at - time) < job.duration(step, event.station) for step in due)
