"""List scheduling: whenever a unit comes free, it takes the operation that a dispatch rule likes best."""

from typing import NamedTuple

from optimizer.construct.allocation import count_guarded, lacks_parts, unreserved_at
from optimizer.construct.partial_schedule import (
    PartialSchedule,
    append,
    close_option,
    is_held_by_flow,
    open_claim,
    threatened_pin,
)
from optimizer.data.options import has_routings, operation_of, without_routings
from optimizer.data.records import LEADS, NEVER, NONE, Integers, ProblemData, Supply, signed, unsigned
from optimizer.decode.attendance import first_operator
from optimizer.decode.open_time import finish
from optimizer.decode.state import Slot
from optimizer.decode.timing import timing
from optimizer.jit.compilation import kernel, subroutine
from optimizer.runtime.rng import Rng, uniform


class DispatchRule(NamedTuple):
    """A priority rule: an operation costs the time until it could start, plus multiples of other times."""

    setup: float = 0.5
    urgency: float = 0.05  # of the time to the job's due date, or of its work left if that is more
    work_left: float = 0.0  # negative puts long jobs first
    noise: float = 0.0  # the most that is added at random
    patience: float = 0.0  # how long a unit may wait for a job that it has booked
    window: int = 256  # how far down its queue a unit looks
    reserves: bool = False  # parts are kept for the jobs with lower claims, as long as anything else can run


# Enough to put what a pin waits for ahead of everything else.
_PIN_PRIORITY = 1e15


@subroutine
def _wake(partial: PartialSchedule, units_from: int, units_to: int) -> None:
    for unit in range(units_from, units_to):
        partial.clocks[unit] = partial.state.units[unit].ready


@subroutine
def _wake_station(data: ProblemData, partial: PartialSchedule, station: int) -> None:
    _wake(partial, data.stations[station].units_from, data.stations[station].units_to)


@subroutine
def _enqueue(data: ProblemData, partial: PartialSchedule, index: int) -> None:
    for option in range(data.operations[index].options_from, data.operations[index].options_to):
        if partial.is_open[option]:
            station = partial.stations[data.options[option].station]
            partial.queues[station.queue_to] = option
            station.queue_to += 1
            _wake_station(data, partial, data.options[option].station)


@subroutine
def _withdraw(data: ProblemData, partial: PartialSchedule, option: int) -> None:
    """Close an open option, take it from its queue, and wake its station if it was the last to lead."""
    withdrawn = data.options[option]
    station = partial.stations[withdrawn.station]
    close_option(data, partial, option)
    if partial.operations[withdrawn.operation].waits_for == 0:
        place = station.queue_from
        while partial.queues[unsigned(place)] != option:
            place += 1
        for moved in range(place, station.queue_from, -1):
            partial.queues[unsigned(moved)] = partial.queues[unsigned(moved - 1)]
        station.queue_from += 1
    if withdrawn.flow == LEADS and station.leads_left == 0:
        _wake_station(data, partial, withdrawn.station)


@subroutine
def _open_queues(data: ProblemData, partial: PartialSchedule, ranking: Integers) -> None:
    for number in range(len(data.stations)):
        station = partial.stations[number]
        station.queue_from = station.queue_to = data.stations[number].options_from
    for index in ranking:
        if partial.operations[index].waits_for == 0:
            _enqueue(data, partial, index)
    _wake(partial, 0, len(data.units))


@subroutine
def _next_unit(data: ProblemData, partial: PartialSchedule) -> int:
    """The unit whose turn it is. Of two at the same time, the busier chooses first."""
    chosen, most_work = 0, -1
    for unit in range(len(data.units)):
        if partial.clocks[unit] <= partial.clocks[chosen]:
            work = partial.stations[data.units[unit].station].work_left
            if partial.clocks[unit] < partial.clocks[chosen] or work > most_work:
                chosen, most_work = unit, work
    return chosen


@subroutine
def _inherited(supply: Supply | None, index: int) -> tuple[int, int, int]:
    """By when others want the parts that an operation's job gives, their work, and the job's bias."""
    if supply is None:
        return NEVER, 0, 0
    return supply.bills[index].wanted_by, supply.bills[index].work_beyond, supply.bills[index].bias


@subroutine
def _gives_parts(supply: Supply | None, index: int) -> bool:
    if supply is None:
        return False
    return bool(supply.bills[index].gives_from < supply.bills[index].gives_to)


@subroutine
def _job_cost(
    data: ProblemData, partial: PartialSchedule, rule: DispatchRule, index: int, now: int, horizon: int
) -> float:
    operation = data.operations[index]
    job, work_left = data.jobs[operation.job], partial.work_left[operation.job]
    pressure = max(min(job.due - now, horizon), work_left) / max(job.weight, 0.5)
    wanted_by, work_beyond, bias = _inherited(data.supply, index)
    if wanted_by < NEVER:
        pressure = min(pressure, max(wanted_by - now, work_left))
    cost: float = rule.urgency * (pressure + bias) + rule.work_left * (work_left + work_beyond)
    return (
        cost - _PIN_PRIORITY + operation.needed_by if operation.needed_by < operation.pinned_start else cost
    )


@subroutine
def _time_left_waiting(
    data: ProblemData, partial: PartialSchedule, option: int, unit: int, slot: Slot
) -> int:
    """How much later processing ends because its operator is away. Near a shift's end, short work wins."""
    span = signed(partial.state.units[unit].span)
    return slot.end - finish(data.closed, span, slot.start, data.options[option].duration)


