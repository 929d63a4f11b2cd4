"""Plan against actual, and what the floor did against the plans or the rules."""

import heapq
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from api.usecases.comparison import variance_of
from api.usecases.lookup import look_up
from api.usecases.moments import moment
from api.usecases.standing import FOR_A_REVIEW, standing_of
from db import Database
from db.checkpoints import past_deviations
from db.plans import page_of_plans, read_plans, version_at
from db.shops import ShopRow
from twin.analysis.variance.report import Variance
from twin.state import Deviation, State
from twin.validation import flow_breaches

# Of more versions than this, those from before the earliest release at hand are not read.
_ALL_PLANS = 2_000
_DEVIATIONS_SHOWN = 100


def stored_variance(database: Database, source: str) -> Variance:
    """Of a whole run, or of a live shop's latest 20,000 operations."""
    row = look_up(database, source)[0]
    state = (
        standing_of(database, row.id, None, FOR_A_REVIEW).state
        if row.live
        else moment(database, source).state
    )
    return _against_plans(database, row, state)[0]


def show_variance(database: Database, source: str) -> dict[str, Any]:
    """A live shop's has its latest deviations too."""
    row = look_up(database, source)[0]
    if not row.live:
        return stored_variance(database, source).dump()
    compared, deviations = _review(database, row, 0, _DEVIATIONS_SHOWN)
    return {**compared.dump(), "deviations": deviations}


def list_deviations(database: Database, shop_id: str, after: int, limit: int) -> dict[str, Any]:
    """Newest first. Those against a plan are looked for in the latest 20,000 operations."""
    page = _review(database, look_up(database, shop_id, "shop")[0], after, limit + 1)[1]
    return {"deviations": page[:limit], "next": after + limit if len(page) > limit else None}


def _review(database: Database, row: ShopRow, skip: int, count: int) -> tuple[Variance, list[dict[str, Any]]]:
    standing = standing_of(database, row.id, None, FOR_A_REVIEW)
    compared, plan_times = _against_plans(database, standing.row, standing.state)
    found = sorted(_against_the_order(standing.state, compared, plan_times), key=_newest_first)
    with database.reading() as connection:
        folded = chain(reversed(standing.state.deviations), past_deviations(connection, row.id, standing.cut))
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


def _against_the_order(state: State, compared: Variance, plan_times: list[int]) -> Iterator[Deviation]:
    for each in compared.operations:
        if each.ahead_of:
            message = f"{each.job} at {each.station} went ahead of {each.ahead_of}, against the plan"
            yield Deviation("out_of_sequence", each.start, each.job, each.station, message)
    for breach in flow_breaches(state, plan_times):
        yield Deviation("flow_rule", breach.time or 0, breach.job or "", breach.station or "", breach.message)
