"""A live shop's jobs as an order list is compared with them, however long ago they closed."""

from collections import defaultdict
from collections.abc import Collection

from sqlalchemy import Connection

from db.eventlog.events import events_of_jobs
from db.eventlog.stamps import read_clock
from db.eventlog.states import NO_LOOKBACK, StoredShopAt, read_locked_shop
from db.queries.jobs import find_jobs
from db.queries.order_lists import find_memories
from db.queries.shops import ShopRow
from twin.live.sync.records import JOB_EVENTS, KnownJob
from twin.model.events import Event


def read_known_jobs(
    connection: Connection, row: ShopRow, listed: Collection[str]
) -> tuple[StoredShopAt, dict[str, KnownJob]]:
    """The locked shop now, and its jobs that are open or `listed`. Those dated ahead count as open."""
    shop = read_locked_shop(connection, row, lookback=NO_LOOKBACK, named=listed)
    state = shop.state
    waiting = [event.job for each in state.early_events.values() for event in each if event.added]
    names = list(dict.fromkeys([*state.open_jobs, *waiting, *listed]))
    added, memories = find_jobs(connection, row.id, names), find_memories(connection, row.id, names)
    unfinished = [name for name in added if KnownJob(added[name], (), state.jobs.get(name)).status != "done"]
    until = read_clock(connection, row).in_effect_until
    events: defaultdict[str, list[Event]] = defaultdict(list)
    for event in events_of_jobs(connection, row.id, unfinished, JOB_EVENTS):
        if event.at <= until:
            events[event.job].append(event)
    return shop, {
        name: KnownJob(added[name], events[name], state.jobs.get(name), memories.get(name))
        for name in names
        if name in added
    }
