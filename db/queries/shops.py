"""Shops, live or replayed, with their scenarios."""

import json
import threading
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, insert, select, update

from db.storage.packing import as_json, timestamp
from db.tables import events, scenarios, shops
from twin.live.settings import ShopSettings
from twin.model.shop import Shop
from twin.scenario import Scenario, dump_scenario, parse_scenario

# The version of a run that is still being written, and that nobody can see yet.
UNFINISHED = -1
_SHOPS_CACHED = 32
_shops: dict[tuple[object, int, int], Shop] = {}
_shops_lock = threading.Lock()


class ShopRow(NamedTuple):
    """A live shop or a run, as its row has it.

    `scenario_seq` is its last update, which may be dated ahead, or 0. Stamps up to `believed_until` need no
    judging. `disturbed_at` and `replan_at` are by the wall clock.
    The checkpoints have taken note of the events up to `sorted_seq`, and have been written `folds` times.
    """

    id: int
    live: bool
    name: str
    created: str
    last_seq: int
    version: int
    settings: dict[str, Any]
    scenario_seq: int
    sorted_seq: int
    folds: int
    fold_version: int
    disturbed_at: float | None
    replan_at: float | None
    believed_until: int

    @property
    def shop_settings(self) -> ShopSettings:
        return ShopSettings.model_construct(**self.settings)


# Statements that each event needs are built once: that takes longer than running them.
_ROWS = select(*(shops.c[name] for name in ShopRow._fields))
_ONE = _ROWS.where(shops.c.id == bindparam("shop"), shops.c.version != UNFINISHED)
_LOCK = _ONE.with_for_update(key_share=True)
_CHANGE = update(shops).where(shops.c.id == bindparam("shop"))
_RESERVE = _CHANGE.values(last_seq=shops.c.last_seq + bindparam("count")).returning(*_ROWS.selected_columns)


def add_shop(connection: Connection, scenario: Scenario, *, live: bool) -> int:
    version = 0 if live else UNFINISHED
    values = {"live": live, "name": scenario.name, "created": timestamp(), "last_seq": 0, "version": version}
    shop: int = connection.execute(insert(shops).returning(shops.c.id), values).scalar_one()
    connection.execute(insert(scenarios), {"shop": shop, "body": as_json(dump_scenario(scenario))})
    return shop


def find_shop(connection: Connection, shop: int) -> ShopRow | None:
    row = connection.execute(_ONE, {"shop": shop}).first()
    return ShopRow(*row) if row else None


def lock_shop(connection: Connection, shop: int) -> ShopRow:
    """Lock the shop's row. Every writer does so first, so that they take turns, across processes too."""
    return ShopRow(*connection.execute(_LOCK, {"shop": shop}).one())


def reserve_events(connection: Connection, shop: int, count: int) -> ShopRow:
    """Lock the shop and count in as many new events. The row's `last_seq` is that of the last of them."""
    return ShopRow(*connection.execute(_RESERVE, {"shop": shop, "count": count}).one())


def change_shop(connection: Connection, shop: int, **values: Any) -> None:
    connection.execute(_CHANGE, {"shop": shop, **values})


def list_live_shops(connection: Connection, before: int | None, limit: int) -> list[ShopRow]:
    query = _ROWS.where(shops.c.live).order_by(shops.c.id.desc()).limit(limit)
    return [
        ShopRow(*row) for row in connection.execute(query.where(shops.c.id < before) if before else query)
    ]


def shops_to_replan(connection: Connection, now: float) -> list[int]:
    return list(connection.scalars(select(shops.c.id).where(shops.c.replan_at <= now)))


def shop_of(connection: Connection, number: int, scenario_seq: int) -> Shop:
    """A shop's workshop after the update at `scenario_seq`. It never changes, so the latest few are kept."""
    key = connection.engine, number, scenario_seq
    shop = _shops.get(key) or Shop(_read_scenario(connection, number, scenario_seq))
    with _shops_lock:
        _shops.pop(key, None)
        _shops[key] = shop
        if len(_shops) > _SHOPS_CACHED:
            del _shops[next(iter(_shops))]
    return shop


def _read_scenario(connection: Connection, shop: int, scenario_seq: int = 0) -> Scenario:
    """The scenario that the shop opened with, or the one that an update brought."""
    if not scenario_seq:
        query = select(scenarios.c.body).where(scenarios.c.shop == shop)
        return parse_scenario(json.loads(connection.execute(query).scalar_one()))
    query = select(events.c.body).where(events.c.shop == shop, events.c.seq == scenario_seq)
    return parse_scenario(json.loads(connection.execute(query).scalar_one())["scenario"])
