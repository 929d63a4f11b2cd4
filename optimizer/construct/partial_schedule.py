"""The partial schedule of a schedule-generation scheme, and what may come next in it."""

from typing import NamedTuple

import numpy as np

from optimizer.construct.allocation import starved_pin
from optimizer.data.options import option_of
from optimizer.data.records import (
    ATTACHED,
    FOLLOWS,
    LEADS,
    NONE,
    Integers,
    ProblemData,
    Records,
    Workforce,
    record,
    signed,
)
from optimizer.data.workforce import may_attend, needs_operator, no_wishes
from optimizer.decode.attendance import keep_operator
from optimizer.decode.open_time import next_open
from optimizer.decode.state import DecoderState, Slot, new_state
from optimizer.decode.timing import occupy, reset, timing
from optimizer.jit.compilation import kernel, subroutine
from optimizer.jit.hints import keep_scalar

_OPERATION = record(is_placed="i2", is_met="i2", waits_for="i4")
_STATION = record(leads_left="i8", work_left="i8", queue_from="i8", queue_to="i8")
_PROGRESS = record(placed="i8", first_pin="i8")


class PartialSchedule(NamedTuple):
    """A schedule being built one operation at a time.

    `order` is filled up to `progress[0].placed`. An option is open while its operation may still take it,
    and a station's queue holds the open options that precedence lets through.
    """

    state: DecoderState
    order: Integers
    units: Integers
    operators: Integers
    operations: Records
    is_open: Integers  # by option
    stations: Records
    queues: Integers
    work_left: Integers  # by job
    clocks: Integers  # by unit: when it next chooses
    progress: Records
    settled: Integers  # by part: how many of its first movements in the safe order are known to be placed


def new_partial_schedule(data: ProblemData) -> PartialSchedule:
    count = len(data.operations)
    return PartialSchedule(
        new_state(data),
        np.empty(count, np.int64),
        np.empty(count, np.int64),
        no_wishes(data),
        np.zeros(count, _OPERATION),
        np.empty(len(data.options), np.int64),
        np.empty(len(data.stations), _STATION),
        np.empty(len(data.options), np.int64),
        np.empty(len(data.jobs), np.int64),
        np.empty(len(data.units), np.int64),
        np.zeros(1, _PROGRESS),
        np.zeros(0 if data.supply is None else len(data.supply.parts), np.int64),
    )


@kernel
def clear(data: ProblemData, partial: PartialSchedule) -> None:
    reset(data, partial.state)
    partial.progress[0].placed = partial.progress[0].first_pin = 0
    for index in range(len(data.operations)):
        keep_scalar()
        operation = data.operations[index]
        partial.operations[index].is_placed = False
        partial.operations[index].waits_for = operation.predecessors_to - operation.predecessors_from
    for option in range(len(data.options)):
        partial.is_open[option] = True
    for part in range(len(partial.settled)):
        partial.settled[part] = 0
    for station in range(len(data.stations)):
        keep_scalar()
        partial.stations[station].leads_left = data.stations[station].leads
        partial.stations[station].work_left = data.stations[station].work
    for job in range(len(data.jobs)):
        keep_scalar()
        partial.work_left[job] = data.jobs[job].work


@subroutine
def close_option(data: ProblemData, partial: PartialSchedule, option: int) -> None:
    if partial.is_open[option]:
        closed, partial.is_open[option] = data.options[option], False
        partial.stations[closed.station].work_left -= closed.duration // closed.choices
        partial.stations[closed.station].leads_left -= closed.flow == LEADS


