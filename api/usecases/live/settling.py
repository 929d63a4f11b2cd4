"""Settling a doubt. It stores one batch of events, so that the log stays the only truth."""

import re
from collections.abc import Sequence
from typing import Any

from pydantic import TypeAdapter

from api.usecases.common.errors import ConflictError, NotFoundError
from api.usecases.common.lookup import look_up
from api.usecases.live.ingestion import take_events
from api.usecases.reading.doubts import dump_doubt, open_doubts
from db import Database
from db.eventlog.doubts import DoubtedShop, doubted_shop
from db.eventlog.events import find_events
from twin.errors import Fault, InputError
from twin.live.doubts import actuals_at, doubt_ids
from twin.live.settlement import Case, Settlement, events_of
from twin.model.events import load_event
from twin.scenario.explain import read
from twin.state import Deviation

_SETTLEMENT = TypeAdapter(Settlement)
_INDEX = re.compile(r"events\[([0-9]+)\]")
_TOLD = ("started", "finished", "paused", "void")
_TOLD_WITH = (".pieces", ".scrapped", ".reworked", ".gave")


def settle(database: Database, shop_id: str, doubt_id: str, data: object, most: int) -> dict[str, Any]:
    """Accept a doubt's reading, or overrule it, with a batch of at most `most` events."""
    row, workshop = look_up(database, shop_id, "shop")
    settlement = read(Settlement, _SETTLEMENT, {} if data is None else data, workshop.clock)
    with doubted_shop(database, row.id) as shop:
        case = _case(shop, doubt_id)
    placed = events_of(settlement, case, shop.now)
    batch = [{"id": f"{doubt_id}.{number}", **event} for number, (_, event) in enumerate(placed, start=1)]
    # Dated now, it would hold a clock that one of the voids is to turn back.
    batch.append({"id": doubt_id, "type": "doubt_settled", "at": 0})
    try:
        receipt = take_events(database, shop_id, batch, most)
    except InputError as error:
        places = [*(place for place, _ in placed), ""]
        raise type(error)(_in_settlement(fault, places) for fault in error.faults) from None
    with doubted_shop(database, row.id) as shop:
        return {**receipt, **_outcome(shop, case.doubt, receipt["ids"])}


def _case(shop: DoubtedShop, doubt_id: str) -> Case:
    for found in open_doubts(shop, lambda doubt: doubt_id.startswith(next(doubt_ids(doubt)))):
        if found.id == doubt_id:
            job, report = found.doubt.job, load_event(found.report.document)
            return Case(found.doubt, report, shop.state.jobs.get(job), shop.reports_of(job))
    stored = find_events(shop.connection, shop.id, [doubt_id] if doubt_id.isprintable() else [])
    if any(each.document["type"] == "doubt_settled" for each in stored.values()):
        raise ConflictError.at("", "this doubt has been settled already")
    raise NotFoundError.at("", f"there is no open doubt {doubt_id!r}; later reports may have answered it")


def _in_settlement(fault: Fault, places: Sequence[str]) -> Fault:
    """A fault of the batch, at the field of the settlement that its event came from."""
    if not (index := _INDEX.match(fault.place)):
        return fault
    place, field = places[int(index[1])], fault.place[index.end() :]
    if place in _TOLD:
        return Fault(field[1:] if field.startswith(_TOLD_WITH) else place, fault.cause)
    return Fault(place + field, fault.cause)


def _outcome(shop: DoubtedShop, doubt: Deviation, ids: Sequence[str]) -> dict[str, Any]:
    """The new events are weighed like any others, and so may raise doubts of their own."""
    raised = list(open_doubts(shop, lambda each: each.event in ids)) if ids[1:] else []
    shop.recall([doubt.job])
    actuals = actuals_at(shop.state.jobs.get(doubt.job), doubt.station)
    return {"actuals": actuals, "doubts": [dump_doubt(shop, each) for each in raised]}
