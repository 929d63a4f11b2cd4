"""Building a scenario from an uploaded log."""

from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping
from typing import Any

from api.usecases.common.lookup import missing, number_of
from db import Database
from db.queries.tasks import read_task
from twin.discovery import discover
from twin.discovery.settings import DiscoverySettings
from twin.errors import InputError
from twin.files import ReadOptions


def discovery_request(log: bytes, filename: str, options: ReadOptions, **settings: object) -> dict[str, Any]:
    """As plain data, which a task can store."""
    reading = {name: value for name, value in vars(options).items() if not callable(value)}
    return {"log": b64encode(log).decode(), "filename": filename, "options": reading, "settings": settings}


def checked_discovery(request: Mapping[str, Any]) -> Callable[[], dict[str, Any]]:
    """Refuse what is plainly wrong with a request, and give the function that does it."""
    DiscoverySettings.checked(request["settings"])
    if not request["log"]:
        raise InputError.at("body", "is empty; send the log itself, with its name in ?filename=")

    def answer() -> dict[str, Any]:
        notes: list[str] = []
        options = ReadOptions(**request["options"], on_note=notes.append).for_table("log")
        found = discover(b64decode(request["log"]), request["filename"], options, **request["settings"])
        return {**found.dump(), "notes": notes}

    return answer


def load_discovery(database: Database, task_id: str) -> dict[str, Any]:
    """The result of a discovery that is done."""
    with database.connected() as connection:
        task = read_task(connection, number_of(task_id))
    if not (task and task["kind"] == "discovery" and task["status"] == "done"):
        raise missing("finished discovery", task_id)
    result: dict[str, Any] = task["result"]
    return result
