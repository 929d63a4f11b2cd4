"""Branch and bound over every order of a tiny problem, pruned by the archive. This proves its front."""

from typing import NamedTuple

import numpy as np

from optimizer.data.options import option_of
from optimizer.data.records import (
    FOLLOWS,
    FREE,
    LEADS,
    NEVER,
    NONE,
    THROUGHOUT,
    Integers,
    ProblemData,
    Records,
    Workforce,
    record,
)
from optimizer.data.supply import may_affect
from optimizer.data.workforce import no_wishes
from optimizer.decode.attendance import keep_operator, wish_of
from optimizer.decode.state import DecoderState, new_state, restore_state, save_state
from optimizer.decode.stock import supplied_at
from optimizer.decode.timing import occupy, reset, tardiness_at, timing
from optimizer.jit.compilation import kernel, subroutine
from optimizer.search.archive import Archive, is_beaten, offer
from optimizer.search.cost import CostWeights, measure

MOST_OPERATIONS = 16

_LEVEL = record(placed="i8", choice="i8", start="i8")
_LOAD = record(work="i8", free="i8")


class Enumeration(NamedTuple):
    """A depth-first search that can be resumed. A level's `placed` is a mask of the operations before it."""

    levels: Records
    saves: Integers
    state: DecoderState
    order: Integers
    units: Integers
    operators: Integers
    choices: Integers  # rows of an operation, a unit that may run it, and an operator or NONE
    loads: Records  # scratch: the jobs, then the stations
    depth: Integers


def new_enumeration(data: ProblemData) -> Enumeration:
    count, state = len(data.operations), new_state(data)
    choices = [
        (index, unit, operator)
        for index, station in data.options[["operation", "station"]].tolist()
        for unit in np.flatnonzero(data.units["station"] == station).tolist()
        if data.operations["fixed_unit"][index] in (NONE, unit)
        for operator in _operators_to_try(data.workforce, index, unit)
    ]
    return Enumeration(
        np.zeros(count + 1, _LEVEL),
        np.empty((count + 1, len(state.memory)), np.int64),
        state,
        np.empty(count, np.int64),
        np.empty(count, np.int64),
        no_wishes(data),
        np.array(choices, np.int64),
        np.zeros(len(data.jobs) + len(data.stations), _LOAD),
        np.zeros(1, np.int64),
    )


def _operators_to_try(workforce: Workforce | None, index: int, unit: int) -> list[int]:
    if workforce is None:
        return [NONE]
    allowed = workforce.skills[unit] & workforce.pins[workforce.duties["pin_row"][index]]
    return np.flatnonzero(allowed).tolist() + [NONE] * int(workforce.posts["attendance"][unit] != THROUGHOUT)


@subroutine
def _has_a_double(workforce: Workforce | None, state: DecoderState, operator: int) -> bool:
    """Whether someone who is tried earlier would give just the same schedules."""
    if workforce is None:
        return False
    for other in range(operator):
        is_alike = workforce.operators[other].pool_from == workforce.operators[operator].pool_from
        if is_alike and state.operators[other].ready == state.operators[operator].ready:
            return True
    return False


@subroutine
def _may_come_next(data: ProblemData, search: Enumeration, placed: int, index: int, unit: int) -> bool:
    operation, claimed, needed = data.operations[index], data.units[unit].claimed, 0
    if claimed != NONE:
        needed |= (1 << claimed) & ~(1 << index)
    for link in range(operation.predecessors_from, operation.predecessors_to):
        needed |= 1 << data.links[link]
    own, is_too_late = data.options[option_of(data, index, unit)], False
    station = data.stations[own.station]
    for place in range(station.options_from, station.options_to if own.flow != FREE else 0):
        other = data.options[data.station_options[place]]
        if own.flow == FOLLOWS and other.flow == LEADS and other.choices == 1:
            needed |= 1 << other.operation
        elif own.flow == LEADS and other.flow == FOLLOWS and placed >> other.operation & 1:
            is_too_late |= data.units[search.units[other.operation]].station == own.station
    return bool(needed & ~placed == 0 and placed >> index & 1 == 0 and not is_too_late)


