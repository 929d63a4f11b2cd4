"""Storing replays, and reading them back."""

import platform
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from api.usecases.common.lookup import paged, row_of
from db import Database
from db import runs as stored
from db.eventlog.events import all_events
from db.queries.plans import read_plans
from db.queries.shops import shop_of
from twin.model.plans import dump_plan
from twin.policies import PolicySettings
from twin.runs import Run
from twin.state import State, fold


def software_versions() -> dict[str, str]:
    """Of all that a run's result depends on."""
    packages = ("shoptwin", "numpy", "numba", "simpy")
    return {"python": platform.python_version(), **{package: _version(package) for package in packages}}


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "source"


def store_run(database: Database, run: Run) -> str:
    """All of it or, if interrupted, none."""
    with stored.adding_run(database, run, software_versions()) as (_, number):
        return str(number)


def load_run(database: Database, run_id: str) -> Run:
    with database.reading() as connection:
        row = row_of(connection, run_id, "run")
        summary, events = stored.run_summary(connection, row.id), list(all_events(connection, row.id))
        plans = list(read_plans(connection, row.id, 1, row.version))
        state = fold(State(shop_of(connection, row.id, 0)), events)
    return Run(
        summary["policy"], summary["seed"], PolicySettings(**summary["settings"]), state, events, plans
    )


def run_summary(database: Database, run_id: str) -> dict[str, Any]:
    with database.connected() as connection:
        return stored.run_summary(connection, row_of(connection, run_id, "run").id)


def list_runs(database: Database, after: int | None, limit: int) -> dict[str, Any]:
    with database.connected() as connection:
        summaries = stored.list_runs(connection, after, limit + 1)
    return paged("runs", summaries, limit, lambda summary: int(summary["run"]))


def dump_versions(run: Run) -> list[dict[str, Any]]:
    return [
        {
            "version": each.version,
            "trigger": each.trigger,
            "changes": each.changes.summary(),
            **dump_plan(each.plan),
            "at": each.at,
        }
        for each in run.plans
    ]
