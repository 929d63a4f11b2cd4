"""A worker process. It is sent one claim at a time, and sends back its progress, then None."""

import multiprocessing
import os
import signal
import threading
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection as Pipe
from typing import Any

from sqlalchemy import URL, Connection

from api.usecases.common.errors import problem, problem_of
from api.usecases.common.limits import Limits
from api.usecases.tasks.kinds import KINDS, Progress, Request
from db import Database, StorageError
from db.queries.tasks import Claim, change_task
from db.storage.packing import pack
from twin.errors import CancelledError, InputError

_NICENESS = 10
_REPORT_SECONDS = 0.2


def go_into_background() -> None:
    """For a process that the server has started: it yields the processor, and ends with the server."""
    if hasattr(os, "setpgrp"):
        # In a group of its own, so that it can be ended together with the processes that it starts.
        os.setpgrp()
        os.nice(_NICENESS)
    threading.Thread(target=_leave_with_the_server, daemon=True).start()


def work(pipe: Pipe, url: URL, limits: Limits) -> None:
    go_into_background()
    with Database(url) as database, suppress(EOFError, BrokenPipeError):
        while claim := pipe.recv():
            # If the database is away, the lease runs out and the task is taken again.
            with suppress(StorageError, CancelledError):
                _attempt(database, claim, limits, pipe)
            pipe.send(None)


def kill_group(pid: int) -> None:
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError):
            os.killpg(pid, signal.SIGKILL)


def fail(database: Database, claim: Claim, error: dict[str, Any]) -> None:
    with database.writing() as connection:
        change_task(connection, claim, status="failed", outcome=pack({"error": error}))


def _leave_with_the_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        kill_group(os.getpid())
        os._exit(1)


def _attempt(database: Database, claim: Claim, limits: Limits, pipe: Pipe) -> None:
    try:
        perform = KINDS[claim.kind](database, Request(**claim.request), limits)
        with perform(_reporter(pipe)) as (connection, result):
            _finish(connection, claim, result)
    except (StorageError, CancelledError):
        raise
    except InputError as error:
        fail(database, claim, problem_of(error))
    except Exception:
        pipe.send(traceback.format_exc())
        fail(
            database,
            claim,
            problem(500, "the task met a fault in shoptwin; the server's log has the details"),
        )


def _finish(connection: Connection, claim: Claim, result: object) -> None:
    """Raising undoes what the task stored in this transaction, so that it is stored once or not at all."""
    if not change_task(connection, claim, status="done", progress=1, outcome=pack({"result": result})):
        raise CancelledError


def _reporter(pipe: Pipe) -> Progress:
    last = 0.0

    def report(done: int, total: int) -> None:
        nonlocal last
        if total and time.monotonic() - last >= _REPORT_SECONDS:
            last = time.monotonic()
            pipe.send(min(1.0, done / total))

    return report
