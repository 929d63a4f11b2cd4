"""Accepting some or all of the changes that a calibration found."""

from typing import Any

from api.usecases.common.forms import read_form
from api.usecases.common.lookup import look_up, number_of
from api.usecases.live.shops import update_shop
from api.usecases.reading.history import latest_scenario
from api.usecases.tasks.forms import Accepting
from db import Database
from db.queries.tasks import read_task
from twin.calibration.changes import Change, chosen
from twin.calibration.editing import with_changes
from twin.errors import InputError
from twin.scenario import dump_scenario


def accept_changes(database: Database, source: str, data: object) -> dict[str, Any]:
    """Make the changes to the scenario as it is now. A live shop is updated with it, and a run never is."""
    asked, row = read_form(Accepting, data), look_up(database, source)[0]
    found = _changes_found(database, asked.task, row.id)
    clear = [change for change in found if change.drift.significant]
    changes = clear if asked.changes is None else chosen(found, asked.changes, "changes")
    current = latest_scenario(database, source)
    scenario, update = with_changes(current, changes), {"event": None, "notes": list[str]()}
    if row.live and not asked.dry_run and scenario != current:
        workshop = scenario.model_copy(update={"jobs": (), "pins": (), "events": ()})
        update = update_shop(database, source, workshop, None)
    return {
        "accepted": list(dict.fromkeys(change.drift.id for change in changes)),
        "event": update["event"],
        "notes": update["notes"],
        "scenario": dump_scenario(scenario),
    }


def _changes_found(database: Database, task_id: str, source: int) -> list[Change]:
    with database.connected() as connection:
        task = read_task(connection, number_of(task_id)) or {}
    result = task.get("result") if task.get("kind") == "calibration" else None
    if not result or result.get("source") != str(source):
        cause = "must be the id of a finished calibration of this shop or run; calibrate again for one"
        raise InputError.at("task", cause)
    return [Change.load(each) for each in (*result["drift"], *result["not_applied"])]
