"""Reading a live shop at any moment, at a cost that does not grow with its history."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from sqlalchemy import Connection

from db.eventlog.checkpoints import Checkpoint, checkpoint_before, latest_closed
from db.eventlog.events import changed_dues, events_between
from db.eventlog.folding import fold_segment, last_key_of, recall
from db.eventlog.maintenance import up_to_date, valid_checkpoint
from db.eventlog.sort_keys import DUE_PARTITION, FOLD_PARTITION, end_of, sort_key_of
from db.eventlog.stamps import read_clock
from db.queries.plans import read_plan, version_at
from db.queries.shops import ShopRow, shop_of
from db.storage.database import Database
from twin.live.foresight import foresee, script_of_the_rest
from twin.live.shop_at import ShopAt
from twin.model.events import Event
from twin.state import State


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
    database: Database, shop: int, at: int | None = None, lookback: Lookback = FOR_A_PLAN, not_before: int = 0
) -> StoredShopAt:
    """The shop now, or at `at`. What is dated up to `not_before` is in effect too, though now is earlier.

    Its state has the jobs that are still needed, those of the plan in force, and those of the lookback.
    Unless `at` is in the past, it allows for what is dated ahead.
    """
    with up_to_date(database, shop) as (connection, row):
        find_base = partial(checkpoint_before, connection, shop)
        return _read(connection, row, find_base, at, lookback, not_before)


def read_locked_shop(
    connection: Connection,
    row: ShopRow,
    not_before: int = 0,
    lookback: Lookback = FOR_A_PLAN,
    named: Collection[str] = (),
) -> StoredShopAt:
    """As `read_live_shop`, within the transaction that has locked the shop. It writes nothing.

    Its state has the `named` jobs too, however long ago they closed.
    """
    find_base = partial(valid_checkpoint, connection, row)
    return _read(connection, row, find_base, None, lookback, not_before, named)


def _read(
    connection: Connection,
    row: ShopRow,
    find_base: Callable[[bytes], Checkpoint | None],
    at: int | None,
    lookback: Lookback,
    not_before: int,
    named: Collection[str] = (),
) -> StoredShopAt:
    shop, clock = row.id, read_clock(connection, row)
    until = max(clock.in_effect_until, not_before) if at is None else at
    base = find_base(end_of(FOLD_PARTITION, until))
    last_key = last_key_of(base)
    segment = events_between(connection, shop, last_key, end_of(FOLD_PARTITION, until))
    state = fold_segment(connection, shop, base, segment).state
    script = _allow_for_the_future(connection, shop, state, until, last_key) if until >= clock.now else []
    in_force = read_plan(connection, shop, row.version if at is None else version_at(connection, shop, at))
    closed = _latest_closed(connection, shop, state, last_key, lookback)
    planned = [operation.job for operation in in_force.plan.operations] if in_force else []
    held = [unit.busy.job for unit in state.all_units() if unit.busy]
    needed = sorted(state.needed_jobs() | {event.job for event in script})
    names = dict.fromkeys([*closed, *planned, *held, *state.open_jobs, *needed, *named])
    recall(connection, shop, state, names, last_key)
    state.jobs = {name: state.jobs[name] for name in names if name in state.jobs}
    for name, due in changed_dues(connection, shop, state.jobs, until).items():
        state.jobs[name].due = due
    now, realtime = (clock.now, clock.realtime) if at is None else (at, False)
    return StoredShopAt(
        state,
        max(now, state.floor_time),
        in_force,
        row.shop_settings,
        realtime,
        closed,
        script=[event for event in script if event.job in state.jobs or event.part in state.stock],
        row=row,
        last_key=last_key,
    )


def _allow_for_the_future(
    connection: Connection, shop: int, state: State, until: int, last_key: bytes
) -> list[Event]:
    """Work into the state what is dated after `until`. Gives the events that are left to a simulation."""
    stored = [
        each
        for partition in (FOLD_PARTITION, DUE_PARTITION)
        for each in events_between(connection, shop, end_of(partition, until), end_of(partition, None))
    ]
    ahead = sorted((each.event for each in stored), key=lambda event: event.order)
    recall(connection, shop, state, {name for e in ahead if e.added for name in e.added.after}, last_key)
    updates = [(event.at, shop_of(connection, shop, seq)) for seq, _, event in stored if event.scenario]
    foresee(state, ahead, updates)
    return script_of_the_rest(ahead)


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
