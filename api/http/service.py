"""What the routes of one server share."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import Depends, Request

from api.http.metrics import Metrics
from api.usecases.admin.tokens import Caller
from api.usecases.common.limits import Limits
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

    async def in_intake_pool(self, work: Callable[[], T]) -> T:
        return await to_thread.run_sync(work, limiter=self._intake_threads)

    async def in_solver_pool(self, work: Callable[[], T]) -> T:
        return await to_thread.run_sync(work, limiter=self._solver_threads)


async def _service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service_of)]