@subroutine
def _choose(
    data: ProblemData,
    partial: PartialSchedule,
    rule: DispatchRule,
    rng: Rng,
    unit: int,
    operator: int,
    horizon: int,
    heeds_pins: bool,
    reserves: bool,
) -> tuple[int, int, int]:
    """The best operation in the unit's queue or NONE, when to take it, and how many were tried.

    A slower station holds back for as long as it would lose, so that a faster one may come free first.
    Where it needs an operator, each is tried with this one.
    """
    station, now = partial.stations[data.units[unit].station], partial.clocks[unit]
    claimed = open_claim(data, partial, unit)
    best, best_begin, least_cost, tried, counted = NONE, 0, 1e300, 0, 0
    for place in range(station.queue_from, station.queue_to):
        option = unsigned(partial.queues[unsigned(place)])
        index = operation_of(data, option)
        operation = data.operations[index]
        bound_to = (
            operation.home_unit if operation.pinned_start < NEVER and heeds_pins else operation.fixed_unit
        )
        is_elsewhere = (bound_to != NONE) & (bound_to != unit)
        if is_elsewhere | ((claimed != NONE) & (claimed != index)) | is_held_by_flow(data, partial, option):
            continue
        supplied, uses = (
            unreserved_at(data.supply, partial.state, partial.operations, index) if reserves else (0, 0)
        )
        counted += uses + count_guarded(data.supply, partial.settled, index) // 2
        if supplied == NEVER or lacks_parts(
            data.supply, partial.state, partial.operations, partial.settled, index
        ):
            continue
        slot = timing(data, partial.state, index, unit, operator)
        setup, start = slot.setup, max(slot.start, supplied)
        if data.has_alternatives:
            start += data.options[option].duration - operation.shortest
        cost = max(0, start - now) + rule.setup * setup + _job_cost(data, partial, rule, index, now, horizon)
        if data.workforce is not None:
            cost += _time_left_waiting(data, partial, option, unit, slot)
        if cost < least_cost:
            cost += rule.noise * uniform(rng)
            if cost < least_cost and not (
                heeds_pins and threatened_pin(data, partial, index, unit, slot) != NONE
            ):
                best, best_begin, least_cost = signed(index), start - setup, cost
        tried += 1
        if tried >= rule.window and best != NONE and best_begin <= now + data.longest_setup:
            break
    return best, best_begin, tried + counted // 8


@subroutine
def _take(data: ProblemData, partial: PartialSchedule, unit: int, index: int) -> None:
    """Run an operation, and wake the units that have something new to choose from."""
    operation = data.operations[index]
    for option in range(operation.options_from, operation.options_to):
        if partial.is_open[option]:
            _withdraw(data, partial, option)
    append(data, partial, index, unit, NONE)
    _wake(partial, unit, unit + 1)
    if operation.pinned_start < NEVER or _gives_parts(data.supply, index):
        _wake(partial, 0, len(data.units))
    for link in range(operation.successors_from, operation.successors_to):
        if partial.operations[data.links[link]].waits_for == 0:
            _enqueue(data, partial, data.links[link])


@subroutine
def _can_give_way(data: ProblemData, partial: PartialSchedule, option: int) -> bool:
    """Whether an option is open and leads, and its operation has another that is open."""
    operation, choices = data.operations[data.options[option].operation], 0
    for other in range(operation.options_from, operation.options_to):
        choices += partial.is_open[other]
    return bool(partial.is_open[option] and data.options[option].flow == LEADS and choices > 1)


@subroutine
def _open_a_gate(data: ProblemData, partial: PartialSchedule) -> bool:
    """Break a deadlock at a station where all that may still lead can go elsewhere, if there is one."""
    for number in range(len(data.stations)):
        station, queue, can_leave, is_held = data.stations[number], partial.stations[number], 0, False
        for place in range(station.options_from, station.options_to):
            can_leave += _can_give_way(data, partial, data.station_options[place])
        for place in range(queue.queue_from, queue.queue_to):
            is_held |= is_held_by_flow(data, partial, partial.queues[place])
        if is_held and can_leave == queue.leads_left:
            for place in range(station.options_from, station.options_to):
                if _can_give_way(data, partial, data.station_options[place]):
                    _withdraw(data, partial, data.station_options[place])
            return True
    return False


@kernel
def dispatch(
    data: ProblemData, partial: PartialSchedule, rule: DispatchRule, ranking: Integers, rng: Rng
) -> int:
    """Place all that `partial` lacks, queued in the order of `ranking`, and return the choices weighed.

    Only a cycle leaves operations unplaced.
    """
    _open_queues(data, partial, ranking)
    horizon = 0
    for station in range(len(data.stations)):
        horizon = max(horizon, 4 * data.stations[station].work)
    heeds_pins, weighed, patience = len(data.pins) > 0, 0, int(min(rule.patience, horizon))
    reserves = rule.reserves
    while partial.progress[0].placed < len(data.operations):
        unit = _next_unit(data, partial)
        if partial.clocks[unit] == NEVER:
            if not (reserves or heeds_pins or _open_a_gate(data, partial)):
                break
            reserves, heeds_pins = False, heeds_pins and reserves
            _wake(partial, 0, len(data.units))
            continue
        operator, staffed = first_operator(data, data.workforce, partial.state, unit, partial.clocks[unit])
        if staffed - patience > partial.clocks[unit]:
            partial.clocks[unit] = staffed - patience
            weighed += 2
            continue
        turn = partial, rule, rng, unit, operator, horizon, heeds_pins, reserves
        index, begin, tried = (
            _choose(data, *turn) if has_routings(data) else _choose(without_routings(data), *turn)
        )
        weighed += tried + 4
        if index == NONE:
            partial.clocks[unit] = NEVER
        elif begin - patience > partial.clocks[unit]:
            partial.clocks[unit] = begin - patience
        else:
            _take(data, partial, unit, index)
            reserves = rule.reserves
    return weighed
