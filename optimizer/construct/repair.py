"""Repair a warm start: follow its order, pulling forward whatever an operation must wait for."""

from collections.abc import Iterator

import numpy as np

from optimizer.construct.allocation import awaited_giver
from optimizer.construct.dispatch import DispatchRule, dispatch
from optimizer.construct.partial_schedule import (
    PartialSchedule,
    append,
    clear,
    close_option,
    is_held_by_flow,
    new_partial_schedule,
    open_claim,
    threatened_pin,
)
from optimizer.data.options import option_of
from optimizer.data.records import LEADS, NEVER, NONE, Integers, ProblemData
from optimizer.data.supply import with_parts
from optimizer.data.workforce import warm_operator
from optimizer.decode.decoder import decode
from optimizer.decode.timing import timing
from optimizer.errors import CycleError
from optimizer.jit.compilation import kernel, subroutine
from optimizer.problem import Problem
from optimizer.result import Schedule
from optimizer.runtime.rng import new_rng


def repair(problem: Problem, data: ProblemData) -> Schedule:
    """The warm start, with what it misses dispatched behind it, and everything as early as can be."""
    partial = new_partial_schedule(data)
    kept = np.array([placement[0] for placement in problem.warm_start], np.int64)
    lateness = _build(data, partial, kept, heeds_pins=False)
    if lateness and len(kept) and _build(data, partial, kept, heeds_pins=True) >= lateness:
        _build(data, partial, kept, heeds_pins=False)
    return decode(data, partial.order, partial.units, partial.operators)


def rank_by_due_date(data: ProblemData) -> Integers:
    """The order in which operations queue: by due date, then by release."""
    job = data.operations["job"]
    return np.lexsort((data.jobs["release"][job], data.jobs["due"][job]))


def _build(data: ProblemData, partial: PartialSchedule, kept: Integers, heeds_pins: bool) -> int:
    """Fill `partial` with the kept operations and then the rest. Returns the lateness against pins."""
    count = len(data.operations)
    ranks = np.full(count, count, np.int64)
    ranks[kept] = np.arange(len(kept))
    for tried, followed in _attempts(data, kept):
        if _follow(tried, partial, followed, ranks, heeds_pins):
            if partial.progress["placed"][0] < count:
                dispatch(tried, partial, DispatchRule(), rank_by_due_date(data), new_rng(0))
            if partial.progress["placed"][0] == count:
                return int(partial.state.units["pin_lateness"].sum())
    stuck = np.flatnonzero(partial.operations["is_placed"] == 0)
    listed = ", ".join(map(str, stuck[:8])) + (", …" if len(stuck) > 8 else "")
    raise CycleError(f"precedence, the flow rule and claimed units leave no order for operations {listed}")


def _attempts(data: ProblemData, kept: Integers) -> Iterator[tuple[ProblemData, Integers]]:
    """The data to build with and the operations to keep, from the most faithful to the surest."""
    supply = data.supply
    if len(kept):
        # The warm start may supply everything in another way than the safe order does.
        if supply is not None and (supply.parts["guarded_to"] > supply.parts["movements_from"]).any():
            yield with_parts(data, supply, "guarded_to", supply.parts["movements_from"]), kept
        yield data, kept
    # The kept units can deadlock with claims where other units would not.
    yield data, kept[:0]


@subroutine
def _unit_for(data: ProblemData, partial: PartialSchedule, index: int) -> int:
    """The unit that an operation is bound to or was on; for a new one, the unit that ends it first."""
    operation, first_end = data.operations[index], 2 * NEVER
    chosen: int = operation.home_unit
    if operation.fixed_unit == NONE and operation.warm_unit == NONE and operation.pinned_start == NEVER:
        for option in range(operation.options_from, operation.options_to):
            station = data.stations[data.options[option].station]
            for unit in range(station.units_from, station.units_to):
                end = timing(data, partial.state, index, unit, NONE).end
                end += NEVER * is_held_by_flow(data, partial, option)
                if open_claim(data, partial, unit) == NONE and end < first_end:
                    chosen, first_end = unit, end
    return chosen


@subroutine
def _first_ancestor(data: ProblemData, partial: PartialSchedule, ranks: Integers, index: int) -> int:
    """Of an operation's predecessors that are not placed, the first in the warm start; or NONE.

    For one that the warm start lists, theirs count too, so that all are pulled forward in their old order.
    """
    first, met, done, count = NONE, partial.queues, 0, 1  # The queues are not in use yet.
    met[0], partial.operations[index].is_met = index, True
    while done < (count if ranks[index] < len(ranks) else 1):
        operation, done = data.operations[met[done]], done + 1
        for link in range(operation.predecessors_from, operation.predecessors_to):
            other = data.links[link]
            if not partial.operations[other].is_placed:
                first = other if first == NONE or ranks[other] < ranks[first] else first
                if not partial.operations[other].is_met:
                    met[count], partial.operations[other].is_met = other, True
                    count += 1
    for place in range(count):
        partial.operations[met[place]].is_met = False
    return first


@subroutine
def _blocker(data: ProblemData, partial: PartialSchedule, ranks: Integers, index: int, unit: int) -> int:
    """Of the operations that must come before this one, the first in the warm start; or NONE."""
    claimed = open_claim(data, partial, unit)
    if claimed != NONE and claimed != index:
        return claimed
    first = _first_ancestor(data, partial, ranks, index)
    if is_held_by_flow(data, partial, option_of(data, index, unit)):
        station = data.stations[data.units[unit].station]
        for place in range(station.options_from, station.options_to):
            option = data.station_options[place]
            other = data.options[option].operation
            is_waiting = data.options[option].flow == LEADS and partial.is_open[option]
            if is_waiting and (first == NONE or ranks[other] < ranks[first]):
                first = other
    return first


@subroutine
def _first_to_place(
    data: ProblemData, partial: PartialSchedule, ranks: Integers, index: int, heeds_pins: bool
) -> tuple[int, int]:
    """Walk back from an operation to one that nothing blocks, and give its unit. NONE means a cycle."""
    for _ in range(2 * len(ranks) + 1):
        unit = _unit_for(data, partial, index)
        blocker = _blocker(data, partial, ranks, index, unit)
        if blocker == NONE:
            until = data.operations[index].pinned_start if heeds_pins else NEVER
            blocker = awaited_giver(
                data.supply, partial.state, partial.operations, partial.settled, ranks, index, until
            )
            if blocker == index:
                break
        if blocker == NONE and heeds_pins:
            slot = timing(data, partial.state, index, unit, warm_operator(data.workforce, index))
            blocker = threatened_pin(data, partial, index, unit, slot)
            # The pin may itself wait for a claim that waits for this operation: heeding it would loop.
            heeds_pins = (
                blocker == NONE or open_claim(data, partial, data.operations[blocker].home_unit) == NONE
            )
        if blocker == NONE:
            return index, unit
        index = blocker
    return NONE, NONE


@kernel
def _follow(
    data: ProblemData, partial: PartialSchedule, kept: Integers, ranks: Integers, heeds_pins: bool
) -> bool:
    """Start `partial` afresh with the kept operations and all that they wait for. False means a cycle."""
    clear(data, partial)
    for index in kept:
        operation = data.operations[index]
        for option in range(operation.options_from, operation.options_to):
            if option != option_of(data, index, operation.home_unit):
                close_option(data, partial, option)
    for wanted in kept:
        while not partial.operations[wanted].is_placed:
            index, unit = _first_to_place(data, partial, ranks, wanted, heeds_pins)
            if index == NONE:
                return False
            append(data, partial, index, unit, warm_operator(data.workforce, index))
    return True
