"""A live shop's state at cuts through its history, and the closed jobs that those states let go of."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, Select, case, delete, insert, literal, select, tuple_, update

from db.bulk import insert_rows
from db.packing import in_chunks, unpack
from db.tables import checkpoints, closed_jobs
from twin.state import Deviation


class Checkpoint(NamedTuple):
    """The state after every event up to the place `cut`, and the deviations since the checkpoint before."""

    cut: bytes
    scenario_seq: int
    job_count: int
    state: bytes
    deviations: bytes | None


class ClosedJob(NamedTuple):
    """`ended` is empty for a job that was cancelled before any work."""

    job: str
    ended: int | None
    operations: int
    body: str


def _of(shop: int) -> Select[*tuple[Any, ...]]:
    return select(*(checkpoints.c[name] for name in Checkpoint._fields)).where(checkpoints.c.shop == shop)


def _first(connection: Connection, query: Select[*tuple[Any, ...]]) -> Checkpoint | None:
    row = connection.execute(query.limit(1)).first()
    return Checkpoint(*row) if row else None


def checkpoint_before(connection: Connection, shop: int, place: bytes) -> Checkpoint | None:
    return _first(connection, _of(shop).where(checkpoints.c.cut < place).order_by(checkpoints.c.cut.desc()))


def first_stale(connection: Connection, shop: int) -> Checkpoint | None:
    return _first(connection, _of(shop).where(checkpoints.c.stale).order_by(checkpoints.c.cut))


def mark_stale(connection: Connection, shop: int, places: Iterable[bytes]) -> None:
    """Mark, for each place, the first checkpoint that includes it."""
    cut: bytes | None = b""
    for place in sorted(places):
        if cut is not None and place > cut:
            later = select(checkpoints.c.cut).where(checkpoints.c.shop == shop, checkpoints.c.cut >= place)
            cut = connection.scalar(later.order_by(checkpoints.c.cut).limit(1))
            if cut:
                its_row = (checkpoints.c.shop == shop) & (checkpoints.c.cut == cut)
                connection.execute(update(checkpoints).where(its_row).values(stale=True))


def put_checkpoint(
    connection: Connection, shop: int, checkpoint: Checkpoint, closed: Sequence[ClosedJob]
) -> None:
    for table in (checkpoints, closed_jobs):
        connection.execute(delete(table).where(table.c.shop == shop, table.c.cut == checkpoint.cut))
    connection.execute(insert(checkpoints), {"shop": shop, "stale": False, **checkpoint._asdict()})
    rows = [{"shop": shop, "cut": checkpoint.cut, **job._asdict()} for job in closed]
    insert_rows(connection, closed_jobs, rows)


def drop_checkpoints(connection: Connection, shop: int) -> None:
    for table in (checkpoints, closed_jobs):
        connection.execute(delete(table).where(table.c.shop == shop))


def closed_at_cut(connection: Connection, shop: int, cut: bytes) -> dict[str, str]:
    query = select(closed_jobs.c.job, closed_jobs.c.body)
    rows = connection.execute(query.where(closed_jobs.c.shop == shop, closed_jobs.c.cut == cut))
    return {row.job: row.body for row in rows}


def find_closed(connection: Connection, shop: int, names: Collection[str], cut: bytes) -> dict[str, str]:
    """Each of the jobs as it was last let go of, up to `cut`."""
    query = select(closed_jobs.c.job, closed_jobs.c.cut, closed_jobs.c.body)
    # As for events: `+ 0` keeps the planner off the index that would walk all of a shop's jobs.
    query = query.where(closed_jobs.c.shop + 0 == shop)
    rows = (
        row
        for chunk in in_chunks(list(names))
        for row in connection.execute(query.where(closed_jobs.c.job.in_(chunk)))
        if row.cut <= cut
    )
    return {row.job: row.body for row in sorted(rows, key=lambda row: row.cut)}


def latest_closed(connection: Connection, shop: int, cut: bytes, limit: int) -> list[tuple[int, str, int]]:
    """The end, id and operation count of the jobs that had ended last by `cut`."""
    job, later = closed_jobs.c, closed_jobs.alias().c
    key = later.job, later.shop, later.cut
    last_cut = select(later.cut).where(tuple_(*key) <= tuple_(job.job, job.shop, literal(cut)))
    last_cut = last_cut.order_by(*(column.desc() for column in key)).limit(1)
    is_current = job.cut == case((job.cut <= cut, last_cut.scalar_subquery()))
    query = select(job.ended, job.job, job.operations).where(job.shop == shop, job.ended >= 0, is_current)
    rows = connection.execute(query.order_by(job.ended.desc()).limit(limit))
    return [(ended, name, operations) for ended, name, operations in rows]


def past_deviations(connection: Connection, shop: int, cut: bytes) -> Iterator[Deviation]:
    """From `cut` backwards."""
    query = select(checkpoints.c.cut, checkpoints.c.deviations).order_by(checkpoints.c.cut.desc()).limit(1)
    query = query.where(checkpoints.c.shop == shop, checkpoints.c.deviations.is_not(None))
    row = connection.execute(query.where(checkpoints.c.cut <= cut)).first()
    while row:
        yield from map(Deviation._make, reversed(unpack(row.deviations)))
        row = connection.execute(query.where(checkpoints.c.cut < row.cut)).first()
