"""The orders that a live shop has received lately."""

import json

from sqlalchemy import Connection, select

from db.eventlog.sort_keys import FOLD_PARTITION, end_of
from db.tables import events
from twin.analysis.arrivals.history import EVENT_TYPES, MOST_ORDERS, PastOrder, orders_in_events
from twin.model.events import load_event


def past_orders(connection: Connection, shop: int, until: int) -> tuple[PastOrder, ...]:
    """Those that came as events up to the time `until`. The jobs that the shop was opened with did not."""
    query = select(events.c.body).where(
        events.c.shop == shop,
        events.c.sort_key > FOLD_PARTITION,
        events.c.sort_key <= end_of(FOLD_PARTITION, until),
        events.c.type.in_(EVENT_TYPES),
    )
    bodies = connection.scalars(query.order_by(events.c.sort_key.desc()).limit(MOST_ORDERS)).all()
    return orders_in_events(load_event(json.loads(body)) for body in reversed(bodies))
