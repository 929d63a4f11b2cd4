"""Folding reports of work, as a floor really sends them.

A terminal may leave out the setup, or the start as well: they are inferred. A report that is repeated, late
or at odds with others gets the most plausible reading that destroys no other work, and is listed as a doubt.
"""

from twin.model.events import BEGINNINGS, Event
from twin.state import afterthoughts, lots, visits
from twin.state.attribution import step_meant
from twin.state.deviations import note, note_early_start, when
from twin.state.displacement import free_job, make_way, unit_for
from twin.state.downtime import note_running
from twin.state.evidence import SPREAD, is_overtaken, is_taken_as_over
from twin.state.operator_reports import follow_report, note_presence, staff_new_visit
from twin.state.readiness import available_at
from twin.state.records import JobState, State, UnitState, Visit
from twin.state.staffing import visit_calendar


def start_setup(state: State, job: JobState, event: Event) -> None:
    step, visit = _reported(state, job, event)
    if visit and visit.end is None:
        if not _changes_hands(state, visit, event):
            note(state, "ignored", event, "was reported as set up again while under way")
    elif (work := _new_work(state, job, step, visit, event)) is not None:
        _begin(state, job, work, event, holds_job=state.shop.setup_rule.needs_job)


def start_operation(state: State, job: JobState, event: Event) -> None:
    step, visit = _reported(state, job, event)
    if visit and visit.start is None:
        _changes_hands(state, visit, event)
        _start(state, job, visit, event, event.at)
    elif visit and visit.end is None:
        if not _changes_hands(state, visit, event):
            note(state, "ignored", event, "was reported as started twice")
    elif (work := _new_work(state, job, step, visit, event)) is not None:
        _start(state, job, _begin_unreported(state, job, work, event, 0), event, event.at)


def finish_operation(state: State, job: JobState, event: Event) -> None:
    step, visit = _reported(state, job, event)
    if (pieces := _short_count(state, job, step, event)) is not None:
        _finish_some(state, job, step, event._replace(type="operation_paused", pieces=pieces))
        return
    done = visit or (job.inferred_part(step) if job.remainders else None)
    if done and done.end is not None and (visit or not _has_room(state, job, step, event)):
        afterthoughts.finish_again(state, job, done, event)
    elif visit := _running(state, job, step, visit, event, None):
        visits.finish(state, job, visit, event.at)
        lots.close(state, job, visit, event)


def _finish_some(state: State, job: JobState, step: str, pause: Event) -> None:
    """A finish of part of the lot is a pause. What it says of its pieces counts, unless it is a repeat."""

    def stints() -> list[Visit]:
        return [visit for visit in job.visits.values() if visit.part_of == step]

    if not pause.states_outcome:
        _pause(state, job, pause)
        return
    before = len(stints()), job.pieces_done(step)
    _pause(state, job, pause._replace(step=step))
    if not (now := stints()) or job.is_done(step):
        return
    if (len(now), job.pieces_done(step)) != before or not (now[-1].lot and now[-1].lot.is_stated):
        lots.close_stint(state, job, now[-1], pause)


def pause_operation(state: State, job: JobState, event: Event) -> None:
    if event.pieces is not None and event.pieces >= job.pieces(step_meant(state, job, event) or ""):
        finish_operation(state, job, event._replace(type="operation_finished"))
    else:
        _pause(state, job, event)


def _pause(state: State, job: JobState, event: Event) -> None:
    step, visit = _reported(state, job, event)
    if visit and visit.start is None and not event.pieces:
        # Where parts can be missing or pieces fail, a unit that gives up its wait does as it should.
        if not (state.stock or job.counts_pieces):
            note(state, "abandoned_setup", event, "was paused before it had started", visit)
        visits.abandon(state, job, visit)
    elif visit is None and (step in job.remainders or not event.pieces):
        afterthoughts.pause_again(state, job, step, event)
    elif visit and visit.end is not None:
        afterthoughts.take_up_again(state, job, visit, event)
    elif visit := _running(state, job, step, visit, event, event.pieces):
        visits.pause(state, job, visit, event.at, event.pieces)


def count_pieces(state: State, job: JobState, event: Event) -> None:
    step, visit = _reported(state, job, event)
    pieces = min(event.pieces or 0, job.pieces(step))
    if visit and visit.end is not None:
        afterthoughts.take_up_again(state, job, visit, event)
    elif visit is None and step in job.remainders and pieces <= job.pieces_done(step):
        note(state, "repeated_report", event, "has no more pieces done than when it was paused")
    elif visit := _running(state, job, step, visit, event, pieces):
        visit.counted = pieces, event.at


def hand_over(state: State, job: JobState, event: Event) -> None:
    state.floor_time = event.at
    note_presence(state, event)
    visit = job.visits.get(step_meant(state, job, event) or "")
    if visit is None or visit.end is not None or visit.station != event.station:
        note(state, "ignored", event, "was handed over, but is not under way")
    elif not _changes_hands(state, visit, event):
        note(
            state, "repeated_report", event, "was handed over, but needs no other operator than it has", visit
        )


