"""Keeping a live shop's checkpoints true, so that its state never has to be folded from the start.

A late event makes stale the checkpoint of the segment that it falls in. Folding that segment again makes the
next one stale only if it ends in another state, so the work stops where the event's effect has died out.
Each change reads and folds without a lock, and is written only if no other change was written meanwhile.
"""

import logging
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from sqlalchemy import Connection

from db.errors import StorageError
from db.eventlog import checkpoints as stored
from db.eventlog.checkpoints import Checkpoint, ClosedJob
from db.eventlog.events import count_between, events_between, next_mention, sort_keys_after_seq
from db.eventlog.folding import checkpoint_of, fold_segment, last_key_of
from db.eventlog.sort_keys import FOLD_PARTITION, end_of
from db.queries.jobs import successors
from db.queries.shops import ShopRow, change_shop, find_shop, lock_shop
from db.storage.database import Database
from twin.state.serialization import SNAPSHOT_VERSION

# The events between two checkpoints. A fifth as many stay after the last one, since late events are recent.
SEGMENT = 1000
_END = end_of(FOLD_PARTITION, None)
_log = logging.getLogger("shoptwin")
# These only spare threads from making the same change twice.
_turns: defaultdict[int, threading.Lock] = defaultdict(threading.Lock)


class _Change(NamedTuple):
    """One write to a shop's checkpoints. Those that include an `invalidated` sort key become stale."""

    sorted_seq: int
    invalidated: Sequence[bytes] = ()
    checkpoint: Checkpoint | None = None
    closed: Sequence[ClosedJob] = ()
    is_repair: bool = False


@contextmanager
def up_to_date(database: Database, shop: int) -> Iterator[tuple[Connection, ShopRow]]:
    """A reading transaction whose checkpoints hold every event that had arrived before the call."""
    wanted = None
    while True:
        with database.reading() as connection:
            row = _row(connection, shop)
            wanted = row.last_seq if wanted is None else wanted
            if _is_up_to_date(connection, row, wanted):
                yield connection, row
                return
        with _turns[shop]:
            _advance(database, shop, wanted)


def maintain_checkpoints(database: Database, row: ShopRow) -> None:
    """Do a share of the maintenance, in proportion to the events that arrived and not to the history."""
    arrived = row.last_seq - row.sorted_seq
    if arrived < SEGMENT // 2 or not _turns[row.id].acquire(blocking=False):
        return
    try:
        repairs_left = 2 + 2 * arrived // SEGMENT
        while repairs_left and (change := _advance(database, row.id, row.last_seq)):
            repairs_left -= change.is_repair
    except StorageError as error:
        _log.warning("checkpoint put off", extra={"fields": {"shop": str(row.id), "cause": str(error)}})
    finally:
        _turns[row.id].release()


def valid_checkpoint(connection: Connection, row: ShopRow, before: bytes) -> Checkpoint | None:
    """The last checkpoint before a sort key that holds every event, however far behind maintenance is."""
    if _has_old_checkpoints(row):
        return None
    stale = stored.first_stale(connection, row.id)
    limits = [before, *sort_keys_after_seq(connection, row.id, row.sorted_seq)]
    return stored.checkpoint_before(connection, row.id, min([*limits, stale.last_key] if stale else limits))


def _row(connection: Connection, shop: int) -> ShopRow:
    row = find_shop(connection, shop)
    assert row
    return row


def _is_up_to_date(connection: Connection, row: ShopRow, wanted: int) -> bool:
    if _has_old_checkpoints(row) or stored.first_stale(connection, row.id):
        return False
    last = stored.checkpoint_before(connection, row.id, _END)
    if last and row.sorted_seq < wanted and _late_keys(connection, row, last):
        return False
    too_long = 2 * _segment_after(last)
    return count_between(connection, row.id, last_key_of(last), _END, too_long) < too_long


def _has_old_checkpoints(row: ShopRow) -> bool:
    return bool(row.folds) and row.fold_version != SNAPSHOT_VERSION


def _segment_after(base: Checkpoint | None) -> int:
    """A large state is written less often, so that the cost for each event stays the same."""
    return max(SEGMENT, 4 * base.job_count if base else 0)


def _late_keys(connection: Connection, row: ShopRow, last: Checkpoint | None) -> list[bytes]:
    if last is None:
        return []
    return [key for key in sort_keys_after_seq(connection, row.id, row.sorted_seq) if key <= last.last_key]


def _advance(database: Database, shop: int, wanted: int) -> _Change | None:
    """Make the next change, if any is left."""
    with database.reading() as connection:
        row = _row(connection, shop)
        change = _Change(row.last_seq) if _has_old_checkpoints(row) else _next_change(connection, row, wanted)
    if change is None:
        return None
    with database.writing() as connection:
        if lock_shop(connection, shop).folds == row.folds:
            if _has_old_checkpoints(row):
                stored.drop_checkpoints(connection, shop)
            stored.mark_stale(connection, shop, change.invalidated)
            if change.checkpoint:
                stored.put_checkpoint(connection, shop, change.checkpoint, change.closed)
            progress = {"sorted_seq": change.sorted_seq, "folds": row.folds + 1}
            change_shop(connection, shop, fold_version=SNAPSHOT_VERSION, **progress)
    return change


def _next_change(connection: Connection, row: ShopRow, wanted: int) -> _Change | None:
    stale = stored.first_stale(connection, row.id)
    if stale and row.sorted_seq >= wanted:
        return _repair(connection, row, stale)
    last = stored.checkpoint_before(connection, row.id, _END)
    late = _late_keys(connection, row, last)
    if stale or (late and row.sorted_seq < wanted):
        return _Change(row.last_seq, late)
    length = _segment_after(last)
    ripe = count_between(connection, row.id, last_key_of(last), _END, length + SEGMENT // 5) - SEGMENT // 5
    if ripe < length // 2:
        return _Change(row.last_seq) if row.sorted_seq < wanted else None
    segment = events_between(connection, row.id, last_key_of(last), _END, ripe)
    folded = fold_segment(connection, row.id, last, segment)
    return _Change(row.last_seq, late, *checkpoint_of(folded, segment[-1].sort_key))


def _repair(connection: Connection, row: ShopRow, stale: Checkpoint) -> _Change:
    """A segment that late events have swollen is split."""
    base = stored.checkpoint_before(connection, row.id, stale.last_key)
    length = _segment_after(base)
    segment = events_between(connection, row.id, last_key_of(base), stale.last_key, 2 * length)
    last_key = stale.last_key
    if len(segment) == 2 * length:
        segment = segment[:length]
        last_key = segment[-1].sort_key
    checkpoint, closed = checkpoint_of(fold_segment(connection, row.id, base, segment), last_key)
    before = stored.archived_by(connection, row.id, last_key)
    changed = {job for job, _ in before.items() ^ {(each.job, each.body) for each in closed}}
    waiting = set[str]().union(*successors(connection, row.id, changed).values())
    # A job recalls those that it waits for when it is added, which may be after it is first named.
    mentions = [*((job, "") for job in changed | waiting), *((job, "job_added") for job in waiting)]
    invalidated = [
        key for job, kind in mentions if (key := next_mention(connection, row.id, job, last_key, kind))
    ]
    if (checkpoint.state, checkpoint.scenario_seq) != (stale.state, stale.scenario_seq):
        invalidated.append(last_key + b"\x00")
    return _Change(row.sorted_seq, invalidated, checkpoint, closed, is_repair=True)
