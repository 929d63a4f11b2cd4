"""How much one request may ask of a server."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """A solve of over `inline_seconds` becomes a task. A task is stopped after `task_seconds`."""

    body_bytes: int = 16 * 2**20
    batch_events: int = 10_000
    page_size: int = 10_000
    inline_seconds: int = 60
    solver_seconds: int = 600
    replications: int = 2_000
    queued_tasks: int = 32
    task_seconds: int = 3_600
