"""Folding reports of work. A terminal may leave out the setup, or the start as well: they are inferred."""

from twin.model.events import Event
from twin.state.flow import PATIENCE
from twin.state.records import Deviation, JobState, State, UnitState, Visit
from twin.time.calendar import Calendar


def start_setup(state: State, job: JobState, event: Event) -> None:
    state.floor_time = event.at
    visit = job.visits.get(event.station)
    if visit and visit.inferred_setup and visit.end == event.at:
        # All of it fell in one instant, whose finish is folded first.
        visit.setup_start = visit.start = event.at
        visit.setup, visit.inferred_setup = 0, False
    elif visit and _under_way(state, visit):
        _note(state, "ignored", event, "was reported as set up again while under way")
    elif unit := _unit_for(state, job, event):
        _begin(state, job, unit, event, holds_job=state.shop.setup_rule == "attached")


def start_operation(state: State, job: JobState, event: Event) -> None:
    at = state.floor_time = event.at
    done = job.visits.get(event.station)
    visit = done if done is None or done.end is None else _under_way(state, done)
    if done and done.inferred_start and done.end == at:
        done.start, done.inferred_start = at, False
    elif visit and visit.start is not None:
        _note(state, "ignored", event, "was reported as started twice")
    elif visit := visit or _begin_unreported(state, job, event, start=at):
        _start(state, job, visit, event, at)


def finish_operation(state: State, job: JobState, event: Event) -> None:
    at = state.floor_time = event.at
    done = job.visits.get(event.station)
    visit = done if done is None or done.end is None else _under_way(state, done)
    if visit is None and done and done.inferred_end:
        done.end, done.inferred_end = at, False
        job.free_at = state.unit_of(done).free_at = at
        return
    visit = visit or _begin_unreported(state, job, event, start=None)
    if visit is None:
        return
    unit = state.unit_of(visit)
    if unit.outages:
        _note_running(unit, at - 1)
    if visit.start is None:
        _make_way(state, job.busy if job.busy is not visit else None, event)
        latest = working_calendar(unit).retreat(at, job.duration(visit.station))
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


def working_calendar(unit: UnitState) -> Calendar:
    """The unit's calendar, less its outages as they ended or are expected to."""
    if not unit.outages:
        return unit.calendar
    return unit.calendar.without(
        [(o.begin, o.expected_end if o.end is None else o.end) for o in unit.outages]
    )


def forget_outages(unit: UnitState, keep: int = 8) -> None:
    """Past outages matter only to the operation under way, and to inferring the next one's start."""
    ended = [outage for outage in unit.outages if outage.end is not None and outage.end > unit.free_at]
    unit.outages = ended[-keep:] + [outage for outage in unit.outages if outage.end is None]


def _note(state: State, kind: str, event: Event, what: str) -> None:
    message = f"{event.job} at {event.station} {what}"
    state.deviations.append(Deviation(kind, event.at, event.job, event.station, message))


def _under_way(state: State, first: Visit) -> Visit | None:
    """The unfinished visit among an operation's first one and its repeats."""
    return next((u.busy for u in state.units[first.station] if u.busy and u.busy.job == first.job), None)


def _unit_for(state: State, job: JobState, event: Event) -> UnitState | None:
    """The unit reported; otherwise the pinned one, or a free one: as planned, or with the shortest setup."""
    if event.station not in job.route.times:
        _note(state, "ignored", event, "is not on the job's route")
        return None
    units = state.units[event.station]
    if len(units) == 1:
        return units[0]
    pin = job.pins.get(event.station)
    number = event.unit or (pin.unit if pin else None)
    if number and number <= len(units):
        return units[number - 1]

    def unlikeliness(unit: UnitState) -> tuple[int, ...]:
        is_planned = unit.number == event.planned_unit
        is_taken = bool(unit.busy) or _was_taken(unit, job, event)
        return is_taken, unit.is_down, not is_planned, state.setup_for(unit, job), unit.free_at

    return min(units, key=unlikeliness)


