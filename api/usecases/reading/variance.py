"""Plan against actual, and what the floor did against the plans or the rules."""

import heapq
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from sqlalchemy import Connection

from api.usecases.common.lookup import Kind, look_up
from api.usecases.reading.shop_at import shop_at
from db import Database
from db.eventlog.checkpoints import past_deviations
from db.eventlog.states import FOR_VARIANCE, StoredShopAt, read_live_shop
from db.queries.plans import page_of_plans, read_plans, version_at
from twin.analysis.variance.report import Variance
from twin.live.variance import as_planned, plan_deviations, variance_of
from twin.policies import PlanVersion
from twin.state import Deviation, State

# Of more versions than this, those from before the earliest release at hand are not read.
_ALL_PLANS = 2_000
_DEVIATIONS_SHOWN = 100


def stored_variance(database: Database, source: str) -> tuple[State, Variance]:
    """The state, and its plan against actual: of a whole run, or a live shop's latest 20,000 operations."""
    shop = _read(database, source)
    return shop.state, variance_of(shop.state, _plans(database, shop))


def show_variance(database: Database, source: str, with_planned: bool = False) -> dict[str, Any]:
    """As `stored_variance`, with a live shop's latest deviations and, if asked, the operations as planned."""
    shop = _read(database, source)
    compared = variance_of(shop.state, _plans(database, shop))
    document = compared.dump()
    if shop.row.live:
        document["deviations"] = _deviations(database, shop, compared, 0, _DEVIATIONS_SHOWN)
    if with_planned:
        document["planned"] = as_planned(shop.state, _plans(database, shop))
    return document


def list_deviations(database: Database, shop_id: str, after: int, limit: int) -> dict[str, Any]:
    """Newest first. Those against a plan are looked for in the latest 20,000 operations."""
    shop = _read(database, shop_id, "shop")
    page = _deviations(database, shop, variance_of(shop.state, _plans(database, shop)), after, limit + 1)
    return {"deviations": page[:limit], "next": after + limit if len(page) > limit else None}


def _read(database: Database, source: str, kind: Kind | None = None) -> StoredShopAt:
    row = look_up(database, source, kind)[0]
    return read_live_shop(database, row.id, None, FOR_VARIANCE) if row.live else shop_at(database, source)


def _first_version(connection: Connection, shop: StoredShopAt) -> int:
    since = min((job.release for job in shop.state.jobs.values()), default=0)
    return 1 if shop.row.version <= _ALL_PLANS else version_at(connection, shop.row.id, since - 1)


def _plans(database: Database, shop: StoredShopAt) -> Iterator[PlanVersion]:
    with database.connected() as connection:
        return read_plans(connection, shop.row.id, _first_version(connection, shop), shop.row.version)


def _deviations(
    database: Database, shop: StoredShopAt, compared: Variance, skip: int, count: int
) -> list[dict[str, Any]]:
    row = shop.row
    with database.reading() as connection:
        summaries = page_of_plans(connection, row.id, _first_version(connection, shop) - 1, row.version)
        plan_times = sorted(each.document["at"] for each in summaries)
        found = sorted(plan_deviations(shop.state, compared, plan_times), key=_newest_first)
        folded = chain(reversed(shop.state.deviations), past_deviations(connection, row.id, shop.last_key))
        merged = heapq.merge(folded, found, key=_newest_first)
        return [deviation._asdict() for deviation in islice(merged, skip, skip + count)]


def _newest_first(deviation: Deviation) -> int:
    return -deviation.at
