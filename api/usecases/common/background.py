"""Work that a server repeats for as long as it runs."""

import logging
import threading
from collections.abc import Callable

from db import StorageError

_POLL_SECONDS = 0.2
_log = logging.getLogger("shoptwin")


def keep_doing(step: Callable[[], None], stopping: threading.Event) -> None:
    """Repeat `step` until `stopping`, through a database that is away and a fault in one step."""
    while not stopping.wait(_POLL_SECONDS):
        try:
            step()
        except StorageError:
            stopping.wait(1)
        except Exception:
            _log.exception("background work failed")
            stopping.wait(1)
