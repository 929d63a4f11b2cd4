"""Reports of work that the state has put behind it: late ones, repeated ones, and rework in hindsight."""

from twin.model.events import Event
from twin.state import lots, visits
from twin.state.deviations import note, when
from twin.state.displacement import unit_for
from twin.state.downtime import working_calendar
from twin.state.evidence import SPREAD
from twin.state.operator_reports import credit_past_visit
from twin.state.records import JobState, Remainder, State, Visit


def start_again(state: State, done: Visit, event: Event) -> bool:
    """Take in a setup or a start of finished work, if that is its own report. False if it may be rework."""
    assert done.start is not None
    if done.lacks(event.type) and done.end == event.at:
        _begin_at_its_end(state, done, event)
        return True
    # Should a finish follow, this was the start of rework after all.
    done.restarted_at = event.at
    if done.lacks(event.type):
        done.heard_late += (event.type,)
        what = f"was already done at {when(state, done.end)}, so this is its own start, scanned late"
        note(state, "late_report", event, what, done)
        return True
    first = done.setup_start if event.type == "setup_started" else done.start
    if is_double := event.at - first <= state.shop.scan_window:
        note(state, "repeated_report", event, "was scanned twice", done)
    return is_double


def _begin_at_its_end(state: State, done: Visit, event: Event) -> None:
    """All of the work fell in one instant, whose finish is folded first."""
    if event.type == "setup_started":
        done.setup_start, done.setup, done.inferred_setup = event.at, 0, False
    else:
        done.inferred_start = False
        if event.setup is not None:
            visits.settle_setup(state, done, event.at, event.setup)
    done.start, done.turn = event.at, done.turn or state.next_turn(event.at)


def finish_again(state: State, job: JobState, done: Visit, event: Event) -> None:
    """Take in a finish of work that has ended, or was taken to have paused."""
    if done.lacks(event.type):
        _finish_late(state, job, done, event)
        lots.close(state, job, done, event)
    elif done.restarted_at is not None and _may_be_rework(state, job, done, event.at - done.restarted_at):
        note(state, "repeat_visit", event, f"was done again, from {when(state, done.restarted_at)}", done)
        step = visits.add_step(job, event.station, done.step)
        unit = state.units[event.station][min(event.unit or done.unit, len(state.units[event.station])) - 1]
        again = visits.record(state, job, step, unit, done.restarted_at, event.at)
        again.doubtful = bool(unit.busy)
        credit_past_visit(state, again, event)
        done.restarted_at = None
        lots.draw_parts(state, job, again, event)
        lots.close(state, job, again, event)
    elif event.states_outcome and not (done.part_of or (done.lot and done.lot.is_stated)):
        what = f"was already done at {when(state, done.end)}, so this says only what came of it"
        note(state, "repeated_report", event, what, done)
        lots.close(state, job, done, event)
    else:
        note(state, "repeated_report", event, f"was already done at {when(state, done.end)}", done)


def _may_be_rework(state: State, job: JobState, done: Visit, length: int) -> bool:
    """Whether a second start and finish are too far apart to be slips. A touch-up may be short."""
    nominal = job.time_after(done.step, done.station, 0)
    return length > 0 and (length > state.shop.scan_window or SPREAD * length >= nominal)


def _finish_late(state: State, job: JobState, done: Visit, event: Event) -> None:
    """The report stands if its time is plausible, as far as the job's later work leaves room."""
    assert done.end is not None
    later = [each.start for each in job.visits.values() if each is not done and each.start is not None]
    end = min([event.at, *(start for start in later if start >= done.end)])
    if done.part_of:
        visits.conclude(state, job, done)
    done.heard_late += (event.type,)
    if event.at > done.believed_until + state.shop.scan_window:
        note(
            state,
            "late_report",
            event,
            f"is taken to have ended at {when(state, done.end)}, for other work followed",
            done,
        )
        return
    unit = state.unit_of(done)
    overlaps = unit.free_at > done.end or (unit.busy is not None and unit.busy.setup_start < end)
    done.inferred_end, done.doubtful = end != event.at, done.doubtful or overlaps
    visits.set_end(state, job, done, end)


def pause_again(state: State, job: JobState, step: str, event: Event) -> None:
    """Take in a pause of work that is not under way. It may still say how many pieces are done."""
    if step not in job.remainders:
        note(state, "ignored", event, "was paused, but had not begun")
    elif (event.pieces or 0) > job.pieces_done(step):
        job.remainders[step] = Remainder(event.pieces or 0)
    elif part := job.inferred_part(step):
        part.heard_late += ("operation_finished",)
    else:
        note(state, "repeated_report", event, "was paused already")


def take_up_again(state: State, job: JobState, done: Visit, event: Event) -> None:
    """Take in a pause or a count of finished work. If that finish was only inferred, it was wrong."""
    if not done.lacks("operation_finished") or (event.pieces or 0) >= job.pieces(done.step):
        note(state, "late_report", event, f"was already done at {when(state, done.end)}", done)
        return
    note(state, "unreported_pause", event, f"was not done at {when(state, done.end)} after all", done)
    lots.reopen(state, done, event)
    visits.split_off(state, job, done, done.end or 0, event.pieces)
    job.free_at = max(each.end + each.wait for each in job.visits.values() if each.end is not None)
    done.heard_late += ("operation_finished",)
    visits.recount(state, job)


def place_in_the_past(state: State, job: JobState, step: str, event: Event, pieces: int | None) -> None:
    """Take in work that was never reported as begun, and must have come before what is under way now."""
    unit = unit_for(state, job, step, event._replace(unit=None))
    end = min([event.at, *(visit.setup_start for visit in (unit.busy, job.busy) if visit)])
    work = job.duration(step, event.station) - (
        0 if pieces is None else job.time_after(step, event.station, pieces)
    )
    start = min(end, max(working_calendar(unit).retreat(end, max(0, work)), unit.free_at, job.free_at))
    visit = visits.record(state, job, step, unit, start, end)
    credit_past_visit(state, visit, event)
    visit.inferred_start, visit.inferred_end, visit.heard_late = (
        True,
        end != event.at,
        ("operation_finished",),
    )
    note(
        state,
        "unreported_start",
        event,
        f"had not been started, and is taken to have stopped at {when(state, end)}",
        visit,
    )
    lots.draw_parts(state, job, visit, event)
    if pieces is None:
        lots.close(state, job, visit, event)
    else:
        visits.split_off(state, job, visit, end, pieces)
        visits.recount(state, job)
