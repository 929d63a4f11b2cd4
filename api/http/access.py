"""Who is let in. This runs before any route, and before any body is read."""

import re
import time
from ipaddress import ip_address
from typing import NamedTuple

from starlette.datastructures import Headers

from api.http.service import Service
from api.usecases.admin.tokens import TRUSTED_SECONDS, Caller, Role, identify

_READS = ("GET", "HEAD", "OPTIONS")
_EVENT_INTAKE = re.compile(r"/v1/shops/[^/]+/events")
_HOST = re.compile(r"\[([0-9a-f:.]+)\](?::[0-9]+)?|([^:]+)(?::[0-9]+)?")


class DeniedError(Exception):
    def __init__(self, status: int, reason: str) -> None:
        self.status, self.reason = status, reason


class RequestHead(NamedTuple):
    """A request without its body."""

    method: str
    path: str
    headers: Headers


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


async def admit(service: Service, head: RequestHead) -> Caller | None:
    """The caller, or None where no token is needed: for the page, the docs and the health check."""
    role = _role_needed(head)
    if role is None and (not service.on_loopback or _names_loopback(head)):
        return None
    scheme, _, secret = head.headers.get("authorization", "").partition(" ")
    bearer = secret.strip() if scheme.lower() == "bearer" else None
    caller = await _identified(service, bearer)
    if caller and caller.name is None:
        _check_without_tokens(service, head)
    elif role and caller is None:
        raise DeniedError(401, "this needs a valid token, sent as 'Authorization: Bearer TOKEN'")
    elif role and caller and not caller.may(role):
        raise DeniedError(403, f"this needs the role {role}, and the token's role is {caller.role}")
    return caller


async def _identified(service: Service, bearer: str | None) -> Caller | None:
    now = time.monotonic()
    for secret in [secret for secret, (until, _) in service.callers.items() if until < now]:
        del service.callers[secret]
    if bearer in service.callers:
        return service.callers[bearer][1]
    if caller := await service.in_intake_pool(lambda: identify(service.database, bearer)):
        service.callers[bearer] = now + TRUSTED_SECONDS, caller
    return caller


def _role_needed(head: RequestHead) -> Role | None:
    if head.method not in _READS:
        return "floor" if head.method == "POST" and _EVENT_INTAKE.fullmatch(head.path) else "planner"
    return "read" if head.path.startswith(("/v1", "/metrics")) else None


def _names_loopback(head: RequestHead) -> bool:
    host = _HOST.fullmatch(head.headers.get("host", "").lower())
    return bool(host and is_loopback(host[1] or host[2]))


def _check_without_tokens(service: Service, head: RequestHead) -> None:
    """A web page in the planner's browser can reach loopback too, under its own name or ours."""
    if not service.on_loopback:
        raise DeniedError(401, "there are no tokens; make one with `shoptwin token create`")
    if not _names_loopback(head):
        raise DeniedError(403, "without tokens, the Host header must be localhost or a loopback address")
    origin, site = head.headers.get("origin"), head.headers.get("sec-fetch-site")
    is_foreign = origin is not None and origin.lower() != f"http://{head.headers['host'].lower()}"
    if head.method not in _READS and (is_foreign or site in ("cross-site", "same-site")):
        raise DeniedError(403, "without tokens, a page from another origin may not write")
