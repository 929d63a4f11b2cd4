"""Shops that replan by themselves. When one is due is kept in the database, so a restart loses none."""

import logging
import threading
import time

from api.usecases.common.background import keep_doing
from api.usecases.common.forms import Rescheduling
from api.usecases.live.rescheduling import reschedule
from db import Database, StorageError
from db.queries.shops import change_shop, lock_shop, shops_to_replan

# If a replan has not ended this long after its search should have, its server is taken to be gone.
_GRACE_SECONDS = 15
_log = logging.getLogger("shoptwin")


def replan_when_due(database: Database, stopping: threading.Event) -> None:
    def replan_those_due() -> None:
        with database.connected() as connection:
            due = shops_to_replan(connection, time.time())
        for shop in due:
            if not stopping.is_set() and _claim(database, shop):
                _replan(database, shop, stopping)

    keep_doing(replan_those_due, stopping)


def _claim(database: Database, shop: int) -> bool:
    with database.writing() as connection:
        row, now = lock_shop(connection, shop), time.time()
        if row.replan_at is None or row.replan_at > now:
            return False
        retry_at = now + (row.shop_settings.time_limit or 0) + _GRACE_SECONDS
        change_shop(connection, shop, disturbed_at=None, replan_at=retry_at)
    return True


def _replan(database: Database, shop: int, stopping: threading.Event) -> None:
    try:
        plan = reschedule(database, str(shop), Rescheduling.model_construct(), stopping.is_set, "disturbance")
        _log.info("replanned", extra={"fields": {"shop": str(shop), "version": plan["version"]}})
    except StorageError:
        raise
    except Exception:
        _log.exception("replan failed", extra={"fields": {"shop": str(shop)}})
    with database.writing() as connection:
        if lock_shop(connection, shop).disturbed_at is None:
            change_shop(connection, shop, replan_at=None)
