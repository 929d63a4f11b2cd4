"""Stored what-if results."""

from typing import Any

from sqlalchemy import Connection, Row, insert, select

from db.storage.packing import pack, timestamp, unpack
from db.tables import whatifs


def add_whatif(connection: Connection, name: str, shop: int | None, request: object, result: object) -> int:
    row = {
        "name": name,
        "created": timestamp(),
        "shop": shop,
        "request": pack(request),
        "result": pack(result),
    }
    number: int = connection.execute(insert(whatifs).returning(whatifs.c.id), row).scalar_one()
    return number


def read_whatif(connection: Connection, number: int) -> dict[str, Any] | None:
    row = connection.execute(select(whatifs).where(whatifs.c.id == number)).first()
    return {**_summary(row), "request": unpack(row.request), "result": unpack(row.result)} if row else None


def list_whatifs(
    connection: Connection, shop: int | None, before: int | None, limit: int
) -> list[dict[str, Any]]:
    """Newest first."""
    query = select(whatifs.c.id, whatifs.c.name, whatifs.c.created, whatifs.c.shop)
    query = query.where(whatifs.c.shop == shop) if shop else query
    query = query.where(whatifs.c.id < before) if before else query
    return list(map(_summary, connection.execute(query.order_by(whatifs.c.id.desc()).limit(limit))))


def _summary(row: Row[*tuple[Any, ...]]) -> dict[str, Any]:
    return {"id": str(row.id), "name": row.name, "created": row.created, "source": row.shop and str(row.shop)}
