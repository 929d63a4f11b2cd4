"""Stored runs: all that reproduces one, and all that happened in it."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Any

from sqlalchemy import ColumnElement, Connection, Row, Table, delete, insert, select

from db.errors import StorageError
from db.eventlog.events import event_rows
from db.queries.plans import plan_row
from db.queries.shops import UNFINISHED, add_shop, change_shop
from db.storage.bulk import insert_rows
from db.storage.database import Database
from db.storage.packing import as_json, in_chunks
from db.tables import actuals, events, plans, runs, scenarios, shops
from twin.model.plans import Operation

if TYPE_CHECKING:
    from twin.runs import Run

_ROWS = select(shops.c.name, shops.c.created, shops.c.version, runs).join(shops).order_by(runs.c.shop.desc())
_EVENTS_AT_ONCE, _PLANS_AT_ONCE = 1000, 100


@contextmanager
def adding_run(
    database: Database, run: "Run", versions: Mapping[str, str]
) -> Iterator[tuple[Connection, int]]:
    """Gives the transaction that makes the run visible, and its id. `versions` are the software's.

    Before that, its rows go in short transactions, because SQLite lets no event in during one.
    """
    with database.writing() as connection:
        # What a killed process left behind.
        _discard(connection, shops.c.created < (datetime.now(UTC) - timedelta(days=1)).isoformat())
        shop = add_shop(connection, run.scenario, live=False)
    try:
        for table, rows in _batches(shop, run):
            with database.writing() as connection:
                insert_rows(connection, table, rows)
        figures = {"makespan": run.makespan, "total_tardiness": as_json(run.total_tardiness)}
        inputs = {
            "policy": run.policy,
            "seed": run.seed,
            "settings": asdict(run.settings),
            "versions": versions,
        }
        with database.writing() as connection:
            connection.execute(insert(runs), {"shop": shop, **inputs, **figures})
            change_shop(connection, shop, last_seq=len(run.events), version=len(run.plans))
            yield connection, shop
    except BaseException:
        with suppress(StorageError), database.writing() as connection:
            _discard(connection, shops.c.id == shop)
        raise


def _batches(shop: int, run: "Run") -> Iterator[tuple[Table, list[dict[str, Any]]]]:
    for number, some in enumerate(in_chunks(run.events, _EVENTS_AT_ONCE)):
        yield events, event_rows(shop, number * _EVENTS_AT_ONCE, some, live=False)
    for versions in in_chunks(run.plans, _PLANS_AT_ONCE):
        yield plans, [plan_row(shop, version, version.plan) for version in versions]
    for operations in in_chunks(run.actuals, _EVENTS_AT_ONCE):
        yield actuals, [_actual_row(shop, each) for each in operations]


def _actual_row(shop: int, actual: Operation) -> dict[str, Any]:
    return {
        "shop": shop,
        **dict(zip(actual._fields, actual, strict=True)),
        "step": actual.step,
        "wait": actual.wait,
        "marks": actual.marks,
        "operator": actual.operator,
        "handovers": actual.handovers,
        "lot": actual.lot,
    }


def _discard(connection: Connection, which: ColumnElement[bool]) -> None:
    for shop in connection.scalars(select(shops.c.id).where(which, shops.c.version == UNFINISHED)).all():
        for table in (actuals, plans, events, scenarios):
            connection.execute(delete(table).where(table.c.shop == shop))
        connection.execute(delete(shops).where(shops.c.id == shop))


def list_runs(connection: Connection, before: int | None, limit: int) -> list[dict[str, Any]]:
    """Newest first."""
    query = _ROWS.where(runs.c.shop < before) if before else _ROWS
    return list(map(_summary, connection.execute(query.limit(limit))))


def run_summary(connection: Connection, shop: int) -> dict[str, Any]:
    return _summary(connection.execute(_ROWS.where(runs.c.shop == shop)).one())


def _summary(row: Row[*tuple[Any, ...]]) -> dict[str, Any]:
    return {
        "run": str(row.shop),
        **{name: getattr(row, name) for name in ("name", "created", "policy", "seed", "makespan")},
        "total_tardiness": json.loads(row.total_tardiness),
        "reschedules": max(0, row.version - 1),
        "settings": row.settings,
        "versions": row.versions,
    }
