"""A live shop's open doubts. One is settled when the log has an event under its id."""

from collections.abc import Callable, Iterable, Iterator
from heapq import merge
from itertools import islice
from typing import Any, NamedTuple

from api.usecases.common.lookup import look_up
from api.usecases.reading.history import dump_stored
from db import Database
from db.eventlog.doubts import DoubtedShop, doubted_shop
from db.eventlog.events import StoredEvent, find_events
from twin.live.doubts import actuals_at, doubt_ids, is_answered
from twin.state import Deviation
from twin.state.deviations import DOUBTS

# Doubts are looked for among so many of the latest deviations.
MOST_SEARCHED = 20_000
_AT_ONCE = 500


class OpenDoubt(NamedTuple):
    """`position` counts the settled doubts too, so that settling some shifts no page."""

    id: str
    position: int
    doubt: Deviation
    report: StoredEvent


def list_doubts(database: Database, shop_id: str, after: int, limit: int) -> dict[str, Any]:
    """Newest first."""
    with doubted_shop(database, look_up(database, shop_id, "shop")[0].id) as shop:
        found = list(islice(open_doubts(shop, skip=after), limit + 1))
    following = found[limit].position if len(found) > limit else None
    return {"doubts": [dump_doubt(shop, each) for each in found[:limit]], "next": following}


def dump_doubt(shop: DoubtedShop, found: OpenDoubt) -> dict[str, Any]:
    doubt = found.doubt
    actuals = actuals_at(shop.state.jobs.get(doubt.job), doubt.station)
    return {"id": found.id, **doubt._asdict(), "report": dump_stored(found.report), "actuals": actuals}


def open_doubts(
    shop: DoubtedShop, is_wanted: Callable[[Deviation], bool] = lambda _: True, skip: int = 0
) -> Iterator[OpenDoubt]:
    """Newest first. Their jobs are brought into the shop's state."""
    wanted = (each for each in islice(enumerate(_every_doubt(shop)), skip, None) if is_wanted(each[1]))
    while some := list(islice(wanted, _AT_ONCE)):
        yield from _still_open(shop, some)


def _every_doubt(shop: DoubtedShop) -> Iterator[Deviation]:
    seen = set()
    readings = (each for each in islice(shop.deviations(), MOST_SEARCHED) if each.kind in DOUBTS)
    for doubt in merge(islice(shop.doubted_stamps(), MOST_SEARCHED), readings, key=lambda each: -each.at):
        if (name := next(doubt_ids(doubt))) not in seen:
            seen.add(name)
            yield doubt


def _still_open(shop: DoubtedShop, doubts: list[tuple[int, Deviation]]) -> Iterator[OpenDoubt]:
    ids = _unsettled_ids(shop, (doubt for _, doubt in doubts))
    reports = find_events(shop.connection, shop.id, {doubt.event for doubt in ids})
    shop.recall({doubt.job for doubt in ids})
    for position, doubt in doubts:
        if doubt in ids and not is_answered(shop.state.jobs.get(doubt.job), doubt):
            yield OpenDoubt(ids[doubt], position, doubt, reports[doubt.event])


def _unsettled_ids(shop: DoubtedShop, doubts: Iterable[Deviation]) -> dict[Deviation, str]:
    """A settlement that was voided has used up its id, so the doubt goes on under its next."""
    pending, found = {doubt: doubt_ids(doubt) for doubt in doubts}, dict[Deviation, str]()
    while pending:
        tried = {doubt: next(ids) for doubt, ids in pending.items()}
        stored = find_events(shop.connection, shop.id, tried.values())
        found |= {doubt: name for doubt, name in tried.items() if name not in stored}
        pending = {d: pending[d] for d, name in tried.items() if name in stored and stored[name].voided}
    return found
