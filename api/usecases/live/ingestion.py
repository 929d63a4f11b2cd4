"""Taking in a live shop's events: all of a batch, or none."""

import secrets
import time
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import Connection
from sqlalchemy.exc import IntegrityError

from api.usecases.common.errors import ConflictError, TooLargeError
from api.usecases.common.lookup import look_up
from db import Database, StorageError
from db.eventlog.events import StoredEvent, append_events, find_events, void_events
from db.eventlog.maintenance import maintain_checkpoints
from db.queries.plans import plans_by_time
from db.queries.shops import (
    ShopRow,
    add_jobs,
    change_shop,
    find_jobs,
    lock_shop,
    remove_jobs,
    reserve_events,
    shop_of,
)
from twin.errors import Fault, InputError, raise_any
from twin.live.planned_units import with_planned_units
from twin.live.replanning import replan_due
from twin.live.voids import void_faults
from twin.model.events import Event, dump_event, load_event, parse_events
from twin.state.admission import event_faults
from twin.time.clock import Clock

Indexed = list[tuple[int, Event]]


def take_events(database: Database, shop_id: str, data: object, most: int) -> dict[str, Any]:
    """Store a batch of at most `most` events durably, and give its receipt. One sent before counts once."""
    if isinstance(data, list) and len(data) > most:
        raise TooLargeError.at("events", f"{len(data):,} in one batch are more than the limit of {most:,}")
    number, clock = _timebase(database, shop_id)
    sent = parse_events(data, clock)
    try:
        # Nearly every batch is all new and sound, and then the unique index is check enough.
        with database.writing() as connection:
            row = reserve_events(connection, number, len(sent))
            events = _with_ids(sent, row.last_seq - len(sent))
            _store(connection, row, new := list(enumerate(events)), {})
    except StorageError:
        raise
    except (IntegrityError, InputError):
        with database.writing() as connection:
            events = _with_ids(sent, lock_shop(connection, number).last_seq)
            earlier = find_events(
                connection, number, {name for e in sent for name in (e.id, e.event) if name}
            )
            new = _unseen(events, earlier)
            row = reserve_events(connection, number, len(new))
            _store(connection, row, new, earlier)
    maintain_checkpoints(database, row)
    counts = {"stored": len(new), "duplicates": len(events) - len(new)}
    return {**counts, "ids": [event.id for event in events], "last_seq": row.last_seq}


def made_up_id(seq: int) -> str:
    """An id for an event that has none. Such ids sort by arrival, which so breaks ties within an instant."""
    return f"auto-{seq:012}-{secrets.token_hex(3)}"


def append(connection: Connection, row: ShopRow, events: Sequence[Event]) -> None:
    """Store events that `reserve_events` has counted in, and note when they make a replan due."""
    append_events(connection, row.id, row.last_seq - len(events), events)
    now = time.time()
    since = row.disturbed_at or now
    if row.settings and (due := replan_due(row.shop_settings, events, now, since)):
        change_shop(connection, row.id, disturbed_at=since, replan_at=due)


def _with_ids(sent: Sequence[Event], last_seq: int) -> list[Event]:
    return [e if e.id else e._replace(id=made_up_id(seq)) for seq, e in enumerate(sent, last_seq + 1)]


@lru_cache(maxsize=1024)
def _timebase(database: Database, shop_id: str) -> tuple[int, Clock | None]:
    """A shop is never deleted, and its clock never changes."""
    row, shop = look_up(database, shop_id, "shop")
    return row.id, shop.clock


def _unseen(events: Sequence[Event], earlier: Mapping[str, StoredEvent]) -> Indexed:
    new: dict[str, tuple[int, Event]] = {}
    conflicts = []
    for index, event in enumerate(events):
        if event.id in earlier:
            stored = earlier[event.id].document
            is_same = stored == dump_event(event._replace(planned_unit=stored.get("planned_unit")))
        else:
            is_same = new.setdefault(event.id, (index, event))[1] == event
        if not is_same:
            conflicts.append(Fault(f"events[{index}].id", f"{event.id!r} was sent before with other content"))
    if conflicts:
        raise ConflictError(conflicts)
    return list(new.values())


def _store(connection: Connection, row: ShopRow, new: Indexed, earlier: Mapping[str, StoredEvent]) -> None:
    voids = [(index, event) for index, event in new if event.type == "voided"]
    targets = {event.id: event for _, event in new} if voids else {}
    targets.update({e.event: load_event(earlier[e.event].document) for _, e in voids if e.event in earlier})
    raise_any(void_faults(voids, targets))
    # Voiding an event a second time changes nothing.
    voided = {e.event: e.id for _, e in voids if not (e.event in earlier and earlier[e.event].voided)}
    remove_jobs(connection, row.id, [targets[i].job for i in voided if i in earlier and targets[i].added])
    standing = [(index, event) for index, event in new if event.id not in voided]
    jobs = find_jobs(connection, row.id, {event.job for _, event in standing if event.job})
    shop = shop_of(connection, row.id, row.scenario_seq)
    raise_any(event_faults(shop, standing, jobs, was_updated=bool(row.scenario_seq)))
    append(connection, row, with_planned_units(shop, [e for _, e in new], plans_by_time(connection, row)))
    add_jobs(connection, row.id, (event.added for _, event in standing if event.added))
    void_events(connection, row.id, ((void, targets[target]) for target, void in voided.items()))