def begin_visit(state: State, job: JobState, step: str, unit: UnitState, event: Event) -> None:
    """Fold a report that is known to begin this step on this free unit, as a simulated floor's is."""
    if unit.outages or job.remainders or event.type != "setup_started":
        (start_setup if event.type == "setup_started" else start_operation)(state, job, event)
    else:
        state.floor_time = event.at
        _take_unit(state, job, step, unit, event, state.shop.setup_rule.needs_job)


def advance_visit(state: State, job: JobState, visit: Visit, unit: UnitState, event: Event) -> None:
    """Fold a report that is known to start this visit or to finish it, as a simulated floor's is."""
    state.floor_time = event.at
    if visit.staffing and visit.staffing.is_left_unreported:
        follow_report(state, visit, event)
    if visit.start is None:
        _start_free_job(state, job, visit, event, event.at)
        return
    if unit.outages:
        _note_running(state, unit, event)
    visits.finish(state, job, visit, event.at)
    if visit.lot or job.routing.counts_pieces:
        lots.close(state, job, visit, event)


def _reported(state: State, job: JobState, event: Event) -> tuple[str, Visit | None]:
    """The step that a report is of, and its visit if it has begun."""
    state.floor_time = event.at
    if event.operator:
        note_presence(state, event)
    step = step_meant(state, job, event) or ""
    visit = job.visits.get(step)
    if visit and visit.start is None and visit.station != event.station and job.can_do(step, event.station):
        make_way(state, visit, event)
        return step, None
    return step, visit


def _changes_hands(state: State, visit: Visit, event: Event) -> bool:
    return bool(state.operators) and follow_report(state, visit, event)


def _short_count(state: State, job: JobState, step: str, finish: Event) -> int | None:
    """The pieces done in all, if a finish counts fewer than the job has. Unplanned work may be of any few."""
    if finish.pieces is None and finish.quantity is None:
        return None
    if step not in job.listed_routing.steps and not job.is_called_for(step):
        return None
    pieces = finish.pieces
    if pieces is None:
        ends = (each.end for each in job.visits.values() if each.part_of == step and not each.inferred_end)
        is_double_scan = step not in job.visits and any(
            finish.at - (end or 0) <= state.shop.scan_window for end in ends
        )
        pieces = job.pieces_done(step) + (0 if is_double_scan else finish.quantity or 0)
    whole, failed = job.pieces(step), (finish.scrapped or 0) + (finish.reworked or 0)
    is_repeat = step in job.remainders and step not in job.visits and pieces <= job.pieces_done(step)
    makes_up_lot = failed and (pieces + failed == whole or failed >= job.pieces_unaccounted(step))
    if pieces < whole and makes_up_lot and not is_repeat:
        if not job.is_done(step):
            what = f"is taken as done: {pieces:,} pieces and {failed:,} that failed make up the lot"
            note(state, "counted_good_only", finish, what)
        return None
    return max(pieces, failed) if pieces < whole else None


def _new_work(state: State, job: JobState, step: str, done: Visit | None, event: Event) -> str | None:
    """The step that a report begins: the one named, or one added for it. None if it begins nothing."""
    if done is None and job.can_do(step, event.station):
        if event.type in BEGINNINGS and _is_stale(state, job, step, event):
            note(
                state,
                "late_report",
                event,
                "begins nothing now: the job is past that step, and other work is on",
            )
            return None
        return step
    if done and afterthoughts.start_again(state, done, event):
        return None
    optional = "" if done else _optional_step(job, event)
    if done is None and event.step and event.step != event.station and not optional:
        note(state, "ignored", event, "is not on the job's route")
        return None
    held = [job.busy] if job.busy else []
    units = [unit.busy for unit in state.units[event.station]]
    if not all(is_taken_as_over(state, visit, event.at) for visit in held) or not any(
        visit is None or is_taken_as_over(state, visit, event.at) for visit in units
    ):
        note(state, "ignored", event, "is no work that is left, and other work is under way")
        return None
    if done:
        note(state, "repeat_visit", event, "was done before", done)
        done.restarted_at = None
        return visits.add_step(job, event.station, done.step)
    note(state, "extra_step", event, "had no pieces sent to it" if optional else "is not on the job's route")
    return visits.add_step(job, event.station, optional)


def _optional_step(job: JobState, event: Event) -> str:
    """The optional step that a report is of, if any."""
    here = (name for name, step in job.routing.optional.items() if event.station in step.modes)
    return next((name for name in here if event.step in ("", name, event.station)), "")


