"""A schedule being built one operation at a time, and what may come next in it."""

from typing import NamedTuple

import numpy as np

from optimizer.data.records import ATTACHED, FOLLOWS, LEADS, NONE, Integers, Records, Tables, record, signed
from optimizer.decode.timing import Floor, new_floor, occupy, reset, timing
from optimizer.jit.compilation import kernel, subroutine
from optimizer.jit.hints import keep_scalar

_OPERATION = record(is_placed="i4", waits_for="i4")
_STATION = record(leads_left="i8", work_left="i8", queue_from="i8", queue_to="i8")
_PROGRESS = record(placed="i8", first_pin="i8")


class Draft(NamedTuple):
    """`order` is filled up to `progress[0].placed`. A station's queue holds what precedence lets through."""

    floor: Floor
    order: Integers
    units: Integers
    operations: Records
    stations: Records
    queues: Integers
    work_left: Integers  # by job
    clocks: Integers  # by unit: when it next chooses
    progress: Records


def new_draft(tables: Tables) -> Draft:
    count = len(tables.operations)
    return Draft(
        new_floor(tables),
        np.empty(count, np.int64),
        np.empty(count, np.int64),
        np.empty(count, _OPERATION),
        np.empty(len(tables.stations), _STATION),
        np.empty(count, np.int64),
        np.empty(len(tables.jobs), np.int64),
        np.empty(len(tables.units), np.int64),
        np.zeros(1, _PROGRESS),
    )


@kernel
def clear(tables: Tables, draft: Draft) -> None:
    reset(tables, draft.floor)
    draft.progress[0].placed = draft.progress[0].first_pin = 0
    for index in range(len(tables.operations)):
        keep_scalar()
        operation = tables.operations[index]
        draft.operations[index].is_placed = False
        draft.operations[index].waits_for = operation.predecessors_to - operation.predecessors_from
    for station in range(len(tables.stations)):
        keep_scalar()
        draft.stations[station].leads_left = tables.stations[station].leads
        draft.stations[station].work_left = tables.stations[station].work
    for job in range(len(tables.jobs)):
        keep_scalar()
        draft.work_left[job] = tables.jobs[job].work


@subroutine
def append(tables: Tables, draft: Draft, index: int, unit: int) -> None:
    operation, progress = tables.operations[index], draft.progress[0]
    setup, start, end = timing(tables, draft.floor, index, unit)
    occupy(tables, draft.floor, index, unit, setup, start, end)
    draft.order[progress.placed] = index
    draft.units[index] = unit
    draft.operations[index].is_placed = True
    draft.work_left[operation.job] -= operation.duration
    draft.stations[operation.station].work_left -= operation.duration
    draft.stations[operation.station].leads_left -= operation.flow == LEADS
    for link in range(operation.successors_from, operation.successors_to):
        draft.operations[tables.links[link]].waits_for -= 1
    progress.placed += 1
    while (
        progress.first_pin < len(tables.pins) and draft.operations[tables.pins[progress.first_pin]].is_placed
    ):
        progress.first_pin += 1


@subroutine
def is_held_by_flow(tables: Tables, draft: Draft, index: int) -> bool:
    operation = tables.operations[index]
    return bool(operation.flow == FOLLOWS and draft.stations[operation.station].leads_left > 0)


@subroutine
def open_claim(tables: Tables, draft: Draft, unit: int) -> int:
    """The operation that `unit` must run before any other, or NONE."""
    claimed: int = tables.units[unit].claimed
    return NONE if claimed == NONE or draft.operations[claimed].is_placed else claimed


@subroutine
def threatened_pin(tables: Tables, draft: Draft, index: int, unit: int, end: int) -> int:
    """The first pinned operation that would start late if this one ran next, until `end`; or NONE."""
    operation = tables.operations[index]
    for place in range(draft.progress[0].first_pin, len(tables.pins)):
        pin = signed(tables.pins[place])
        pinned = tables.operations[pin]
        if pinned.pinned_start >= min(operation.needed_by, end + tables.longest_setup):
            break
        if draft.operations[pin].is_placed:
            continue
        if pinned.home_unit == unit:
            setup = tables.setups[operation.setup_row + pinned.setup_class]
        elif pinned.job != operation.job:
            continue
        elif tables.setup_rule == ATTACHED:
            setup = tables.setups[draft.floor.units[pinned.home_unit].setup_row + pinned.setup_class]
        else:
            setup = 0
        if end + setup > pinned.pinned_start:
            return pin
    return NONE
