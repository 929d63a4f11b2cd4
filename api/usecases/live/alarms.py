"""When a shop that replans by itself is next looked at. This costs no fold, and a restart loses none."""

import time
from collections.abc import Sequence

from sqlalchemy import Connection

from db.queries.shops import ShopRow, change_shop
from twin.live.replanning import replan_due
from twin.model.events import Event


def note_events(connection: Connection, row: ShopRow, events: Sequence[Event]) -> None:
    """A disturbance makes a replan due, and any other event may show drift. The shop must be locked."""
    if not (events and row.settings.get("auto_replan")):
        return
    now = time.time()
    since = row.disturbed_at or now
    if due := replan_due(row.shop_settings, events, now, since):
        change_shop(connection, row.id, disturbed_at=since, replan_at=due)
    else:
        look_soon(connection, row)


def look_soon(connection: Connection, row: ShopRow) -> None:
    """Have the shop looked at within its quiet time, if it replans by itself. It must be locked."""
    settings = row.shop_settings
    latest = time.time() + settings.quiet_seconds
    if settings.auto_replan and (row.replan_at is None or row.replan_at > latest):
        change_shop(connection, row.id, replan_at=latest)
