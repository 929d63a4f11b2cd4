"""A live shop's state at points of its history, and the archive of closed jobs that those states omit."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, Select, case, delete, insert, literal, select, tuple_, update

from db.storage.bulk import insert_rows
from db.storage.packing import in_chunks, unpack
from db.tables import checkpoints, closed_jobs
from twin.state import Deviation


class Checkpoint(NamedTuple):
    """The state after every event up to `last_key`, and the deviations since the checkpoint before."""

    last_key: bytes
    scenario_seq: int
    job_count: int
    state: bytes
    deviations: bytes | None


class ClosedJob(NamedTuple):
    """An archived job. `ended` is its completion, and empty for one that was cancelled before any work."""

    job: str
    ended: int | None
    operations: int
    body: str


def _of(shop: int) -> Select[*tuple[Any, ...]]:
    return select(*(checkpoints.c[name] for name in Checkpoint._fields)).where(checkpoints.c.shop == shop)


def _first(connection: Connection, query: Select[*tuple[Any, ...]]) -> Checkpoint | None:
    row = connection.execute(query.limit(1)).first()
    return Checkpoint(*row) if row else None


def checkpoint_before(connection: Connection, shop: int, sort_key: bytes) -> Checkpoint | None:
    return _first(
        connection, _of(shop).where(checkpoints.c.last_key < sort_key).order_by(checkpoints.c.last_key.desc())
    )


def first_stale(connection: Connection, shop: int) -> Checkpoint | None:
    return _first(connection, _of(shop).where(checkpoints.c.stale).order_by(checkpoints.c.last_key))


def mark_stale(connection: Connection, shop: int, sort_keys: Iterable[bytes]) -> None:
    """Mark, for each sort key, the first checkpoint that includes it."""
    last_key: bytes | None = b""
    for sort_key in sorted(sort_keys):
        if last_key is not None and sort_key > last_key:
            later = select(checkpoints.c.last_key).where(
                checkpoints.c.shop == shop, checkpoints.c.last_key >= sort_key
            )
            last_key = connection.scalar(later.order_by(checkpoints.c.last_key).limit(1))
            if last_key:
                its_row = (checkpoints.c.shop == shop) & (checkpoints.c.last_key == last_key)
                connection.execute(update(checkpoints).where(its_row).values(stale=True))


def put_checkpoint(
    connection: Connection, shop: int, checkpoint: Checkpoint, closed: Sequence[ClosedJob]
) -> None:
    for table in (checkpoints, closed_jobs):
        connection.execute(delete(table).where(table.c.shop == shop, table.c.last_key == checkpoint.last_key))
    connection.execute(insert(checkpoints), {"shop": shop, "stale": False, **checkpoint._asdict()})
    rows = [{"shop": shop, "last_key": checkpoint.last_key, **job._asdict()} for job in closed]
    insert_rows(connection, closed_jobs, rows)


def drop_checkpoints(connection: Connection, shop: int) -> None:
    for table in (checkpoints, closed_jobs):
        connection.execute(delete(table).where(table.c.shop == shop))


def archived_by(connection: Connection, shop: int, last_key: bytes) -> dict[str, str]:
    query = select(closed_jobs.c.job, closed_jobs.c.body)
    rows = connection.execute(query.where(closed_jobs.c.shop == shop, closed_jobs.c.last_key == last_key))
    return {row.job: row.body for row in rows}


def find_closed(connection: Connection, shop: int, names: Collection[str], last_key: bytes) -> dict[str, str]:
    """Each of the jobs as it was last archived, up to `last_key`."""
    query = select(closed_jobs.c.job, closed_jobs.c.last_key, closed_jobs.c.body)
    # As for events: `+ 0` keeps the planner off the index that would walk all of a shop's jobs.
    query = query.where(closed_jobs.c.shop + 0 == shop)
    rows = (
        row
        for chunk in in_chunks(list(names))
        for row in connection.execute(query.where(closed_jobs.c.job.in_(chunk)))
        if row[1] <= last_key
    )
    return {job: body for job, _, body in sorted(rows, key=lambda row: row[1])}


def latest_closed(
    connection: Connection, shop: int, last_key: bytes, limit: int
) -> list[tuple[int, str, int]]:
    """The end, id and operation count of the jobs that had ended last by `last_key`."""
    job, later = closed_jobs.c, closed_jobs.alias().c
    key = later.job, later.shop, later.last_key
    latest_key = select(later.last_key).where(tuple_(*key) <= tuple_(job.job, job.shop, literal(last_key)))
    latest_key = latest_key.order_by(*(column.desc() for column in key)).limit(1)
    is_current = job.last_key == case((job.last_key <= last_key, latest_key.scalar_subquery()))
    query = select(job.ended, job.job, job.operations).where(job.shop == shop, job.ended >= 0, is_current)
    rows = connection.execute(query.order_by(job.ended.desc()).limit(limit))
    return [(ended, name, operations) for ended, name, operations in rows]


def past_deviations(connection: Connection, shop: int, last_key: bytes) -> Iterator[Deviation]:
    """The deviations that checkpoints hold, from `last_key` backwards."""
    query = (
        select(checkpoints.c.last_key, checkpoints.c.deviations)
        .order_by(checkpoints.c.last_key.desc())
        .limit(1)
    )
    query = query.where(checkpoints.c.shop == shop, checkpoints.c.deviations.is_not(None))
    row = connection.execute(query.where(checkpoints.c.last_key <= last_key)).first()
    while row:
        last_key, deviations = row
        yield from map(Deviation._make, reversed(unpack(deviations)))
        row = connection.execute(query.where(checkpoints.c.last_key < last_key)).first()
