"""The queue of long work. A running task is leased; when its lease runs out, any server may take it again."""

from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, delete, func, insert, select, text, update

from db.storage.packing import pack, timestamp, unpack
from db.tables import tasks

TASKS_KEPT = 1000
_QUEUE_LOCK = int.from_bytes(b"shoptask")
_UNFINISHED = tasks.c.status.in_(("queued", "running"))
_SUMMARIES = select(tasks.c.id, tasks.c.kind, tasks.c.status, tasks.c.progress, tasks.c.created)


class Claim(NamedTuple):
    """One attempt at a task. Only the latest attempt can report on it or finish it."""

    id: int
    attempt: int
    kind: str
    request: dict[str, Any]


def add_task(connection: Connection, kind: str, request: object, room: int) -> int | None:
    """None if `room` tasks are unfinished already. Only the latest finished ones are kept."""
    if connection.dialect.name == "postgresql":
        connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _QUEUE_LOCK})
    if connection.execute(select(func.count()).where(_UNFINISHED)).scalar_one() >= room:
        return None
    row = {"kind": kind, "created": timestamp(), "status": "queued", "attempts": 0, "progress": 0.0}
    added = insert(tasks).values(request=pack(request)).returning(tasks.c.id)
    number: int = connection.execute(added, row).scalar_one()
    connection.execute(delete(tasks).where(tasks.c.id <= number - TASKS_KEPT, ~_UNFINISHED))
    return number


def read_task(connection: Connection, number: int) -> dict[str, Any] | None:
    row = connection.execute(_SUMMARIES.add_columns(tasks.c.outcome).where(tasks.c.id == number)).first()
    return {**_summary(row), **(unpack(row.outcome) if row.outcome else {})} if row else None


def list_tasks(connection: Connection, before: int | None, limit: int) -> list[dict[str, Any]]:
    """Newest first."""
    query = _SUMMARIES.where(tasks.c.id < before) if before else _SUMMARIES
    return list(map(_summary, connection.execute(query.order_by(tasks.c.id.desc()).limit(limit))))


def _summary(row: Row[*tuple[Any, ...]]) -> dict[str, Any]:
    fields = {name: getattr(row, name) for name in ("kind", "status", "progress", "created")}
    return {"id": str(row.id), **fields}


def count_tasks(connection: Connection) -> dict[str, int]:
    rows = connection.execute(select(tasks.c.status, func.count()).group_by(tasks.c.status))
    return {row[0]: row[1] for row in rows}


def cancel_task(connection: Connection, number: int) -> None:
    connection.execute(update(tasks).where(tasks.c.id == number, _UNFINISHED).values(status="cancelled"))


def _claimable(now: float) -> ColumnElement[bool]:
    return (tasks.c.status == "queued") | ((tasks.c.status == "running") & (tasks.c.lease_until < now))


def next_task(connection: Connection, now: float) -> int | None:
    number: int | None = connection.scalar(select(func.min(tasks.c.id)).where(_claimable(now)))
    return number


def claim_task(connection: Connection, number: int, now: float, lease: float) -> Claim | None:
    """None if another server was quicker."""
    taken = update(tasks).where(tasks.c.id == number, _claimable(now))
    taken = taken.values(status="running", attempts=tasks.c.attempts + 1, lease_until=now + lease, progress=0)
    row = connection.execute(taken.returning(tasks.c.attempts, tasks.c.kind, tasks.c.request)).first()
    return Claim(number, row.attempts, row.kind, unpack(row.request)) if row else None


def change_task(connection: Connection, claim: Claim, **values: Any) -> bool:
    """Whether the claim still held, which it does not once the task is cancelled or taken over."""
    held = (tasks.c.id == claim.id) & (tasks.c.attempts == claim.attempt) & (tasks.c.status == "running")
    return bool(connection.execute(update(tasks).where(held).values(values)).rowcount)