@subroutine
def append(data: ProblemData, partial: PartialSchedule, index: int, unit: int, wish: int) -> None:
    operation, progress = data.operations[index], partial.progress[0]
    slot = timing(data, partial.state, index, unit, wish)
    occupy(data, partial.state, index, unit, slot)
    keep_operator(data, partial.operators, index, slot.operator)
    partial.order[progress.placed] = index
    partial.units[index] = unit
    partial.operations[index].is_placed = True
    partial.work_left[operation.job] -= operation.shortest + operation.wait
    for option in range(operation.options_from, operation.options_to):
        close_option(data, partial, option)
    for link in range(operation.successors_from, operation.successors_to):
        partial.operations[data.links[link]].waits_for -= 1
    progress.placed += 1
    while progress.first_pin < len(data.pins) and partial.operations[data.pins[progress.first_pin]].is_placed:
        progress.first_pin += 1


@subroutine
def is_held_by_flow(data: ProblemData, partial: PartialSchedule, option: int) -> bool:
    """Whether an option follows at a station where some operation may still lead."""
    held = data.options[option]
    return bool(held.flow == FOLLOWS and partial.stations[held.station].leads_left > 0)


@subroutine
def open_claim(data: ProblemData, partial: PartialSchedule, unit: int) -> int:
    """The operation that `unit` must run before any other, or NONE."""
    claimed: int = data.units[unit].claimed
    return NONE if claimed == NONE or partial.operations[claimed].is_placed else claimed


@subroutine
def _takes_its_operator(
    data: ProblemData, workforce: Workforce | None, partial: PartialSchedule, place: int, slot: Slot
) -> bool:
    """Whether `slot` holds the operator that the pin at this place had, or one that it cannot spare."""
    if workforce is None:
        return False
    pin = signed(data.pins[place])
    pinned = data.operations[pin]
    unit, post = pinned.home_unit, workforce.posts[pinned.home_unit]
    setup = data.setups[partial.state.units[unit].setup_row + data.options[pinned.options_from].setup_class]
    begin = pinned.pinned_start - setup
    if slot.operator == NONE or slot.released <= begin or not needs_operator(workforce, unit, setup):
        return False
    if workforce.duties[pin].warm_operator == slot.operator:
        return True
    spare = 0
    for entry in range(post.operators_from, post.operators_to):
        other = workforce.candidates[entry]
        if other != slot.operator and may_attend(workforce, pin, unit, other):
            operator = partial.state.operators[other]
            spare += next_open(data.closed, operator.span, max(begin, operator.ready))[0] == begin
    for earlier in range(partial.progress[0].first_pin, place):
        rival = data.operations[data.pins[earlier]]
        if not partial.operations[data.pins[earlier]].is_placed:
            spare -= rival.pinned_start + rival.shortest > begin
    return spare <= 0 and may_attend(workforce, pin, unit, slot.operator)


@subroutine
def threatened_pin(data: ProblemData, partial: PartialSchedule, index: int, unit: int, slot: Slot) -> int:
    """The first pinned operation that would start late if this one ran next, in `slot`; or NONE."""
    end = slot.end
    operation, option = data.operations[index], data.options[option_of(data, index, unit)]
    for place in range(partial.progress[0].first_pin, len(data.pins)):
        pin = signed(data.pins[place])
        pinned = data.operations[pin]
        setup_class = data.options[pinned.options_from].setup_class
        if pinned.pinned_start >= min(operation.needed_by, end + operation.wait + data.longest_setup):
            break
        if partial.operations[pin].is_placed:
            continue
        if _takes_its_operator(data, data.workforce, partial, place, slot):
            return pin
        if pinned.home_unit == unit:
            setup = data.setups[option.setup_row + setup_class]
        elif pinned.job != operation.job:
            continue
        elif data.setup_rule == ATTACHED:
            setup = data.setups[partial.state.units[pinned.home_unit].setup_row + setup_class]
        else:
            setup = 0
        holds_job = pinned.job == operation.job
        delay = operation.wait + (setup if data.setup_rule == ATTACHED else 0) if holds_job else 0
        if end + max(setup, delay) > pinned.pinned_start:
            return pin
    return starved_pin(data, data.supply, partial.state, partial.operations, index)
