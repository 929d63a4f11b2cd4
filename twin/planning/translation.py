"""A state as the optimizer's problem, and its schedules as plans."""

from collections.abc import Iterator, Mapping
from math import gcd

import optimizer
from optimizer import Alternative, Flow, Placement, Problem, Schedule
from twin.errors import InputError
from twin.limits import MAX_SETUP_CELLS
from twin.model.plans import Operation, OperationId, Plan, Tardiness, from_thousandths, in_order
from twin.scenario.fields import WEIGHT_SCALE
from twin.scenario.setup_state import SetupState
from twin.state import JobState, State, UnitState
from twin.state.downtime import expected_calendar
from twin.state.flow import bindings, first_visits
from twin.state.outlook import expected_operation, expected_setup_end
from twin.state.readiness import available_at

# By station, the class of each setup state. None stands for a unit that is set up for nothing.
Classes = Mapping[str, Mapping[SetupState | None, int]]


class Translation:
    """The work left in `state`, for a plan made at `at` (None for the whole scenario at once).

    Work that holds its job is frozen, and shows only in ready times. An operation that is set up
    ahead of its job is left to the optimizer, as its unit's claim.

    Attributes:
        stations: For each operation of the problem, in its order there, the stations that may do it.
        overbinds: The flow rule is laid on steps that may turn out not to be their job's first visit.
            Every schedule then keeps the rule, but a better plan may exist than any schedule.
    """

    def __init__(self, state: State, at: int | None) -> None:
        self.state, self.at, self.now = state, at, at or 0
        self.calendars = {unit: expected_calendar(unit, self.now) for unit in state.all_units()}
        busy = [unit.busy for unit in self.calendars if unit.busy]
        held = [visit for visit in busy if state.jobs[visit.job].busy is visit]
        self.frozen = {visit.id: expected_operation(state, visit, self.now) for visit in held}
        self.claims = {visit.id: visit for visit in busy if visit.id not in self.frozen}
        self.stations = {
            (job.id, step): job.stations_for(step) for job in state.open_jobs.values() for step in job.to_do()
        }
        self.stations.update({key: (visit.station,) for key, visit in self.claims.items()})
        self.keys = list(self.stations)
        self.index = {key: index for index, key in enumerate(self.keys)}
        self.jobs = [state.jobs[job] for job in dict.fromkeys(job for job, _ in self.keys)]
        weights = [round(job.spec.weight * WEIGHT_SCALE) for job in self.jobs]
        self.weight_step = gcd(WEIGHT_SCALE, *weights)
        self.overbinds = False
        self._flow = dict(self._flow_roles())
        self._station_index = {station: index for index, station in enumerate(state.units)}

    def problem(self, horizon: int, previous: Plan | None = None) -> Problem:
        """Closed hours are given as far as `horizon`; a schedule that runs past it cannot be trusted."""
        classes = self._setup_classes()
        operations, alternatives = self._operations(classes)
        warm = list(self._placements(previous)) if previous else []
        return Problem(
            jobs=tuple(map(self._job, self.jobs)),
            stations=tuple(self._station(station, classes[station], horizon) for station in self.state.units),
            operations=tuple(operations),
            alternatives=tuple(alternatives),
            waits=tuple((index, wait) for index, key in enumerate(self.keys) if (wait := self._wait(key))),
            precedence=tuple(self._precedence()),
            setup_rule=self.state.shop.setup_rule.name,
            makespan_floor=max((operation.completion for operation in self.frozen.values()), default=0),
            warm_start=tuple(placement for placement, _ in warm),
            warm_stations=tuple((index, at) for (index, _), at in warm if at != operations[index].station),
        )

    def plan(self, schedule: Schedule | None, history: bool) -> Plan:
        """With `history`, the finished work of closed jobs is part of the plan too."""
        operations = in_order([*self._settled(history), *(self._planned(schedule) if schedule else ())])
        missed = [self.keys[index] for index in schedule.missed_pins] if schedule else []
        pins = tuple((job, next(iter(self.stations[job, step]))) for job, step in missed)
        return Plan(*self.state.score(operations), operations, self.at, pins)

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
        yield from self.frozen.values()

    def _planned(self, schedule: Schedule) -> Iterator[Operation]:
        columns = schedule.station, schedule.unit, schedule.setup, schedule.start, schedule.end
        rows = list(zip(*(column.tolist() for column in columns), strict=True))
        rule, units = self.state.shop.setup_rule, list(self.state.units.values())
        for index in schedule.order.tolist():
            job, step = key = self.keys[index]
            station, number, setup, start, end = rows[index]
            unit = units[station][number]
            calendar = self.calendars[unit]
            if key in self.claims:
                setup, begin = self.claims[key].setup, self.claims[key].setup_start
            else:
                begin = rule.setup_start(calendar, start, setup)
            pauses = () if calendar.always_open else tuple(calendar.closed_between(begin, end))
            yield Operation(
                job,
                unit.station,
                setup,
                start,
                end,
                begin,
                unit.number,
                pauses,
                step=step,
                wait=self._wait(key),
            )

    def _wait(self, key: OperationId) -> int:
        return (self.claims.get(key) or self.state.jobs[key[0]].routing.steps[key[1]]).wait

    def _job(self, job: JobState) -> optimizer.Job:
        """It is released once its frozen work is over, and that of the jobs which it waits for."""
        jobs = [job, *(self.state.jobs[name] for name in job.spec.after if name in self.state.jobs)]
        under_way = (self.frozen[each.busy.id].completion for each in jobs if each.busy)
        release = max(self.now, available_at(self.state, job), *under_way)
        due = job.due if job.cancelled_at is None else None
        weight = round(job.spec.weight * WEIGHT_SCALE) // self.weight_step
        return optimizer.Job(release, due, weight, job.spec.kind == "return")

    def _flow_roles(self) -> Iterator[tuple[tuple[str, str, str], Flow]]:
        """By job, step and station."""
        for station, binding in bindings(self.state, self.at).items():
            for role, jobs in zip((Flow.LEADS, Flow.FOLLOWS), binding, strict=True):
                for job in jobs if all(binding) else ():
                    steps = first_visits(self.state.jobs[job], station)
                    self.overbinds |= role == Flow.LEADS and len(steps) > 1
                    yield from (((job, step, station), role) for step in steps)

    def _operations(self, classes: Classes) -> tuple[list[optimizer.Operation], list[Alternative]]:
        job_index = {job.id: index for index, job in enumerate(self.jobs)}
        operations: list[optimizer.Operation] = []
        alternatives = []
        for index, ((name, step), stations) in enumerate(self.stations.items()):
            job = self.state.jobs[name]
            for station in stations:
                option = (
                    self._station_index[station],
                    job.duration(step, station),
                    classes[station][self._setup_state(job, step, station)],
                    self._flow.get((name, step, station), Flow.FREE),
                )
                if index < len(operations):
                    alternatives.append(Alternative(index, *option))
                else:
                    operations.append(optimizer.Operation(job_index[name], *option, 0, *self._pin(job, step)))
        return operations, alternatives

    def _pin(self, job: JobState, step: str) -> tuple[int | None, int | None]:
        """The pinned start, and the pinned or claimed unit from 0."""
        start, unit, *_ = job.pins.get(step, (None, None, ""))
        if step in job.visits:
            unit = job.visits[step].unit
        return start, None if unit is None else unit - 1

    def _setup_state(self, job: JobState, step: str, station: str) -> SetupState | None:
        if step in job.visits:
            return self.state.unit_of(job.visits[step]).setup_state
        return job.setup_state(step, station)

    def _precedence(self) -> Iterator[tuple[int, int]]:
        """Direct arcs only: within each job, then from a job's last steps to the first of one that waits."""
        arcs: dict[str, dict[str, list[str]]] = {job.id: {} for job in self.jobs}
        for index, (name, step) in enumerate(self.keys):
            befores = arcs[name][step] = self._nearest_before(self.state.jobs[name], step)
            yield from ((self.index[name, before], index) for before in befores)
        for job in (job for job in self.jobs if job.spec.after):
            firsts = [self.index[job.id, step] for step, befores in arcs[job.id].items() if not befores]
            for name in (name for name in dict.fromkeys(job.spec.after) if name in arcs):
                lasts = sorted(arcs[name].keys() - set().union(*arcs[name].values()))
                yield from ((self.index[name, last], first) for last in lasts for first in firsts)

    def _nearest_before(self, job: JobState, step: str) -> list[str]:
        """The steps of the problem that come just before, looking past those that are done or frozen."""
        if not job.routing.is_ordered:
            return []
        name, index = job.id, self.index
        ancestors = job.routing.ancestors(step, through=lambda before: (name, before) not in index)
        return sorted(before for before in ancestors if (name, before) in index)

    def _placements(self, previous: Plan) -> Iterator[tuple[Placement, int]]:
        """Each with its station. An operation that may no longer be done there goes to its first."""
        for operation in previous.operations:
            if stations := self.stations.get(key := operation.id):
                station, unit = (
                    operation.unit_id if operation.station in stations else (next(iter(stations)), 1)
                )
                place = Placement(self.index[key], min(unit, len(self.state.units[station])) - 1)
                yield place, self._station_index[station]

    def _setup_classes(self) -> Classes:
        """Number the setup states that each station can tell apart."""
        states: dict[str, dict[SetupState | None, None]] = {station: {} for station in self.state.units}
        for (name, step), stations in self.stations.items():
            for station in stations:
                states[station][self._setup_state(self.state.jobs[name], step, station)] = None
        for unit in self.calendars:
            states[unit.station][unit.setup_state] = None
        classes = {station: self.state.shop.setups[station].classes(each) for station, each in states.items()}
        if (cells := sum(len(set(each.values())) ** 2 for each in classes.values())) > MAX_SETUP_CELLS:
            cause = f"{cells:,} different changeovers exceed the limit of {MAX_SETUP_CELLS:,}; use families"
            raise InputError.at("setups", cause)
        return classes

    def _station(
        self, station: str, classes: Mapping[SetupState | None, int], horizon: int
    ) -> optimizer.Station:
        samples = list({number: each for each, number in classes.items()}.values())
        units = tuple(self._unit(unit, classes, horizon) for unit in self.state.units[station])
        return optimizer.Station(self.state.shop.setups[station].matrix(samples), units)

    def _unit(
        self, unit: UnitState, classes: Mapping[SetupState | None, int], horizon: int
    ) -> optimizer.Unit:
        ready, claimed = self.now, None
        if visit := unit.busy:
            frozen = self.frozen.get(visit.id)
            ready = frozen.end if frozen else expected_setup_end(self.state, visit, self.now)
            claimed = self.index[visit.id] if visit.id in self.claims else None
        closed = tuple(self.calendars[unit].closed_between(self.now, horizon))
        return optimizer.Unit(ready, classes.get(unit.setup_state), closed, claimed)
