"""A live shop's changes as server-sent events."""

import time
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

import anyio
from fastapi import APIRouter, Header, Request
from fastapi.responses import StreamingResponse

from api.http.access import DeniedError, RequestHead, admit
from api.http.gate import head_of
from api.http.inputs import Id
from api.http.service import Service, TheService
from api.usecases.live.feed import Change, Position, changes_after, position_of
from db import StorageError
from db.storage.packing import as_json

router = APIRouter(prefix="/v1/shops/{id}", tags=["Shops"])
# The database is asked, and not this process, because another server may have taken the change.
_POLL_SECONDS = 0.15
_PULSE_SECONDS = 5


class _EventStream(StreamingResponse):
    media_type = "text/event-stream"


@router.get("/stream", response_class=_EventStream, status_code=200)
def stream_changes(
    service: TheService,
    request: Request,
    id: Id,
    last_event_id: Annotated[int | None, Header(ge=0, description="Resume after this. 0 gives all.")] = None,
) -> _EventStream:
    """First `ready`, then an `event` for each event and a `plan` for each version that is published."""
    position = position_of(service.database, id, last_event_id)
    messages = _messages(service, head_of(request.scope), id, position)
    return _EventStream(messages, headers={"Cache-Control": "no-store", "X-Accel-Buffering": "no"})


async def _messages(service: Service, head: RequestHead, shop: str, position: Position) -> AsyncIterator[str]:
    """It ends if the token is revoked or the database is away. The listener then connects again."""
    yield "retry: 1000\n" + _message(Change(position, "ready", position._asdict()))
    pulsed = time.monotonic()
    with suppress(DeniedError, StorageError):
        while not service.stopping.is_set():
            changes = await anyio.to_thread.run_sync(changes_after, service.database, shop, position)
            is_due = time.monotonic() - pulsed > _PULSE_SECONDS
            if changes or is_due:
                await admit(service, head)
                yield "".join(map(_message, changes)) or ": still here\n\n"
                pulsed = time.monotonic()
            if changes:
                position = changes[-1].position
            else:
                await anyio.sleep(_POLL_SECONDS)


def _message(change: Change) -> str:
    return f"id: {change.position.number}\nevent: {change.kind}\ndata: {as_json(change.document)}\n\n"
