"""Who is likeliest to be at work that no report has put a name to, and correcting that guess."""

from collections.abc import Iterable

from twin.model.events import ENDINGS, Event
from twin.state import stints
from twin.state.downtime import working_calendar
from twin.state.records import OperatorState, State, Visit
from twin.state.staffing import allowed_operators, is_free, is_there


def likeliest_operator(state: State, visit: Visit, event: Event) -> OperatorState | None:
    """The person named, the fittest of the pool named, or else the fittest who is able, there and free."""
    if event.operator in state.operators:
        return state.operators[event.operator]
    staff, at = state.shop.staff, event.at - (event.type in ENDINGS)
    if pool := staff.members(event.operator):
        return _fittest(state, visit, (state.operators[name] for name in pool), event, at)
    able = (state.operators[name] for name in staff.able((visit.station, visit.unit)))
    return _fittest(
        state, visit, (each for each in able if is_there(each, at) and is_free(state, each, at)), event, at
    )


def guess_again(state: State, visit: Visit, at: int) -> bool:
    """If its holder was only guessed, take another who has been free all along. True if there is one."""
    if not (visit.staffing and visit.staffing.is_guess):
        return False
    staff, since = state.shop.staff, visit.last_stint[0]
    mates = staff.members(staff.people[visit.holder].pool)
    for names in (mates, staff.able((visit.station, visit.unit))):
        others = (state.operators[name] for name in names)
        if fitting := [each for each in others if _was_free(each, since) and is_there(each, at)]:
            stints.rename_holder(state, visit, fitting[0])
            return True
    return False


def correct_guess(state: State, visit: Visit, operator: OperatorState, event: Event) -> bool:
    """Take a named operator to have had it all along, if nobody had said who. False if that cannot be."""
    is_open = visit.staffing is None or (visit.staffing.is_guess and bool(visit.holder))
    is_told = bool(event.operator) and event.type != "operation_handed_over"
    if is_correction := is_open and is_told and _was_free(operator, visit.last_stint[0]):
        stints.rename_holder(state, visit, operator)
    return is_correction


def _was_free(operator: OperatorState, since: int) -> bool:
    return (
        not operator.busy
        and operator.free_at <= since
        and working_calendar(operator).next_open(since) == since
    )


def _fittest(
    state: State, visit: Visit, operators: Iterable[OperatorState], event: Event, at: int
) -> OperatorState | None:
    pinned = allowed_operators(state, state.jobs[visit.job], visit.step, state.unit_of(visit))

    def unlikeliness(operator: OperatorState) -> tuple[int, ...]:
        return (
            not is_there(operator, at),
            not is_free(state, operator, at),
            operator.id != event.planned_operator,
            operator.id not in pinned,
            operator.station != visit.station,
            len(state.shop.staff.people[operator.id].skills),
        )

    return min(operators, key=unlikeliness, default=None)
