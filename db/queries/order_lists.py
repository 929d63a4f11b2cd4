"""What a live shop remembers from one order list to the next."""

import json
from collections.abc import Collection, Mapping
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from db.storage.bulk import insert_rows
from db.storage.packing import as_json, in_chunks
from db.tables import listed_jobs, order_lists
from twin.live.sync.records import ListMemory
from twin.scenario import Scenario, dump_scenario, parse_scenario


def find_reading(connection: Connection, shop: int) -> dict[str, Any] | None:
    """What the user has said about how its lists are read. None if it has had none."""
    body = connection.scalar(select(order_lists.c.reading).where(order_lists.c.shop == shop))
    return None if body is None else dict(json.loads(body))


def put_reading(connection: Connection, shop: int, reading: Mapping[str, Any]) -> None:
    values = {"reading": as_json(reading)}
    if not connection.execute(update(order_lists).where(order_lists.c.shop == shop).values(values)).rowcount:
        connection.execute(insert(order_lists), {"shop": shop, **values})


def find_workbook(connection: Connection, shop: int) -> Scenario | None:
    """The workshop as the last workbook that it was updated from had it."""
    body = connection.scalar(select(order_lists.c.workbook).where(order_lists.c.shop == shop))
    return None if body is None else parse_scenario(json.loads(body))


def put_workbook(connection: Connection, shop: int, workshop: Scenario) -> None:
    """The shop must have a reading."""
    body = as_json(dump_scenario(workshop))
    is_other = (order_lists.c.shop == shop) & order_lists.c.workbook.is_distinct_from(body)
    connection.execute(update(order_lists).where(is_other).values(workbook=body))


def find_memories(connection: Connection, shop: int, names: Collection[str]) -> dict[str, ListMemory]:
    query = select(listed_jobs.c.job, listed_jobs.c.body).where(listed_jobs.c.shop == shop)
    return {
        job: _load(json.loads(body))
        for chunk in in_chunks(list(names))
        for job, body in connection.execute(query.where(listed_jobs.c.job.in_(chunk)))
    }


def put_memories(connection: Connection, shop: int, memories: Mapping[str, ListMemory]) -> None:
    for chunk in in_chunks(list(memories)):
        connection.execute(
            delete(listed_jobs).where(listed_jobs.c.shop == shop, listed_jobs.c.job.in_(chunk))
        )
    rows = [{"shop": shop, "job": job, "body": as_json(each._asdict())} for job, each in memories.items()]
    insert_rows(connection, listed_jobs, rows)


def _load(data: Mapping[str, Any]) -> ListMemory:
    return ListMemory(tuple((at, pieces) for at, pieces in data["subtracted"]), data["cancelled_by"])
