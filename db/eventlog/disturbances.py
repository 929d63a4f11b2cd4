"""What the event log holds that a live shop's plan in force has not answered."""

from sqlalchemy import ColumnElement, Connection, func, select

from db.eventlog.sort_keys import DUE_PARTITION, FOLD_PARTITION, end_of
from db.tables import events, plans, shops
from twin.live.replanning import disturbances_among
from twin.live.shop_at import ShopAt

# A floor that has sent more events than this since its plan has drifted anyway.
_MOST_READ = 5_000


def disturbances_since(connection: Connection, shop: int, then: ShopAt) -> list[str]:
    """The types of the disturbances that came or took effect after the plan that is in force `then`.

    For a plan that is no longer the latest, only those count that had taken effect.
    """
    query = select(plans.c.at, plans.c.after_seq, shops.c.version, shops.c.last_seq)
    query = query.join_from(plans, shops).where(plans.c.shop == shop, plans.c.version == then.version)
    if (plan := connection.execute(query).first()) is None:
        return []
    planned_at, after_seq, latest_version, last_seq = plan
    heard, found = select(events.c.type, events.c.at, events.c.sort_key), []
    if then.version == latest_version:
        came = events.c.seq > max(after_seq, last_seq - _MOST_READ)
        rows = connection.execute(heard.where(events.c.shop == shop, came).order_by(events.c.seq))
        found += [(row.type, row.at) for row in rows if row.sort_key]
    for partition in (DUE_PARTITION, FOLD_PARTITION):
        dated = heard.where(_dated(shop, partition, planned_at, then.at))
        rows = connection.execute(dated.order_by(events.c.sort_key).limit(_MOST_READ))
        # A void is sorted at its target's date, but has acted since it came.
        found += [(row.type, row.at) for row in rows if row.type != "voided"]
    return disturbances_among(then, found)


def next_effect(connection: Connection, shop: int, now: int) -> int | None:
    """The date of the first event that lies ahead of `now`."""
    query = select(events.c.at).where(events.c.type != "voided").order_by(events.c.sort_key).limit(1)
    partitions = DUE_PARTITION, FOLD_PARTITION
    dates = (connection.scalar(query.where(_dated(shop, each, now, None))) for each in partitions)
    return min((date for date in dates if date is not None), default=None)


def silent_since(connection: Connection, shop: int, last_seq: int) -> int | None:
    """The time of the first plan that was made after the shop's latest event."""
    query = select(func.min(plans.c.at)).where(plans.c.shop == shop, plans.c.after_seq == last_seq)
    first: int | None = connection.scalar(query)
    return first


def _dated(shop: int, partition: bytes, after: int, until: int | None) -> ColumnElement[bool]:
    key = events.c.sort_key
    return (events.c.shop == shop) & (key > end_of(partition, after)) & (key <= end_of(partition, until))
