"""The event log. Nothing is ever taken out of it: a voided event is marked, and gives up its place."""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, case, func, literal, select, tuple_, update

from db.bulk import insert_rows
from db.packing import as_json, in_chunks
from db.places import DUE_LANE, FOLD_LANE, end_of, place_of
from db.tables import events, jobs
from twin.model.events import Event, dump_event, load_event


class StoredEvent(NamedTuple):
    seq: int
    place: bytes | None
    voided: bool
    document: dict[str, Any]


class PlacedEvent(NamedTuple):
    seq: int
    place: bytes
    event: Event


# PostgreSQL's statistics lag behind a fast-growing log. So these leave it only one index to choose:
# `shop + 0` matches none, and only one is sorted by job.
_STORED = select(events.c.seq, events.c.place, events.c.voided, events.c.body)
_BY_ID = _STORED.where(events.c.id.in_(bindparam("ids")), events.c.shop + 0 == bindparam("shop"))
_BY_JOB = events.c.job, events.c.shop, events.c.place
_NAMES_A_JOB = events.c.job.is_not(None) & events.c.place.is_not(None)
_PAGE = _STORED.where(events.c.shop == bindparam("shop"), events.c.seq > bindparam("after"))
_MOVE = update(events).where(events.c.shop == bindparam("of"), events.c.id == bindparam("named"))


def event_rows(shop: int, last_seq: int, new: Sequence[Event], *, live: bool) -> list[dict[str, Any]]:
    """A run's events are folded in the order stored, and need neither id nor place."""
    return [
        {
            "shop": shop,
            "seq": seq,
            "type": event.type,
            "at": event.at,
            "job": event.job or None,
            "body": as_json(dump_event(event)),
            "id": event.id if live else None,
            "place": place_of(event) if live and event.type != "voided" else None,
        }
        for seq, event in enumerate(new, start=last_seq + 1)
    ]


def append_events(connection: Connection, shop: int, last_seq: int, new: Sequence[Event]) -> None:
    insert_rows(connection, events, event_rows(shop, last_seq, new, live=True))


def void_events(connection: Connection, shop: int, voids: Iterable[tuple[str, Event]]) -> None:
    """Each voiding event, given by its id, takes its target's place, and so is late in the same way."""
    rows: list[dict[str, object]] = []
    for void, target in voids:
        rows.append({"of": shop, "named": target.id, "place": None, "voided": True})
        rows.append({"of": shop, "named": void, "place": place_of(target), "voided": False})
    if rows:
        connection.execute(_MOVE, rows)


def find_events(connection: Connection, shop: int, ids: Collection[str]) -> dict[str, StoredEvent]:
    found = (
        StoredEvent(seq, place, voided, json.loads(body))
        for chunk in in_chunks(list(ids))
        for seq, place, voided, body in connection.execute(_BY_ID, {"shop": shop, "ids": chunk})
    )
    return {stored.document["id"]: stored for stored in found}


def page_of_events(connection: Connection, shop: int, after: int, limit: int) -> list[StoredEvent]:
    rows = connection.execute(_PAGE.order_by(events.c.seq).limit(limit), {"shop": shop, "after": after})
    return [StoredEvent(seq, place, voided, json.loads(body)) for seq, place, voided, body in rows]


def all_events(connection: Connection, shop: int, types: Collection[str] = ()) -> Iterator[Event]:
    """In order of arrival. With `types`, only those."""
    query = select(events.c.body).where(events.c.shop == shop).order_by(events.c.seq)
    bodies = connection.scalars(query.where(events.c.type.in_(types)) if types else query)
    return (load_event(json.loads(body)) for body in bodies)


def _between(shop: int, after: bytes, until: bytes) -> ColumnElement[bool]:
    return (events.c.shop == shop) & (events.c.place > after) & (events.c.place <= until)


def events_between(
    connection: Connection, shop: int, after: bytes, until: bytes, limit: int | None = None
) -> list[PlacedEvent]:
    """In order of effect. Voiding events come with them, and are not to be folded."""
    query = select(events.c.seq, events.c.place, events.c.body).where(_between(shop, after, until))
    rows = connection.execute(query.order_by(events.c.place).limit(limit))
    return [PlacedEvent(seq, place, load_event(json.loads(body))) for seq, place, body in rows]


def count_between(connection: Connection, shop: int, after: bytes, until: bytes, at_most: int) -> int:
    some = select(events.c.place).where(_between(shop, after, until)).order_by(events.c.place).limit(at_most)
    return connection.execute(select(func.count()).select_from(some.subquery())).scalar_one()


def outage_events(connection: Connection, shop: int, since: int, until: int, most: int) -> list[Event]:
    """The latest `most` breakdowns and repairs between two times, in order."""
    after = end_of(FOLD_LANE, since - 1) if since > 0 else FOLD_LANE
    query = select(events.c.body).where(_between(shop, after, end_of(FOLD_LANE, until)))
    query = query.where(events.c.type.in_(("breakdown", "repaired"))).order_by(events.c.place.desc())
    return [load_event(json.loads(body)) for body in connection.scalars(query.limit(most))][::-1]


def places_after_seq(connection: Connection, shop: int, seq: int) -> list[bytes]:
    """Of the events to be folded that arrived after `seq`."""
    query = select(events.c.place).where(events.c.shop == shop, events.c.seq > seq)
    return [place for place in connection.scalars(query) if place and place > FOLD_LANE]


def latest_time(connection: Connection, shop: int) -> int:
    """The date of the latest event in effect."""
    query = select(events.c.at).where(events.c.type != "voided").order_by(events.c.place.desc()).limit(1)
    lanes = (_between(shop, lane, end_of(lane, None)) for lane in (DUE_LANE, FOLD_LANE))
    return max(connection.scalar(query.where(lane)) or 0 for lane in lanes)


def next_mention(connection: Connection, shop: int, job: str, after: bytes) -> bytes | None:
    """The place of the first event after `after` that names the job."""
    query = select(*_BY_JOB).where(_NAMES_A_JOB, tuple_(*_BY_JOB) > (job, shop, after))
    row = connection.execute(query.order_by(*_BY_JOB).limit(1)).first()
    return bytes(row.place) if row and (row.job, row.shop) == (job, shop) else None


def changed_dues(
    connection: Connection, shop: int, names: Collection[str], at: int | None
) -> dict[str, int | None]:
    """The due date at `at`, for those of the jobs whose date had been changed by then."""
    until = tuple_(jobs.c.job, jobs.c.shop, literal(end_of(DUE_LANE, at)))
    body_if_its_own = case(((events.c.job == jobs.c.job) & (events.c.shop == shop), events.c.body))
    last = select(body_if_its_own).where(_NAMES_A_JOB, tuple_(*_BY_JOB) <= until)
    last = last.order_by(*(column.desc() for column in _BY_JOB)).limit(1)
    query = select(jobs.c.job, last.scalar_subquery()).where(jobs.c.shop == shop)
    return {
        job: json.loads(body)["due"]
        for chunk in in_chunks(list(names))
        for job, body in connection.execute(query.where(jobs.c.job.in_(chunk)))
        if body
    }
