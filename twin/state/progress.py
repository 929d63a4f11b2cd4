"""Folding reports of work. A terminal may leave out the setup, or the start as well: they are inferred."""

from twin.model.events import Event
from twin.state.attribution import step_meant
from twin.state.downtime import forget_outages, note_running, working_calendar
from twin.state.flow import count_passing
from twin.state.readiness import available_at, blockers
from twin.state.records import Deviation, JobState, State, UnitState, Visit


def start_setup(state: State, job: JobState, event: Event) -> None:
    step, first, visit = _reported(state, job, event)
    if first and first.inferred_setup and first.end == event.at:
        # All of it fell in one instant, whose finish is folded first.
        first.setup_start = first.start = event.at
        first.setup, first.inferred_setup = 0, False
    elif visit:
        _note(state, "ignored", event, "was reported as set up again while under way")
    elif unit := _unit_for(state, job, step, event):
        _begin(state, job, step, unit, event, holds_job=state.shop.setup_rule.needs_job)


def start_operation(state: State, job: JobState, event: Event) -> None:
    step, first, visit = _reported(state, job, event)
    if first and first.inferred_start and first.end == event.at:
        first.start, first.inferred_start = event.at, False
        if event.setup is not None:
            _settle_setup(state, first, event.at, event.setup)
    elif visit and visit.start is not None:
        _note(state, "ignored", event, "was reported as started twice")
    elif visit := visit or _begin_unreported(state, job, step, event, start=event.at):
        _start(state, job, visit, event, event.at)


def finish_operation(state: State, job: JobState, event: Event) -> None:
    step, first, visit = _reported(state, job, event)
    at = event.at
    if visit is None and first and first.inferred_end:
        first.end, first.inferred_end = at, False
        job.free_at, state.unit_of(first).free_at = max(job.free_at, at + first.wait), at
        return
    visit = visit or _begin_unreported(state, job, step, event, start=None)
    if visit is None:
        return
    unit = state.unit_of(visit)
    if unit.outages:
        note_running(unit.outages, at - 1)
    if visit.start is None:
        _make_way(state, job.busy if job.busy is not visit else None, event)
        latest = working_calendar(unit).retreat(at, job.duration(step, visit.station))
        _start(state, job, visit, event, min(at, max(latest, visit.setup_start, job.free_at)))
        visit.inferred_start = True
    _finish(state, job, visit, unit, at)


def recount(state: State, job: JobState) -> None:
    """Work out whether the job is open, after a change other than an ordinary finish."""
    job.unfinished = len(job.to_do()) + sum(visit.end is None for visit in job.visits.values())
    if job.unfinished:
        state.open_jobs[job.id] = job
    else:
        state.open_jobs.pop(job.id, None)


def _note(state: State, kind: str, event: Event, what: str) -> None:
    message = f"{event.job} at {event.station} {what}"
    state.deviations.append(Deviation(kind, event.at, event.job, event.station, message))


def _reported(state: State, job: JobState, event: Event) -> tuple[str, Visit | None, Visit | None]:
    """The step that a report is of, its first visit, and the visit or repeat of it that is under way."""
    state.floor_time = event.at
    step = step_meant(state, job, event) or ""
    first = job.visits.get(step)
    if first is None:
        return step, None, None
    if first.end is not None:
        held = (unit.busy for unit in state.units.get(event.station, ()))
        return step, first, next((visit for visit in held if visit and visit.id == first.id), None)
    if first.start is None and first.station != event.station and job.can_do(step, event.station):
        _make_way(state, first, event)
        return step, None, None
    return step, first, first


def _unit_for(state: State, job: JobState, step: str, event: Event) -> UnitState | None:
    """The unit reported; otherwise the pinned one, or a free one: as planned, or with the shortest setup."""
    if not job.can_do(step, event.station):
        _note(state, "ignored", event, "is not on the job's route")
        return None
    units = state.units[event.station]
    if len(units) == 1:
        return units[0]
    pin = job.pins.get(step)
    number = event.unit or (pin.unit if pin and pin.station == event.station else None)
    if number and number <= len(units):
        return units[number - 1]

    def unlikeliness(unit: UnitState) -> tuple[int, ...]:
        is_planned = unit.number == event.planned_unit
        is_taken = bool(unit.busy) or _was_taken(unit, job.duration(step, unit.station), event)
        return is_taken, unit.is_down, not is_planned, state.setup_for(unit, job, step), unit.free_at

    return min(units, key=unlikeliness)


def _was_taken(unit: UnitState, duration: int, event: Event) -> bool:
    """Whether the unit had other work for most of the time that an operation, reported only as done, took."""
    worked = working_calendar(unit).open_between(min(unit.free_at, event.at), event.at)
    return event.type == "operation_finished" and 2 * worked < duration


