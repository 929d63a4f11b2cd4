"""Any moment of a stored run or a live shop, to ask questions of. Nothing stored is touched."""

from dataclasses import replace
from itertools import takewhile

from api.usecases.common.lookup import look_up, time_of
from db import Database
from db.eventlog.events import all_events, outage_events
from db.eventlog.states import Lookback, StoredShopAt, read_live_shop
from db.queries.jobs import find_jobs
from db.queries.plans import read_plan, version_at
from db.queries.shops import ShopRow
from twin.errors import InputError
from twin.model.events import STOPPAGES
from twin.model.shop import Shop
from twin.simulation import script_of
from twin.state import State, fold

_LOOKBACK = Lookback(5_000, 5_000)


def shop_at(database: Database, source: str, at: int | str | None = None) -> StoredShopAt:
    """A shop or a run at `at`: by default a live shop's now, or a run's end."""
    row, shop = look_up(database, source)
    time = time_of(at, shop.clock)
    if row.live:
        return _with_outages(database, read_live_shop(database, row.id, time, _LOOKBACK))
    return _of_run(database, row, shop, time)


def shop_at_with_job(database: Database, source: str, job: str | None, at: int | str | None) -> StoredShopAt:
    """As `shop_at`. Raises InputError for a job that a live shop has, but that is out of sight then."""
    then = shop_at(database, source, at)
    if job is not None and job not in then.state.jobs:
        with database.connected() as connection:
            if find_jobs(connection, then.row.id, [job]):
                raise InputError.at(
                    "job", f"{job} was cancelled, came later, or was finished too long before"
                )
    return then


def shown_since(shop: StoredShopAt) -> int:
    """How far back a live shop's events are searched: in a long history, only to the work that is shown."""
    closed = [shop.state.jobs[name] for name in shop.closed]
    is_long = sum(len(job.visits) for job in closed) > _LOOKBACK.whole // 2
    return min(visit.setup_start for job in closed for visit in job.visits.values()) if is_long else 0


def _with_outages(database: Database, shop: StoredShopAt) -> StoredShopAt:
    with database.connected() as connection:
        outages = outage_events(connection, shop.row.id, shown_since(shop), shop.at, _LOOKBACK.whole)
    return replace(shop, outages=outages)


def _of_run(database: Database, row: ShopRow, shop: Shop, at: int | None) -> StoredShopAt:
    with database.reading() as connection:
        events = list(takewhile(lambda event: at is None or event.at <= at, all_events(connection, row.id)))
        now = max((event.at for event in events), default=0) if at is None else at
        in_force = read_plan(connection, row.id, version_at(connection, row.id, now))
    state = fold(State(shop), events)
    # A run that was given its plan knew every listed job from the start.
    script = [e for e in script_of(shop.scenario) if e.at > now and not (e.added and e.job in state.jobs)]
    outages = [event for event in events if event.type in STOPPAGES]
    return StoredShopAt(state, now, in_force, outages=outages, script=script, row=row)
