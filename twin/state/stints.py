"""How a visit takes an operator, changes hands and lets go. What a report means is for `operator_reports`."""

from twin.state.downtime import expected_calendar, forget_outages, working_calendar
from twin.state.records import OperatorState, Staffing, State, Visit
from twin.state.staffing import is_left, visit_calendar


def hold(operator: OperatorState, visit: Visit) -> None:
    operator.busy, operator.station = visit, visit.station


def hand_over(state: State, visit: Visit, to: str, at: int) -> None:
    """Give it to another from `at` on, or with "" to nobody. It is for the caller to `hold` them."""
    staffing = visit.staffing = visit.staffing or Staffing("", over_at=at)
    at = max(at, visit.last_stint[0])
    _end_stint(state, visit, at, has_ended=False)
    staffing.handovers += ((at, to),)
    staffing.over_at, staffing.is_guess, staffing.is_left_unreported = None, False, False


def rename_holder(state: State, visit: Visit, operator: OperatorState) -> None:
    """Its last stint, which was only guessed or was with someone unknown, is this free operator's."""
    if visit.holder:
        state.operators[visit.holder].busy = None
    staffing = visit.staffing = visit.staffing or Staffing("")
    if staffing.handovers:
        staffing.handovers = (*staffing.handovers[:-1], (visit.last_stint[0], operator.id))
    else:
        staffing.operator = operator.id
    hold(operator, visit)


def release(state: State, visit: Visit, at: int) -> None:
    """From `at` on it holds nobody, and waits for nobody."""
    staffing = visit.staffing
    if staffing is None or staffing.over_at is not None:
        return
    is_whole = state.shop.staff.attendance[visit.station] == "all"
    _end_stint(state, visit, at, has_ended=is_whole)
    staffing.over_at = at
    _forget_from(staffing, at)


def finish_setup(state: State, visit: Visit) -> None:
    """Its `setup` is known, and was all that it needed an operator for."""
    assert visit.staffing
    _forget_from(visit.staffing, visit_calendar(state, visit).advance(visit.setup_start, visit.setup))


def note_halts(operator: OperatorState, at: int) -> None:
    """Put their time away up to `at` on their work, where it stays whatever becomes of their own record."""
    if (visit := operator.busy) and visit.staffing:
        _note_time_away(visit, operator, at, has_ended=False)
        visit.staffing.noted_until = at


def fit_to_shop(state: State, at: int) -> None:
    """After a change of the shop: work lets go of those who are gone, and of those whom it needs no more."""
    for visit in [unit.busy for unit in state.all_units() if unit.busy and unit.busy.staffing]:
        attendance = state.shop.staff.attendance[visit.station]
        if attendance == "none" or (attendance == "setup" and visit.start is not None):
            release(state, visit, at)
        elif visit.holder in state.operators:
            state.operators[visit.holder].busy = visit
        elif visit.holder:
            hand_over(state, visit, "", at)


def _end_stint(state: State, visit: Visit, at: int, has_ended: bool) -> None:
    assert visit.staffing
    since, operator = visit.last_stint[0], state.operators.get(visit.holder)
    if operator is None:
        if is_left(state, visit) and since < at:
            visit.staffing.halts += ((since, at),)
        return
    _note_time_away(visit, operator, at, has_ended)
    if operator.busy is visit:
        operator.busy, operator.free_at = None, max(operator.free_at, at)
        if operator.outages:
            forget_outages(operator)


def _note_time_away(visit: Visit, operator: OperatorState, at: int, has_ended: bool) -> None:
    """An absence that the stint began in, or that the work `has_ended` in, did not stop it."""
    assert visit.staffing
    since, noted = visit.last_stint[0], visit.staffing.noted_until
    hours = working_calendar(operator) if has_ended else expected_calendar(operator, at)
    if not hours.always_open:
        away = hours.closed_between(max(since - 1, noted), at + has_ended)
        visit.staffing.halts += tuple(span for span in away if span[0] > since and span[1] <= at)


def _forget_from(staffing: Staffing, time: int) -> None:
    if staffing.handovers:
        staffing.handovers = tuple(each for each in staffing.handovers if each[0] < time + bool(each[1]))
    if staffing.halts:
        staffing.halts = tuple((begin, min(end, time)) for begin, end in staffing.halts if begin < time)
