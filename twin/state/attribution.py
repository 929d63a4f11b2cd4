"""Which step an event means when it names only a job and a station."""

from twin.model.events import PROGRESS, Event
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
    """
    if event.step:
        return [event.step]
    station, listed = event.station, job.routing.at.get(event.station, ())
    if event.type == "unpinned":
        return job.routing.foremost(s for s in listed if s in job.pins and job.pins[s].station == station)
    if under_way := _under_way(state, job, event):
        return under_way
    open_steps = job.routing.foremost(step for step in listed if _is_open(job, step, event))
    done = [visit for visit in job.visits.values() if visit.station == station]
    last = max(reversed(done), key=lambda visit: visit.end or 0, default=None)
    if last and _corrects(last, event) and all(any(awaited_steps(job, step)) for step in open_steps):
        return [last.step]
    return open_steps or ([last.step] if last else list(listed[-1:]))


def _under_way(state: State, job: JobState, event: Event) -> list[str]:
    """Only units that are set up ahead can give a job several."""
    units = state.units.get(event.station, ())
    visits = [unit.busy for unit in units if unit.busy and unit.busy.job == job.id]
    visits = [visit for visit in visits if visit.unit == event.unit] or visits
    is_finish = event.type == "operation_finished"
    visits = [visit for visit in visits if (visit.start is not None) == is_finish] or visits
    return job.routing.foremost(visit.step for visit in visits)


def _is_open(job: JobState, step: str, event: Event) -> bool:
    """Work can still come to a step that another station has only set up for."""
    visit = job.visits.get(step)
    return visit is None or (visit.start is None and event.type in PROGRESS)


def _corrects(visit: Visit, event: Event) -> bool:
    """Whether the event can be the report of a time that was inferred for `visit`."""
    if event.type == "operation_finished":
        return visit.inferred_end
    return event.type in PROGRESS and visit.inferred_start and visit.end == event.at
