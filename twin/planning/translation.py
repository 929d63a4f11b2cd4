"""A state as the optimizer's problem, and its schedules as plans."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import gcd

import optimizer
from optimizer import Alternative, Flow, Placement, Problem, Schedule
from twin.errors import InputError
from twin.limits import MAX_SETUP_CELLS
from twin.model.attendance import planned_pauses
from twin.model.plans import Operation, OperationId, Plan, Tardiness, from_thousandths, in_order
from twin.planning.begun import BegunWork
from twin.planning.held_up import held_up_setups
from twin.planning.operator_translation import OperatorTranslation
from twin.planning.part_translation import PartTranslation
from twin.planning.warm_order import staffed_order, with_rework
from twin.scenario.fields import WEIGHT_SCALE
from twin.scenario.setup_state import SetupState
from twin.state import JobState, State, UnitState
from twin.state.downtime import expected_calendar
from twin.state.flow import Binding, bindings_and_waivers, first_visits
from twin.state.given_up import without_setups
from twin.state.readiness import available_at
from twin.state.supply import Supply

# By station, the class of each setup state. None stands for a unit that is set up for nothing.
Classes = Mapping[str, Mapping[SetupState | None, int]]


class Translation:
    """The work left in `state`, for a plan made at `at` (None for the whole scenario at once).

    Work that holds its job is frozen, and shows only in ready times. An operation that is set up
    ahead of its job is left to the optimizer, as its unit's claim. So is the rest of one that its operator
    has to leave, and one that is set up and waits for parts. Short jobs have only their started work in it.

    Attributes:
        state: The given one, or a copy without the setups that the plan gives up.
        short: What the jobs that are left out lack.
        flow_waived: The jobs for which the flow rule gives way because of parts.
        stations: For each operation of the problem, in its order there, the stations that may do it.
        narrowed: By index, operations that are kept to one unit, of several that their pinned people can run.
        overbinds: The flow rule is laid on steps that may turn out not to be their job's first visit.
            Or it gives way, and might as well do so for other jobs. Every schedule then keeps the rule, but a
            better plan may exist than any schedule.
    """

    def __init__(self, state: State, at: int | None) -> None:
        self.at, self.now = at, at or 0
        state, supply = _without_held_up(state, self.now)
        self.state, self.short = state, tuple(supply.short) if supply else ()
        short_jobs = {each.job for each in self.short}
        self.calendars = {unit: expected_calendar(unit, self.now) for unit in state.all_units()}
        self._begun = BegunWork(state, self.now)
        self.frozen, self.claims = self._begun.frozen, self._begun.claims
        self.people = OperatorTranslation(state, self.now, self._begun)
        self.stations = {
            (job.id, step): job.stations_for(step)
            for job in state.open_jobs.values()
            if job.id not in short_jobs
            for step in job.to_do()
        }
        self.stations.update({key: (claim.visit.station,) for key, claim in self.claims.items()})
        self.keys = list(self.stations)
        self.index = {key: index for index, key in enumerate(self.keys)}
        self.jobs = [state.jobs[job] for job in dict.fromkeys(job for job, _ in self.keys)]
        weights = [round(job.spec.weight * WEIGHT_SCALE) for job in self.jobs]
        self.weight_step = gcd(WEIGHT_SCALE, *weights)
        pinned = (key for key in self.keys if key[1] in state.jobs[key[0]].pins and key not in self.claims)
        self.narrowed = {self.index[key]: unit for key in pinned if (unit := self.people.only_unit(key))}
        self.parts = PartTranslation(state, self.now, self._begun, self.keys)
        bound, waivers = bindings_and_waivers(state, at, supply)
        self.flow_waived = tuple(
            job for job in state.open_jobs if any(job in each for each in waivers.values())
        )
        self.overbinds = bool(self.flow_waived)
        self._flow = dict(self._flow_roles(bound))
        self.station_index = {station: index for index, station in enumerate(state.units)}

    def problem(self, horizon: int, previous: Plan | None = None) -> Problem:
        """Closed hours are given as far as `horizon`; a schedule that runs past it cannot be trusted."""
        classes = self._setup_classes()
        operations, alternatives = self._operations(classes)
        precedence = (*self._precedence(), *self.holding_arcs())
        warm, people = list(self._placements(previous, precedence)) if previous else [], self.people.index
        attendance = self.state.shop.staff.attendance
        return Problem(
            jobs=tuple(map(self._job, self.jobs)),
            stations=tuple(self._station(station, classes[station], horizon) for station in self.state.units),
            operations=tuple(operations),
            alternatives=tuple(alternatives),
            waits=tuple((index, wait) for index, key in enumerate(self.keys) if (wait := self._wait(key))),
            precedence=tuple(dict.fromkeys(precedence)),
            setup_rule=self.state.shop.setup_rule.name,
            makespan_floor=max((operation.completion for operation in self.frozen.values()), default=0),
            warm_start=tuple(placement for placement, _, _ in warm),
            warm_stations=tuple((index, at) for (index, _), at, _ in warm if at != operations[index].station),
            operators=tuple(self.people.operators(horizon, self.station_index)),
            attendance=tuple(attendance[station] for station in self.state.units) if people else (),
            setups_left=tuple(
                (self.index[key], claim.setup) for key, claim in self.claims.items() if claim.setup
            ),
            pinned_operators=tuple(self.people.pinned(self.keys)),
            warm_operators=tuple((index, people[name]) for (index, _), _, name in warm if name in people),
            parts=self.parts.parts(),
            uses=self.parts.numbered(self.parts.uses, self.index),
            gives=self.parts.numbered(self.parts.gives, self.index),
        )

    def holding_arcs(self) -> Iterator[tuple[int, int]]:
        """From each claim that holds its job to the job's other work."""
        for key in (key for key, claim in self.claims.items() if claim.holds_job):
            others = (index for other, index in self.index.items() if other[0] == key[0] and other != key)
            yield from ((self.index[key], index) for index in others)

    def plan(self, schedule: Schedule | None, history: bool) -> Plan:
        """With `history`, the finished work of closed jobs is part of the plan too."""
        operations = in_order([*self._settled(history), *(self._planned(schedule) if schedule else ())])
        missed = [self.keys[index] for index in schedule.missed_pins] if schedule else []
        pins = tuple((job, next(iter(self.stations[job, step]))) for job, step in missed)
        plan = Plan(*self.state.score(operations), operations, self.at, pins)
        if not self.state.shop.parts:
            return plan
        purchases = self.parts.purchases(operations)
        return replace(plan, purchases=purchases, short=self.short, flow_waived=self.flow_waived)

    def end_of(self, schedule: Schedule, index: int, duration: int) -> int:
        """When an operation would end if it took `duration` from its start, with its unit and operator."""
        station = list(self.state.units)[schedule.station[index]]
        hours = self.calendars[self.state.units[station][schedule.unit[index]]]
        is_attended = self.people.names and self.state.shop.staff.attendance[station] == "all"
        if is_attended and schedule.operator[index] >= 0:
            hours = self.people.joint_calendar(hours, self.people.names[schedule.operator[index]])
        return hours.advance(int(schedule.start[index]), duration)

    @property
    def chose_short_jobs(self) -> bool:
        """Whether planned work uses a part that a short job lacks, so that another might be left out."""
        lacking = {each.part for each in self.short}
        return any(not lacking.isdisjoint(uses) for uses in self.parts.uses.values())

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
        names, attendance = [*self.people.names, ""], self.state.shop.staff.attendance
        operators = schedule.operator.tolist() if self.people.names else [-1] * len(rows)
        at_work: set[str] = set()
        for index in schedule.order.tolist():
            job, step = key = self.keys[index]
            station, number, setup, start, end = rows[index]
            unit = units[station][number]
            calendar, operator = self.calendars[unit], names[operators[index]]
            is_first = operator not in at_work
            at_work.add(operator)
            if key in self.claims:
                yield self._begun.operation(key, start, end, operator, is_first)
                continue
            if operator:
                joint = self.people.joint_calendar(calendar, operator)
                begin = rule.setup_start(joint, start, setup)
                pauses = planned_pauses(attendance[unit.station], calendar, joint, begin, setup, end)
            else:
                begin = rule.setup_start(calendar, start, setup)
                pauses = () if calendar.always_open else tuple(calendar.closed_between(begin, end))
            planned = Operation(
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
                operator=operator,
            )
            extra = self.state.jobs[job].extra_steps.get(step)
            yield (
                planned._replace(marks=("rework",), pieces=extra.pieces)
                if extra and extra.pieces
                else planned
            )

    def _wait(self, key: OperationId) -> int:
        job = self.state.jobs[key[0]]
        return (job.visits.get(key[1]) or job.routing.steps[key[1]]).wait

    def _holds_job(self, key: OperationId) -> bool:
        return key in self.claims and self.claims[key].holds_job

    def _job(self, job: JobState) -> optimizer.Job:
        """It is released once its frozen work is over, and that of the jobs which it waits for."""
        jobs = [job, *(self.state.jobs[name] for name in job.spec.after if name in self.state.jobs)]
        held = (self.frozen.get(each.busy.id) for each in jobs if each.busy)
        under_way = (operation.completion for operation in held if operation)
        release = max(self.now, available_at(self.state, job), *under_way)
        due = job.due if job.cancelled_at is None else None
        weight = round(job.spec.weight * WEIGHT_SCALE) // self.weight_step
        return optimizer.Job(release, due, weight, job.spec.kind == "return")

    def _flow_roles(self, bound: Mapping[str, Binding]) -> Iterator[tuple[tuple[str, str, str], Flow]]:
        """By job, step and station."""
        for station, binding in bound.items():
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
            job, claim = self.state.jobs[name], self.claims.get((name, step))
            for station in stations:
                option = (
                    self.station_index[station],
                    claim.work if claim else job.duration(step, station),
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
        if claim := self.claims.get((job.id, step)):
            start, unit = start if claim.start is None else None, claim.visit.unit
        elif step in job.pins:
            unit = self.narrowed.get(self.index[job.id, step], unit)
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
            # Work that holds its job has gone ahead already, but the job's other work still waits.
            waiting = (step for step in arcs[job.id] if not self._holds_job((job.id, step)))
            firsts = [self.index[job.id, step] for step in waiting if not arcs[job.id][step]]
            for name in (name for name in dict.fromkeys(job.spec.after) if name in arcs):
                lasts = sorted(arcs[name].keys() - set().union(*arcs[name].values()))
                yield from ((self.index[name, last], first) for last in lasts for first in firsts)

    def _nearest_before(self, job: JobState, step: str) -> list[str]:
        """The steps of the problem that come just before, looking past any that are done or hold the job."""
        name, index = job.id, self.index
        held = job.busy.step if job.busy else None
        if not job.routing.is_ordered or step == held:
            return []

        def is_passed(before: str) -> bool:
            return before == held or (name, before) not in index

        return sorted(each for each in job.routing.ancestors(step, through=is_passed) if not is_passed(each))

    def _placements(
        self, previous: Plan, precedence: Sequence[tuple[int, int]]
    ) -> Iterator[tuple[Placement, int, str]]:
        """Each with its station and operator. One that may no longer be done there goes to its first."""
        left = [operation for operation in previous.operations if operation.id in self.stations]
        left = with_rework(self.state, left, self.stations)
        arcs = ((self.keys[before], self.keys[after]) for before, after in precedence)
        order = staffed_order(left, self.claims, arcs) if self.people.names else ((each, "") for each in left)
        for operation, operator in order:
            stations = self.stations[key := operation.id]
            station, unit = operation.unit_id if operation.station in stations else (next(iter(stations)), 1)
            place = Placement(self.index[key], min(unit, len(self.state.units[station])) - 1)
            yield place, self.station_index[station], operator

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
            ready = frozen.end if frozen else self.claims[visit.id].ready
            claimed = None if frozen else self.index[visit.id]
        closed = tuple(self.calendars[unit].closed_between(self.now, horizon))
        return optimizer.Unit(ready, classes.get(unit.setup_state), closed, claimed)


def _without_held_up(state: State, now: int) -> tuple[State, Supply | None]:
    """The state once the setups that wait for parts are given up, and who can be supplied in it."""
    while True:
        supply = Supply(state) if state.shop.parts else None
        if not (held_up := list(held_up_setups(state, now, supply.short_jobs if supply else ()))):
            return state, supply
        state = without_setups(state, held_up)
