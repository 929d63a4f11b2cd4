"""What the log says of a live shop's time: its clock, the stamps that did not move it, and its updates.

An event with a `heard_at` never moves the clock. It waits for its time, or has no sort key and is set aside.
"""

import json
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import UTC, datetime

from sqlalchemy import Connection, bindparam, select, text, update

from db.eventlog.checkpoints import mark_stale
from db.eventlog.events import SortedEvent, between, find_events
from db.eventlog.sort_keys import DUE_PARTITION, FOLD_PARTITION, end_of, sort_key_of, start_of
from db.queries.shops import ShopRow, change_shop, shop_of
from db.tables import IS_UPDATE, events, plans
from twin.live.clock import ShopClock
from twin.live.plausibility import stamp_doubt
from twin.model.events import PROGRESS, Event, load_event
from twin.model.shop import Shop
from twin.state import Deviation

_LATEST = (
    select(events.c.at)
    .where(events.c.shop == bindparam("shop"))
    .where(events.c.sort_key > bindparam("after"), events.c.sort_key <= bindparam("until"))
    .where(events.c.type != "voided", events.c.heard_at.is_(None))
    .order_by(events.c.sort_key.desc())
    .limit(1)
)
_LATEST_REPORT = _LATEST.where(events.c.type.in_(sorted(PROGRESS)))
_PLAN_TIME = select(plans.c.at).where(
    plans.c.shop == bindparam("shop"), plans.c.version == bindparam("version")
)
_UNBELIEVED = select(events.c.body, events.c.heard_at, events.c.sort_key).where(
    events.c.shop == bindparam("shop"), events.c.heard_at.is_not(None), ~events.c.voided
)
_UPDATES = select(events.c.seq, events.c.at, events.c.id).where(
    events.c.shop == bindparam("shop"), text(IS_UPDATE)
)


def unread_clock(row: ShopRow, shop: Shop) -> ShopClock:
    """The shop's clock as far as its row tells: without the latest events and plan."""
    opened, mode = datetime.fromisoformat(row.created), row.settings.get("clock", "auto")
    return ShopClock(shop.clock, shop.scenario.time_unit, mode, opened, datetime.now(UTC))


def read_clock(connection: Connection, row: ShopRow, without: Collection[int] = ()) -> ShopClock:
    """The shop's clock now. It is read as if the events with a `seq` in `without` had never come."""
    clock = unread_clock(row, shop_of(connection, row.id, row.scenario_seq))
    clock = replace(clock, latest_event=latest_stamp(connection, row.id, without) or 0)
    if clock.wall_era is not None and clock.latest_event > clock.wall_time:
        keys = {"after": start_of(FOLD_PARTITION, clock.wall_time + 1), "until": end_of(FOLD_PARTITION, None)}
        clock = replace(clock, latest_report=connection.scalar(_LATEST_REPORT, {"shop": row.id, **keys}) or 0)
    for version in range(row.version, 0, -1) if not clock.realtime else ():
        if not is_misdated(connection, row.id, clock, at := plan_time(connection, row.id, version)):
            return replace(clock, latest_plan=at)
    return clock


def latest_stamp(connection: Connection, shop: int, without: Collection[int] = ()) -> int | None:
    """The latest that is believed, of the events in effect. None if there is none."""
    query = _LATEST.where(events.c.seq.not_in(without)) if without else _LATEST
    keys = ({"after": each, "until": end_of(each, None)} for each in (DUE_PARTITION, FOLD_PARTITION))
    stamps = [connection.scalar(query, {"shop": shop, **each}) for each in keys]
    return max((at for at in stamps if at is not None), default=None)


def plan_time(connection: Connection, shop: int, version: int) -> int:
    return connection.scalar(_PLAN_TIME, {"shop": shop, "version": version}) or 0


def is_misdated(connection: Connection, shop: int, clock: ShopClock, at: int) -> bool:
    """Whether a plan or an update has its time from an event that has since been voided."""
    if at <= clock.now:
        return False
    instants = (
        between(shop, start_of(each, at), end_of(each, at)) for each in (DUE_PARTITION, FOLD_PARTITION)
    )
    query = select(events.c.body).where(events.c.type == "voided")
    voids = [json.loads(body) for each in instants for body in connection.scalars(query.where(each))]
    targets = find_events(connection, shop, [void["event"] for void in voids]).values()
    return any(
        each.heard_at is None and (each.document["type"] in PROGRESS or not clock.realtime)
        for each in targets
    )


def set_aside_at(connection: Connection, shop: int, seq: int) -> Event | None:
    """The event with that `seq`, if it is set aside."""
    found = connection.execute(_UNBELIEVED.where(events.c.seq == seq), {"shop": shop}).first()
    return load_event(json.loads(found[0])) if found and found[2] is None else None


def believe(connection: Connection, row: ShopRow, seq: int, event: Event) -> None:
    """Give effect to the event with that `seq`, which was set aside."""
    its_row = (events.c.shop == row.id) & (events.c.seq == seq)
    connection.execute(update(events).where(its_row).values(heard_at=None, sort_key=sort_key_of(event)))
    # Maintenance looks only at the events that are new.
    mark_stale(connection, row.id, [sort_key_of(event)])
    change_shop(connection, row.id, folds=row.folds + 1)


def doubted_stamps(connection: Connection, shop: int) -> Iterator[Deviation]:
    """The events that are set aside, and jobs dated implausibly far ahead, newest first."""
    workshop = shop_of(connection, shop, 0)
    rows = connection.execute(_UNBELIEVED.order_by(events.c.seq.desc()), {"shop": shop}).all()
    doubts = (stamp_doubt(workshop, load_event(json.loads(body)), at, key is None) for body, at, key in rows)
    return filter(None, doubts)


def updates_in_effect(connection: Connection, row: ShopRow) -> list[SortedEvent]:
    """The shop's updates in their order, those dated ahead too. They come without their scenarios."""
    found = connection.execute(_UPDATES, {"shop": row.id}) if row.scenario_seq else ()
    updates = {seq: Event("shop_updated", at, id=name) for seq, at, name in found}
    return sorted(
        (SortedEvent(seq, sort_key_of(e), e) for seq, e in updates.items()), key=lambda e: e.sort_key
    )


def workshop_now(connection: Connection, row: ShopRow) -> Shop:
    """The workshop without the updates that are dated ahead."""
    if not (row.live and row.scenario_seq):
        return shop_of(connection, row.id, row.scenario_seq)
    until = read_clock(connection, row).in_effect_until
    past = [each.seq for each in updates_in_effect(connection, row) if each.event.at <= until]
    return shop_of(connection, row.id, past[-1] if past else 0)
