"""Filling in what an imported plan may leave out: steps, units, setups, operators and its supply."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from twin.model.plans import Operation, Plan, Purchase, UnitId
from twin.scenario.setup_state import SetupState
from twin.state import State, UnitState
from twin.validation.attribution import with_steps
from twin.validation.coverage import cover, why_unknown
from twin.validation.hours import Roster, WorkCalendars, attendance_of
from twin.validation.imported import ImportedPlan
from twin.validation.left_out import absent_jobs, true_shortages
from twin.validation.sequence import FlowCheck
from twin.validation.staffing import possible_hours, staffed
from twin.validation.stock import Balance, needed_purchases

# Each unit's last setup state and when it is free.
Loading = tuple[tuple[SetupState | None, int], ...]
# Ways of sharing out a station's operations that are followed at once.
_BEAM = 200


class Unplaced(NamedTuple):
    """An operation that needs a unit. Its setup cannot begin before `not_before`."""

    operation: Operation
    any_setup: bool
    not_before: int


def completed(state: State, plan: ImportedPlan) -> list[Operation]:
    roster = Roster(state, 0)
    operations = with_steps(roster, plan)
    by_station: defaultdict[str, list[int]] = defaultdict(list)
    for index, operation in enumerate(operations):
        if not why_unknown(state, operation):
            by_station[operation.station].append(index)
    earliest: dict[int, int] = {}
    for station, indices in by_station.items():
        indices.sort(key=lambda index: (operations[index].start, operations[index].end))
        if len(state.units[station]) > 1 and any(operations[index].unit is None for index in indices):
            earliest = earliest or _earliest_setups(state, operations)
            listed = [Unplaced(operations[i], i in plan.unstated_setups, earliest[i]) for i in indices]
            for index, unit in zip(
                indices, _likeliest_units(roster, state.units[station], listed), strict=True
            ):
                operations[index] = operations[index]._replace(unit=unit)
        if plan.unstated_setups:
            _fill_setups(state, station, operations, indices, plan.unstated_setups)
    if state.shop.staff:
        _fill_operators(roster, operations, [index for indices in by_station.values() for index in indices])
    return operations


def with_supply(state: State, plan: ImportedPlan, operations: Sequence[Operation]) -> Plan:
    """A plan without figures. Its purchases, short jobs and waivers are worked out where it states none."""
    purchases = (
        None if plan.purchases is None else tuple(_with_order_time(state, *each) for each in plan.purchases)
    )
    short, flow_waived = plan.short, plan.flow_waived
    if not state.shop.parts:
        return Plan(0, 0, tuple(operations), purchases=purchases or None, short=short or None)
    known, absent = cover(state, operations)[0], absent_jobs(state, operations)
    if purchases is None:
        purchases = needed_purchases(state, 0, list(known.values()))
    if short is None:
        short = tuple(true_shortages(state, absent, Balance(state, 0, known.values(), purchases).closing))
    if flow_waived is None:
        flow_waived = tuple(FlowCheck(state, None, known, absent).forced_waivers())
    return Plan(0, 0, tuple(operations), purchases=purchases, short=short, flow_waived=flow_waived)


def _with_order_time(state: State, part: str, quantity: int, at: int) -> Purchase:
    lead_time = state.shop.parts[part].lead_time if part in state.shop.parts else None
    return Purchase(part, quantity, at, at - (lead_time or 0))


def _fill_operators(roster: Roster, operations: list[Operation], indices: list[int]) -> None:
    """`indices` are those of the shop's operations, in each unit's order. Unattended work keeps nobody."""
    state, earliest = roster.state, _earliest_setups(roster.state, operations)
    unit_free: dict[UnitId, int] = {}
    for index in indices:
        operation = operations[index]
        earliest[index] = max(earliest[index], unit_free.get(operation.unit_id, 0))
        unit_free[operation.unit_id] = operation.end
        if attendance_of(state, operation) == "none" and state.shop.staff.members(operation.operator):
            operations[index] = operation._replace(operator="", handovers=())
    for index, name in staffed(roster, {index: operations[index] for index in indices}, earliest).items():
        operations[index] = operations[index]._replace(operator=name)


def _earliest_setups(state: State, operations: Sequence[Operation]) -> dict[int, int]:
    """By position. A setup that needs its job waits until that is released, back and rested."""
    free = {name: job.release for name, job in state.jobs.items()}
    earliest = {}
    for index, operation in sorted(enumerate(operations), key=lambda each: (each[1].start, each[1].end)):
        if job := state.jobs.get(operation.job):
            needs_job = state.shop.setup_rule.needs_job
            earliest[index] = max(free[name] for name in (job.id, *job.spec.after)) if needs_job else 0
            step = job.routing.steps.get(operation.step)
            free[job.id] = operation.end + (step.wait if step else 0)
    return earliest


def _fill_setups(
    state: State, station: str, operations: list[Operation], indices: list[int], unstated: frozenset[int]
) -> None:
    rule, histories = state.shop.setup_rule, {unit.id: unit.history for unit in state.units[station]}
    for index in indices:
        operation, history = operations[index], histories[operations[index].unit_id]
        wanted = state.jobs[operation.job].setup_state(operation.step, station)
        if index in unstated:
            operations[index] = operation._replace(
                setup=rule.setup(state.shop.setups[station], history, wanted)
            )
        histories[operation.unit_id] = rule.history_after(history, wanted)


Trail = tuple[int, "Trail | None"]


def _likeliest_units(roster: Roster, units: list[UnitState], listed: Sequence[Unplaced]) -> list[int]:
    """The sharing-out that breaks the fewest rules, by a beam search over what the units hold."""
    state = roster.state
    ways: dict[Loading, tuple[int, Trail | None]] = {
        tuple((unit.setup_state, 0) for unit in units): (0, None)
    }
    for unplaced in listed:
        operation = unplaced.operation
        setup_state = state.jobs[operation.job].setup_state(operation.step, operation.station)
        hours = [_hours_on(roster, unit, unplaced) for unit in units]
        further: dict[Loading, tuple[int, Trail | None]] = {}
        for loading, (faults, trail) in ways.items():
            for place, unit in enumerate(units):
                if operation.unit in (None, unit.number):
                    cost = faults + _misfits(state, unit, loading[place], unplaced, hours[place])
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


def _hours_on(roster: Roster, unit: UnitState, unplaced: Unplaced) -> list[WorkCalendars]:
    """Those that its times fit on this unit. A setup that is not stated may be one that needs somebody."""
    operation = unplaced.operation
    return possible_hours(
        roster, operation._replace(unit=unit.number, setup=operation.setup or unplaced.any_setup)
    )


def _misfits(
    state: State,
    unit: UnitState,
    load: tuple[SetupState | None, int],
    unplaced: Unplaced,
    hours: list[WorkCalendars],
) -> int:
    operation, any_setup, not_before = unplaced
    job = state.jobs[operation.job]
    setup = state.shop.setups[unit.station].time(load[0], job.setup_state(operation.step, unit.station))
    pin = job.pins.get(operation.step)
    calendars = [each.setup for each in hours] or [unit.calendar]
    return (
        (not any_setup and setup != operation.setup)
        + all(each.retreat(operation.start, setup) < max(load[1], not_before) for each in calendars)
        + (unit.calendar.next_open(operation.start) != operation.start)
        + (not hours)
        + (pin is not None and pin.unit not in (None, unit.number))
    )
