"""A state's people as the optimizer's operators."""

from collections.abc import Iterator, Mapping, Sequence

import optimizer
from twin.model.plans import OperationId
from twin.planning.begun import BegunWork
from twin.state import State
from twin.state.downtime import expected_calendar
from twin.state.staffing import allowed_operators
from twin.time.calendar import Calendar


class OperatorTranslation:
    """The operators of `state` at `now`, numbered in the order of their `names`. There may be none."""

    def __init__(self, state: State, now: int, begun: BegunWork) -> None:
        self._state, self._now, self._begun = state, now, begun
        self.names = list(state.shop.staff.people)
        self.index = {name: index for index, name in enumerate(self.names)}
        self.calendars = {name: expected_calendar(state.operators[name], now) for name in self.names}
        self._joint: dict[tuple[Calendar, Calendar], Calendar] = {}

    def joint_calendar(self, unit: Calendar, name: str) -> Calendar:
        """Of a unit's calendar and somebody who is able to run that unit."""
        pair = unit, self.calendars[name]
        if pair not in self._joint:
            self._joint[pair] = unit.within(pair[1])
        return self._joint[pair]

    def operators(self, horizon: int, stations: Mapping[str, int]) -> Iterator[optimizer.Operator]:
        """With their time away as far as `horizon`. `stations` gives the problem's index of each."""
        state, staff = self._state, self._state.shop.staff
        closed = {
            each: tuple(each.closed_between(self._now, horizon)) for each in set(self.calendars.values())
        }
        for name, person in staff.people.items():
            skills = [station for station in stations if station in person.skills]
            units = (unit for station in skills for unit in state.units[station])
            barred = (unit for unit in units if name not in staff.able(unit.id))
            work = state.operators[name].busy
            yield optimizer.Operator(
                tuple(stations[station] for station in skills),
                self._begun.free_at.get(name, self._now),
                closed[self.calendars[name]],
                stations.get(work.station if work else state.operators[name].station),
                tuple((stations[unit.station], unit.number - 1) for unit in barred),
            )

    def pinned(self, keys: Sequence[OperationId]) -> Iterator[tuple[int, tuple[int, ...]]]:
        """The operations that not everyone may have, by their place in `keys`, and those who may."""
        for index, key in enumerate(keys if self.names else ()):
            if claim := self._begun.claims.get(key):
                names = {claim.visit.holder} if claim.stays else set()
            else:
                names = {name for allowed in self._pinned_by_unit(key).values() for name in allowed}
            if names:
                yield index, tuple(sorted(map(self.index.__getitem__, names)))

    def only_unit(self, key: OperationId) -> int | None:
        """The optimizer permits all units or one. This is the one, if its pinned people cannot run all."""
        allowed = self._pinned_by_unit(key)
        return None if all(allowed.values()) else next(number for number in allowed if allowed[number])

    def _pinned_by_unit(self, key: OperationId) -> dict[int, tuple[str, ...]]:
        """Who may begin it on each unit that its pin permits. Empty unless that names an operator."""
        state, (name, step) = self._state, key
        job = state.jobs[name]
        pin = job.pins.get(step)
        if not (pin and pin.operator) or state.shop.staff.attendance[pin.station] == "none":
            return {}
        units = (unit for unit in state.units[pin.station] if pin.unit in (None, unit.number))
        return {unit.number: allowed_operators(state, job, step, unit) for unit in units}
