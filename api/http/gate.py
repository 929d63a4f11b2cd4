"""What every request passes through: access, errors as problems, a log line and metrics."""

import logging
import time

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.http.access import DeniedError, RequestHead, admit
from api.http.answers import refusal
from api.http.service import Service
from api.usecases.common.errors import problem, problem_of
from db import StorageError
from twin.errors import Fault, InputError

_METHODS = frozenset({"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"})
_log = logging.getLogger("shoptwin")


class Gate:
    def __init__(self, app: ASGIApp, service: Service) -> None:
        self._app, self._service = app, service

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        began, status = time.perf_counter(), 0

        async def noting(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-content-type-options", b"nosniff")]
            await send(message)

        # A parameter without a value, as in `?after=&limit=`, is one that was left out.
        pairs = scope["query_string"].split(b"&")
        scope["query_string"] = b"&".join(pair for pair in pairs if pair.partition(b"=")[2])
        try:
            scope["caller"] = await admit(self._service, head_of(scope))
            await self._app(scope, receive, noting)
        except Exception as error:
            response = _response_to(error)
            if not status:
                await response(scope, receive, noting)
        finally:
            self._record(scope, status, time.perf_counter() - began)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        method = scope["method"] if scope["method"] in _METHODS else "other"
        route = getattr(scope.get("route"), "path", "other")
        self._service.metrics.requests.labels(method, route, status).inc()
        self._service.metrics.seconds.labels(method, route).observe(seconds)
        caller = scope.get("caller")
        fields = {"method": method, "path": scope["path"], "status": status, "ms": round(seconds * 1000, 1)}
        _log.info("request", extra={"fields": {**fields, "token": caller and caller.name}})


def head_of(scope: Scope) -> RequestHead:
    return RequestHead(scope["method"], scope["path"], Headers(scope=scope))


def _response_to(error: Exception) -> Response:
    if isinstance(error, DeniedError):
        challenge = {"WWW-Authenticate": "Bearer"} if error.status == 401 else None
        return refusal(problem(error.status, error.reason), challenge)
    if isinstance(error, StorageError):
        _log.error("storage failed", extra={"fields": {"cause": str(error)}})
    if isinstance(error, InputError):
        return refusal(problem_of(error))
    if isinstance(error, ClientDisconnect):
        return refusal(problem(400, "the request was cut off"))
    _log.error("request failed", exc_info=error)
    return refusal(problem(500, "the request met a fault in shoptwin; the server's log has the details"))


async def explain_refusal(request: Request, error: Exception) -> Response:
    """For what the framework refuses by itself: an unknown route or method, or a bad parameter."""
    if isinstance(error, RequestValidationError):
        faults = (
            Fault(str(each["loc"][-1]), each["msg"].replace("Input should", "must"))
            for each in error.errors()
        )
        return refusal(problem_of(InputError(faults)))
    assert isinstance(error, HTTPException)
    detail = f"there is no route {request.method} {request.scope['path']}; /docs lists them"
    is_routing = error.status_code in (404, 405)
    return refusal(problem(error.status_code, detail if is_routing else error.detail), error.headers)
