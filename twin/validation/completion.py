"""Filling in what a brought plan may leave out: units and setups."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from twin.model.plans import Operation
from twin.model.setups import SetupState
from twin.state import State, UnitState
from twin.validation.imported import ImportedPlan

# Each unit's last setup_state and when it is free.
Loading = tuple[tuple[SetupState | None, int], ...]
# Ways of sharing out a station's operations that are followed at once.
_BEAM = 200


class Unplaced(NamedTuple):
    """An operation that needs a unit. Its setup cannot begin before `not_before`."""

    operation: Operation
    any_setup: bool
    not_before: int


def completed(state: State, plan: ImportedPlan) -> list[Operation]:
    operations = list(plan.operations)
    by_station: defaultdict[str, list[int]] = defaultdict(list)
    for index, operation in enumerate(operations):
        if operation.job in state.jobs and (operation.unit or 1) <= len(
            state.units.get(operation.station, ())
        ):
            by_station[operation.station].append(index)
    earliest: dict[int, int] = {}
    for station, indices in by_station.items():
        indices.sort(key=lambda index: (operations[index].start, operations[index].end))
        if len(state.units[station]) > 1 and any(operations[index].unit is None for index in indices):
            earliest = earliest or _earliest_setups(state, operations)
            listed = [Unplaced(operations[i], i in plan.unstated_setups, earliest[i]) for i in indices]
            for index, unit in zip(
                indices, _likeliest_units(state, state.units[station], listed), strict=True
            ):
                operations[index] = operations[index]._replace(unit=unit)
        if plan.unstated_setups:
            _fill_setups(state, station, operations, indices, plan.unstated_setups)
    return operations


def _earliest_setups(state: State, operations: Sequence[Operation]) -> dict[int, int]:
    """By position. An attached setup needs its job released, and back from its last station."""
    free = {name: job.release for name, job in state.jobs.items()}
    earliest = {}
    for index, operation in sorted(enumerate(operations), key=lambda each: (each[1].start, each[1].end)):
        earliest[index] = free.get(operation.job, 0) if state.shop.setup_rule == "attached" else 0
        free[operation.job] = operation.end
    return earliest


def _fill_setups(
    state: State, station: str, operations: list[Operation], indices: list[int], unstated: frozenset[int]
) -> None:
    earlier = {unit.number: [unit.setup_state] for unit in state.units[station]}
    for index in indices:
        setup_state, before = (
            state.jobs[operations[index].job].setup_state,
            earlier[operations[index].unit or 1],
        )
        if index in unstated:
            setup = sum(state.shop.setups[station].time(each, setup_state) for each in before)
            operations[index] = operations[index]._replace(setup=setup)
        if state.shop.setup_rule != "cumulative":
            before.clear()
        before.append(setup_state)


Trail = tuple[int, "Trail | None"]


def _likeliest_units(state: State, units: list[UnitState], listed: Sequence[Unplaced]) -> list[int]:
    """The sharing-out that breaks the fewest rules, by a beam search over what the units hold."""
    ways: dict[Loading, tuple[int, Trail | None]] = {
        tuple((unit.setup_state, 0) for unit in units): (0, None)
    }
    for unplaced in listed:
        operation = unplaced.operation
        setup_state = state.jobs[operation.job].setup_state
        further: dict[Loading, tuple[int, Trail | None]] = {}
        for loading, (faults, trail) in ways.items():
            for place, unit in enumerate(units):
                if operation.unit in (None, unit.number):
                    cost = faults + _misfits(state, unit, loading[place], unplaced)
                    after = (*loading[:place], (setup_state, operation.end), *loading[place + 1 :])
                    if after not in further or cost < further[after][0]:
                        further[after] = cost, (unit.number, trail)
        best = sorted(further.items(), key=lambda way: way[1][0])[:_BEAM]
        ways = {loading: way for loading, way in best if way[0] == best[0][1][0]}
    numbers, trail = [], next(iter(ways.values()))[1]
    while trail:
        number, trail = trail
        numbers.append(number)
    return numbers[::-1]


def _misfits(state: State, unit: UnitState, load: tuple[SetupState | None, int], unplaced: Unplaced) -> int:
    operation, any_setup, not_before = unplaced
    job = state.jobs[operation.job]
    setup = state.shop.setups[unit.station].time(load[0], job.setup_state)
    pin = job.pins.get(unit.station)
    return (
        (not any_setup and setup != operation.setup)
        + (unit.calendar.retreat(operation.start, setup) < max(load[1], not_before))
        + (unit.calendar.next_open(operation.start) != operation.start)
        + (unit.calendar.advance(operation.start, job.duration(unit.station)) != operation.end)
        + (pin is not None and pin.unit not in (None, unit.number))
    )
