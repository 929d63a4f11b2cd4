"""A terminal need not say which of a station's units did the work: the plan then in force suggests one."""

from collections.abc import Callable, Mapping

from twin.model.events import PROGRESS, Event
from twin.model.shop import Shop
from twin.policies import PlanVersion

# For a job and a station, the unit of each step that is planned there.
_Units = dict[tuple[str, str], dict[str, int | None]]


class PlannedUnits:
    """The suggestion is stored with the event, so that the state stays a fold of the events alone.

    `in_force_at` gives the plan version in force at a time.
    """

    def __init__(self, shop: Shop, in_force_at: Callable[[int], PlanVersion | None]) -> None:
        self._shop, self._in_force_at = shop, in_force_at
        self._by_version: dict[int, _Units] = {}

    def depends_on_step(self, event: Event) -> bool:
        """Whether the event names no step, and the plan has its job's steps there on different units."""
        return not event.step and len(set(self._by_step(event).values())) > 1

    def suggested(self, event: Event, step: str = "") -> Event:
        """The event with its `planned_unit`, if it has one. `step` is what it means, if it names none."""
        if not (by_step := self._by_step(event)):
            return event
        units = {by_step.get(step)} if (step := event.step or step) else set(by_step.values())
        return event._replace(planned_unit=units.pop()) if len(units) == 1 else event

    def _by_step(self, event: Event) -> Mapping[str, int | None]:
        if not (self._leaves_unit_open(event) and (in_force := self._in_force_at(event.at))):
            return {}
        if in_force.version not in self._by_version:
            units = self._by_version[in_force.version] = {}
            for each in in_force.plan.operations:
                units.setdefault((each.job, each.station), {})[each.step] = each.unit
        return self._by_version[in_force.version].get((event.job, event.station), {})

    def _leaves_unit_open(self, event: Event) -> bool:
        return event.unit is None and event.type in PROGRESS and self._shop.stations[event.station].units > 1
