"""Who a report says is at the work.

Whoever it names is believed, though they be unskilled, absent or busy. If it names nobody, or a pool, the
likeliest free person is taken to be there until a report says otherwise.
"""

from twin.model.events import BEGINNINGS, ENDINGS, Event
from twin.state import stints
from twin.state.deviations import note, when
from twin.state.downtime import note_running, working_calendar
from twin.state.operator_guesses import correct_guess, guess_again, likeliest_operator
from twin.state.records import OperatorState, Staffing, State, Visit
from twin.state.staffing import is_free, is_left, is_there, visit_calendar


def staff_new_visit(state: State, visit: Visit, event: Event) -> None:
    """Give a visit that the report has just begun its operator, if it needs one."""
    staff = state.shop.staff
    attendance, is_setup = staff.attendance[visit.station], event.type == "setup_started"
    if not (
        staff.is_needed(visit.station, visit.setup) or (attendance == "setup" and is_setup and event.operator)
    ):
        return
    if operator := likeliest_operator(state, visit, event):
        visit.staffing = Staffing(operator.id, is_guess=operator.id != event.operator)
        goes_on = is_setup if attendance == "setup" else event.type not in ENDINGS
        _put_to_work(state, operator, visit, event, goes_on)


def credit_past_visit(state: State, visit: Visit, event: Event) -> None:
    """Work that is known only in hindsight was done by whoever the report names."""
    if event.operator in state.operators and state.shop.staff.attendance[visit.station] == "all":
        visit.staffing = Staffing(event.operator, over_at=visit.end)
        _note_skill(state, state.operators[event.operator], visit, event)


def follow_report(state: State, visit: Visit, event: Event) -> bool:
    """Take in who a report of work under way says is at it. True if that is news."""
    attendance = state.shop.staff.attendance[visit.station]
    if attendance == "all" or (attendance == "setup" and _is_of_open_setup(visit, event)):
        named = state.shop.staff.members(event.operator)
        if event.type == "operation_handed_over" and not named:
            return _leave(state, visit, event.at)
        return (_end if event.type in ENDINGS else _go_on)(state, visit, event, named)
    if visit.staffing and visit.staffing.is_left_unreported:
        _take_back_leaving(visit)
        stints.release(state, visit, event.at)
    return False


def note_presence(state: State, event: Event) -> None:
    """A report that names an absent person may show that they are back."""
    operator = state.operators.get(event.operator)
    if operator and operator.is_down:
        due = max(outage.expected_end for outage in operator.outages if outage.end is None)
        is_back = note_running(operator.outages, event, state.shop.scan_window) and not operator.is_down
        if not is_back:
            note(state, "absent_operator", event, f"names {operator.id}, who is reported absent")
        elif event.at < due:
            note(
                state,
                "unreported_return",
                event,
                f"shows {operator.id} at work, who was due back at {when(state, due)}",
            )


def _is_of_open_setup(visit: Visit, event: Event) -> bool:
    is_open = visit.start is None and not (visit.staffing and visit.staffing.over_at is not None)
    return is_open and event.type in ("setup_started", "operation_handed_over")


def _leave(state: State, visit: Visit, at: int) -> bool:
    was_known = is_left(state, visit) and not (visit.staffing and visit.staffing.is_left_unreported)
    if not is_left(state, visit):
        stints.hand_over(state, visit, "", at)
    assert visit.staffing
    visit.staffing.is_left_unreported = False
    return not was_known


def _go_on(state: State, visit: Visit, event: Event, named: tuple[str, ...]) -> bool:
    """The report shows someone at the work now."""
    holder = state.operators.get(visit.holder)
    if holder and visit.staffing and holder.id == event.operator:
        visit.staffing.is_guess = False
        return False
    stands_still = not is_there(holder, event.at) if holder else is_left(state, visit)
    if not stands_still and (not named or visit.holder in named):
        return False
    operator = likeliest_operator(state, visit, event)
    if operator is None or operator is holder:
        if holder is None:
            # Someone unknown has taken it up.
            stints.release(state, visit, event.at)
        return holder is None
    if not correct_guess(state, visit, operator, event):
        stints.hand_over(state, visit, operator.id, event.at)
    assert visit.staffing
    visit.staffing.is_guess = operator.id != event.operator
    _put_to_work(state, operator, visit, event, goes_on=True)
    return True