def _begin(state: State, job: JobState, step: str, unit: UnitState, event: Event, holds_job: bool) -> Visit:
    if unit.busy:
        _make_way(state, unit.busy, event)
    if holds_job and job.busy:
        _make_way(state, job.busy, event)
    if unit.outages:
        note_running(unit.outages, event.at)
    station, setup, wait = unit.station, state.setup_for(unit, job, step), job.routing.steps[step].wait
    visit = unit.busy = Visit(event.job, step, station, unit.number, event.at, setup, wait)
    unit.history = state.shop.setup_rule.history_after(unit.history, job.setup_state(step, station))
    if holds_job:
        job.busy = visit
    if step in job.visits:
        visit.repeat = True
        _note(state, "repeat_visit", event, "was done before")
        return visit
    if station in state.shop.leading_kind and not job.has_visited(station):
        count_passing(state, job, station)
    job.visits[step] = visit
    if job.cancelled_at is not None:
        _note(state, "cancelled_job", event, "began after the job was cancelled")
    if job.cancelled_at is not None or event.job not in state.open_jobs:
        recount(state, job)
    return visit


def _begin_unreported(
    state: State, job: JobState, step: str, event: Event, start: int | None
) -> Visit | None:
    """Begin a visit whose setup went unreported: it is taken to have been nominal, as far as time allowed."""
    unit = _unit_for(state, job, step, event)
    if unit is None:
        return None
    visit = _begin(state, job, step, unit, event, holds_job=True)
    rule = state.shop.setup_rule
    setup = rule.lead(visit.setup)
    if setup or start is None:
        work = setup + (job.duration(step, visit.station) if start is None else 0)
        job_free = available_at(state, job) if rule.needs_job else 0
        latest = working_calendar(unit).retreat(event.at, work)
        visit.setup_start = min(event.at, max(latest, unit.free_at, job_free))
    visit.inferred_setup = bool(setup) or start is None
    return visit


def _start(state: State, job: JobState, visit: Visit, event: Event, start: int) -> None:
    if job.busy is not visit:
        _make_way(state, job.busy, event)
        job.busy = visit
    visit.start = start
    _settle_setup(state, visit, start, event.setup if event.type == "operation_started" else None)
    if job.routing.is_ordered or job.spec.after or start < job.release or start < job.free_at:
        _note_early_start(state, job, visit.step, event, start)


def _settle_setup(state: State, visit: Visit, start: int, stated: int | None) -> None:
    """The setup is as the report states it, or else the working time since it began."""
    if state.shop.setup_rule.trails:
        return
    if stated is None:
        stated = working_calendar(state.unit_of(visit)).open_between(visit.setup_start, start)
    elif visit.inferred_setup or visit.setup_start > start - stated:
        visit.setup_start = max(0, working_calendar(state.unit_of(visit)).retreat(start, stated))
        visit.inferred_setup = False
    visit.setup = stated


def _note_early_start(state: State, job: JobState, step: str, event: Event, start: int) -> None:
    for reason, name, until in blockers(state, job, step, start):
        if reason == "release":
            _note(state, "before_release", event, f"started before the job's release at {until}")
        elif reason == "wait":
            _note(state, "wait", event, f"started before the job's wait was over at {until}")
        elif reason in ("step", "job") and job.cancelled_at is None:
            _note(state, "precedence", event, f"started before {name} was done")


def _finish(state: State, job: JobState, visit: Visit, unit: UnitState, end: int) -> None:
    visit.end = unit.free_at = end
    job.free_at = max(job.free_at, end + visit.wait)
    job.busy = unit.busy = None
    if unit.outages or not unit.calendar.always_open:
        # A closed span that the work began or ended in did not stop it.
        closed = working_calendar(unit).closed_between(visit.setup_start - 1, end + 1)
        visit.pauses = tuple(span for span in closed if span[0] > visit.setup_start and span[1] <= end)
        forget_outages(unit)
    if not visit.repeat:
        job.unfinished -= 1
        if not job.unfinished:
            del state.open_jobs[visit.job]


def _make_way(state: State, visit: Visit | None, event: Event) -> None:
    """Other work needs this visit's unit or job, so it is over, though nobody said so."""
    if visit is None:
        return
    job, unit = state.jobs[visit.job], state.unit_of(visit)
    about = event._replace(job=visit.job, station=visit.station)
    if visit.start is None:
        _note(state, "abandoned_setup", about, f"was set up, but {event.job} at {event.station} came first")
        unit.busy = None
        job.busy = None if job.busy is visit else job.busy
        if not visit.repeat:
            del job.visits[visit.step]
            recount(state, job)
        return
    _note(
        state, "unreported_finish", about, f"had not been finished when {event.job} came to {event.station}"
    )
    visit.inferred_end = True
    expected = working_calendar(unit).advance(visit.start, job.duration(visit.step, visit.station))
    _finish(state, job, visit, unit, min(event.at, expected))
