"""Bringing a live shop in step with an order list or a workbook, in one transaction."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from sqlalchemy import Connection

from api.usecases.common.lookup import look_up
from api.usecases.live.ingestion import store_own_events
from api.usecases.live.order_files import OrderFile, read_order_file
from api.usecases.live.updating import AppendedUpdate, append_update
from db import Database
from db.eventlog.events import made_up_id
from db.eventlog.known_jobs import read_known_jobs
from db.eventlog.maintenance import maintain_checkpoints, up_to_date
from db.eventlog.stamps import updates_in_effect, workshop_now
from db.queries.order_lists import find_reading, find_workbook, put_memories, put_reading, put_workbook
from db.queries.shops import ShopRow, lock_shop, shop_of
from twin.errors import Fault, InputError, raise_any
from twin.files import ReadOptions
from twin.live.sync.comparison import Missing, Sync, SyncRules, compare_jobs
from twin.live.sync.workshop import Taking, WorkshopChange, merge_workshop
from twin.live.updates import lengthened_job_faults
from twin.model.shop import Shop
from twin.scenario import Scenario

_EVENT_PLACE = re.compile(r"events\[([0-9]+)\](?:\.job\b)?\.?(.*)")
_MOST_CHANGES_LISTED = 1000
# A shop's first workbook may have been its opening workshop, or one of so many of its latest.
_EARLIER_WORKSHOPS = 5


@dataclass(frozen=True)
class Syncing:
    """How a list is to be taken.

    Attributes:
        missing: What becomes of the open jobs that it lacks.
        force: Cancel them even if it seems to be cut short.
        workshop: What to take of a whole scenario's stations, products, times and hours.
        dry_run: Answer or refuse as usual, and store nothing.
    """

    missing: Missing = "keep"
    force: bool = False
    workshop: Taking = "keep"
    dry_run: bool = False


def sync_jobs(
    database: Database, shop_id: str, data: bytes, filename: str, options: ReadOptions, asked: Syncing
) -> dict[str, Any]:
    """Add, change and cancel jobs as the file has them: all of that, or nothing. Gives what it did."""
    notes: list[str] = []
    options = replace(options, on_note=notes.append)
    row, shop = look_up(database, shop_id, "shop")
    number = row.id
    file = read_order_file(database, number, shop.scenario, data, filename, options, asked.workshop != "keep")
    # Whatever has to be folded again is folded now, while the shop is not locked.
    with up_to_date(database, number):
        pass
    with database.writing() as connection:
        sync, changes, update = _store(connection, lock_shop(connection, number), file, asked)
        row = lock_shop(connection, number)
        if asked.dry_run:
            connection.rollback()
    if not asked.dry_run:
        maintain_checkpoints(database, row)
    event = update.event.id if update and not asked.dry_run else None
    return {
        **{name: getattr(sync, name) for name in ("added", "changed", "cancelled", "unchanged", "kept")},
        "values": {
            job: {name: {"old": old, "new": new} for name, (old, new) in fields.items()}
            for job, fields in sync.values.items()
        },
        "columns": file.columns,
        "notes": [
            *dict.fromkeys(notes),
            *sync.remarks.notes(),
            *_workshop_notes(changes, asked.workshop),
            *(update.notes if update else ()),
        ],
        "workshop": _dump_workshop(changes, event) if file.workshop else None,
        "dry_run": asked.dry_run,
    }


def _store(
    connection: Connection, row: ShopRow, file: OrderFile, asked: Syncing
) -> tuple[Sync, list[WorkshopChange], AppendedUpdate | None]:
    """Compare the file with the locked shop, so that two lists at once take turns, and store the outcome."""
    shop, known = read_known_jobs(connection, row, [order.id for order in file.orders])
    today, latest = workshop_now(connection, row), shop_of(connection, row.id, row.scenario_seq)
    (workshop, changes), update = _next_workshop(connection, row, today, file, asked.workshop), None
    if workshop:
        update = append_update(connection, row.id, workshop, None)
        open_jobs = (job.spec for job in known.values() if job.status == "open")
        raise_any(lengthened_job_faults(today, workshop, open_jobs))
        row, today = update.row, Shop(workshop)
        latest = latest if update.coming else today
    reading = find_reading(connection, row.id)
    rules = SyncRules(asked.missing, asked.force, is_first_list=reading is None)
    now = max(shop.at, update.event.at) if update else shop.at
    sync = compare_jobs(today, known, file.orders, rules, now, map(made_up_id, count(row.last_seq + 1)))
    if sync.events:
        try:
            store_own_events(connection, row.id, latest, sync.events)
        except InputError as error:
            raise type(error)(_at_its_row(fault, sync) for fault in error.faults) from None
    put_memories(connection, row.id, sync.memories)
    if (remembered := (reading or {}) | file.reading) != reading:
        put_reading(connection, row.id, remembered)
    if file.workshop and asked.workshop != "keep":
        put_workbook(connection, row.id, file.workshop)
    if update:
        update.adopt(connection)
    return sync, changes, update


def _next_workshop(
    connection: Connection, row: ShopRow, today: Shop, file: OrderFile, taking: Taking
) -> tuple[Scenario | None, list[WorkshopChange]]:
    if file.workshop is None:
        return None, []
    if last := find_workbook(connection, row.id):
        return merge_workshop(today.scenario, file.workshop, [last], taking)
    seqs = [0, *(each.seq for each in updates_in_effect(connection, row)[-_EARLIER_WORKSHOPS:])]
    earlier = (shop_of(connection, row.id, seq).scenario for seq in seqs)
    return merge_workshop(today.scenario, file.workshop, earlier, taking)


def _workshop_notes(changes: Sequence[WorkshopChange], taking: Taking) -> list[str]:
    undoing = sum(change.undoes for change in changes)
    if taking == "keep" and changes:
        return [
            f"the file's stations, products, times and hours are not taken (differences: {len(changes):,})"
        ]
    if not undoing:
        return []
    fate = "taken all the same" if taking == "all" else "not taken"
    return [f"values that an update such as a calibration has replaced ({undoing:,}) are {fate}"]


def _at_its_row(fault: Fault, sync: Sync) -> Fault:
    """The user sent rows, and knows nothing of the events that were made of them."""
    match = _EVENT_PLACE.fullmatch(fault.place)
    if not (match and (place := sync.places.get(sync.events[int(match[1])].job))):
        return fault
    return Fault(place, f"{match[2]}: {fault.cause}" if match[2] else fault.cause)


def _dump_workshop(changes: Sequence[WorkshopChange], event: str | None) -> dict[str, Any]:
    return {
        "changes": [change._asdict() for change in changes[:_MOST_CHANGES_LISTED]],
        "count": len(changes),
        "undone": sum(change.undoes for change in changes),
        "event": event,
    }
