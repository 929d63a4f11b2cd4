"""Keeping a live shop's checkpoints true, so that its state never has to be folded from the start.

A late event makes stale the checkpoint of the stretch that it falls in. Folding that stretch again makes the
next one stale only if it ends in another state, so the work stops where the event's effect has died out.
Each step reads and folds without a lock, and is written only if no other step was written meanwhile.
"""

import logging
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from sqlalchemy import Connection

from api.usecases.folding import checkpoint_of, cut_of, fold_stretch
from db import Database, StorageError
from db import checkpoints as stored
from db.checkpoints import Checkpoint, ClosedJob
from db.events import count_between, events_between, next_mention, places_after_seq
from db.places import FOLD_LANE, end_of
from db.shops import ShopRow, change_shop, find_shop, lock_shop
from twin.state.serialization import SNAPSHOT_VERSION

# The events between two checkpoints. The latest fifth of that is left out, for most late events are recent.
STRETCH = 1000
_END = end_of(FOLD_LANE, None)
_log = logging.getLogger("shoptwin")
# These only spare threads from doing the same step twice.
_turns: defaultdict[int, threading.Lock] = defaultdict(threading.Lock)


class _Step(NamedTuple):
    sorted_seq: int
    spoiled: Sequence[bytes] = ()
    checkpoint: Checkpoint | None = None
    closed: Sequence[ClosedJob] = ()
    is_repair: bool = False


@contextmanager
def settled(database: Database, shop: int) -> Iterator[tuple[Connection, ShopRow]]:
    """A snapshot whose checkpoints hold every event that had arrived before the call."""
    wanted = None
    while True:
        with database.reading() as connection:
            row = _row(connection, shop)
            wanted = row.last_seq if wanted is None else wanted
            if _is_settled(connection, row, wanted):
                yield connection, row
                return
        with _turns[shop]:
            _advance(database, shop, wanted)


def keep_up(database: Database, row: ShopRow) -> None:
    """After intake: a share of the upkeep that is in proportion to what arrived, whatever the history."""
    arrived = row.last_seq - row.sorted_seq
    if arrived < STRETCH // 2 or not _turns[row.id].acquire(blocking=False):
        return
    try:
        repairs_left = 2 + 2 * arrived // STRETCH
        while repairs_left and (step := _advance(database, row.id, row.last_seq)):
            repairs_left -= step.is_repair
    except StorageError as error:
        _log.warning("checkpoint put off", extra={"fields": {"shop": str(row.id), "cause": str(error)}})
    finally:
        _turns[row.id].release()


def _row(connection: Connection, shop: int) -> ShopRow:
    row = find_shop(connection, shop)
    assert row
    return row


def _is_settled(connection: Connection, row: ShopRow, wanted: int) -> bool:
    if _has_old_checkpoints(row) or stored.first_stale(connection, row.id):
        return False
    last = stored.checkpoint_before(connection, row.id, _END)
    if last and row.sorted_seq < wanted and _late_places(connection, row, last):
        return False
    too_long = 2 * _stretch_after(last)
    return count_between(connection, row.id, cut_of(last), _END, too_long) < too_long


def _has_old_checkpoints(row: ShopRow) -> bool:
    return bool(row.folds) and row.fold_version != SNAPSHOT_VERSION


def _stretch_after(base: Checkpoint | None) -> int:
    """A large state is written less often, so that the cost for each event stays the same."""
    return max(STRETCH, 4 * base.job_count if base else 0)


def _late_places(connection: Connection, row: ShopRow, last: Checkpoint | None) -> list[bytes]:
    return [p for p in places_after_seq(connection, row.id, row.sorted_seq) if p <= last.cut] if last else []


def _advance(database: Database, shop: int, wanted: int) -> _Step | None:
    """Take the next step, if any is left."""
    with database.reading() as connection:
        row = _row(connection, shop)
        step = _Step(row.last_seq) if _has_old_checkpoints(row) else _next_step(connection, row, wanted)
    if step is None:
        return None
    with database.writing() as connection:
        if lock_shop(connection, shop).folds == row.folds:
            if _has_old_checkpoints(row):
                stored.drop_checkpoints(connection, shop)
            stored.mark_stale(connection, shop, step.spoiled)
            if step.checkpoint:
                stored.put_checkpoint(connection, shop, step.checkpoint, step.closed)
            progress = {"sorted_seq": step.sorted_seq, "folds": row.folds + 1}
            change_shop(connection, shop, fold_version=SNAPSHOT_VERSION, **progress)
    return step


def _next_step(connection: Connection, row: ShopRow, wanted: int) -> _Step | None:
    stale = stored.first_stale(connection, row.id)
    if stale and row.sorted_seq >= wanted:
        return _repair(connection, row, stale)
    last = stored.checkpoint_before(connection, row.id, _END)
    late = _late_places(connection, row, last)
    if stale or (late and row.sorted_seq < wanted):
        return _Step(row.last_seq, late)
    length = _stretch_after(last)
    ripe = count_between(connection, row.id, cut_of(last), _END, length + STRETCH // 5) - STRETCH // 5
    if ripe < length // 2:
        return _Step(row.last_seq) if row.sorted_seq < wanted else None
    stretch = events_between(connection, row.id, cut_of(last), _END, ripe)
    folded = fold_stretch(connection, row.id, last, stretch)
    return _Step(row.last_seq, late, *checkpoint_of(folded, stretch[-1].place))


def _repair(connection: Connection, row: ShopRow, stale: Checkpoint) -> _Step:
    """A stretch that late events have swollen is split."""
    base = stored.checkpoint_before(connection, row.id, stale.cut)
    length = _stretch_after(base)
    stretch = events_between(connection, row.id, cut_of(base), stale.cut, 2 * length)
    cut = stale.cut
    if len(stretch) == 2 * length:
        stretch = stretch[:length]
        cut = stretch[-1].place
    checkpoint, closed = checkpoint_of(fold_stretch(connection, row.id, base, stretch), cut)
    before = stored.closed_at_cut(connection, row.id, cut)
    changed = {job for job, _ in before.items() ^ {(each.job, each.body) for each in closed}}
    spoiled = [place for job in changed if (place := next_mention(connection, row.id, job, cut))]
    if (checkpoint.state, checkpoint.scenario_seq) != (stale.state, stale.scenario_seq):
        spoiled.append(cut + b"\x00")
    return _Step(row.sorted_seq, spoiled, checkpoint, closed, is_repair=True)
