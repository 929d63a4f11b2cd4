"""What becomes of work under way when a report needs its unit or its job, and nobody said that it stopped."""

from twin.model.events import Event
from twin.state import lots, visits
from twin.state.deviations import note
from twin.state.downtime import working_calendar
from twin.state.evidence import SPREAD, is_taken_as_over, latest_plausible_end, nominal_end
from twin.state.records import JobState, State, UnitState, Visit


def make_way(state: State, visit: Visit | None, event: Event, is_passed: bool = False) -> None:
    """It is over if it has had time to be, or `is_passed` by a later step of its job. Or it is paused."""
    if visit is None:
        return
    job, other = state.jobs[visit.job], f"{event.job} at {event.station}"
    if visit.start is None:
        note(state, "abandoned_setup", event, f"was set up, but {other} came first", visit)
        visits.abandon(state, job, visit)
        return
    may_be_done = is_taken_as_over(state, visit, event.at)
    is_over = is_passed or (may_be_done and not _decides_the_rest(job, visit))
    is_only_seen = visit.origin == "rework" and not job.is_called_for(visit.step)
    if not is_over and is_only_seen and not visit.counted and visit.step not in job.remainders:
        note(
            state, "repeated_report", event, f"was not done again after all, for {other} came so soon", visit
        )
        lots.return_parts(state, visit, {}, event.at)
        visits.abandon(state, job, visit)
        return
    visit.inferred_end, visit.believed_until = True, latest_plausible_end(state, visit)
    if is_over:
        came = f"{event.job} came to {event.station}"
        note(
            state,
            "unreported_finish",
            event,
            f"is taken as done: it had not been finished when {came}",
            visit,
        )
        end = event.at if visit.origin == "extra" else min(event.at, nominal_end(state, visit))
        visits.finish(state, job, visit, end)
        lots.close(state, job, visit, event, is_its_finish=False)
    else:
        why = "nobody had said whether it passed" if may_be_done else "it cannot have been done"
        note(state, "unreported_pause", event, f"is taken as paused: {why} when {other} began", visit)
        visits.pause(state, job, visit, event.at, None)


def _decides_the_rest(job: JobState, visit: Visit) -> bool:
    """Whether it is the job's last work and can call for rework, so only its finish may close the job."""
    step = job.routing.steps.get(visit.step)
    return job.unfinished == 1 and bool(step and step.fails and step.fails.rework_chance)


def free_job(state: State, job: JobState, step: str, event: Event) -> None:
    """Make way for `step` in its job. That it has come so far also ends earlier steps that seemed paused."""
    if job.busy and job.busy.step != step:
        make_way(state, job.busy, event, is_passed=job.routing.precedes(job.busy.step, step))
    for paused in [each for each in job.remainders if each not in job.visits]:
        if (part := job.inferred_part(paused)) and job.routing.precedes(paused, step):
            note(state, "unreported_finish", event, f"was done, since the job has gone on to {step}", part)
            visits.conclude(state, job, part)
            lots.close(state, job, part, event, is_its_finish=False)


def unit_for(state: State, job: JobState, step: str, event: Event) -> UnitState:
    """The unit reported or pinned, unless other work is likelier to be there. Otherwise a free one.

    Of those, it is the one that the plan names, or the one with the shortest setup.
    """
    units = state.units[event.station]
    if len(units) == 1:
        return units[0]
    pin = job.pins.get(step)
    number = event.unit or (pin.unit if pin and pin.station == event.station else None)
    named = units[number - 1] if number and number <= len(units) else None
    if named and not (named.busy and _stays(state, named.busy, event.at) and any(not u.busy for u in units)):
        return named

    def unlikeliness(unit: UnitState) -> tuple[int, ...]:
        is_taken = bool(unit.busy) or _was_taken(unit, job.duration(step, unit.station), event)
        is_planned, overdue = unit.number == event.planned_unit, _overdue(state, unit.busy, event.at)
        return (
            bool(unit.busy),
            -overdue,
            is_taken,
            unit.is_down,
            not is_planned,
            state.setup_for(unit, job, step),
            unit.free_at,
        )

    unit = min(units, key=unlikeliness)
    if named and named.busy and event.unit and named.busy.guessed_unit and not unit.busy:
        _change_places(named, unit)
        return named
    if named and named.busy and event.unit:
        note(
            state,
            "wrong_unit",
            event,
            f"is taken to be on unit {unit.number}, for {named.busy.job} is on {number}",
        )
    return unit


def _change_places(guessed: UnitState, free: UnitState) -> None:
    """Work that was only guessed to be on one unit was on the other."""
    assert guessed.busy
    guessed.busy.unit, free.busy, guessed.busy = free.number, guessed.busy, None
    guessed.history, free.history = free.history, guessed.history


def _stays(state: State, visit: Visit, at: int) -> bool:
    """Whether a report of its unit is likelier wrong than the visit over. A job is not closed on a guess."""
    if visit.start is None:
        return True
    is_last = state.jobs[visit.job].unfinished == 1
    return at < (latest_plausible_end(state, visit) if is_last else nominal_end(state, visit))


def _overdue(state: State, visit: Visit | None, at: int) -> int:
    return at - nominal_end(state, visit) if visit and visit.start is not None else 0


def _was_taken(unit: UnitState, duration: int, event: Event) -> bool:
    """Whether the unit had other work for most of the time that an operation, reported only as done, took."""
    worked = working_calendar(unit).open_between(min(unit.free_at, event.at), event.at)
    return event.type == "operation_finished" and SPREAD * worked < duration
