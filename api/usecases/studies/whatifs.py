"""Keeping what-if results."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection

from api.usecases.common.lookup import missing, number_of, paged, row_of
from db import Database
from db.queries import whatifs as stored
from twin.scenario import Scenario, dump_scenario


def keep_whatif(
    connection: Connection,
    scenario: Scenario,
    request: Mapping[str, Any],
    result: Mapping[str, Any],
    source: str | None,
) -> str:
    shop = row_of(connection, source).id if source else None
    asked = {**request, "scenario": dump_scenario(scenario)}
    return str(stored.add_whatif(connection, scenario.name, shop, asked, result))


def store_whatif(
    database: Database,
    scenario: Scenario,
    request: Mapping[str, Any],
    result: Mapping[str, Any],
    source: str | None = None,
) -> str:
    """`request` is what was asked, and `source` the run or live shop that it forked from."""
    with database.writing() as connection:
        return keep_whatif(connection, scenario, request, result, source)


def load_whatif(database: Database, whatif_id: str) -> dict[str, Any]:
    with database.connected() as connection:
        found = stored.read_whatif(connection, number_of(whatif_id))
    if found is None:
        raise missing("what-if", whatif_id)
    return found


def list_whatifs(database: Database, source: str | None, after: int | None, limit: int) -> dict[str, Any]:
    with database.connected() as connection:
        shop = row_of(connection, source).id if source else None
        summaries = stored.list_whatifs(connection, shop, after, limit + 1)
    return paged("whatifs", summaries, limit, lambda summary: int(summary["id"]))
