"""The event log. Nothing is ever taken out of it: a voided event is marked, and loses its sort key."""

import json
import secrets
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, case, func, literal, select, tuple_, update

from db.eventlog.sort_keys import DUE_PARTITION, FOLD_PARTITION, end_of, sort_key_of
from db.queries.jobs import find_with_changes
from db.storage.bulk import insert_rows
from db.storage.packing import as_json, in_chunks
from db.tables import events, jobs
from twin.live.stamps import TIMELESS
from twin.model.events import STOPPAGES, Event, dump_event, load_event


class StoredEvent(NamedTuple):
    """`heard_at` is the shop's time when it came, if it does not move the clock."""

    seq: int
    sort_key: bytes | None
    voided: bool
    document: dict[str, Any]
    heard_at: int | None = None

    @property
    def is_set_aside(self) -> bool:
        return self.heard_at is not None and self.sort_key is None and not self.voided


class Unbelieved(NamedTuple):
    """A stamp that does not move the clock, which stood at `heard_at`. It is set aside, or waits its time."""

    heard_at: int
    is_set_aside: bool


class SortedEvent(NamedTuple):
    seq: int
    sort_key: bytes
    event: Event


# PostgreSQL's statistics lag behind a fast-growing log. So these leave it only one index to choose:
# `shop + 0` matches none, and only one is sorted by job.
_STORED = select(events.c.seq, events.c.sort_key, events.c.voided, events.c.body, events.c.heard_at)
_BY_ID = _STORED.where(events.c.id.in_(bindparam("ids")), events.c.shop + 0 == bindparam("shop"))
_BY_JOB = events.c.job, events.c.shop, events.c.sort_key
_NAMES_A_JOB = events.c.job.is_not(None) & events.c.sort_key.is_not(None)
_PAGE = _STORED.where(events.c.shop == bindparam("shop"), events.c.seq > bindparam("after"))
_CHANGE = update(events).where(events.c.shop == bindparam("of"), events.c.id == bindparam("named"))


def event_rows(shop: int, last_seq: int, new: Sequence[Event], *, live: bool) -> list[dict[str, Any]]:
    """The rows of new events. A run's are folded in the order stored, and need neither id nor sort key."""
    return [
        {
            "shop": shop,
            "seq": seq,
            "type": event.type,
            "at": event.at,
            "job": event.job or None,
            "body": as_json(dump_event(event)),
            "id": event.id if live else None,
            "sort_key": _key_of(event) if live else None,
        }
        for seq, event in enumerate(new, start=last_seq + 1)
    ]


def made_up_id(seq: int) -> str:
    """An id for an event that has none. Such ids sort by arrival, which so breaks ties within an instant."""
    return f"auto-{seq:012}-{secrets.token_hex(3)}"


def append_events(
    connection: Connection,
    shop: int,
    last_seq: int,
    new: Sequence[Event],
    unbelieved: Mapping[str, Unbelieved] | None = None,
) -> None:
    """`unbelieved` goes by id."""
    rows = event_rows(shop, last_seq, new, live=True)
    for row in rows if unbelieved else ():
        row["heard_at"], is_set_aside = (unbelieved or {}).get(row["id"], (None, False))
        row["sort_key"] = None if is_set_aside else row["sort_key"]
    insert_rows(connection, events, rows)


def void_events(connection: Connection, shop: int, voids: Iterable[tuple[str, Event]]) -> None:
    """Mark events as voided. Each void, given by its id, takes its target's sort key, and so is as late."""
    rows: list[dict[str, object]] = []
    for void, target in voids:
        rows.append({"of": shop, "named": target.id, "sort_key": None, "voided": True})
        rows.append({"of": shop, "named": void, "sort_key": _key_of(target), "voided": False})
    if rows:
        connection.execute(_CHANGE, rows)


def _key_of(event: Event) -> bytes | None:
    """A timeless event has none of its own, nor has a stamp from before the start."""
    return sort_key_of(event) if event.type not in TIMELESS and event.at >= 0 else None


def complete_events(connection: Connection, shop: int, completed: Sequence[Event]) -> None:
    """Write again events of this very transaction, with what has been worked out about them since."""
    rows = [{"of": shop, "named": event.id, "body": as_json(dump_event(event))} for event in completed]
    if rows:
        connection.execute(_CHANGE, rows)


def find_events(connection: Connection, shop: int, ids: Collection[str]) -> dict[str, StoredEvent]:
    found = (
        StoredEvent(seq, sort_key, voided, json.loads(body), heard_at)
        for chunk in in_chunks(list(ids))
        for seq, sort_key, voided, body, heard_at in connection.execute(_BY_ID, {"shop": shop, "ids": chunk})
    )
    return {stored.document["id"]: stored for stored in found}


def page_of_events(connection: Connection, shop: int, after: int, limit: int) -> list[StoredEvent]:
    rows = connection.execute(_PAGE.order_by(events.c.seq).limit(limit), {"shop": shop, "after": after})
    return [
        StoredEvent(seq, sort_key, voided, json.loads(body), at) for seq, sort_key, voided, body, at in rows
    ]


