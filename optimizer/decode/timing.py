"""The decoder's rule of timing: when an operation starts and ends, given those placed before it."""

from typing import NamedTuple

import numpy as np

from optimizer.data.records import (
    ANTICIPATORY,
    ATTACHED,
    CUMULATIVE,
    FOLLOWS,
    LEADS,
    NONE,
    Integers,
    ProblemData,
    Records,
    record,
    unsigned,
)
from optimizer.decode.open_time import advance, finish, next_open
from optimizer.jit.compilation import subroutine
from optimizer.jit.hints import keep_scalar

_JOB = record(free="i8", end="i8")
_UNIT = record(
    ready="i8",
    setup_row="u4",
    span="u4",
    setup_time="i8",
    pin_lateness="i8",
    last_kept="i4",  # the last operation here that the warm start lists
    changes="i4",
)


class DecoderState(NamedTuple):
    """The shop part of the way through an order of operations.

    Every array is a view of `memory`, so that one copy saves or restores the whole state.
    """

    memory: Integers
    jobs: Records
    units: Records
    leads_end: Integers  # by station
    cumulative_setup: Integers  # by unit and class


def new_state(data: ProblemData) -> DecoderState:
    cumulative_setup = (
        int(data.stations["classes"][data.units["station"]].sum()) if data.setup_rule == CUMULATIVE else 0
    )
    jobs_end = len(data.jobs) * _JOB.itemsize // 8
    units_end = jobs_end + len(data.units) * _UNIT.itemsize // 8
    leads_end = units_end + (0 if data.is_plain else len(data.stations))
    memory = np.zeros(leads_end + cumulative_setup, np.int64)
    jobs, units = memory[:jobs_end].view(_JOB), memory[jobs_end:units_end].view(_UNIT)
    return DecoderState(memory, jobs, units, memory[units_end:leads_end], memory[leads_end:])


@subroutine
def _accumulate(data: ProblemData, state: DecoderState, unit: int, setup_row: int) -> None:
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
            _accumulate(data, state, unit, unit_data.setup_row)


@subroutine
def _plain_timing(data: ProblemData, state: DecoderState, index: int, unit: int) -> tuple[int, int, int]:
    """`timing`, where `data.is_plain`."""
    operation, unit_state = data.operations[index], state.units[unit]
    setup = data.setups[unit_state.setup_row + operation.setup_class]
    free = state.jobs[operation.job].free + (setup if data.setup_rule == ATTACHED else 0)
    start = max(unit_state.ready + setup, max(free, operation.earliest))
    return setup, start, start + operation.duration


@subroutine
def timing(data: ProblemData, state: DecoderState, index: int, unit: int) -> tuple[int, int, int]:
    """The setup, start and end that an operation would have if it came next on `unit`."""
    if data.is_plain:
        return _plain_timing(data, state, index, unit)
    operation, unit_state = data.operations[index], state.units[unit]
    free = state.jobs[operation.job].free
    if data.setup_rule == CUMULATIVE:
        cumulative_setup = state.cumulative_setup[data.units[unit].cumulative_from + operation.setup_class]
        setup = 0 if data.units[unit].claimed == index else cumulative_setup
        start = unit_state.ready
    else:
        setup = data.setups[unit_state.setup_row + operation.setup_class]
        begin = unit_state.ready if data.setup_rule == ANTICIPATORY else max(unit_state.ready, free)
        start = finish(data.closed, unit_state.span, begin, setup)
    start = max(start, max(free, operation.earliest))
    if operation.flow == FOLLOWS:
        start = max(start, state.leads_end[operation.station])
    start, span = next_open(data.closed, unit_state.span, start)
    return setup, start, advance(data.closed, span, start, operation.duration)


@subroutine
def _plain_occupy(
    data: ProblemData, state: DecoderState, index: int, unit: int, setup: int, end: int
) -> None:
    """`occupy`, where `data.is_plain`."""
    operation, unit_state = data.operations[index], state.units[unit]
    job = state.jobs[operation.job]
    job.free = job.end = unit_state.ready = end
    unit_state.setup_row = operation.setup_row
    unit_state.setup_time += setup
    if data.has_warm_start and operation.warm_unit != NONE:
        unit_state.changes += (unit_state.last_kept != operation.warm_previous) | (
            unit != operation.warm_unit
        )
        unit_state.last_kept = index


@subroutine
def occupy(
    data: ProblemData, state: DecoderState, index: int, unit: int, setup: int, start: int, end: int
) -> None:
    """Run an operation next on `unit`, at the times that `timing` gave."""
    _plain_occupy(data, state, index, unit, setup, end)
    if data.is_plain:
        return
    operation, unit_state = data.operations[index], state.units[unit]
    unit_state.pin_lateness += max(0, start - operation.pinned_start)
    while data.closed[unit_state.span].opens <= end:
        unit_state.span += 1
    if operation.flow == LEADS:
        state.leads_end[operation.station] = max(state.leads_end[operation.station], end)
    if data.setup_rule == CUMULATIVE:
        state.jobs[operation.job].free = unit_state.ready = end + setup
        _accumulate(data, state, unit, operation.setup_row)


@subroutine
def run_order(data: ProblemData, state: DecoderState, order: Integers, units: Integers, since: int) -> None:
    """Run the operations of `order` from place `since` on. A plain problem gets a loop of its own."""
    if data.is_plain:
        for place in range(max(since, 0), len(order)):
            index = unsigned(order[place])
            setup, _, end = _plain_timing(data, state, index, unsigned(units[index]))
            _plain_occupy(data, state, index, unsigned(units[index]), setup, end)
    else:
        for place in range(max(since, 0), len(order)):
            index = unsigned(order[place])
            setup, start, end = timing(data, state, index, unsigned(units[index]))
            occupy(data, state, index, unsigned(units[index]), setup, start, end)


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


@subroutine
def save_state(state: DecoderState, saves: Integers, row: int) -> None:
    for word in range(len(state.memory)):
        saves[row, word] = state.memory[word]


@subroutine
def restore_state(state: DecoderState, saves: Integers, row: int) -> None:
    for word in range(len(state.memory)):
        state.memory[word] = saves[row, word]
