"""A terminal need not say which of a station's units did the work: the plan then in force suggests one."""

from collections.abc import Sequence
from functools import cache

from sqlalchemy import Connection

from db.plans import read_plan, version_at
from db.shops import ShopRow
from twin.model.events import PROGRESS, Event
from twin.model.shop import Shop


def with_planned_units(
    connection: Connection, row: ShopRow, shop: Shop, events: Sequence[Event]
) -> list[Event]:
    """The suggestion is stored with the event, so that the state stays a fold of the events alone."""

    @cache
    def units_in(version: int) -> dict[tuple[str, str], int | None]:
        published = read_plan(connection, row.id, version)
        return (
            {(each.job, each.station): each.unit for each in published.plan.operations} if published else {}
        )

    @cache
    def units_at(at: int) -> dict[tuple[str, str], int | None]:
        return units_in(version_at(connection, row.id, at))

    return [
        event._replace(planned_unit=units_at(event.at).get((event.job, event.station)))
        if row.version and _leaves_unit_open(shop, event)
        else event
        for event in events
    ]


def _leaves_unit_open(shop: Shop, event: Event) -> bool:
    station = shop.stations.get(event.station)
    return event.type in PROGRESS and event.unit is None and station is not None and station.units > 1