def _end(state: State, visit: Visit, event: Event, named: tuple[str, ...]) -> bool:
    """The report shows that the work went on up to now. One who only scans for its holder is no news."""
    staffing, holder = visit.staffing, state.operators.get(visit.holder)
    if visit.holder in named:
        assert staffing
        staffing.is_guess &= len(named) > 1
        return False
    operator = likeliest_operator(state, visit, event) if named else None
    if staffing and staffing.is_left_unreported and (not named or _left_by(visit) in named):
        visit.doubtful |= event.at - visit.last_stint[0] > state.shop.scan_window
        _take_back_leaving(visit)
    elif operator and correct_guess(state, visit, operator, event):
        assert visit.staffing
        visit.staffing.is_guess = operator.id != event.operator
        _note_skill(state, operator, visit, event)
    elif operator and (is_left(state, visit) or (holder and not is_there(holder, event.at - 1))):
        stints.hand_over(state, visit, operator.id, _resumed_at(state, visit, event.at, operator.free_at))
        _put_to_work(state, operator, visit, event, goes_on=False)
    elif is_left(state, visit):
        stints.release(state, visit, _resumed_at(state, visit, event.at, 0))
    else:
        return False
    return True


def _left_by(visit: Visit) -> str:
    return visit.handovers[-2][1] if len(visit.handovers) > 1 else visit.operator


def _take_back_leaving(visit: Visit) -> None:
    """Its operator saw to it after all, beside their other work."""
    assert visit.staffing
    visit.staffing.over_at, visit.staffing.is_left_unreported = visit.last_stint[0], False
    visit.staffing.handovers = visit.handovers[:-1]


def _resumed_at(state: State, visit: Visit, end: int, earliest: int) -> int:
    """When work that stood still must have gone on, to be done by `end` in its nominal time."""
    calendar, job = visit_calendar(state, visit), state.jobs[visit.job]
    stood_since = visit.last_stint[0]
    if visit.holder and (
        away := working_calendar(state.operators[visit.holder]).closed_between(stood_since, end)
    ):
        stood_since = away[-1][0]
    if visit.start is None:
        return stood_since
    since, work = job.work_under_way(visit)
    left = max(1, work - calendar.open_between(since, stood_since))
    return max(stood_since, min(earliest, end - 1), working_calendar(state.unit_of(visit)).retreat(end, left))


def _put_to_work(state: State, operator: OperatorState, visit: Visit, event: Event, goes_on: bool) -> None:
    """Only work that `goes_on` takes them away from what they have."""
    _note_skill(state, operator, visit, event)
    if (
        event.type in BEGINNINGS | {"operation_handed_over"}
        and goes_on
        and operator.calendar.next_open(event.at) > event.at
    ):
        note(state, "off_duty", event, f"was taken up by {operator.id}, outside their hours", visit)
    if (other := operator.busy) and other is not visit:
        if goes_on or is_free(state, operator, event.at):
            _call_away(state, operator, other, event)
        elif not guess_again(state, other, event.at):
            note(
                state,
                "busy_operator",
                event,
                f"names {operator.id}, who is on {other.job} at {other.station}",
                visit,
            )
            visit.doubtful = True
            return
    stints.hold(operator, visit)


def _note_skill(state: State, operator: OperatorState, visit: Visit, event: Event) -> None:
    if visit.station not in state.shop.staff.people[operator.id].skills:
        note(state, "unskilled", event, f"is with {operator.id}, who is not listed as skilled there", visit)


def _call_away(state: State, operator: OperatorState, visit: Visit, event: Event) -> None:
    """Its operator has turned up at other work. It keeps its unit, its job and all that was done of it."""
    assert visit.staffing
    at, hours = event.at, working_calendar(operator)
    away = hours.closed_between(visit.last_stint[0], at)
    if state.shop.staff.attendance[visit.station] == "setup":
        worked = visit_calendar(state, visit).open_between(visit.setup_start, at)
        if worked >= visit.setup or not away:
            stints.release(state, visit, at)
            visit.setup = min(visit.setup, worked)
            stints.finish_setup(state, visit)
            return
    elif guess_again(state, visit, at):
        return
    elif visit.staffing.is_guess and not visit.handovers:
        operator.busy = visit.staffing = None
        return
    elif not away or at - away[-1][1] > state.shop.scan_window:
        what = f"is taken to wait for an operator, for {operator.id} went to {event.job} at {event.station}"
        note(state, "busy_operator", event, what, visit)
    stints.hand_over(state, visit, "", at)
    visit.staffing.is_left_unreported = True
