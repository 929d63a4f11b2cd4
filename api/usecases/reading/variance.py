"""Plan against actual, and what the floor did against the plans or the rules."""

import heapq
from itertools import chain, islice
from typing import Any

from api.usecases.common.lookup import look_up
from api.usecases.reading.shop_at import shop_at
from db import Database
from db.eventlog.checkpoints import past_deviations
from db.eventlog.states import FOR_VARIANCE, read_live_shop
from db.queries.plans import page_of_plans, read_plans, version_at
from db.queries.shops import ShopRow
from twin.analysis.variance.report import Variance
from twin.live.variance import plan_deviations, variance_of
from twin.state import Deviation, State

# Of more versions than this, those from before the earliest release at hand are not read.
_ALL_PLANS = 2_000
_DEVIATIONS_SHOWN = 100


def stored_variance(database: Database, source: str) -> Variance:
    """Of a whole run, or of a live shop's latest 20,000 operations."""
    row = look_up(database, source)[0]
    state = (
        read_live_shop(database, row.id, None, FOR_VARIANCE).state
        if row.live
        else shop_at(database, source).state
    )
    return _against_plans(database, row, state)[0]


def show_variance(database: Database, source: str) -> dict[str, Any]:
    """A live shop's has its latest deviations too."""
    row = look_up(database, source)[0]
    if not row.live:
        return stored_variance(database, source).dump()
    compared, deviations = _variance_and_deviations(database, row, 0, _DEVIATIONS_SHOWN)
    return {**compared.dump(), "deviations": deviations}


def list_deviations(database: Database, shop_id: str, after: int, limit: int) -> dict[str, Any]:
    """Newest first. Those against a plan are looked for in the latest 20,000 operations."""
    page = _variance_and_deviations(database, look_up(database, shop_id, "shop")[0], after, limit + 1)[1]
    return {"deviations": page[:limit], "next": after + limit if len(page) > limit else None}


def _variance_and_deviations(
    database: Database, row: ShopRow, skip: int, count: int
) -> tuple[Variance, list[dict[str, Any]]]:
    shop = read_live_shop(database, row.id, None, FOR_VARIANCE)
    compared, plan_times = _against_plans(database, shop.row, shop.state)
    found = sorted(plan_deviations(shop.state, compared, plan_times), key=_newest_first)
    with database.reading() as connection:
        folded = chain(reversed(shop.state.deviations), past_deviations(connection, row.id, shop.last_key))
        merged = heapq.merge(folded, found, key=_newest_first)
        return compared, [deviation._asdict() for deviation in islice(merged, skip, skip + count)]


def _newest_first(deviation: Deviation) -> int:
    return -deviation.at


def _against_plans(database: Database, row: ShopRow, state: State) -> tuple[Variance, list[int]]:
    """With the times at which the plans came into force."""
    since = min((job.release for job in state.jobs.values()), default=0)
    with database.reading() as connection:
        first = 1 if row.version <= _ALL_PLANS else version_at(connection, row.id, since - 1)
        plans = read_plans(connection, row.id, first, row.version)
        summaries = page_of_plans(connection, row.id, first - 1, row.version)
    return variance_of(state, plans), sorted(each.document["at"] for each in summaries)
