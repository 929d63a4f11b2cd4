"""A state as the optimizer's problem, and its schedules as plans."""

from collections.abc import Hashable, Iterator
from math import gcd

import optimizer
from optimizer import Flow, Placement, Problem, Schedule
from twin.errors import InputError
from twin.limits import MAX_SETUP_CELLS
from twin.model.plans import Operation, Plan, Tardiness, in_order
from twin.model.setups import SetupState
from twin.scenario.fields import WEIGHT_SCALE
from twin.state import JobState, State, UnitState
from twin.state.flow import bindings
from twin.state.outlook import expected_calendar, expected_operation, expected_setup_end
from twin.state.records import Fixed, from_thousandths

_UNPINNED = Fixed(None, None)


class Translation:
    """The work left in `state`, for a plan made at `at` (None for the whole scenario at once).

    Work that holds its job is frozen, and shows only in ready times. An operation that is set up
    ahead of its job is left to the optimizer, as its unit's claim.
    """

    def __init__(self, state: State, at: int | None) -> None:
        self.state, self.at, self.now = state, at, at or 0
        self.calendars = {unit: expected_calendar(unit, self.now) for unit in state.all_units()}
        busy = [unit.busy for unit in self.calendars if unit.busy]
        held = [visit for visit in busy if state.jobs[visit.job].busy is visit]
        self.frozen = {(v.job, v.station): expected_operation(state, v, self.now) for v in held}
        self.repeats = {(visit.job, visit.station) for visit in held if visit.repeat}
        self.claims = {
            (v.job, v.station): v for v in busy if (v.job, v.station) not in self.frozen and not v.repeat
        }
        self.keys = [(job.id, station) for job in state.open_jobs.values() for station in job.to_do()]
        self.keys += self.claims
        self.index = {key: index for index, key in enumerate(self.keys)}
        self.jobs = [state.jobs[job] for job in dict.fromkeys(job for job, _ in self.keys)]
        weights = [round(job.spec.weight * WEIGHT_SCALE) for job in self.jobs]
        self.weight_step = gcd(WEIGHT_SCALE, *weights)

    def problem(self, horizon: int, previous: Plan | None = None) -> Problem:
        """Closed hours are given as far as `horizon`; a schedule that runs past it cannot be trusted."""
        stations, classes = self._stations(horizon)
        return Problem(
            jobs=tuple(map(self._job, self.jobs)),
            stations=stations,
            operations=self._operations(classes),
            precedence=tuple(self._precedence()),
            setup_rule=self.state.shop.setup_rule,
            makespan_floor=max((operation.end for operation in self.frozen.values()), default=0),
            warm_start=tuple(self._placements(previous)) if previous else (),
        )

    def plan(self, schedule: Schedule | None, history: bool) -> Plan:
        """With `history`, the finished work of closed jobs is part of the plan too."""
        operations = in_order([*self._settled(history), *(self._planned(schedule) if schedule else ())])
        missed = [self.keys[index] for index in schedule.missed_pins] if schedule else []
        return Plan(*self.state.score(operations), operations, self.at, tuple(missed))

    def settled_tardiness(self, history: bool) -> Tardiness:
        """Of the jobs that the optimizer has no say in."""
        planned = {job.id for job in self.jobs}
        return self.state.score(each for each in self._settled(history) if each.job not in planned)[1]

    def tardiness(self, weighted: int) -> Tardiness:
        """An optimizer's figure in the scenario's weights."""
        return from_thousandths(weighted * self.weight_step)

    def _settled(self, history: bool) -> Iterator[Operation]:
        for job in (self.state.jobs if history else self.state.open_jobs).values():
            yield from (visit.actual() for visit in job.visits.values() if visit.end is not None)
        yield from (operation for key, operation in self.frozen.items() if key not in self.repeats)

    def _planned(self, schedule: Schedule) -> Iterator[Operation]:
        units, setups, starts, ends = (
            column.tolist() for column in (schedule.unit, schedule.setup, schedule.start, schedule.end)
        )
        leads = self.state.shop.setup_rule != "cumulative"
        for index in schedule.order.tolist():
            job, station = key = self.keys[index]
            setup, start, end = setups[index], starts[index], ends[index]
            calendar = self.calendars[self.state.units[station][units[index]]]
            if key in self.claims:
                setup, begin = self.claims[key].setup, self.claims[key].setup_start
            else:
                begin = calendar.retreat(start, setup) if leads else start
            pauses = () if calendar.always_open else tuple(calendar.closed_between(begin, end))
            yield Operation(job, station, setup, start, end, begin, units[index] + 1, pauses)

    def _job(self, job: JobState) -> optimizer.Job:
        busy_until = self.frozen[job.id, job.busy.station].end if job.busy else 0
        due = job.due if job.cancelled_at is None else None
        weight = round(job.spec.weight * WEIGHT_SCALE) // self.weight_step
        return optimizer.Job(max(self.now, job.release, busy_until), due, weight, job.spec.kind == "return")

    def _operations(self, classes: dict[str, dict[SetupState, int]]) -> tuple[optimizer.Operation, ...]:
        job_index = {job.id: index for index, job in enumerate(self.jobs)}
        station_index = {station: index for index, station in enumerate(self.state.units)}
        flow = {}
        for station, binding in bindings(self.state, self.at).items():
            if binding.leaders and binding.followers:
                flow.update({(job, station): Flow.LEADS for job in binding.leaders})
                flow.update({(job, station): Flow.FOLLOWS for job in binding.followers})
        operations = []
        for key in self.keys:
            name, station = key
            job = self.state.jobs[name]
            start, unit = job.pins.get(station, _UNPINNED)
            unit = self.claims[key].unit if key in self.claims else unit
            operations.append(
                optimizer.Operation(
                    job_index[name],
                    station_index[station],
                    job.duration(station),
                    classes[station][job.setup_state],
                    flow.get(key, Flow.FREE),
                    pinned_start=start,
                    pinned_unit=None if unit is None else unit - 1,
                )
            )
        return tuple(operations)

    def _precedence(self) -> Iterator[tuple[int, int]]:
        for index, (name, station) in enumerate(self.keys):
            for before in sorted(self.state.jobs[name].route.after.get(station, ())):
                if (name, before) in self.index:
                    yield self.index[name, before], index

    def _placements(self, previous: Plan) -> Iterator[Placement]:
        for operation in previous.operations:
            index = self.index.get((operation.job, operation.station))
            if index is not None:
                yield Placement(index, min(operation.unit or 1, len(self.state.units[operation.station])) - 1)

    def _stations(
        self, horizon: int
    ) -> tuple[tuple[optimizer.Station, ...], dict[str, dict[SetupState, int]]]:
        setup_states: dict[str, dict[SetupState, int]] = {station: {} for station in self.state.units}
        for name, station in self.keys:
            setup_states[station][self.state.jobs[name].setup_state] = 0
        samples = {station: self._classify(station, classes) for station, classes in setup_states.items()}
        if (cells := sum(len(each) ** 2 for each in samples.values())) > MAX_SETUP_CELLS:
            cause = f"{cells:,} different changeovers exceed the limit of {MAX_SETUP_CELLS:,}; use families"
            raise InputError.at("setups", cause)
        stations = tuple(
            optimizer.Station(
                self.state.shop.setups[station].matrix(samples[station]),
                tuple(self._unit(unit, setup_states[station], horizon) for unit in units),
            )
            for station, units in self.state.units.items()
        )
        return stations, setup_states

    def _classify(self, station: str, classes: dict[SetupState, int]) -> list[SetupState]:
        """Number the setup_states that the station can tell apart, and give one of each."""
        classes.update({unit.setup_state: 0 for unit in self.state.units[station] if unit.setup_state})
        likeness = self.state.shop.setups[station].likeness
        numbers: dict[Hashable, int] = {}
        for setup_state in classes:
            classes[setup_state] = numbers.setdefault(likeness(setup_state), len(numbers))
        return list({number: setup_state for setup_state, number in classes.items()}.values())

    def _unit(self, unit: UnitState, classes: dict[SetupState, int], horizon: int) -> optimizer.Unit:
        ready, claimed = self.now, None
        if visit := unit.busy:
            key = visit.job, visit.station
            ready = (
                self.frozen[key].end
                if key in self.frozen
                else expected_setup_end(self.state, visit, self.now)
            )
            claimed = self.index[key] if key in self.claims else None
        closed = tuple(self.calendars[unit].closed_between(self.now, horizon))
        return optimizer.Unit(ready, classes[unit.setup_state] if unit.setup_state else None, closed, claimed)
