"""The decoder's rule of timing: when an operation starts and ends, given those placed before it."""

from optimizer.data.options import option_of
from optimizer.data.records import (
    ANTICIPATORY,
    ATTACHED,
    CUMULATIVE,
    FOLLOWS,
    LEADS,
    NONE,
    Integers,
    ProblemData,
    signed,
    unsigned,
)
from optimizer.decode.attendance import attend, choose_slot, reset_operators
from optimizer.decode.open_time import advance, finish, next_open
from optimizer.decode.state import DecoderState, Slot
from optimizer.decode.stock import move_parts, reset_stock, wait_for_parts
from optimizer.jit.compilation import subroutine
from optimizer.jit.hints import keep_scalar


@subroutine
def _add_cumulative(data: ProblemData, state: DecoderState, unit: int, setup_row: int) -> None:
    cumulative_from = data.units[unit].cumulative_from
    for setup_class in range(data.stations[data.units[unit].station].classes):
        state.cumulative_setup[unsigned(cumulative_from + setup_class)] += data.setups[
            unsigned(setup_row + setup_class)
        ]


@subroutine
def reset(data: ProblemData, state: DecoderState) -> None:
    """Go back to before the first operation."""
    for word in range(len(state.memory)):
        state.memory[word] = 0
    for job in range(len(data.jobs)):
        keep_scalar()
        state.jobs[job].free = data.jobs[job].release
    for unit in range(len(data.units)):
        unit_data, unit_state = data.units[unit], state.units[unit]
        unit_state.ready = unit_data.ready
        unit_state.setup_row = unit_data.setup_row
        unit_state.span = unit_data.first_span
        unit_state.last_kept = NONE
        if data.setup_rule == CUMULATIVE:
            _add_cumulative(data, state, unit, unit_data.setup_row)
    reset_operators(data.workforce, state)
    reset_stock(data.supply, state)


@subroutine
def _is_plain(data: ProblemData) -> bool:
    """`data.is_plain`, in a form that leaves the plain path out of the kernels for operators."""
    return data.workforce is None and data.is_plain


@subroutine
def _plain_timing(data: ProblemData, state: DecoderState, index: int, unit: int) -> tuple[int, int, int]:
    """`timing`, where `data.is_plain`."""
    operation, option = data.operations[index], data.options[option_of(data, index, unit)]
    setup = data.setups[state.units[unit].setup_row + option.setup_class]
    free = state.jobs[operation.job].free + (setup if data.setup_rule == ATTACHED else 0)
    start = max(state.units[unit].ready + setup, max(free, operation.earliest))
    return setup, start, start + option.duration


@subroutine
def unattended_timing(data: ProblemData, state: DecoderState, index: int, unit: int) -> tuple[int, Slot]:
    """When an operation's setup could begin if it came next on `unit`, and its slot if it needed nobody."""
    operation, option = data.operations[index], data.options[option_of(data, index, unit)]
    free, unit_state = state.jobs[operation.job].free, state.units[unit]
    if data.has_lags and operation.arc_slot != NONE:
        free = max(free, state.arcs_free[operation.arc_slot])
    if data.setup_rule == CUMULATIVE:
        summed = state.cumulative_setup[data.units[unit].cumulative_from + option.setup_class]
        setup = 0 if data.units[unit].claimed == index else summed
        start = begin = unit_state.ready
    else:
        setup = data.setups[unit_state.setup_row + option.setup_class]
        begin = unit_state.ready if data.setup_rule == ANTICIPATORY else max(unit_state.ready, free)
        start = finish(data.closed, unit_state.span, begin, setup)
    start = wait_for_parts(data.supply, state, index, max(start, max(free, operation.earliest)))
    if option.flow == FOLLOWS:
        start = max(start, state.leads_end[option.station])
    start, span = next_open(data.closed, unit_state.span, start)
    end = advance(data.closed, span, start, option.duration)
    return begin, Slot(signed(setup), start, end, NONE, end)


