"""Settling a doubt. It stores one batch of events, so that the log stays the only truth."""

import re
from collections.abc import Sequence
from typing import Any

from pydantic import TypeAdapter

from api.usecases.common.errors import ConflictError, NotFoundError
from api.usecases.live.ingestion import take_events
from api.usecases.reading.doubts import dump_doubt, open_doubts, read_shop
from db import Database
from db.eventlog.events import find_events
from db.eventlog.folding import recall
from db.eventlog.job_reports import reports_of
from db.eventlog.states import StoredShopAt
from twin.errors import Fault, InputError
from twin.live.doubts import actuals_at, doubt_ids
from twin.live.settlement import Case, Settlement, events_of
from twin.model.events import load_event
from twin.scenario.explain import read
from twin.state import Deviation

_SETTLEMENT = TypeAdapter(Settlement)
_INDEX = re.compile(r"events\[([0-9]+)\]")
_TOLD = ("started", "finished", "paused", "void")


def settle(database: Database, shop_id: str, doubt_id: str, data: object, most: int) -> dict[str, Any]:
    """Accept a doubt's reading, or overrule it, with a batch of at most `most` events."""
    shop = read_shop(database, shop_id)
    settlement = read(Settlement, _SETTLEMENT, {} if data is None else data, shop.state.shop.clock)
    case = _case(database, shop, doubt_id)
    placed = events_of(settlement, case, shop.at)
    batch = [{"id": f"{doubt_id}.{number}", **event} for number, (_, event) in enumerate(placed, start=1)]
    batch.append({"id": doubt_id, "type": "doubt_settled", "at": shop.at})
    try:
        receipt = take_events(database, shop_id, batch, most)
    except InputError as error:
        places = [*(place for place, _ in placed), ""]
        raise type(error)(_in_settlement(fault, places) for fault in error.faults) from None
    return {**receipt, **_outcome(database, shop_id, case.doubt, receipt["ids"])}


def _case(database: Database, shop: StoredShopAt, doubt_id: str) -> Case:
    with database.reading() as connection:
        alike = open_doubts(connection, shop, 0, lambda doubt: doubt_id.startswith(next(doubt_ids(doubt))))
        found = next((each for each in alike if each.id == doubt_id), None)
        if found:
            doubt, reports = found.doubt, reports_of(connection, shop.row.id, found.doubt.job)
            return Case(doubt, load_event(found.report.document), shop.state.jobs.get(doubt.job), reports)
        stored = find_events(connection, shop.row.id, [doubt_id] if doubt_id.isprintable() else [])
    if any(each.document["type"] == "doubt_settled" for each in stored.values()):
        raise ConflictError.at("", "this doubt has been settled already")
    raise NotFoundError.at("", f"there is no open doubt {doubt_id!r}; later reports may have answered it")


def _in_settlement(fault: Fault, places: Sequence[str]) -> Fault:
    """A fault of the batch, at the field of the settlement that its event came from."""
    if not (index := _INDEX.match(fault.place)):
        return fault
    place, field = places[int(index[1])], fault.place[index.end() :]
    if place in _TOLD:
        return Fault("pieces" if field == ".pieces" else place, fault.cause)
    return Fault(place + field, fault.cause)


def _outcome(database: Database, shop_id: str, doubt: Deviation, ids: Sequence[str]) -> dict[str, Any]:
    """The new events are weighed like any others, and so may raise doubts of their own."""
    shop = read_shop(database, shop_id)
    with database.reading() as connection:
        raised = list(open_doubts(connection, shop, 0, lambda each: each.event in ids)) if ids[1:] else []
        recall(connection, shop.row.id, shop.state, [doubt.job], shop.last_key)
    actuals = actuals_at(shop.state.jobs.get(doubt.job), doubt.station)
    return {"actuals": actuals, "doubts": [dump_doubt(shop, each) for each in raised]}
