"""A terminal need not say which of a station's units did the work: the plan then in force suggests one."""

from collections.abc import Callable, Sequence
from functools import cache

from twin.model.events import PROGRESS, Event
from twin.model.plans import Plan
from twin.model.shop import Shop


def with_planned_units(
    shop: Shop, events: Sequence[Event], plan_at: Callable[[int], Plan | None]
) -> list[Event]:
    """The suggestion is stored with the event, so that the state stays a fold of the events alone."""
    by_plan: dict[int, dict[tuple[str, str], int | None]] = {}

    @cache
    def units_at(at: int) -> dict[tuple[str, str], int | None]:
        if id(plan := plan_at(at)) not in by_plan:
            by_plan[id(plan)] = {(o.job, o.station): o.unit for o in plan.operations} if plan else {}
        return by_plan[id(plan)]

    return [
        event._replace(planned_unit=units_at(event.at).get((event.job, event.station)))
        if _leaves_unit_open(shop, event)
        else event
        for event in events
    ]


def _leaves_unit_open(shop: Shop, event: Event) -> bool:
    station = shop.stations.get(event.station)
    return event.type in PROGRESS and event.unit is None and station is not None and station.units > 1
