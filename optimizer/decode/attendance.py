"""The decoder's rule for operators: who attends an operation, and how their hours delay it."""

from optimizer.data.options import option_of
from optimizer.data.records import NEVER, NONE, THROUGHOUT, Integers, ProblemData, Workforce, signed
from optimizer.data.workforce import may_attend, needs_operator
from optimizer.decode.open_time import advance, finish_jointly, last_joint, next_joint, next_open
from optimizer.decode.state import DecoderState, Slot
from optimizer.jit.compilation import subroutine
from optimizer.jit.hints import keep_scalar


@subroutine
def wish_of(data: ProblemData, operators: Integers, index: int) -> int:
    """An operation's entry in a plan's `operators`, which is empty in a problem without them."""
    return NONE if data.workforce is None else signed(operators[index])


@subroutine
def keep_operator(data: ProblemData, operators: Integers, index: int, operator: int) -> None:
    if data.workforce is not None:
        operators[index] = operator


@subroutine
def reset_operators(workforce: Workforce | None, state: DecoderState) -> None:
    if workforce is None:
        return
    for number in range(len(workforce.operators)):
        keep_scalar()
        given, operator = workforce.operators[number], state.operators[number]
        operator.ready, operator.span, operator.station = given.ready, given.first_span, given.last_station


@subroutine
def attended_slot(
    data: ProblemData,
    workforce: Workforce,
    state: DecoderState,
    index: int,
    unit: int,
    operator: int,
    begin: int,
    alone: Slot,
) -> Slot:
    """The slot with this operator, of work that could `begin` its setup and have the slot `alone` without."""
    closed, span, away = data.closed, signed(state.units[unit].span), state.operators[operator].span
    duration, setup = data.options[option_of(data, index, unit)].duration, alone.setup
    is_throughout, begin = (
        workforce.posts[unit].attendance == THROUGHOUT,
        max(begin, state.operators[operator].ready),
    )
    start = max(begin + setup, alone.start)
    if start + duration < min(closed[span].closes, closed[away].closes):
        return Slot(setup, start, start + duration, operator, start + duration * is_throughout)
    set_up = finish_jointly(closed, span, away, begin, setup)
    if is_throughout:
        start, span, away = next_joint(closed, span, away, max(set_up, alone.start))
        end = finish_jointly(closed, span, away, start, duration)
        return Slot(setup, start, end, operator, end)
    start, following = next_open(closed, span, max(set_up, alone.start))
    released = last_joint(closed, span, away, set_up, start)
    return Slot(setup, start, advance(closed, following, start, duration), operator, released)


@subroutine
def choose_slot(
    data: ProblemData,
    workforce: Workforce | None,
    state: DecoderState,
    index: int,
    unit: int,
    wish: int,
    begin: int,
    alone: Slot,
) -> Slot:
    """The slot with `wish` if they may attend it, and otherwise with whoever ends it first.

    To replace its warm operator costs the price of a change. Of equals, the best fit is taken: the one who
    came free last, and so leaves the others their time. After that, the one who is at the station.
    """
    if workforce is None:
        return alone
    if not needs_operator(workforce, unit, alone.setup):
        return alone
    post, warm, station = (
        workforce.posts[unit],
        workforce.duties[index].warm_operator,
        data.units[unit].station,
    )
    is_granted = wish != NONE and may_attend(workforce, index, unit, wish)
    work = alone.setup + data.options[option_of(data, index, unit)].duration
    best, least, best_fit = alone, 2 * NEVER, 0
    for entry in range(post.operators_from, post.operators_from + 1 if is_granted else post.operators_to):
        number = wish if is_granted else signed(workforce.candidates[entry])
        operator = state.operators[number]
        if operator.ready + work > least or not workforce.pins[workforce.duties[index].pin_row, number]:
            continue
        slot = attended_slot(data, workforce, state, index, unit, number, begin, alone)
        cost = slot.end + workforce.change_price * ((warm != NONE) & (warm != number))
        fit = 2 * operator.ready + (operator.station == station)
        if cost < least or (cost == least and fit > best_fit):
            best, least, best_fit = slot, cost, fit
    return best


@subroutine
def attend(
    data: ProblemData, workforce: Workforce | None, state: DecoderState, index: int, unit: int, slot: Slot
) -> None:
    """Hold the slot's operator. It comes before the unit is occupied, which counts the other changes."""
    if workforce is None:
        return
    if slot.operator == NONE:
        return
    operator, station = state.operators[slot.operator], data.units[unit].station
    operator.moves += (operator.station != station) & (operator.station != NONE)
    operator.ready, operator.station = slot.released, station
    while data.closed[operator.span].opens <= slot.released:
        operator.span += 1
    warm, operation, unit_state = (
        workforce.duties[index].warm_operator,
        data.operations[index],
        state.units[unit],
    )
    if warm != NONE and warm != slot.operator:
        unit_state.changes += (unit == operation.warm_unit) & (
            unit_state.last_kept == operation.warm_previous
        )


@subroutine
def first_operator(
    data: ProblemData, workforce: Workforce | None, state: DecoderState, unit: int, now: int
) -> tuple[int, int]:
    """Who could first come to a unit from `now` on, and the time before which it can do nothing for that."""
    if workforce is None:
        return NONE, now
    post, first, earliest = workforce.posts[unit], NONE, NEVER
    for entry in range(post.operators_from, post.operators_to):
        operator = state.operators[workforce.candidates[entry]]
        arrives = next_open(data.closed, operator.span, max(now, operator.ready))[0]
        if arrives < earliest:
            first, earliest = signed(workforce.candidates[entry]), arrives
    return first, earliest if post.attendance == THROUGHOUT and first != NONE else now
