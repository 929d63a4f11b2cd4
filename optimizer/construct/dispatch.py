"""Finish a draft densely: whenever a unit comes free, it takes the operation that a rule likes best."""

from typing import NamedTuple

from optimizer.construct.partial_schedule import Draft, append, is_held_by_flow, open_claim, threatened_pin
from optimizer.data.records import LEADS, NEVER, NONE, Integers, Tables
from optimizer.decode.timing import timing
from optimizer.jit.compilation import kernel, subroutine
from optimizer.runtime.rng import Stream, uniform


class Rule(NamedTuple):
    """An operation costs the time until it could start, plus these multiples of other times."""

    setup: float = 0.5
    urgency: float = 0.05  # of the time to the job's due date, or of its work left if that is more
    work_left: float = 0.0  # negative puts long jobs first
    noise: float = 0.0  # the most that chance adds
    patience: float = 0.0  # how long a unit may wait for a job that it has booked
    window: int = 256  # how far down its queue a unit looks


# Enough to put what a pin waits for ahead of everything else.
_PIN_PRIORITY = 1e15


@subroutine
def _enqueue(tables: Tables, draft: Draft, index: int) -> None:
    station = draft.stations[tables.operations[index].station]
    draft.queues[station.queue_to] = index
    station.queue_to += 1


@subroutine
def _wake(draft: Draft, units_from: int, units_to: int) -> None:
    for unit in range(units_from, units_to):
        draft.clocks[unit] = draft.floor.units[unit].ready


@subroutine
def _open_queues(tables: Tables, draft: Draft, ranking: Integers) -> None:
    for station in range(len(tables.stations)):
        draft.stations[station].queue_from = draft.stations[station].queue_to = tables.stations[
            station
        ].visits_from
    for index in ranking:
        if not draft.operations[index].is_placed and draft.operations[index].waits_for == 0:
            _enqueue(tables, draft, index)
    _wake(draft, 0, len(tables.units))


@subroutine
def _next_unit(tables: Tables, draft: Draft) -> int:
    """The unit whose turn it is. Of two at the same time, the busier chooses first."""
    chosen, most_work = 0, -1
    for unit in range(len(tables.units)):
        if draft.clocks[unit] <= draft.clocks[chosen]:
            work = draft.stations[tables.units[unit].station].work_left
            if draft.clocks[unit] < draft.clocks[chosen] or work > most_work:
                chosen, most_work = unit, work
    return chosen


@subroutine
def _job_cost(tables: Tables, draft: Draft, rule: Rule, index: int, now: int, horizon: int) -> float:
    operation = tables.operations[index]
    job, work_left = tables.jobs[operation.job], draft.work_left[operation.job]
    pressure = max(min(job.due - now, horizon), work_left) / max(job.weight, 0.5)
    cost: float = rule.urgency * pressure + rule.work_left * work_left
    return (
        cost - _PIN_PRIORITY + operation.needed_by if operation.needed_by < operation.pinned_start else cost
    )


@subroutine
def _choose(
    tables: Tables, draft: Draft, rule: Rule, stream: Stream, unit: int, horizon: int, heeds_pins: bool
) -> tuple[int, int, int]:
    """The best place in the unit's queue or NONE, when its setup would begin, and how many were tried."""
    station, now = draft.stations[tables.units[unit].station], draft.clocks[unit]
    claimed = open_claim(tables, draft, unit)
    best, best_begin, least_cost, tried = NONE, 0, 1e300, 0
    for place in range(station.queue_from, station.queue_to):
        index = draft.queues[place]
        operation = tables.operations[index]
        bound_to = (
            operation.home_unit if operation.pinned_start < NEVER and heeds_pins else operation.fixed_unit
        )
        is_elsewhere = (bound_to != NONE) & (bound_to != unit)
        if is_elsewhere | ((claimed != NONE) & (claimed != index)) | is_held_by_flow(tables, draft, index):
            continue
        setup, start, end = timing(tables, draft.floor, index, unit)
        cost = max(0, start - now) + rule.setup * setup + _job_cost(tables, draft, rule, index, now, horizon)
        if cost < least_cost:
            cost += rule.noise * uniform(stream)
            if cost < least_cost and not (
                heeds_pins and threatened_pin(tables, draft, index, unit, end) != NONE
            ):
                best, best_begin, least_cost = place, start - setup, cost
        tried += 1
        if tried >= rule.window and best != NONE and best_begin <= now + tables.longest_setup:
            break
    return best, best_begin, tried


@subroutine
def _take(tables: Tables, draft: Draft, unit: int, place: int) -> None:
    """Run the operation at `place`, and wake the units that have something new to choose from."""
    index = draft.queues[place]
    operation = tables.operations[index]
    station = draft.stations[operation.station]
    for moved in range(place, station.queue_from, -1):
        draft.queues[moved] = draft.queues[moved - 1]
    station.queue_from += 1
    append(tables, draft, index, unit)
    _wake(draft, unit, unit + 1)
    if operation.pinned_start < NEVER:
        _wake(draft, 0, len(tables.units))
    if operation.flow == LEADS and station.leads_left == 0:
        _wake(
            draft, tables.stations[operation.station].units_from, tables.stations[operation.station].units_to
        )
    for link in range(operation.successors_from, operation.successors_to):
        successor = tables.links[link]
        if draft.operations[successor].waits_for == 0:
            _enqueue(tables, draft, successor)
            reached = tables.stations[tables.operations[successor].station]
            _wake(draft, reached.units_from, reached.units_to)


@kernel
def dispatch(tables: Tables, draft: Draft, rule: Rule, ranking: Integers, stream: Stream) -> int:
    """Place all that `draft` lacks, queued in the order of `ranking`, and return the choices weighed.

    Only a cycle leaves operations unplaced.
    """
    _open_queues(tables, draft, ranking)
    horizon = 0
    for station in range(len(tables.stations)):
        horizon = max(horizon, 4 * tables.stations[station].work)
    heeds_pins, weighed, patience = len(tables.pins) > 0, 0, int(min(rule.patience, horizon))
    while draft.progress[0].placed < len(tables.operations):
        unit = _next_unit(tables, draft)
        if draft.clocks[unit] == NEVER:
            if not heeds_pins:
                break
            heeds_pins = False
            _wake(draft, 0, len(tables.units))
            continue
        place, begin, tried = _choose(tables, draft, rule, stream, unit, horizon, heeds_pins)
        weighed += tried + 4
        if place == NONE:
            draft.clocks[unit] = NEVER
        elif begin - patience > draft.clocks[unit]:
            draft.clocks[unit] = begin - patience
        else:
            _take(tables, draft, unit, place)
    return weighed
