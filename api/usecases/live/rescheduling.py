"""Rescheduling a live shop, and publishing the plan."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection

from api.usecases.common.errors import ConflictError
from api.usecases.common.forms import Rescheduling, Reviewing
from api.usecases.common.limits import Limits
from api.usecases.common.lookup import look_up, time_of
from api.usecases.live.alarms import look_soon
from api.usecases.reading.plans import dump_version
from db import Database
from db.eventlog.disturbances import disturbances_since
from db.eventlog.states import StoredShopAt, read_live_shop, read_locked_shop
from db.queries.plans import add_live_plan
from db.queries.shops import ShopRow, change_shop, lock_shop
from twin.errors import InputError
from twin.live.publishing import Publication, publication, retimed
from twin.live.replanning import causes_to_replan, next_plan, propose
from twin.live.shop_at import ShopAt
from twin.model.plans import Plan
from twin.planning import PlanSettings, Proposal

# Asked during a search, which ends with the best plan so far once it says yes.
Stop = Callable[[], bool] | None
# Gives a validated plan for a shop as it stands.
Fit = Callable[[StoredShopAt], Plan]
# Seconds after which the search for a plan that is due ends, whatever its effort.
LONGEST_SEARCH = 60
# How often a plan is fitted to the shop without holding up its reports.
_TRIES = 3


def within_limits(database: Database, shop_id: str, asked: Rescheduling, limits: Limits) -> Rescheduling:
    """The request, checked as far as can be without a search, and with a time limit on its iterations."""
    row, shop = look_up(database, shop_id, "shop")
    check_version(row, asked.base_version)
    seconds = asked.time_limit
    if seconds is not None and seconds > limits.solver_seconds:
        cause = f"must be at most this server's limit of {limits.solver_seconds:,} s, but is {seconds:g}"
        raise InputError.at("time_limit", cause)
    PlanSettings(algorithm=asked.algorithm)
    if seconds is None and asked.iterations is not None:
        seconds = min(limits.inline_seconds, limits.solver_seconds)
    return asked.model_copy(update={"at": time_of(asked.at, shop.clock), "time_limit": seconds})


def reschedule(database: Database, shop_id: str, asked: Rescheduling, stop: Stop) -> dict[str, Any]:
    """Search from where the shop stands, and publish. Events that came meanwhile are worked in."""
    shop, at = shop_to_plan(database, shop_id, asked.base_version, asked.at)
    plan = search(shop, asked, stop, whole_front=False).best

    def fit(current: StoredShopAt) -> Plan:
        check_version(current.row, asked.base_version)
        return plan if current is shop else retimed(current, plan, current.at if asked.at is None else 0)

    return publish_fitted(database, shop, fit, "request", at)


def review(database: Database, shop_id: str, asked: Reviewing, stop: Stop) -> dict[str, Any]:
    """Do now what a shop with `auto_replan` does by itself. Gives the causes, and any new plan."""
    shop, at = shop_to_plan(database, shop_id, None, asked.at)
    causes, plan = replan_if_due(database, replace(shop, at=max(shop.at, at)), stop)
    return {"causes": causes, "plan": plan}


def replan_if_due(
    database: Database, shop: StoredShopAt, stop: Stop, was_disturbed: bool = False
) -> tuple[list[str], dict[str, Any] | None]:
    """Publish the policy's next plan if one is due. Raises ConflictError if another comes first."""
    with database.connected() as connection:
        disturbances = disturbances_since(connection, shop.row.id, shop)
    if was_disturbed and not disturbances:
        disturbances = ["disturbance"]
    if not (causes := causes_to_replan(shop, disturbances)):
        return [], None
    until = time.monotonic() + LONGEST_SEARCH
    plan = next_plan(shop, lambda: time.monotonic() > until or bool(stop and stop()))

    def fit(current: StoredShopAt) -> Plan:
        if current.version != shop.version:
            raise ConflictError.at("version", f"version {current.version} was published meanwhile")
        return plan if current is shop else retimed(current, plan, current.at)

    return causes, publish_fitted(database, shop, fit, "disturbance" if disturbances else causes[0], shop.at)


def shop_to_plan(
    database: Database, shop_id: str, base_version: int | None, at: int | str | None
) -> tuple[StoredShopAt, int]:
    """The shop with all in effect that is dated up to now or to `at`, and `at` as a time or else 0.

    Raises ConflictError if its plan is not the `base_version`.
    """
    row, workshop = look_up(database, shop_id, "shop")
    not_before = time_of(at, workshop.clock) or 0
    shop = read_live_shop(database, row.id, not_before=not_before)
    check_version(shop.row, base_version)
    return shop, not_before


def check_version(row: ShopRow, base_version: int | None) -> None:
    if base_version not in (None, row.version):
        cause = f"is {base_version}, but the current plan is version {row.version}; reschedule again"
        raise ConflictError.at("base_version", cause)


def search(shop: ShopAt, asked: Rescheduling, stop: Stop, *, whole_front: bool) -> Proposal:
    settings = asked.model_dump(exclude={"at", "base_version", "draft", "background"})
    at = time_of(asked.at, shop.state.shop.clock)
    return propose(shop, at, whole_front=whole_front, cancelled=stop, **settings)


def publish_fitted(
    database: Database, shop: StoredShopAt, fit: Fit, trigger: str, not_before: int = 0
) -> dict[str, Any]:
    """Publish the plan that `fit` gives for `shop`, which was read with `not_before`.

    If an event or a plan comes first, `fit` is asked again for the shop as it then is.
    """
    for _ in range(_TRIES):
        if done := _publish_unless_overtaken(database, shop, fit(shop), trigger):
            return done
        shop = read_live_shop(database, shop.row.id, not_before=not_before)
    # Reports come faster than a plan can be fitted to them, so they have to wait for this one.
    with database.writing() as connection:
        shop = read_locked_shop(connection, lock_shop(connection, shop.row.id), not_before)
        published = publication(shop, fit(shop), trigger)
        _store(connection, shop.row, published)
    return _dump(shop, published)


def _publish_unless_overtaken(
    database: Database, shop: StoredShopAt, plan: Plan, trigger: str
) -> dict[str, Any] | None:
    published = publication(shop, plan, trigger)
    with database.writing() as connection:
        row = lock_shop(connection, shop.row.id)
        if (row.last_seq, row.version) != (shop.row.last_seq, shop.version):
            return None
        _store(connection, row, published)
    return _dump(shop, published)


def _store(connection: Connection, row: ShopRow, published: Publication) -> None:
    add_live_plan(connection, row.id, published, row.last_seq)
    change_shop(connection, row.id, version=published.version.version)
    look_soon(connection, row)


def _dump(shop: ShopAt, published: Publication) -> dict[str, Any]:
    return dump_version(published.version._replace(plan=published.whole), shop.state.shop.clock)
