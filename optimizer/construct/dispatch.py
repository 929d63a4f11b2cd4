"""List scheduling: whenever a unit comes free, it takes the operation that a dispatch rule likes best."""

from typing import NamedTuple

from optimizer.construct.partial_schedule import (
    PartialSchedule,
    append,
    is_held_by_flow,
    open_claim,
    threatened_pin,
)
from optimizer.data.records import LEADS, NEVER, NONE, Integers, ProblemData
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


# Enough to put what a pin waits for ahead of everything else.
_PIN_PRIORITY = 1e15


@subroutine
def _enqueue(data: ProblemData, partial: PartialSchedule, index: int) -> None:
    station = partial.stations[data.operations[index].station]
    partial.queues[station.queue_to] = index
    station.queue_to += 1


@subroutine
def _wake(partial: PartialSchedule, units_from: int, units_to: int) -> None:
    for unit in range(units_from, units_to):
        partial.clocks[unit] = partial.state.units[unit].ready


@subroutine
def _open_queues(data: ProblemData, partial: PartialSchedule, ranking: Integers) -> None:
    for station in range(len(data.stations)):
        partial.stations[station].queue_from = partial.stations[station].queue_to = data.stations[
            station
        ].visits_from
    for index in ranking:
        if not partial.operations[index].is_placed and partial.operations[index].waits_for == 0:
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
def _job_cost(
    data: ProblemData, partial: PartialSchedule, rule: DispatchRule, index: int, now: int, horizon: int
) -> float:
    operation = data.operations[index]
    job, work_left = data.jobs[operation.job], partial.work_left[operation.job]
    pressure = max(min(job.due - now, horizon), work_left) / max(job.weight, 0.5)
    cost: float = rule.urgency * pressure + rule.work_left * work_left
    return (
        cost - _PIN_PRIORITY + operation.needed_by if operation.needed_by < operation.pinned_start else cost
    )


@subroutine
def _choose(
    data: ProblemData,
    partial: PartialSchedule,
    rule: DispatchRule,
    rng: Rng,
    unit: int,
    horizon: int,
    heeds_pins: bool,
) -> tuple[int, int, int]:
    """The best place in the unit's queue or NONE, when its setup would begin, and how many were tried."""
    station, now = partial.stations[data.units[unit].station], partial.clocks[unit]
    claimed = open_claim(data, partial, unit)
    best, best_begin, least_cost, tried = NONE, 0, 1e300, 0
    for place in range(station.queue_from, station.queue_to):
        index = partial.queues[place]
        operation = data.operations[index]
        bound_to = (
            operation.home_unit if operation.pinned_start < NEVER and heeds_pins else operation.fixed_unit
        )
        is_elsewhere = (bound_to != NONE) & (bound_to != unit)
        if is_elsewhere | ((claimed != NONE) & (claimed != index)) | is_held_by_flow(data, partial, index):
            continue
        setup, start, end = timing(data, partial.state, index, unit)
        cost = max(0, start - now) + rule.setup * setup + _job_cost(data, partial, rule, index, now, horizon)
        if cost < least_cost:
            cost += rule.noise * uniform(rng)
            if cost < least_cost and not (
                heeds_pins and threatened_pin(data, partial, index, unit, end) != NONE
            ):
                best, best_begin, least_cost = place, start - setup, cost
        tried += 1
        if tried >= rule.window and best != NONE and best_begin <= now + data.longest_setup:
            break
    return best, best_begin, tried


@subroutine
def _take(data: ProblemData, partial: PartialSchedule, unit: int, place: int) -> None:
    """Run the operation at `place`, and wake the units that have something new to choose from."""
    index = partial.queues[place]
    operation = data.operations[index]
    station = partial.stations[operation.station]
    for moved in range(place, station.queue_from, -1):
        partial.queues[moved] = partial.queues[moved - 1]
    station.queue_from += 1
    append(data, partial, index, unit)
    _wake(partial, unit, unit + 1)
    if operation.pinned_start < NEVER:
        _wake(partial, 0, len(data.units))
    if operation.flow == LEADS and station.leads_left == 0:
        _wake(partial, data.stations[operation.station].units_from, data.stations[operation.station].units_to)
    for link in range(operation.successors_from, operation.successors_to):
        successor = data.links[link]
        if partial.operations[successor].waits_for == 0:
            _enqueue(data, partial, successor)
            reached = data.stations[data.operations[successor].station]
            _wake(partial, reached.units_from, reached.units_to)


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
    while partial.progress[0].placed < len(data.operations):
        unit = _next_unit(data, partial)
        if partial.clocks[unit] == NEVER:
            if not heeds_pins:
                break
            heeds_pins = False
            _wake(partial, 0, len(data.units))
            continue
        place, begin, tried = _choose(data, partial, rule, rng, unit, horizon, heeds_pins)
        weighed += tried + 4
        if place == NONE:
            partial.clocks[unit] = NEVER
        elif begin - patience > partial.clocks[unit]:
            partial.clocks[unit] = begin - patience
        else:
            _take(data, partial, unit, place)
    return weighed
