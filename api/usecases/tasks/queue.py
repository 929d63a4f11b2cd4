"""Asking for long work, following it and cancelling it."""

from typing import Any

from api.usecases.common.errors import QueueFullError
from api.usecases.common.limits import Limits
from api.usecases.common.lookup import missing, number_of, paged
from api.usecases.tasks.kinds import KINDS, Request
from db import Database
from db.queries import tasks as stored


def submit(database: Database, kind: str, request: Request, limits: Limits) -> dict[str, Any]:
    """What can be seen to be wrong with it is refused at once."""
    KINDS[kind](database, request, limits)
    with database.writing() as connection:
        number = stored.add_task(connection, kind, request._asdict(), limits.queued_tasks)
    if number is None:
        raise QueueFullError.at(
            "", f"{limits.queued_tasks} tasks are unfinished; wait for one, or cancel one"
        )
    return show_task(database, str(number))


def show_task(database: Database, task_id: str) -> dict[str, Any]:
    with database.connected() as connection:
        task = stored.read_task(connection, number_of(task_id))
    if task is None:
        raise missing("task", task_id)
    return {"result": None, "error": None, **task}


def list_tasks(database: Database, after: int | None, limit: int) -> dict[str, Any]:
    with database.connected() as connection:
        tasks = stored.list_tasks(connection, after, limit + 1)
    return paged("tasks", tasks, limit, lambda task: int(task["id"]))


def cancel_task(database: Database, task_id: str) -> dict[str, Any]:
    """A task that has ended stays as it ended."""
    with database.writing() as connection:
        stored.cancel_task(connection, number_of(task_id))
    return show_task(database, task_id)


def count_tasks(database: Database) -> dict[str, int]:
    with database.connected() as connection:
        counts = stored.count_tasks(connection)
    return {status: counts.get(status, 0) for status in ("queued", "running", "done", "failed", "cancelled")}
