"""Keeping Python's cycle collector out of bursts of allocation."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_pausing = threading.Lock()


@contextmanager
def collector_paused() -> Iterator[None]:
    """For bounded work that keeps what it allocates: rescanning all of that is worse than linear.

    The collector belongs to the process. Only the first of several pauses switches it, so that pauses which
    overlap on several threads cannot keep it off.
    """
    if not _pausing.acquire(blocking=False):
        yield
        return
    was_enabled = gc.isenabled()
    try:
        gc.disable()
        yield
    finally:
        if was_enabled:
            gc.enable()
        _pausing.release()