def all_events(connection: Connection, shop: int, types: Collection[str] = ()) -> Iterator[Event]:
    """In order of arrival, without those that are set aside. With `types`, only those."""
    is_kept = events.c.heard_at.is_(None) | events.c.sort_key.is_not(None)
    query = select(events.c.body).where(events.c.shop == shop, is_kept).order_by(events.c.seq)
    bodies = connection.scalars(query.where(events.c.type.in_(types)) if types else query)
    return (load_event(json.loads(body)) for body in bodies)


def between(shop: int, after: bytes, until: bytes) -> ColumnElement[bool]:
    return (events.c.shop == shop) & (events.c.sort_key > after) & (events.c.sort_key <= until)


def events_between(
    connection: Connection, shop: int, after: bytes, until: bytes, limit: int | None = None
) -> list[SortedEvent]:
    """The events between two sort keys, in order of effect. Voids among them are not to be folded."""
    query = select(events.c.seq, events.c.sort_key, events.c.body).where(between(shop, after, until))
    rows = connection.execute(query.order_by(events.c.sort_key).limit(limit))
    return [SortedEvent(seq, sort_key, load_event(json.loads(body))) for seq, sort_key, body in rows]


def count_between(connection: Connection, shop: int, after: bytes, until: bytes, at_most: int) -> int:
    some = (
        select(events.c.sort_key)
        .where(between(shop, after, until))
        .order_by(events.c.sort_key)
        .limit(at_most)
    )
    return connection.execute(select(func.count()).select_from(some.subquery())).scalar_one()


def outage_events(connection: Connection, shop: int, since: int, until: int, most: int) -> list[Event]:
    """The latest `most` breakdowns, repairs, absences and returns between two times, in order."""
    after = end_of(FOLD_PARTITION, since - 1) if since > 0 else FOLD_PARTITION
    query = select(events.c.body).where(between(shop, after, end_of(FOLD_PARTITION, until)))
    query = query.where(events.c.type.in_(sorted(STOPPAGES))).order_by(events.c.sort_key.desc())
    return [load_event(json.loads(body)) for body in connection.scalars(query.limit(most))][::-1]


def sort_keys_after_seq(connection: Connection, shop: int, seq: int) -> list[bytes]:
    """The sort keys of the events to be folded that arrived after `seq`."""
    query = select(events.c.sort_key).where(events.c.shop == shop, events.c.seq > seq)
    return [sort_key for sort_key in connection.scalars(query) if sort_key and sort_key > FOLD_PARTITION]


def next_mention(connection: Connection, shop: int, job: str, after: bytes, kind: str = "") -> bytes | None:
    """The sort key of the first event after `after` that names the job, and is of any `kind` given."""
    query = select(*_BY_JOB).where(_NAMES_A_JOB, tuple_(*_BY_JOB) > (job, shop, after))
    if kind:
        query = query.where(events.c.job <= job, events.c.type == kind)
    row = connection.execute(query.order_by(*_BY_JOB).limit(1)).first()
    return bytes(row[2]) if row and row[:2] == (job, shop) else None


def events_of_jobs(
    connection: Connection, shop: int, names: Collection[str], types: Collection[str]
) -> list[Event]:
    """The events in effect that are of these types and name one of the jobs, in order."""
    query = select(events.c.body).where(_NAMES_A_JOB, events.c.shop + 0 == shop, events.c.type.in_(types))
    bodies = (
        body
        for chunk in in_chunks(list(names))
        for body in connection.scalars(query.where(events.c.job.in_(chunk)))
    )
    return sorted((load_event(json.loads(body)) for body in bodies), key=lambda event: event.order)


def changed_dues(
    connection: Connection, shop: int, names: Collection[str], at: int | None
) -> dict[str, int | None]:
    """The due date at `at`, for those of the jobs of which a `due_changed` had the last word by then."""
    until = tuple_(jobs.c.job, jobs.c.shop, literal(end_of(DUE_PARTITION, at)))
    body_if_its_own = case(((events.c.job == jobs.c.job) & (events.c.shop == shop), events.c.body))
    last = select(body_if_its_own).where(_NAMES_A_JOB, tuple_(*_BY_JOB) <= until)
    last = last.order_by(*(column.desc() for column in _BY_JOB)).limit(1)
    query = select(jobs.c.job, last.scalar_subquery()).where(jobs.c.shop == shop)
    latest = {
        job: load_event(json.loads(body))
        for chunk in in_chunks(list(names))
        for job, body in connection.execute(query.where(jobs.c.job.in_(chunk)))
        if body
    }
    overruled = {
        change.job
        for change in find_with_changes(connection, shop, latest)[1]
        if "due" in (change.changes or ()) and change.order > latest[change.job].order
        if at is None or change.at <= at
    }
    return {job: event.due for job, event in latest.items() if job not in overruled}
