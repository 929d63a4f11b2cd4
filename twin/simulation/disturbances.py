"""The processes that upset the floor: the scenario's script and random breakdowns."""

from collections.abc import Sequence

from twin.model.events import Event
from twin.scenario.entries import Failures
from twin.simulation.draws import breakdowns
from twin.simulation.floor import ShopFloor
from twin.simulation.phases import DISTURB, REPAIR, PhasedTimeout
from twin.simulation.resources import SimPyProcess, SimulatedUnit
from twin.simulation.script import self_repairing
from twin.state.downtime import expected_length, expected_outages
from twin.state.records import Outage


class Disturbances:
    """Plays a script of events on a floor, and breaks its units down at random."""

    def __init__(self, floor: ShopFloor, script: Sequence[Event], seed: int) -> None:
        self._floor, self._env, self._shop = floor, floor.env, floor.state.shop
        self.arrivals_left = sum(event.type == "job_added" for event in script)
        # A change of steps may give a closed job more work.
        self.changes_left = sum("steps" in (event.changes or ()) for event in script)
        self._env.process(self._play(script))
        for unit in floor.units.values():
            self._carry_over_outage(unit, seed)
            if failures := self._shop.stations[unit.state.station].failures:
                self._env.process(self._fail_at_random(unit, failures, seed))

    @property
    def _now(self) -> int:
        return int(self._env.now)

    def _play(self, script: Sequence[Event]) -> SimPyProcess:
        timed = self_repairing(script)
        for position, event in enumerate(script):
            yield PhasedTimeout(
                self._env, max(0, event.at - self._now), REPAIR if event.type == "repaired" else DISTURB
            )
            self.arrivals_left -= event.type == "job_added"
            self.changes_left -= "steps" in (event.changes or ())
            event = event._replace(at=self._now)
            if event.type == "repaired":
                for unit in self._units_named(event):
                    self._repair(unit, None)
            elif event.type == "breakdown":
                self._scripted_breakdown(event, position in timed)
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

    def _carry_over_outage(self, unit: SimulatedUnit, seed: int) -> None:
        """A forked floor inherits the outages that its state knows of.

        They last as expected, but for a repair under way of which only the station's `mttr` is known.
        """
        station, state = self._shop.stations[unit.state.station], unit.state
        for outage, (begin, end) in zip(state.outages, expected_outages(state, self._now), strict=True):
            if begin > self._now:
                self._env.process(self._go_down_later(unit, begin, end))
            elif station.failures and outage.end is None and self._is_usual(station.id, outage):
                # An exponential time has no memory of how long it has lasted.
                _, repair = next(breakdowns(station.failures, seed, *state.id, "under way"))
                self._env.process(self._stay_down(unit, self._break(unit), repair))
            elif end > self._now or unit.state.is_down:
                self._env.process(self._stay_down(unit, self._break(unit), max(0, end - self._now)))

    def _is_usual(self, station: str, outage: Outage) -> bool:
        return outage.expected_end - outage.begin == self._shop.usual_repair(station)

    def _go_down_later(self, unit: SimulatedUnit, begin: int, end: int) -> SimPyProcess:
        yield PhasedTimeout(self._env, begin - self._now, DISTURB)
        yield from self._stay_down(unit, self._break(unit), end - begin)

    def _fail_at_random(self, unit: SimulatedUnit, failures: Failures, seed: int) -> SimPyProcess:
        station, clock = unit.state.station, self._shop.clock
        for running, repair in breakdowns(failures, seed, station, unit.state.number):
            while running:
                # In steps, so that a very rare fault does not unroll a century of shifts.
                step = min(running, max(1, clock.last_time // 10_000)) if clock else running
                running -= step
                yield PhasedTimeout(self._env, unit.calendar.advance(self._now, step) - self._now, DISTURB)
            expected = self._shop.usual_repair(station)
            self._floor.disturb(Event("breakdown", self._now, "", station, unit.number, duration=expected))
            yield from self._stay_down(unit, self._break(unit), repair)

    def _break(self, unit: SimulatedUnit) -> object:
        fault = object()
        unit.break_down(fault)
        return fault

    def _stay_down(self, unit: SimulatedUnit, fault: object, duration: int) -> SimPyProcess:
        yield PhasedTimeout(self._env, duration, REPAIR)
        self._repair(unit, fault)

    def _repair(self, unit: SimulatedUnit, fault: object | None) -> None:
        if unit.repair(fault):
            self._floor.disturb(Event("repaired", self._now, "", unit.state.station, unit.number))
