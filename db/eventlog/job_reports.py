"""The reports of one job's work."""

import json

from sqlalchemy import Connection, select

from db.tables import events
from twin.model.events import PROGRESS, Event, load_event


def reports_of(connection: Connection, shop: int, job: str) -> list[Event]:
    """Those that are not voided, in order of effect."""
    query = select(events.c.body).where(events.c.job == job, events.c.shop == shop)
    query = query.where(events.c.sort_key.is_not(None), events.c.type.in_(sorted(PROGRESS)))
    return [load_event(json.loads(body)) for body in connection.scalars(query.order_by(events.c.sort_key))]