@subroutine
def _is_repeat(data: ProblemData, search: Enumeration, depth: int, index: int, start: int) -> bool:
    """Each schedule is met once in order of start, and unrelated operations that tie in order of index."""
    if depth == 0 or start != search.levels[depth].start:
        return bool(start < search.levels[depth].start)
    previous, operation = search.order[depth - 1], data.operations[index]
    is_related = operation.job == data.operations[previous].job
    is_related |= data.units[search.units[index]].station == data.units[search.units[previous]].station
    is_related |= may_affect(data.supply, previous, index)
    operator = wish_of(data, search.operators, index)
    is_related |= operator != NONE and operator == search.operators[previous]
    for link in range(operation.foreign_predecessors_from, operation.predecessors_to):
        is_related |= data.links[link] == previous
    return bool(index < previous and not is_related)


@subroutine
def _least_objectives(data: ProblemData, search: Enumeration, placed: int, now: int) -> tuple[int, int]:
    """No operation still to come starts before `now`."""
    loads, state, jobs = search.loads, search.state, len(data.jobs)
    for load in range(len(loads)):
        loads[load].work, loads[load].free = 0, NEVER
    for index in range(len(data.operations)):
        operation = data.operations[index]
        if placed >> index & 1 == 0:
            option = data.options[operation.options_from]
            loads[operation.job].work += operation.shortest + operation.wait
            loads[jobs + option.station].work += option.duration * (option.choices == 1)
    makespan, tardiness = data.makespan_floor, 0
    for job in range(jobs):
        end = max(state.jobs[job].free, now) + loads[job].work if loads[job].work else state.jobs[job].end
        makespan = max(makespan, end)
        tardiness += tardiness_at(data, job, end)
    for unit in range(len(data.units)):
        load = loads[jobs + data.units[unit].station]
        load.free = min(load.free, max(now, state.units[unit].ready))
    for station in range(len(data.stations)):
        load, units = (
            loads[jobs + station],
            data.stations[station].units_to - data.stations[station].units_from,
        )
        makespan = max(makespan, load.free + load.work // units if load.work else 0)
    return makespan, tardiness


@subroutine
def _extend(
    data: ProblemData, search: Enumeration, archive: Archive, weights: CostWeights, depth: int, choice: int
) -> bool:
    """Take one choice at `depth`, and say whether what may follow it is worth trying."""
    index, unit, state = search.choices[choice, 0], search.choices[choice, 1], search.state
    if not _may_come_next(data, search, search.levels[depth].placed, index, unit):
        return False
    restore_state(state, search.saves, depth)
    if supplied_at(data.supply, state, index) == NEVER:
        return False
    operator = search.choices[choice, 2]
    slot = timing(data, state, index, unit, operator)
    if slot.operator != operator or _has_a_double(data.workforce, state, operator):
        return False
    start = slot.start
    keep_operator(data, search.operators, index, operator)
    search.units[index] = unit
    if _is_repeat(data, search, depth, index, start):
        return False
    occupy(data, state, index, unit, slot)
    search.order[depth] = index
    level, measures = search.levels[depth + 1], measure(data, state, weights)
    level.placed, level.choice, level.start = search.levels[depth].placed | 1 << index, 0, start
    if depth + 1 == len(search.order):
        offer(archive, measures, search.order, search.units, search.operators)
        return False
    makespan, tardiness = _least_objectives(data, search, level.placed, start)
    makespan += archive.header[0].change_price * measures.changes
    tardiness += archive.header[0].change_tardiness * measures.changes
    return not is_beaten(archive, measures.pin_lateness, makespan, tardiness, NEVER)


@kernel
def enumerate_orders(
    data: ProblemData, search: Enumeration, archive: Archive, weights: CostWeights, work: int
) -> tuple[int, bool]:
    """Go on for about `work` nanoseconds. Returns the work done, and whether every order has been seen."""
    depth, done = search.depth[0], 0
    reset(data, search.state)
    while depth >= 0:
        level = search.levels[depth]
        if level.choice == len(search.choices):
            depth -= 1
            continue
        if level.choice == 0:
            save_state(search.state, search.saves, depth)
        elif done >= work:
            break
        level.choice, done = level.choice + 1, done + 25
        depth += _extend(data, search, archive, weights, depth, level.choice - 1)
    search.depth[0] = depth
    return done, depth < 0