def _running(
    state: State, job: JobState, step: str, visit: Visit | None, event: Event, pieces: int | None
) -> Visit | None:
    """The visit, started if that went unreported, for a report that so many `pieces`, or all, are done."""
    if visit:
        _changes_hands(state, visit, event)
    if visit and visit.start is not None:
        if (unit := state.unit_of(visit)).outages:
            _note_running(state, unit, event)
        return visit
    if visit is None:
        if (new := _new_work(state, job, step, None, event)) is None:
            return None
        if not _has_room(state, job, step := new, event):
            afterthoughts.place_in_the_past(state, job, step, event, pieces)
            return None
    station = event.station if visit is None else visit.station
    work = job.duration(step, station) - (0 if pieces is None else job.time_after(step, station, pieces))
    visit = visit or _begin_unreported(state, job, step, event, max(0, work))
    _note_running(state, state.unit_of(visit), event)
    free_job(state, job, step, event)
    latest = visit_calendar(state, visit).retreat(event.at, max(0, work))
    _start(state, job, visit, event, min(event.at, max(latest, visit.setup_start, job.free_at)))
    visit.inferred_start = True
    return visit


def _has_room(state: State, job: JobState, step: str, event: Event) -> bool:
    """Whether work that is reported only as done can have come after all that holds its job and a unit."""
    began = event.at - job.duration(step, event.station) // SPREAD

    def is_clear(visit: Visit | None) -> bool:
        return visit is None or is_taken_as_over(state, visit, began)

    part = job.inferred_part(step) if job.remainders else None
    if part and event.at <= part.believed_until and state.unit_of(part).free_at > began:
        return False
    if _is_stale(state, job, step, event):
        return False
    return is_clear(job.busy) and any(is_clear(unit.busy) for unit in state.units[event.station])


def _is_stale(state: State, job: JobState, step: str, event: Event) -> bool:
    """Whether it is of a step that the job has left behind, and would push other work aside."""
    needs_job = event.type != "setup_started" or state.shop.setup_rule.needs_job
    for unit in () if job.busy and needs_job else state.units[event.station]:
        if not unit.busy:
            return False
    return step not in job.extra_steps and is_overtaken(job, step)


def _begin(state: State, job: JobState, step: str, event: Event, holds_job: bool) -> Visit:
    if holds_job and (job.busy or job.remainders):
        free_job(state, job, step, event)
    unit = unit_for(state, job, step, event)
    if unit.busy:
        make_way(state, unit.busy, event)
    if unit.outages and event.type in BEGINNINGS:
        _note_running(state, unit, event)
    visit = _take_unit(state, job, step, unit, event, holds_job)
    visit.doubtful = event.unit not in (None, unit.number)
    visit.guessed_unit = event.unit is None and len(state.units[event.station]) > 1
    return visit


def _take_unit(
    state: State, job: JobState, step: str, unit: UnitState, event: Event, holds_job: bool
) -> Visit:
    visit = visits.begin(state, job, step, unit, event.at, holds_job)
    if state.operators:
        staff_new_visit(state, visit, event)
    if job.cancelled_at is not None:
        note(state, "cancelled_job", event, "began after the job was cancelled", visit)
    elif job.scrapped and job.is_lost:
        note(state, "lost_job", event, "began after the job's last piece was scrapped", visit)
    return visit


def _begin_unreported(state: State, job: JobState, step: str, event: Event, worked: int) -> Visit:
    """Begin a visit whose setup went unreported: it is taken to have been nominal, as far as time allowed."""
    visit = _begin(state, job, step, event, holds_job=True)
    unit, rule = state.unit_of(visit), state.shop.setup_rule
    setup = rule.lead(visit.setup)
    if setup or worked:
        job_free = available_at(state, job) if rule.needs_job else 0
        operator_free = state.operators[visit.holder].free_at if visit.holder else 0
        latest = visit_calendar(state, visit).retreat(event.at, setup + worked)
        visit.setup_start = min(event.at, max(latest, unit.free_at, job_free, operator_free))
    visit.inferred_setup = bool(setup) or event.type != "operation_started"
    return visit


def _start(state: State, job: JobState, visit: Visit, event: Event, start: int) -> None:
    if job.busy is not visit:
        free_job(state, job, visit.step, event)
    _start_free_job(state, job, visit, event, start)


def _start_free_job(state: State, job: JobState, visit: Visit, event: Event, start: int) -> None:
    visits.start(state, job, visit, start, event.setup if event.type == "operation_started" else None)
    if job.routing.counts_pieces or job.scrapped:
        lots.draw_parts(state, job, visit, event)
    if job.routing.is_ordered or job.spec.after or start < job.release or start < job.free_at:
        note_early_start(state, job, visit, event, start)


def _note_running(state: State, unit: UnitState, event: Event) -> None:
    due = max((outage.expected_end for outage in unit.outages if outage.end is None), default=0)
    if note_running(unit.outages, event, state.shop.scan_window) and event.at < due:
        note(
            state,
            "unreported_repair",
            event,
            f"shows the unit at work, whose repair was due at {when(state, due)}",
        )
