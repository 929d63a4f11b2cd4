"""What the routes of one server share."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import Depends, Request

from api.http.metrics import Metrics
from api.usecases.limits import Limits
from api.usecases.tokens import Caller
from db import Database

T = TypeVar("T")


@dataclass
class Service:
    """Intake and solves each have threads of their own, so that neither can use up the other's."""

    database: Database
    limits: Limits
    on_loopback: bool
    stopping: threading.Event = field(default_factory=threading.Event)
    metrics: Metrics = field(default_factory=Metrics)
    # By token: until when it is trusted without another look at the database, and whose it is.
    callers: dict[str | None, tuple[float, Caller]] = field(default_factory=dict)
    _intake_threads: CapacityLimiter = field(default_factory=lambda: CapacityLimiter(8))
    _solver_threads: CapacityLimiter = field(default_factory=lambda: CapacityLimiter(4))

    async def promptly(self, work: Callable[[], T]) -> T:
        return await to_thread.run_sync(work, limiter=self._intake_threads)

    async def solving(self, work: Callable[[], T]) -> T:
        return await to_thread.run_sync(work, limiter=self._solver_threads)


async def _service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service_of)]
