"""The floor as people see it: the whole board, and what is next at a station or for an operator."""

from typing import Any

from api.usecases.common.errors import NotFoundError
from api.usecases.common.lookup import look_up
from api.usecases.reading.plans import whole_version
from api.usecases.reading.shop_at import shop_at
from db import Database
from db.eventlog.disturbances import disturbances_since
from db.eventlog.states import NO_LOOKBACK, StoredShopAt, read_live_shop
from twin.errors import unknown
from twin.live.board import live_board
from twin.live.operators import who_does_what
from twin.live.replanning import causes_to_replan
from twin.live.station import what_next
from twin.model.plans import dump_plan


def show_board(database: Database, source: str, at: int | str | None) -> dict[str, Any]:
    shop, shown = shop_at(database, source, at), None
    if shop.version:
        whole = whole_version(database, source, shop.version)
        heading = {"version": shop.version, "trigger": whole.trigger, "changes": whole.changes.summary()}
        shown = {**heading, **dump_plan(whole.plan)}
    stored = {"id": str(shop.row.id), "live": shop.row.live, "seq": shop.row.last_seq}
    return {**stored, **live_board(shop), "replan": _replan(database, shop), "plan": shown}


def _replan(database: Database, shop: StoredShopAt) -> dict[str, Any] | None:
    if not shop.row.live:
        return None
    with database.connected() as connection:
        causes = causes_to_replan(shop, disturbances_since(connection, shop.row.id, shop))
    return {"due": bool(causes), "causes": causes, "automatic": shop.settings.auto_replan}


def show_station(database: Database, shop_id: str, station: str, limit: int) -> dict[str, Any]:
    shop = _now(database, shop_id)
    if station not in shop.state.units:
        raise NotFoundError.at("", unknown("station", station, shop.state.units))
    return what_next(shop, station, limit)


def show_operators(database: Database, shop_id: str, limit: int) -> dict[str, Any]:
    shop = _now(database, shop_id)
    operators = who_does_what(shop, shop.state.operators, limit)
    return {"now": shop.at, "version": shop.version, "operators": operators}


def show_operator(database: Database, shop_id: str, operator: str, limit: int) -> dict[str, Any]:
    shop = _now(database, shop_id)
    if operator in shop.state.operators:
        return {"now": shop.at, "version": shop.version, **who_does_what(shop, [operator], limit)[0]}
    if members := shop.state.shop.staff.members(operator):
        raise NotFoundError.at("", f"{operator} is a pool; ask for one of its members, such as {members[0]}")
    raise NotFoundError.at("", unknown("operator", operator, shop.state.operators))


def _now(database: Database, shop_id: str) -> StoredShopAt:
    return read_live_shop(database, look_up(database, shop_id, "shop")[0].id, None, NO_LOOKBACK)
