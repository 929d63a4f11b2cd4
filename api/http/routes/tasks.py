"""Following and cancelling long work."""

import time
from typing import Annotated, Any

import anyio
from fastapi import APIRouter, Query, Response

from api.http.answers import answer
from api.http.inputs import After, Id, Limit, page_size
from api.http.service import Service, TheService
from api.http.shapes.common import page_of
from api.http.shapes.service import Task, TaskSummary
from api.usecases.tasks import queue
from api.usecases.tasks.kinds import Request

router = APIRouter(prefix="/v1/tasks", tags=["Tasks"])
AS_TASK: dict[str, Any] = {"status_code": 202, "response_model": Task}
_POLL_SECONDS = 0.1


def start(service: Service, kind: str, source: str, body: object) -> Response:
    task = queue.submit(service.database, kind, Request(source, body), service.limits)
    return answer(task, 202, {"Location": f"/v1/tasks/{task['id']}"})


@router.get("", response_model=page_of("tasks", TaskSummary))
def list_tasks(service: TheService, after: After = 0, limit: Limit = 100) -> Response:
    """Newest first."""
    return answer(queue.list_tasks(service.database, after, page_size(limit)))


@router.get("/{id}", response_model=Task)
async def show_task(
    service: TheService,
    id: Id,
    wait: Annotated[float, Query(ge=0, le=30, description="Seconds to wait for it to end.")] = 0,
) -> Response:
    deadline = time.monotonic() + wait
    while True:
        task = await anyio.to_thread.run_sync(queue.show_task, service.database, id)
        is_unfinished = task["status"] in ("queued", "running")
        if not is_unfinished or time.monotonic() >= deadline or service.stopping.is_set():
            return answer(task)
        await anyio.sleep(_POLL_SECONDS)


@router.delete("/{id}", response_model=Task)
def cancel_task(service: TheService, id: Id) -> Response:
    """One that has ended stays as it ended."""
    return answer(queue.cancel_task(service.database, id))
