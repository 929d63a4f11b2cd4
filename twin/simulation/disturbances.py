"""The processes that upset the floor: the scenario's script, and random breakdowns and absences."""

from collections.abc import Sequence

from twin.model.events import Event
from twin.scenario.entries import Failures
from twin.simulation.crew import SimulatedOperator
from twin.simulation.draws import breakdowns
from twin.simulation.floor import ShopFloor
from twin.simulation.phases import DISTURB, REPAIR, PhasedTimeout
from twin.simulation.resources import SimPyProcess, SimulatedUnit, Stoppable
from twin.simulation.script import ended_by_returns, self_repairing
from twin.state.absences import operator_meant
from twin.state.downtime import expected_length, expected_outages
from twin.state.records import Outage

# What a stream of random outages belongs to.
Owner = tuple[object, ...]


class Disturbances:
    """Plays a script of events on a floor, and stops its units and operators at random."""

    def __init__(self, floor: ShopFloor, script: Sequence[Event], seed: int) -> None:
        self._floor, self._env, self._shop = floor, floor.env, floor.state.shop
        self.arrivals_left = sum(event.type == "job_added" for event in script)
        # A change of steps may give a closed job more work.
        self.changes_left = sum("steps" in (event.changes or ()) for event in script)
        # Any word on a job or a part may change which jobs are short.
        self.news_left = sum(bool(event.job or event.part) for event in script)
        self._env.process(self._play(script))
        for unit in floor.units.values():
            self._expose(unit, self._shop.stations[unit.state.station].failures, (seed, *unit.state.id))
        for name, operator in floor.crew.operators.items():
            sickness = self._shop.staff.people[name].sickness
            failures = Failures(mtbf=sickness.mean_between, mttr=sickness.mean_length) if sickness else None
            self._expose(operator, failures, (seed, "", name))

    @property
    def _now(self) -> int:
        return int(self._env.now)

    def _expose(self, resource: Stoppable, failures: Failures | None, owner: Owner) -> None:
        self._carry_over_outage(resource, failures, owner)
        if failures:
            self._env.process(self._fail_at_random(resource, failures, owner))

    def _play(self, script: Sequence[Event]) -> SimPyProcess:
        timed, ended = self_repairing(script), ended_by_returns(script)
        # By the position of an absence that a return will end, who is away.
        away: dict[int | None, SimulatedOperator | None] = dict.fromkeys(ended.values())
        for position, event in enumerate(script):
            yield PhasedTimeout(
                self._env,
                max(0, event.at - self._now),
                REPAIR if event.type in ("repaired", "operator_back") else DISTURB,
            )
            self.arrivals_left -= event.type == "job_added"
            self.changes_left -= "steps" in (event.changes or ())
            self.news_left -= bool(event.job or event.part)
            event = event._replace(at=self._now)
            if event.type == "repaired":
                for unit in self._units_named(event):
                    self._repair(unit, None)
            elif event.type == "breakdown":
                self._scripted_breakdown(event, position in timed)
            elif event.type == "operator_absent":
                away[position] = self._scripted_absence(event, position not in away)
            elif event.type == "operator_back":
                if operator := away.get(ended.get(position)) or self._operator_meant(event):
                    self._repair(operator, None)
            else:
                self._floor.disturb(event)
            self._floor.wake_at(self._now)

    def _units_named(self, event: Event) -> list[SimulatedUnit]:
        units = self._floor.state.units[event.station]
        return [self._floor.units[unit] for unit in units if event.unit in (None, unit.number)]

    def _scripted_breakdown(self, event: Event, lasts_as_expected: bool) -> None:
        duration = expected_length(self._shop, event)
        self._floor.disturb(event._replace(duration=duration))
        for unit in self._units_named(event) if duration else ():
            if lasts_as_expected:
                self._env.process(self._stay_down(unit, self._break(unit), duration))
            else:
                self._break(unit)

    def _scripted_absence(self, event: Event, lasts_as_expected: bool) -> SimulatedOperator | None:
        """None if the shop no longer has the operator, as a what-if's may not."""
        if (operator := self._operator_meant(event)) is None:
            return None
        duration = expected_length(self._shop, event)
        self._floor.disturb(event._replace(operator=operator.state.id, duration=duration))
        if duration:
            fault = self._break(operator)
            if lasts_as_expected:
                self._env.process(self._stay_down(operator, fault, duration))
        return operator

    def _operator_meant(self, event: Event) -> SimulatedOperator | None:
        operator = operator_meant(self._shop, self._floor.state.operators, event)
        return self._floor.crew.operators[operator.id] if operator else None

    def _carry_over_outage(self, resource: Stoppable, failures: Failures | None, owner: Owner) -> None:
        """A forked floor inherits the outages that its state knows of.

        They last as expected, but for one under way of which only the mean length is known.
        """
        state = resource.state
        for outage, (begin, end) in zip(state.outages, expected_outages(state, self._now), strict=True):
            if begin > self._now:
                self._env.process(self._go_down_later(resource, begin, end))
            elif failures and outage.end is None and self._is_usual(resource, outage):
                # An exponential time has no memory of how long it has lasted.
                _, repair = next(breakdowns(failures, *owner, "under way"))
                self._env.process(self._stay_down(resource, self._break(resource), repair))
            elif end > self._now or state.is_down:
                self._env.process(self._stay_down(resource, self._break(resource), max(0, end - self._now)))

    def _is_usual(self, resource: Stoppable, outage: Outage) -> bool:
        return outage.expected_end - outage.begin == expected_length(self._shop, self._event(resource, True))

    def _go_down_later(self, resource: Stoppable, begin: int, end: int) -> SimPyProcess:
        yield PhasedTimeout(self._env, begin - self._now, DISTURB)
        yield from self._stay_down(resource, self._break(resource), end - begin)

    def _fail_at_random(self, resource: Stoppable, failures: Failures, owner: Owner) -> SimPyProcess:
        calendar, clock = resource.state.calendar, self._shop.clock
        for running, repair in breakdowns(failures, *owner):
            while running:
                # In steps, so that a very rare fault does not unroll a century of shifts.
                step = min(running, max(1, clock.last_time // 10_000)) if clock else running
                running -= step
                yield PhasedTimeout(self._env, calendar.advance(self._now, step) - self._now, DISTURB)
            event = self._event(resource, True)
            self._floor.disturb(event._replace(duration=expected_length(self._shop, event)))
            yield from self._stay_down(resource, self._break(resource), repair)

    def _break(self, resource: Stoppable) -> object:
        fault = object()
        resource.break_down(fault)
        return fault

    def _stay_down(self, resource: Stoppable, fault: object, duration: int) -> SimPyProcess:
        yield PhasedTimeout(self._env, duration, REPAIR)
        self._repair(resource, fault)

    def _repair(self, resource: Stoppable, fault: object | None) -> None:
        if resource.repair(fault):
            self._floor.disturb(self._event(resource, False))

    def _event(self, resource: Stoppable, stops: bool) -> Event:
        """That it stops now, or that it goes on."""
        if isinstance(resource, SimulatedUnit):
            return Event(
                "breakdown" if stops else "repaired", self._now, "", resource.state.station, resource.number
            )
        assert isinstance(resource, SimulatedOperator)
        return Event("operator_absent" if stops else "operator_back", self._now, operator=resource.state.id)
