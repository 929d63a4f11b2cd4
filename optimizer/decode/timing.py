"""The state of the shop part of the way through an order of operations, and the one rule of timing."""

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
    Records,
    Tables,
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


class Floor(NamedTuple):
    """Every array is a view of `memory`, so that one copy saves or restores the whole state."""

    memory: Integers
    jobs: Records
    units: Records
    leads_end: Integers  # by station
    owed: Integers  # the cumulative setup, by unit and class


def new_floor(tables: Tables) -> Floor:
    owed = (
        int(tables.stations["classes"][tables.units["station"]].sum())
        if tables.setup_rule == CUMULATIVE
        else 0
    )
    jobs_end = len(tables.jobs) * _JOB.itemsize // 8
    units_end = jobs_end + len(tables.units) * _UNIT.itemsize // 8
    leads_end = units_end + (0 if tables.is_plain else len(tables.stations))
    memory = np.zeros(leads_end + owed, np.int64)
    jobs, units = memory[:jobs_end].view(_JOB), memory[jobs_end:units_end].view(_UNIT)
    return Floor(memory, jobs, units, memory[units_end:leads_end], memory[leads_end:])


@subroutine
def _owe(tables: Tables, floor: Floor, unit: int, setup_row: int) -> None:
    owed_from = tables.units[unit].owed_from
    for setup_class in range(tables.stations[tables.units[unit].station].classes):
        floor.owed[unsigned(owed_from + setup_class)] += tables.setups[unsigned(setup_row + setup_class)]


@subroutine
def reset(tables: Tables, floor: Floor) -> None:
    """Go back to before the first operation."""
    for word in range(len(floor.memory)):
        floor.memory[word] = 0
    for job in range(len(tables.jobs)):
        keep_scalar()
        floor.jobs[job].free = tables.jobs[job].release
    for unit in range(len(tables.units)):
        given, bench = tables.units[unit], floor.units[unit]
        bench.ready = given.ready
        bench.setup_row = given.setup_row
        bench.span = given.first_span
        bench.last_kept = NONE
        if tables.setup_rule == CUMULATIVE:
            _owe(tables, floor, unit, given.setup_row)


@subroutine
def _plain_timing(tables: Tables, floor: Floor, index: int, unit: int) -> tuple[int, int, int]:
    """`timing`, where `tables.is_plain`."""
    operation, bench = tables.operations[index], floor.units[unit]
    setup = tables.setups[bench.setup_row + operation.setup_class]
    free = floor.jobs[operation.job].free + (setup if tables.setup_rule == ATTACHED else 0)
    start = max(bench.ready + setup, max(free, operation.earliest))
    return setup, start, start + operation.duration


@subroutine
def timing(tables: Tables, floor: Floor, index: int, unit: int) -> tuple[int, int, int]:
    """The setup, start and end that an operation would have if it came next on `unit`."""
    if tables.is_plain:
        return _plain_timing(tables, floor, index, unit)
    operation, bench = tables.operations[index], floor.units[unit]
    free = floor.jobs[operation.job].free
    if tables.setup_rule == CUMULATIVE:
        owed = floor.owed[tables.units[unit].owed_from + operation.setup_class]
        setup = 0 if tables.units[unit].claimed == index else owed
        start = bench.ready
    else:
        setup = tables.setups[bench.setup_row + operation.setup_class]
        begin = bench.ready if tables.setup_rule == ANTICIPATORY else max(bench.ready, free)
        start = finish(tables.closed, bench.span, begin, setup)
    start = max(start, max(free, operation.earliest))
    if operation.flow == FOLLOWS:
        start = max(start, floor.leads_end[operation.station])
    start, span = next_open(tables.closed, bench.span, start)
    return setup, start, advance(tables.closed, span, start, operation.duration)


@subroutine
def _plain_occupy(tables: Tables, floor: Floor, index: int, unit: int, setup: int, end: int) -> None:
    """`occupy`, where `tables.is_plain`."""
    operation, bench = tables.operations[index], floor.units[unit]
    job = floor.jobs[operation.job]
    job.free = job.end = bench.ready = end
    bench.setup_row = operation.setup_row
    bench.setup_time += setup
    if tables.has_warm_start and operation.warm_unit != NONE:
        bench.changes += (bench.last_kept != operation.warm_previous) | (unit != operation.warm_unit)
        bench.last_kept = index


@subroutine
def occupy(tables: Tables, floor: Floor, index: int, unit: int, setup: int, start: int, end: int) -> None:
    """Run an operation next on `unit`, at the times that `timing` gave."""
    _plain_occupy(tables, floor, index, unit, setup, end)
    if tables.is_plain:
        return
    operation, bench = tables.operations[index], floor.units[unit]
    bench.pin_lateness += max(0, start - operation.pinned_start)
    while tables.closed[bench.span].opens <= end:
        bench.span += 1
    if operation.flow == LEADS:
        floor.leads_end[operation.station] = max(floor.leads_end[operation.station], end)
    if tables.setup_rule == CUMULATIVE:
        floor.jobs[operation.job].free = bench.ready = end + setup
        _owe(tables, floor, unit, operation.setup_row)


@subroutine
def run(tables: Tables, floor: Floor, order: Integers, units: Integers, since: int) -> None:
    """Run the operations of `order` from place `since` on. A plain problem gets a loop of its own."""
    if tables.is_plain:
        for place in range(max(since, 0), len(order)):
            index = unsigned(order[place])
            setup, _, end = _plain_timing(tables, floor, index, unsigned(units[index]))
            _plain_occupy(tables, floor, index, unsigned(units[index]), setup, end)
    else:
        for place in range(max(since, 0), len(order)):
            index = unsigned(order[place])
            setup, start, end = timing(tables, floor, index, unsigned(units[index]))
            occupy(tables, floor, index, unsigned(units[index]), setup, start, end)


@subroutine
def objectives(tables: Tables, floor: Floor) -> tuple[int, int]:
    """Makespan and total weighted tardiness, once every operation has run."""
    makespan, tardiness = tables.makespan_floor, 0
    for job in range(len(tables.jobs)):
        keep_scalar()
        end = floor.jobs[job].end
        makespan = max(makespan, end)
        tardiness += tables.jobs[job].weight * max(0, end - tables.jobs[job].due)
    return makespan, tardiness
