"""The jobs that a live shop has heard of, as they were added, and their changes."""

import json
from collections.abc import Collection, Iterator, Sequence

from sqlalchemy import Connection, bindparam, delete, literal_column, select, text, union_all

from db.storage.bulk import insert_rows
from db.storage.packing import as_json, in_chunks
from db.tables import IS_JOB_CHANGE, events, job_order, jobs
from twin.model.events import Event, load_event
from twin.scenario import Job

_OF_SHOP = select(jobs.c.body).where(jobs.c.shop == bindparam("shop"))
_NAMED = _OF_SHOP.where(jobs.c.job.in_(bindparam("names")))
_CHANGES = select(events.c.body).where(events.c.shop == bindparam("shop"), text(IS_JOB_CHANGE))
_NAMED_CHANGES = _CHANGES.where(events.c.job.in_(bindparam("names")))
# One statement, since each event that names a job asks for both.
_WITH_CHANGES = union_all(
    _NAMED.add_columns(literal_column("0")), _NAMED_CHANGES.add_columns(literal_column("1"))
)


def add_jobs(connection: Connection, shop: int, added: Sequence[Job]) -> None:
    rows = [{"shop": shop, "job": job.id, "body": as_json(job.dump())} for job in added]
    insert_rows(connection, jobs, rows)
    arcs = [{"shop": shop, "job": job.id, "predecessor": name} for job in added for name in set(job.after)]
    insert_rows(connection, job_order, arcs)


def remove_jobs(connection: Connection, shop: int, removed: Sequence[Job]) -> None:
    for job in removed:
        connection.execute(delete(jobs).where(jobs.c.shop == shop, jobs.c.job == job.id))
        arcs = delete(job_order).where(job_order.c.shop == shop, job_order.c.job == job.id)
        connection.execute(arcs.where(job_order.c.predecessor.in_(job.after)))


def find_jobs(connection: Connection, shop: int, names: Collection[str]) -> dict[str, Job]:
    found = (
        Job.load(json.loads(body))
        for chunk in in_chunks(list(names))
        for body in connection.scalars(_NAMED, {"shop": shop, "names": chunk})
    )
    return {job.id: job for job in found}


def job_ids(connection: Connection, shop: int) -> list[str]:
    """Of every job that the shop has heard of."""
    return list(connection.scalars(select(jobs.c.job).where(jobs.c.shop == shop)))


def find_with_changes(
    connection: Connection, shop: int, names: Collection[str]
) -> tuple[dict[str, Job], list[Event]]:
    """The named jobs as they were added, and the `job_changed` events in effect that name them."""
    added, changes = [], []
    for chunk in in_chunks(list(names)):
        for body, is_change in connection.execute(_WITH_CHANGES, {"shop": shop, "names": chunk}):
            if is_change:
                changes.append(load_event(json.loads(body)))
            else:
                added.append(Job.load(json.loads(body)))
    return {job.id: job for job in added}, changes


def find_with_predecessors(connection: Connection, shop: int, names: Collection[str]) -> dict[str, Job]:
    """The named jobs, and all that they wait for, directly or not."""
    found: dict[str, Job] = {}
    while more := find_jobs(connection, shop, names):
        found |= more
        names = {name for job in more.values() for name in job.after if name not in found}
    return found


def successors(connection: Connection, shop: int, names: Collection[str]) -> dict[str, list[str]]:
    """For those of the named jobs that any job waits for directly, the jobs that do."""
    found: dict[str, list[str]] = {}
    query = select(job_order.c.predecessor, job_order.c.job).where(job_order.c.shop == shop)
    for chunk in in_chunks(list(names)):
        for predecessor, job in connection.execute(query.where(job_order.c.predecessor.in_(chunk))):
            found.setdefault(predecessor, []).append(job)
    return found


def jobs_with_own_steps(connection: Connection, shop: int) -> Iterator[Job]:
    """Each job with every list of steps that it was added with or changed to. It reads through all jobs."""
    bodies = connection.scalars(_OF_SHOP.where(jobs.c.body.contains('"steps":[')), {"shop": shop}).all()
    yield from (job for body in bodies if (job := Job.load(json.loads(body))).steps)
    bodies = connection.scalars(_CHANGES.where(events.c.body.contains('"steps":[')), {"shop": shop}).all()
    changes = [load_event(json.loads(body)) for body in bodies]
    added = find_jobs(connection, shop, {change.job for change in changes})
    yield from (added[each.job].changed(each.changes or {}) for each in changes if each.job in added)