@subroutine
def timing(data: ProblemData, state: DecoderState, index: int, unit: int, wish: int) -> Slot:
    """The slot that an operation would have if it came next on `unit`.

    If it needs an operator it gets `wish`; or, if that is NONE or may not attend it, whoever suits it best.
    """
    if _is_plain(data):
        setup, start, end = _plain_timing(data, state, index, unit)
        return Slot(signed(setup), start, end, NONE, end)
    begin, alone = unattended_timing(data, state, index, unit)
    return choose_slot(data, data.workforce, state, index, unit, wish, begin, alone)


@subroutine
def _plain_occupy(
    data: ProblemData, state: DecoderState, index: int, unit: int, setup: int, end: int
) -> None:
    """`occupy`, where `data.is_plain`."""
    operation, option = data.operations[index], data.options[option_of(data, index, unit)]
    job, unit_state = state.jobs[operation.job], state.units[unit]
    job.free = job.end = end + operation.wait if data.has_lags else end
    unit_state.ready, unit_state.setup_row = end, option.setup_row
    unit_state.setup_time += setup
    if data.has_alternatives:
        state.busy_time[unit] += option.duration
    if data.has_warm_start and operation.warm_unit != NONE:
        is_changed = (unit_state.last_kept != operation.warm_previous) | (unit != operation.warm_unit)
        unit_state.changes += is_changed
        unit_state.last_kept = index


@subroutine
def occupy(data: ProblemData, state: DecoderState, index: int, unit: int, slot: Slot) -> None:
    """Run an operation next on `unit`, in the slot that `timing` gave."""
    setup, start, end = slot.setup, slot.start, slot.end
    attend(data, data.workforce, state, index, unit, slot)
    _plain_occupy(data, state, index, unit, setup, end)
    if _is_plain(data):
        return
    operation, option = data.operations[index], data.options[option_of(data, index, unit)]
    unit_state = state.units[unit]
    move_parts(data.supply, state, index, start, end + operation.wait)
    unit_state.pin_lateness += max(0, start - operation.pinned_start)
    while data.closed[unit_state.span].opens <= end:
        unit_state.span += 1
    if option.flow == LEADS:
        state.leads_end[option.station] = max(state.leads_end[option.station], end)
    for link in range(operation.foreign_successors_from, operation.successors_to if data.has_lags else 0):
        arc = data.operations[data.links[link]].arc_slot
        state.arcs_free[arc] = max(state.arcs_free[arc], end + operation.wait)
    if data.setup_rule == CUMULATIVE:
        state.jobs[operation.job].free = unit_state.ready = end + setup
        _add_cumulative(data, state, unit, option.setup_row)


@subroutine
def run_order(data: ProblemData, state: DecoderState, order: Integers, units: Integers, since: int) -> None:
    """Run the operations of `order` from place `since` on. A plain problem gets a loop of its own.

    Operators, if there are any, are left to the decoder.
    """
    if _is_plain(data):
        for place in range(max(since, 0), len(order)):
            index = unsigned(order[place])
            setup, _, end = _plain_timing(data, state, index, unsigned(units[index]))
            _plain_occupy(data, state, index, unsigned(units[index]), setup, end)
    else:
        for place in range(max(since, 0), len(order)):
            index = unsigned(order[place])
            slot = timing(data, state, index, unsigned(units[index]), NONE)
            occupy(data, state, index, unsigned(units[index]), slot)


@subroutine
def tardiness_at(data: ProblemData, job: int, completion: int) -> int:
    """A job's weighted tardiness."""
    tardiness: int = data.jobs[job].weight * max(0, completion - data.jobs[job].due)
    return tardiness


@subroutine
def objectives(data: ProblemData, state: DecoderState) -> tuple[int, int]:
    """Makespan and total weighted tardiness, once every operation has run."""
    makespan, tardiness = data.makespan_floor, 0
    for job in range(len(data.jobs)):
        keep_scalar()
        makespan = max(makespan, state.jobs[job].end)
        tardiness += tardiness_at(data, job, state.jobs[job].end)
    return makespan, tardiness