def _was_taken(unit: UnitState, job: JobState, event: Event) -> bool:
    """Whether the unit had other work for most of the time that an operation, reported only as done, took."""
    worked = working_calendar(unit).open_between(min(unit.free_at, event.at), event.at)
    return event.type == "operation_finished" and 2 * worked < job.duration(unit.station)


def _begin(state: State, job: JobState, unit: UnitState, event: Event, holds_job: bool) -> Visit:
    if unit.busy:
        _make_way(state, unit.busy, event)
    if holds_job and job.busy:
        _make_way(state, job.busy, event)
    if unit.outages:
        _note_running(unit, event.at)
    visit = unit.busy = Visit(event.job, unit.station, unit.number, event.at, state.setup_for(unit, job))
    unit.setup_state = job.setup_state
    if state.shop.setup_rule == "cumulative":
        unit.earlier.append(job.setup_state)
    if holds_job:
        job.busy = visit
    if unit.station in job.visits:
        visit.repeat = True
        _note(state, "repeat_visit", event, "was done before")
        return visit
    job.visits[unit.station] = visit
    if job.cancelled_at is not None:
        _note(state, "cancelled_job", event, "began after the job was cancelled")
    if job.cancelled_at is not None or event.job not in state.open_jobs:
        recount(state, job)
    if job.release and state.shop.leading_kind.get(unit.station) == job.spec.kind:
        _count_passing(state, job, unit.station)
    return visit


def _begin_unreported(state: State, job: JobState, event: Event, start: int | None) -> Visit | None:
    """Begin a visit whose setup went unreported: it is taken to have been nominal, as far as time allowed."""
    unit = _unit_for(state, job, event)
    if unit is None:
        return None
    visit = _begin(state, job, unit, event, holds_job=True)
    rule = state.shop.setup_rule
    setup = 0 if rule == "cumulative" else visit.setup
    if setup or start is None:
        work = setup + (job.duration(visit.station) if start is None else 0)
        job_free = max(job.free_at, job.release) if rule == "attached" else 0
        latest = working_calendar(unit).retreat(event.at, work)
        visit.setup_start = min(event.at, max(latest, unit.free_at, job_free))
    visit.inferred_setup = bool(setup) or start is None
    return visit


def _start(state: State, job: JobState, visit: Visit, event: Event, start: int) -> None:
    if job.busy is not visit:
        _make_way(state, job.busy, event)
        job.busy = visit
    visit.start = start
    if state.shop.setup_rule != "cumulative":
        stated = event.setup if event.type == "operation_started" else None
        if stated is None:
            stated = working_calendar(state.unit_of(visit)).open_between(visit.setup_start, start)
        elif visit.inferred_setup or visit.setup_start > start - stated:
            visit.setup_start = max(0, working_calendar(state.unit_of(visit)).retreat(start, stated))
            visit.inferred_setup = False
        visit.setup = stated
    if start < job.release:
        _note(state, "before_release", event, f"started before the job's release at {job.release}")
    for before in job.route.after.get(visit.station, ()):
        if not job.has_finished(before) and job.cancelled_at is None:
            _note(state, "precedence", event, f"started before {before} was done")


def _finish(state: State, job: JobState, visit: Visit, unit: UnitState, end: int) -> None:
    visit.end = job.free_at = unit.free_at = end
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
            del job.visits[visit.station]
            recount(state, job)
        return
    _note(
        state, "unreported_finish", about, f"had not been finished when {event.job} came to {event.station}"
    )
    visit.inferred_end = True
    expected = working_calendar(unit).advance(visit.start, job.duration(visit.station))
    _finish(state, job, visit, unit, min(event.at, expected))


def _note_running(unit: UnitState, at: int) -> None:
    """Work on a unit shows that it was repaired."""
    for outage in unit.outages:
        if outage.end is None and outage.begin <= at:
            outage.end = min(at, outage.expected_end)


def _count_passing(state: State, leader: JobState, station: str) -> None:
    for job in state.open_jobs.values():
        waits = station in job.route.times and station not in job.visits
        if waits and job.release < leader.release and job.spec.kind != leader.spec.kind:
            job.passed[station] = min(job.passed.get(station, 0) + 1, PATIENCE)
