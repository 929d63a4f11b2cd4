"""Rescheduling a live shop, and publishing the plan."""

from collections.abc import Callable
from typing import Any

from api.usecases.common.errors import ConflictError
from api.usecases.common.forms import Rescheduling
from api.usecases.common.limits import Limits
from api.usecases.common.lookup import look_up, time_of
from api.usecases.reading.plans import dump_version
from db import Database
from db.eventlog.states import StoredShopAt, read_live_shop
from db.queries.plans import add_live_plan
from db.queries.shops import ShopRow, change_shop, lock_shop
from twin.errors import InputError
from twin.live.publishing import publication, retimed
from twin.live.replanning import propose
from twin.live.shop_at import ShopAt
from twin.model.plans import Plan
from twin.planning import PlanSettings, Proposal

# Asked during a search, which ends with the best plan so far once it says yes.
Stop = Callable[[], bool] | None


def within_limits(database: Database, shop_id: str, asked: Rescheduling, limits: Limits) -> Rescheduling:
    """The request, checked as far as can be without a search, and with a time limit on its iterations."""
    row, shop = look_up(database, shop_id, "shop")
    _check_version(row, asked.base_version)
    seconds = asked.time_limit
    if seconds is not None and seconds > limits.solver_seconds:
        cause = f"must be at most this server's limit of {limits.solver_seconds:,} s, but is {seconds:g}"
        raise InputError.at("time_limit", cause)
    PlanSettings(algorithm=asked.algorithm)
    if seconds is None and asked.iterations is not None:
        seconds = min(limits.inline_seconds, limits.solver_seconds)
    return asked.model_copy(update={"at": time_of(asked.at, shop.clock), "time_limit": seconds})


def reschedule(
    database: Database, shop_id: str, asked: Rescheduling, stop: Stop, trigger: str = "request"
) -> dict[str, Any]:
    """Search from where the shop stands, and publish. Events that came meanwhile are worked in."""
    shop = shop_to_plan(database, shop_id, asked.base_version)
    plan = search(shop, asked, stop, whole_front=False).best
    while True:
        row = look_up(database, shop_id)[0]
        if (row.last_seq, row.version) != (shop.row.last_seq, shop.row.version):
            shop = shop_to_plan(database, shop_id, asked.base_version)
            plan = retimed(shop, plan, shop.at if asked.at is None else 0)
        if published := publish(database, shop, plan, trigger):
            return published


def shop_to_plan(database: Database, shop_id: str, base_version: int | None) -> StoredShopAt:
    """The shop as it is now. Raises ConflictError if its plan is not the `base_version`."""
    shop = read_live_shop(database, look_up(database, shop_id, "shop")[0].id)
    _check_version(shop.row, base_version)
    return shop


def _check_version(row: ShopRow, base_version: int | None) -> None:
    if base_version not in (None, row.version):
        cause = f"is {base_version}, but the current plan is version {row.version}; reschedule again"
        raise ConflictError.at("base_version", cause)


def search(shop: ShopAt, asked: Rescheduling, stop: Stop, *, whole_front: bool) -> Proposal:
    settings = asked.model_dump(exclude={"at", "base_version", "draft", "background"})
    at = time_of(asked.at, shop.state.shop.clock)
    return propose(shop, at, whole_front=whole_front, cancelled=stop, **settings)


def publish(database: Database, shop: StoredShopAt, plan: Plan, trigger: str) -> dict[str, Any] | None:
    """Make a validated plan the current one. None if another was published since `shop` was read."""
    published = publication(shop, plan, trigger)
    with database.writing() as connection:
        row = lock_shop(connection, shop.row.id)
        if row.version != shop.version:
            return None
        add_live_plan(connection, row.id, published, row.last_seq)
        change_shop(connection, row.id, version=published.version.version)
    return dump_version(published.version._replace(plan=published.whole), shop.state.shop.clock)
