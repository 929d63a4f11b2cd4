"""Shops that replan by themselves: each is looked at when its alarm goes, and is then given the next."""

import logging
import threading
import time

from api.usecases.common.background import keep_doing
from api.usecases.common.errors import ConflictError
from api.usecases.live.alarms import look_soon
from api.usecases.live.rescheduling import LONGEST_SEARCH, replan_if_due
from db import Database, StorageError
from db.eventlog.disturbances import next_effect, silent_since
from db.eventlog.states import StoredShopAt, read_live_shop
from db.queries.shops import ShopRow, change_shop, list_live_shops, lock_shop, shops_to_replan
from twin.errors import InputError
from twin.live.replanning import next_drift, wall_time

# If a replan has not ended this long after its search should have, its server is taken to be gone.
_GRACE_SECONDS = 15
_SHOPS_PER_PAGE = 500
_log = logging.getLogger("shoptwin")


def replan_when_due(database: Database, stopping: threading.Event) -> None:
    """A server's thread. Several servers may share a database."""
    has_begun = False

    def step() -> None:
        nonlocal has_begun
        if not has_begun:
            _set_missing_alarms(database)
            has_begun = True
        look_at_those_due(database, stopping)

    keep_doing(step, stopping)


def look_at_those_due(database: Database, stopping: threading.Event) -> None:
    with database.connected() as connection:
        due = shops_to_replan(connection, time.time())
    for shop in due:
        if not stopping.is_set() and (claimed := _claim(database, shop)):
            alarm = _look_at(database, claimed, stopping)
            with database.writing() as connection:
                # An event or a plan that came meanwhile has set an alarm of its own.
                if lock_shop(connection, shop).replan_at == claimed.replan_at:
                    change_shop(connection, shop, replan_at=alarm)


def _set_missing_alarms(database: Database) -> None:
    """A shop stored by an earlier version has none for its plan."""
    before = None
    while True:
        with database.connected() as connection:
            rows = list_live_shops(connection, before, _SHOPS_PER_PAGE)
        if not rows:
            return
        for row in rows:
            if row.version and row.replan_at is None and row.shop_settings.auto_replan:
                with database.writing() as connection:
                    look_soon(connection, lock_shop(connection, row.id))
        before = rows[-1].id


def _claim(database: Database, shop: int) -> ShopRow | None:
    """The shop's row, with the time at which another server would take over. None if one has already."""
    with database.writing() as connection:
        row, now = lock_shop(connection, shop), time.time()
        if row.replan_at is None or row.replan_at > now:
            return None
        # A search by iterations takes about a second at most for each unit of effort.
        seconds = row.shop_settings.time_limit or min(row.shop_settings.effort, LONGEST_SEARCH)
        retry_at = now + seconds + _GRACE_SECONDS
        change_shop(connection, shop, disturbed_at=None, replan_at=retry_at)
    return row._replace(replan_at=retry_at)


def _look_at(database: Database, claimed: ShopRow, stopping: threading.Event) -> float | None:
    """Replan if that is due. Gives the time of the next look, unless only an event can bring one."""
    fields = {"shop": str(claimed.id)}
    try:
        shop = read_live_shop(database, claimed.id)
        # A disturbance that came during the last search has been worked in, but not searched for.
        causes, plan = replan_if_due(database, shop, stopping.is_set, claimed.disturbed_at is not None)
        if plan is None:
            return _next_alarm(database, shop)
        _log.info("replanned", extra={"fields": {**fields, "version": plan["version"], "causes": causes}})
    except StorageError:
        raise
    except ConflictError:
        _log.info("replan overtaken", extra={"fields": fields})
    except InputError as error:
        _log.warning("replan refused", extra={"fields": {**fields, "cause": str(error)}})
    except Exception:
        _log.exception("replan failed", extra={"fields": fields})
    return None


def _next_alarm(database: Database, shop: StoredShopAt) -> float | None:
    clock = shop.state.shop.clock
    if not (clock and shop.realtime):
        return None
    with database.connected() as connection:
        ahead = next_effect(connection, shop.row.id, shop.at)
        silent = silent_since(connection, shop.row.id, shop.row.last_seq)
    times = [each for each in (ahead, next_drift(shop, silent)) if each is not None]
    return wall_time(clock, max(min(times), shop.at + 1)) if times else None
