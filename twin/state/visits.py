"""How a visit begins, starts, pauses and ends. Whether a report means that is for `progress` to say."""

from twin.state import rework, stints
from twin.state.downtime import forget_outages, working_calendar
from twin.state.flow import count_passing
from twin.state.outlook import OVERRUN_SHARE
from twin.state.records import ExtraStep, JobState, Remainder, State, UnitState, Visit
from twin.state.staffing import visit_calendar
from twin.time.spans import union


def begin(state: State, job: JobState, step: str, unit: UnitState, at: int, holds_job: bool) -> Visit:
    """Take a free unit for a step, and with `holds_job` the free job too."""
    shop, station = state.shop, unit.station
    set_up_for = job.setup_state(step, station)
    setup = shop.setup_rule.setup(shop.setups[station], unit.history, set_up_for)
    if station in shop.leading_kind and not job.has_visited(station):
        count_passing(state, job, station)
    visit = unit.busy = job.visits[step] = _new_visit(job, step, unit, at, setup)
    unit.history = shop.setup_rule.history_after(unit.history, set_up_for)
    if holds_job:
        job.busy = visit
    if job.cancelled_at is not None or job.scrapped or job.extra_steps or visit.job not in state.open_jobs:
        recount(state, job)
    return visit


def start(state: State, job: JobState, visit: Visit, at: int, stated_setup: int | None) -> None:
    """Start the processing. No other visit may hold the job."""
    job.busy, visit.start = visit, at
    frees_operator = visit.staffing and state.shop.staff.attendance[visit.station] == "setup"
    if frees_operator:
        stints.release(state, visit, at)
    settle_setup(state, visit, at, stated_setup)
    if frees_operator:
        stints.finish_setup(state, visit)


def settle_setup(state: State, visit: Visit, start: int, stated: int | None) -> None:
    """The setup is as the report states it, or else the working time since it began."""
    if state.shop.setup_rule.trails:
        return
    if stated is None:
        left_at = visit.staffing.over_at if visit.staffing else None
        until = (
            min(start, left_at)
            if left_at is not None and state.shop.staff.attendance[visit.station] == "setup"
            else start
        )
        stated = visit_calendar(state, visit).open_between(visit.setup_start, until)
    elif visit.inferred_setup or visit.setup_start > start - stated:
        visit.setup_start = max(0, visit_calendar(state, visit).retreat(start, stated))
        visit.inferred_setup = False
    visit.setup = stated


def finish(state: State, job: JobState, visit: Visit, end: int) -> None:
    """End a visit that has started, and free its unit, its job and its operator."""
    unit = state.unit_of(visit)
    job.busy = unit.busy = None
    if visit.staffing:
        stints.release(state, visit, end)
    set_end(state, job, visit, end)
    if unit.outages:
        forget_outages(unit)
    job.unfinished -= 1
    if not job.unfinished:
        del state.open_jobs[visit.job]


def set_end(state: State, job: JobState, visit: Visit, end: int) -> None:
    """Give a visit its end, or another one, and all that follows from that."""
    unit, visit.end = state.unit_of(visit), end
    if end > unit.free_at:
        unit.free_at = end
    if end + visit.wait > job.free_at:
        job.free_at = end + visit.wait
    if visit.start == end == state.floor_time:
        visit.turn = state.next_turn(end)
    if unit.outages or not unit.calendar.always_open:
        # A closed span that the work began or ended in did not stop it.
        closed = working_calendar(unit).closed_between(visit.setup_start - 1, end + 1)
        visit.pauses = tuple(span for span in closed if span[0] > visit.setup_start and span[1] <= end)
    if visit.staffing and visit.staffing.halts:
        visit.pauses = tuple(union([*visit.pauses, *((a, min(b, end)) for a, b in visit.staffing.halts)]))


def pause(state: State, job: JobState, visit: Visit, at: int, pieces: int | None) -> None:
    """Stop a visit that has started, and free its unit and its job. The rest of its step is to do again."""
    split_off(state, job, visit, at, pieces)
    finish(state, job, visit, at)
    if job.scrapped:
        rework.drop_empty_steps(job)
    recount(state, job)


