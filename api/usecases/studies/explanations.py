"""Why jobs are late, and what becomes of the parts, in a stored run or a live shop."""

from api.usecases.reading.shop_at import shown_since
from db import Database
from db.eventlog.events import all_events
from db.eventlog.movements import past_movements
from db.eventlog.stamps import read_clock
from db.eventlog.states import StoredShopAt
from db.queries.shops import shop_of
from twin.analysis.explain.why import Explanation, explain
from twin.analysis.parts.flow import PartFlow
from twin.analysis.parts.review import PartsReview, review
from twin.state import State
from twin.state.ledger import movements_of

Moment = int | str | None


def explain_stored(database: Database, then: StoredShopAt, job: str | None, at: Moment) -> Explanation:
    """`then` is the shop as it was read for `at`."""
    flow = _flow(database, then, at)
    operations = flow.plan.operations if flow.plan else then.state.actuals()
    return explain(then.state, operations, job, then.outages, then.at, flow)


def review_stored(database: Database, then: StoredShopAt, at: Moment) -> PartsReview:
    return review(_flow(database, then, at))


def _flow(database: Database, then: StoredShopAt, at: Moment) -> PartFlow:
    """What has happened, and unless it is a run's end, what follows in the order of the plan in force."""
    state, row = then.state, then.row
    plan = then.retimed() if row.live or at is not None else None
    if not state.stock:
        return PartFlow(state, then.at, plan=plan)
    with database.reading() as connection:
        if row.live:
            until = max(then.at, read_clock(connection, row).in_effect_until if at is None else 0)
            past, kinds = past_movements(connection, row, shown_since(then), until)
            return PartFlow(state, then.at, past, plan, kinds)
        shop = shop_of(connection, row.id, 0)
        events = (event for event in all_events(connection, row.id) if event.at <= then.at)
        return PartFlow(state, then.at, movements_of(shop, events, State(shop)), plan)
