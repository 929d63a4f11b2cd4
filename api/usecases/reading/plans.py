"""Reading the plan versions of a live shop or a stored run."""

from dataclasses import replace
from typing import Any

from api.usecases.common.errors import NotFoundError
from api.usecases.common.lookup import look_up, missing, paged
from db import Database
from db.queries.plans import finished_work, page_of_plans, read_plan
from twin.model.plans import dump_plan, in_order
from twin.planning import Changes
from twin.policies import PlanVersion
from twin.time.clock import Clock


def dump_changes(changes: Changes) -> dict[str, Any]:
    return {**changes.summary(), "moves": [move.dump() for move in changes.moves]}


def dump_version(version: PlanVersion, clock: Clock | None) -> dict[str, Any]:
    heading = {"version": version.version, "trigger": version.trigger}
    return {**heading, "changes": dump_changes(version.changes), **dump_plan(version.plan, clock)}


def whole_version(database: Database, source: str, version: int | None = None) -> PlanVersion:
    """A version as it was published, by default the latest. A live shop's has the finished work too."""
    row = look_up(database, source)[0]
    if version is None and not row.version:
        raise NotFoundError.at("", "there is no plan yet" + (": reschedule first" if row.live else ""))
    number = row.version if version is None else version
    with database.connected() as connection:
        stored = read_plan(connection, row.id, number)
        if stored is None:
            raise missing("plan version", number)
        figures = page_of_plans(connection, row.id, number - 1, 1)[0].document
        operations = in_order([*finished_work(connection, row.id, number), *stored.plan.operations])
    totals = {name: figures[name] for name in ("makespan", "total_tardiness")}
    return stored._replace(plan=replace(stored.plan, **totals, operations=operations, at=stored.at))


def show_plan(database: Database, source: str, version: int | None = None) -> dict[str, Any]:
    return dump_version(whole_version(database, source, version), look_up(database, source)[1].clock)


def list_plans(database: Database, source: str, after: int, limit: int) -> dict[str, Any]:
    row = look_up(database, source)[0]
    with database.connected() as connection:
        summaries = [each.document for each in page_of_plans(connection, row.id, after, limit + 1)]
    return paged("plans", summaries, limit, lambda summary: summary["version"])