def split_off(state: State, job: JobState, visit: Visit, at: int, pieces: int | None) -> None:
    """Make a visit a part of its step, under an id of its own, and note what was left at `at`.

    Without more `pieces` done, or a time that goes by the piece, that is the nominal time not worked.
    """
    step, station = visit.step, visit.station
    counted = visit.counted[0] if visit.counted else job.pieces_done(step)
    if job.can_do(step, station) and job.routing.steps[step].modes[station].time and (pieces or 0) > counted:
        job.remainders[step] = Remainder(pieces or 0)
    else:
        since, work = job.work_under_way(visit)
        left = work - visit_calendar(state, visit).open_between(since, at)
        left = left if left > 0 else max(1, round(work * OVERRUN_SHARE))
        counted = max(counted, pieces or 0)
        job.remainders[step] = Remainder(counted, left, max(left, job.time_after(step, station, counted)))
    visit.part_of, visit.step, visit.wait = step, job.free_step_id(step, "/", 1), 0
    job.visits[visit.step] = job.visits.pop(step)


def conclude(state: State, job: JobState, part: Visit) -> None:
    """Take the latest part of a paused step to have been the whole of what was left."""
    assert part.end is not None
    job.visits[part.part_of] = job.visits.pop(part.step)
    part.step, part.part_of = part.part_of, ""
    part.wait = job.routing.steps[part.step].wait if part.step in job.routing.steps else 0
    job.free_at = max(job.free_at, part.end + part.wait)
    recount(state, job)


def abandon(state: State, job: JobState, visit: Visit) -> None:
    """Take back a visit that is under way, and the step too if that was added for it."""
    stints.release(state, visit, state.floor_time)
    state.unit_of(visit).busy = None
    job.busy = None if job.busy is visit else job.busy
    del job.visits[visit.step]
    if job.is_called_for(visit.step):
        rework.drop_empty_steps(job)
    elif visit.step in job.extra_steps and visit.step not in job.remainders:
        del job.extra_steps[visit.step]
        job.pins.pop(visit.step, None)
        job.add_extra_steps(job.listed_routing)
    recount(state, job)


def record(state: State, job: JobState, step: str, unit: UnitState, start: int, end: int) -> Visit:
    """Put finished work into the past, leaving as it is whatever holds the unit or the job now."""
    visit = job.visits[step] = _new_visit(job, step, unit, start, 0)
    visit.start, visit.inferred_setup = start, True
    set_end(state, job, visit, end)
    recount(state, job)
    return visit


def add_step(job: JobState, station: str, again: str = "") -> str:
    """Give the job an unplanned step: the step `again` once more, or else other work at `station`."""
    again = job.extra_steps[again].again if again in job.extra_steps else again
    is_free = station not in job.routing.steps and station not in job.visits
    step = station if is_free and not again else job.free_step_id(again or station, "#", 2)
    waiting = (name for name in job.to_do() if again in job.routing.steps[name].after)
    job.extra_steps[step] = ExtraStep(station, again, tuple(waiting))
    job.add_extra_steps(job.listed_routing)
    return step


def recount(state: State, job: JobState) -> None:
    """Work out whether the job is open, after a change other than an ordinary finish."""
    job.unfinished = len(job.to_do()) + sum(visit.end is None for visit in job.visits.values())
    if job.unfinished:
        state.open_jobs[job.id] = job
    else:
        state.open_jobs.pop(job.id, None)


def _new_visit(job: JobState, step: str, unit: UnitState, at: int, setup: int) -> Visit:
    visit = Visit(job.spec.id, step, unit.station, unit.number, at, setup, job.routing.steps[step].wait)
    if step in job.extra_steps:
        visit.origin = "rework" if job.extra_steps[step].again else "extra"
    elif step in job.remainders:
        visit.origin = "resumed"
    return visit
