"""Reading a live shop at any moment, at a cost that does not grow with its history."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import Connection

from db.eventlog.checkpoints import checkpoint_before, latest_closed
from db.eventlog.events import changed_dues, events_between, latest_time
from db.eventlog.folding import fold_segment, last_key_of, recall
from db.eventlog.maintenance import up_to_date, valid_checkpoint
from db.eventlog.sort_keys import FOLD_PARTITION, end_of, sort_key_of
from db.queries.plans import page_of_plans, read_plan, version_at
from db.queries.shops import ShopRow
from db.storage.database import Database
from twin.live.clock import shop_time
from twin.live.shop_at import ShopAt
from twin.model.events import Event
from twin.state import State
from twin.time.clock import Clock


class Lookback(NamedTuple):
    """All closed jobs if they have at most `whole` operations; otherwise those of the `latest` ones."""

    whole: int
    latest: int


FOR_A_PLAN = Lookback(5_000, 500)
FOR_VARIANCE = Lookback(20_000, 20_000)
NO_LOOKBACK = Lookback(0, 0)


@dataclass(frozen=True, kw_only=True)
class StoredShopAt(ShopAt):
    """A shop at one moment, with its row. The state's deviations are those after `last_key`."""

    row: ShopRow
    last_key: bytes = FOLD_PARTITION


def read_live_shop(
    database: Database, shop: int, at: int | None = None, lookback: Lookback = FOR_A_PLAN
) -> StoredShopAt:
    """The shop after all its events, or after those dated up to `at`.

    Its state has the jobs that are still needed, those of the plan in force, and those of the lookback.
    """
    with up_to_date(database, shop) as (connection, row):
        until = end_of(FOLD_PARTITION, at)
        base = checkpoint_before(connection, shop, until)
        last_key = last_key_of(base)
        state = fold_segment(connection, shop, base, events_between(connection, shop, last_key, until)).state
        version = row.version if at is None else version_at(connection, shop, at)
        in_force = read_plan(connection, shop, version)
        closed = _latest_closed(connection, shop, state, last_key, lookback)
        planned = [operation.job for operation in in_force.plan.operations] if in_force else []
        held = [unit.busy.job for unit in state.all_units() if unit.busy]
        names = dict.fromkeys([*closed, *planned, *held, *state.open_jobs, *sorted(state.needed_jobs())])
        recall(connection, shop, state, names, last_key)
        state.jobs = {name: state.jobs[name] for name in names if name in state.jobs}
        for name, due in changed_dues(connection, shop, state.jobs, at).items():
            state.jobs[name].due = due
        now, realtime = now_of(connection, row, state.shop.clock) if at is None else (at, False)
    now = max(now, state.floor_time)
    return StoredShopAt(state, now, in_force, row.shop_settings, realtime, closed, row=row, last_key=last_key)


def inspect_before(
    connection: Connection, row: ShopRow, events: Sequence[Event], inspect: Callable[[State, Event], None]
) -> None:
    """Show `inspect` the state just before each of these stored events. The shop must be locked."""
    ids, keys = {event.id for event in events}, list(map(sort_key_of, events))
    base = valid_checkpoint(connection, row, min(keys))
    segment = events_between(connection, row.id, last_key_of(base), max(keys))
    fold_segment(
        connection, row.id, base, segment, lambda state, e: inspect(state, e) if e.id in ids else None
    )


def now_of(connection: Connection, row: ShopRow, clock: Clock | None) -> tuple[int, bool]:
    """The shop's time, and whether that is the wall clock's."""
    current = page_of_plans(connection, row.id, row.version - 1, 1)
    latest = latest_time(connection, row.id), current[0].document["at"] if current else 0
    return shop_time(clock, row.shop_settings.clock, datetime.now(UTC), *latest)


def _latest_closed(
    connection: Connection, shop: int, state: State, last_key: bytes, lookback: Lookback
) -> list[str]:
    """The closed jobs within the lookback, oldest first. They are the same wherever checkpoints fell."""
    if not lookback.whole:
        return []
    at_hand = [job for job in state.jobs.values() if job.visits and job.id not in state.open_jobs]
    ended = [(job.free_at, job.id, len(job.visits)) for job in at_hand]
    stored = latest_closed(connection, shop, last_key, lookback.whole + len(state.jobs) + 1)
    ended += [each for each in stored if each[1] not in state.jobs]
    room = lookback.whole if sum(each[2] for each in ended) <= lookback.whole else lookback.latest
    names = []
    for _, name, operations in sorted(ended, reverse=True):
        room -= operations
        if room < 0:
            break
        names.append(name)
    return names[::-1]
