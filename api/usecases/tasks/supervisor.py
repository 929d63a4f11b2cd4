"""A server's thread that takes tasks from the queue, and sees each through in its worker process."""

import logging
import multiprocessing
import threading
import time
from multiprocessing.connection import Connection as Pipe
from multiprocessing.process import BaseProcess
from typing import Any

from api.usecases.common.background import keep_doing
from api.usecases.common.errors import problem
from api.usecases.common.limits import Limits
from api.usecases.tasks.worker import fail, kill_group, work
from db import Database, StorageError
from db.queries.tasks import Claim, change_task, claim_task, next_task

_LEASE_SECONDS = 6.0
_RENEW_SECONDS = 0.5
_POLL_SECONDS = 0.2
_IDLE_SECONDS = 300
_MOST_ATTEMPTS = 3
_log = logging.getLogger("shoptwin")


class WorkerSupervisor:
    """Runs queued tasks in one worker process, which starts with the first and leaves when long idle."""

    def __init__(self, database: Database, limits: Limits, stopping: threading.Event) -> None:
        self._database, self._limits, self._stopping = database, limits, stopping
        self._worker: tuple[BaseProcess, Pipe] | None = None
        self._busy_at = time.monotonic()

    def run(self) -> None:
        keep_doing(self._empty_the_queue, self._stopping)
        self._dismiss()

    def _empty_the_queue(self) -> None:
        while not self._stopping.is_set() and (claim := self._claim()):
            self._see_through(claim)
            self._busy_at = time.monotonic()
        if time.monotonic() - self._busy_at > _IDLE_SECONDS:
            self._dismiss()

    def _claim(self) -> Claim | None:
        with self._database.connected() as connection:
            number = next_task(connection, time.time())
        if number is None:
            return None
        with self._database.writing() as connection:
            return claim_task(connection, number, time.time(), _LEASE_SECONDS)

    def _see_through(self, claim: Claim) -> None:
        if claim.attempt > _MOST_ATTEMPTS:
            fail(self._database, claim, problem(500, f"the task was interrupted {_MOST_ATTEMPTS} times"))
            return
        fields = {"task": str(claim.id), "kind": claim.kind}
        _log.info("task started", extra={"fields": {**fields, "attempt": claim.attempt}})
        try:
            self._watch(claim, self._hand_over(claim))
        except (EOFError, OSError):
            _log.warning("worker lost", extra={"fields": fields})
            self._dismiss()
            self._change(claim, status="queued")
        _log.info("task ended", extra={"fields": fields})

    def _hand_over(self, claim: Claim) -> Pipe:
        if self._worker is None:
            context = multiprocessing.get_context("spawn")
            ours, theirs = context.Pipe()
            process = context.Process(target=work, args=(theirs, self._database.url, self._limits))
            process.start()
            theirs.close()
            self._worker = process, ours
        self._worker[1].send(claim)
        return self._worker[1]

    def _watch(self, claim: Claim, pipe: Pipe) -> None:
        began = renewed = time.monotonic()
        progress = 0.0
        while not self._stopping.is_set():
            message = pipe.recv() if pipe.poll(_POLL_SECONDS) else progress
            if message is None:
                return
            if isinstance(message, str):
                _log.error("task failed", extra={"fields": {"task": str(claim.id), "traceback": message}})
            else:
                progress = message
            if time.monotonic() - began > (most := self._limits.task_seconds):
                self._dismiss()
                fail(
                    self._database, claim, problem(422, f"the task took longer than the limit of {most:,} s")
                )
                return
            if time.monotonic() - renewed > _RENEW_SECONDS:
                renewed = time.monotonic()
                if not self._renew(claim, progress):
                    self._call_off(pipe)
                    return
        self._dismiss()
        # A clean shutdown is not held against the task.
        self._change(claim, status="queued", attempts=claim.attempt - 1)

    def _renew(self, claim: Claim, progress: float) -> bool:
        try:
            return self._change(claim, progress=progress, lease_until=time.time() + _LEASE_SECONDS)
        except StorageError:
            return True

    def _call_off(self, pipe: Pipe) -> None:
        """The task was cancelled or taken over, unless it has ended this very moment."""
        if not (pipe.poll(_POLL_SECONDS) and pipe.recv() is None):
            self._dismiss()

    def _change(self, claim: Claim, **values: Any) -> bool:
        with self._database.writing() as connection:
            return change_task(connection, claim, **values)

    def _dismiss(self) -> None:
        if self._worker:
            process, pipe = self._worker
            self._worker = None
            if process.pid:
                kill_group(process.pid)
            process.kill()
            process.join()
            pipe.close()
