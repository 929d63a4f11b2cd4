"""Follow a warm start, pulling forward whatever an operation must wait for."""

import numpy as np

from optimizer.construct.dispatch import Rule, dispatch
from optimizer.construct.partial_schedule import (
    Draft,
    append,
    clear,
    is_held_by_flow,
    new_draft,
    open_claim,
    threatened_pin,
)
from optimizer.data.records import LEADS, NEVER, NONE, Integers, Tables
from optimizer.decode.decoder import decode
from optimizer.decode.timing import timing
from optimizer.errors import CycleError
from optimizer.jit.compilation import kernel, subroutine
from optimizer.problem import Problem
from optimizer.result import Schedule
from optimizer.runtime.rng import new_stream


def mend(problem: Problem, tables: Tables) -> Schedule:
    """The schedule of `keep_order`."""
    draft = new_draft(tables)
    kept = np.array([placement[0] for placement in problem.warm_start], np.int64)
    lateness = _draft(tables, draft, kept, heeds_pins=False)
    if lateness and len(kept) and _draft(tables, draft, kept, heeds_pins=True) >= lateness:
        _draft(tables, draft, kept, heeds_pins=False)
    return decode(tables, draft.order, draft.units)


def rank_by_due_date(tables: Tables) -> Integers:
    """The order in which operations queue: by due date, then by release."""
    job = tables.operations["job"]
    return np.lexsort((tables.jobs["release"][job], tables.jobs["due"][job]))


def _draft(tables: Tables, draft: Draft, kept: Integers, heeds_pins: bool) -> int:
    """Returns the lateness against pins."""
    count = len(tables.operations)
    ranks = np.full(count, count, np.int64)
    ranks[kept] = np.arange(len(kept))
    if not _follow(tables, draft, kept, ranks, heeds_pins):
        # The kept units can deadlock with claims where other units would not.
        _follow(tables, draft, kept[:0], ranks, False)
    if draft.progress["placed"][0] < count:
        dispatch(tables, draft, Rule(), rank_by_due_date(tables), new_stream(0))
    if draft.progress["placed"][0] < count:
        stuck = np.flatnonzero(draft.operations["is_placed"] == 0)
        listed = ", ".join(map(str, stuck[:8])) + (", …" if len(stuck) > 8 else "")
        raise CycleError(
            f"precedence, the flow rule and claimed units leave no order for operations {listed}"
        )
    return int(draft.floor.units["pin_lateness"].sum())


@subroutine
def _unit_for(tables: Tables, draft: Draft, index: int) -> int:
    """The unit that an operation is bound to or was on; for a new one, the unit that ends it first."""
    operation = tables.operations[index]
    chosen: int = operation.home_unit
    if operation.fixed_unit == NONE and operation.warm_unit == NONE and operation.pinned_start == NEVER:
        station, first_end = tables.stations[operation.station], NEVER
        for unit in range(station.units_from, station.units_to):
            end = timing(tables, draft.floor, index, unit)[2]
            if open_claim(tables, draft, unit) == NONE and end < first_end:
                chosen, first_end = unit, end
    return chosen


@subroutine
def _blocker(tables: Tables, draft: Draft, ranks: Integers, index: int, unit: int) -> int:
    """Of the operations that must come before this one, the first in the warm start; or NONE."""
    operation, first = tables.operations[index], NONE
    claimed = open_claim(tables, draft, unit)
    if claimed != NONE and claimed != index:
        return claimed
    for link in range(operation.predecessors_from, operation.predecessors_to):
        other = tables.links[link]
        if not draft.operations[other].is_placed and (first == NONE or ranks[other] < ranks[first]):
            first = other
    if is_held_by_flow(tables, draft, index):
        station = tables.stations[operation.station]
        for visit in range(station.visits_from, station.visits_to):
            other = tables.visits[visit]
            is_waiting = tables.operations[other].flow == LEADS and not draft.operations[other].is_placed
            if is_waiting and (first == NONE or ranks[other] < ranks[first]):
                first = other
    return first


@subroutine
def _first_to_place(
    tables: Tables, draft: Draft, ranks: Integers, index: int, heeds_pins: bool
) -> tuple[int, int]:
    """Walk back from an operation to one that nothing blocks, and give its unit. NONE means a cycle."""
    for _ in range(2 * len(ranks) + 1):
        unit = _unit_for(tables, draft, index)
        blocker = _blocker(tables, draft, ranks, index, unit)
        if blocker == NONE and heeds_pins:
            blocker = threatened_pin(tables, draft, index, unit, timing(tables, draft.floor, index, unit)[2])
            # A claim can put an operation before a pin that does not know that it needs it.
            heeds_pins = (
                blocker == NONE or open_claim(tables, draft, tables.operations[blocker].home_unit) == NONE
            )
        if blocker == NONE:
            return index, unit
        index = blocker
    return NONE, NONE


@kernel
def _follow(tables: Tables, draft: Draft, kept: Integers, ranks: Integers, heeds_pins: bool) -> bool:
    """Start `draft` afresh with the kept operations and all that they wait for. False means a cycle."""
    clear(tables, draft)
    for wanted in kept:
        while not draft.operations[wanted].is_placed:
            index, unit = _first_to_place(tables, draft, ranks, wanted, heeds_pins)
            if index == NONE:
                return False
            append(tables, draft, index, unit)
    return True
