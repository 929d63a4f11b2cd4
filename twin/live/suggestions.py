"""A terminal need not say which unit or which operator did the work: the plan then in force suggests them."""

from collections.abc import Callable, Mapping

from twin.model.events import PROGRESS, Event
from twin.model.plans import Operation
from twin.model.shop import Shop
from twin.policies import PlanVersion

# For a job and a station, each step that is planned there.
_Planned = dict[tuple[str, str], dict[str, Operation]]
# A unit and an operator.
_Suggestion = tuple[int | None, str]


class Suggestions:
    """A suggestion is stored with the event, so that the state stays a fold of the events alone.

    `in_force_at` gives the plan version in force at a time.
    """

    def __init__(self, shop: Shop, in_force_at: Callable[[int], PlanVersion | None]) -> None:
        self._shop, self._in_force_at = shop, in_force_at
        self._by_version: dict[int, _Planned] = {}

    def depends_on_step(self, event: Event) -> bool:
        """Whether the event names no step, and the plan's suggestions for its job's steps there differ."""
        return not event.step and len(set(self._by_step(event).values())) > 1

    def suggested(self, event: Event, step: str = "") -> Event:
        """With any `planned_unit` and `planned_operator`. `step` is what it means, if it names none."""
        if not (by_step := self._by_step(event)):
            return event
        found = {by_step.get(step, (None, ""))} if (step := event.step or step) else set(by_step.values())
        if len(found) > 1:
            return event
        unit, operator = found.pop()
        return event._replace(planned_unit=unit, planned_operator=operator)

    def _by_step(self, event: Event) -> Mapping[str, _Suggestion]:
        if event.type not in PROGRESS:
            return {}
        staff = self._shop.staff
        lacks_unit = event.unit is None and self._shop.stations[event.station].units > 1
        lacks_operator = staff.attendance[event.station] != "none" and event.operator not in staff.people
        if not ((lacks_unit or lacks_operator) and (in_force := self._in_force_at(event.at))):
            return {}
        if in_force.version not in self._by_version:
            planned = self._by_version[in_force.version] = {}
            for each in in_force.plan.operations:
                planned.setdefault((each.job, each.station), {})[each.step] = each
        return {
            step: (each.unit if lacks_unit else None, _operator_at(each, event.at) if lacks_operator else "")
            for step, each in self._by_version[in_force.version].get((event.job, event.station), {}).items()
        }


def _operator_at(planned: Operation, time: int) -> str:
    """Who is to have it then. While it is to wait with nobody, it is whoever takes it over."""
    operator = planned.operator
    for at, name in planned.handovers:
        if at <= time or not operator:
            operator = name
    return operator
