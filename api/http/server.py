"""Running the service until it is told to stop."""

import gc
import logging
import os
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

import uvicorn

from api.http.access import is_loopback
from api.http.app import create_app
from api.http.logs import json_logs
from api.http.service import Service
from api.http.warm_up import warm_up
from api.usecases.admin.tokens import list_tokens
from api.usecases.common.limits import Limits
from db import Database
from twin.errors import InputError

_GRACE_SECONDS = 10
# Intake lets go of the interpreter at every query, and must get it back soon from a thread that is planning.
_SWITCH_SECONDS = 0.0005
_log = logging.getLogger("shoptwin")


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, service: Service) -> None:
        super().__init__(config)
        self._service = service

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Streams end, searches give their best plan so far, and requests under way are answered."""
        self._service.stopping.set()
        self.force_exit, self.should_exit = self.should_exit, True


def bind(database: Database, host: str, port: int) -> socket.socket:
    """It refuses connections until the server is ready."""
    if database.is_sqlite and not database.url.database:
        raise InputError.at("db", "must be a file or a server: a database in memory would lose every event")
    try:
        found = socket.getaddrinfo(host or "0.0.0.0", port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise InputError.at("host", f"unknown host {host!r}") from None
    family, kind, protocol, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
    if not is_loopback(str(address[0])) and all(token.revoked for token in list_tokens(database)):
        cause = f"to serve on {host} it needs a token: shoptwin token create NAME --role planner"
        raise InputError.at("host", cause)
    listener = socket.socket(family, kind, protocol)
    with _explained(listener, host, port):
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name == "posix")
        listener.bind(address)
    return listener


@contextmanager
def _explained(listener: socket.socket, host: str, port: int) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        listener.close()
        raise InputError.at("port", f"cannot listen on {host}:{port}: {error.strerror}") from None


def run_server(
    database: Database, listener: socket.socket, limits: Limits, workers: int, announce: Callable[[str], None]
) -> None:
    host, port = listener.getsockname()[:2]
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    service = Service(database, limits, is_loopback(host))
    config = uvicorn.Config(
        create_app(service, workers),
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        ws="none",
        timeout_keep_alive=75,
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )
    warm_up()
    sys.setswitchinterval(_SWITCH_SECONDS)
    # The libraries' objects live for ever, and walking them would stall a request for a tenth of a second.
    gc.collect()
    gc.freeze()
    with json_logs():
        with _explained(listener, host, port):
            listener.listen(config.backlog)
        _log.info("serving", extra={"fields": {"url": url, "database": database.url.get_backend_name()}})
        announce(url)
        try:
            _Server(config, service).run([listener])
        finally:
            service.stopping.set()
        _log.info("stopped")
