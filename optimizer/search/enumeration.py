"""Try every order of a tiny problem, except those that the archive already beats. This proves its front."""

from typing import NamedTuple

import numpy as np

from optimizer.data.records import FOLLOWS, LEADS, NEVER, NONE, Integers, Records, Tables, record
from optimizer.decode.timing import Floor, new_floor, occupy, reset, timing
from optimizer.jit.compilation import kernel, subroutine
from optimizer.search.archive import Archive, is_beaten, offer
from optimizer.search.cost import Aim, measure

MOST_OPERATIONS = 16

_LEVEL = record(placed="i8", choice="i8", start="i8")
_LOAD = record(work="i8", free="i8")


class Enumeration(NamedTuple):
    """A depth-first search that can be resumed. A level's `placed` is a mask of the operations before it."""

    levels: Records
    saves: Integers
    floor: Floor
    order: Integers
    units: Integers
    choices: Integers  # rows of an operation and a unit that may run it
    loads: Records  # scratch: the jobs, then the stations
    depth: Integers


def new_enumeration(tables: Tables) -> Enumeration:
    count, floor = len(tables.operations), new_floor(tables)
    choices = [
        (index, unit)
        for index, operation in enumerate(tables.operations[["station", "fixed_unit"]].tolist())
        for unit in np.flatnonzero(tables.units["station"] == operation[0]).tolist()
        if operation[1] in (NONE, unit)
    ]
    return Enumeration(
        np.zeros(count + 1, _LEVEL),
        np.empty((count + 1, len(floor.memory)), np.int64),
        floor,
        np.empty(count, np.int64),
        np.empty(count, np.int64),
        np.array(choices, np.int64),
        np.zeros(len(tables.jobs) + len(tables.stations), _LOAD),
        np.zeros(1, np.int64),
    )


@subroutine
def _may_come_next(tables: Tables, placed: int, index: int, unit: int) -> bool:
    operation, claimed, needed = tables.operations[index], tables.units[unit].claimed, 0
    if claimed != NONE:
        needed |= (1 << claimed) & ~(1 << index)
    for link in range(operation.predecessors_from, operation.predecessors_to):
        needed |= 1 << tables.links[link]
    if operation.flow == FOLLOWS:
        station = tables.stations[operation.station]
        for visit in range(station.visits_from, station.visits_to):
            needed |= (tables.operations[tables.visits[visit]].flow == LEADS) << tables.visits[visit]
    return bool(needed & ~placed == 0 and placed >> index & 1 == 0)


@subroutine
def _is_repeat(tables: Tables, search: Enumeration, depth: int, index: int, start: int) -> bool:
    """Each schedule is met once in order of start, and unrelated operations that tie in order of index."""
    if depth == 0 or start != search.levels[depth].start:
        return bool(start < search.levels[depth].start)
    one, other = tables.operations[index], tables.operations[search.order[depth - 1]]
    return bool(index < search.order[depth - 1] and one.job != other.job and one.station != other.station)


@subroutine
def _least_objectives(tables: Tables, search: Enumeration, placed: int, now: int) -> tuple[int, int]:
    """No operation still to come starts before `now`."""
    loads, floor, jobs = search.loads, search.floor, len(tables.jobs)
    for load in range(len(loads)):
        loads[load].work, loads[load].free = 0, NEVER
    for index in range(len(tables.operations)):
        operation = tables.operations[index]
        if placed >> index & 1 == 0:
            loads[operation.job].work += operation.duration
            loads[jobs + operation.station].work += operation.duration
    makespan, tardiness = tables.makespan_floor, 0
    for job in range(jobs):
        end = max(floor.jobs[job].free, now) + loads[job].work if loads[job].work else floor.jobs[job].end
        makespan = max(makespan, end)
        tardiness += tables.jobs[job].weight * max(0, end - tables.jobs[job].due)
    for unit in range(len(tables.units)):
        load = loads[jobs + tables.units[unit].station]
        load.free = min(load.free, max(now, floor.units[unit].ready))
    for station in range(len(tables.stations)):
        load, units = (
            loads[jobs + station],
            tables.stations[station].units_to - tables.stations[station].units_from,
        )
        makespan = max(makespan, load.free + load.work // units if load.work else 0)
    return makespan, tardiness


@subroutine
def _extend(tables: Tables, search: Enumeration, archive: Archive, aim: Aim, depth: int, choice: int) -> bool:
    """Take one choice at `depth`, and say whether what may follow it is worth trying."""
    index, unit, floor = search.choices[choice, 0], search.choices[choice, 1], search.floor
    if not _may_come_next(tables, search.levels[depth].placed, index, unit):
        return False
    for word in range(len(floor.memory)):
        floor.memory[word] = search.saves[depth, word]
    setup, start, end = timing(tables, floor, index, unit)
    if _is_repeat(tables, search, depth, index, start):
        return False
    occupy(tables, floor, index, unit, setup, start, end)
    search.order[depth], search.units[index] = index, unit
    level, outcome = search.levels[depth + 1], measure(tables, floor, aim)
    level.placed, level.choice, level.start = search.levels[depth].placed | 1 << index, 0, start
    if depth + 1 == len(search.order):
        offer(archive, outcome, search.order, search.units)
        return False
    makespan, tardiness = _least_objectives(tables, search, level.placed, start)
    makespan += archive.header[0].change_price * outcome.changes
    tardiness += archive.header[0].change_tardiness * outcome.changes
    return not is_beaten(archive, outcome.pin_lateness, makespan, tardiness, NEVER)


@kernel
def enumerate_orders(
    tables: Tables, search: Enumeration, archive: Archive, aim: Aim, work: int
) -> tuple[int, bool]:
    """Go on for about `work` nanoseconds. Returns the work done, and whether every order has been seen."""
    depth, done = search.depth[0], 0
    reset(tables, search.floor)
    while depth >= 0:
        level = search.levels[depth]
        if level.choice == len(search.choices):
            depth -= 1
            continue
        if level.choice == 0:
            for word in range(len(search.floor.memory)):
                search.saves[depth, word] = search.floor.memory[word]
        elif done >= work:
            break
        level.choice, done = level.choice + 1, done + 25
        depth += _extend(tables, search, archive, aim, depth, level.choice - 1)
    search.depth[0] = depth
    return done, depth < 0
