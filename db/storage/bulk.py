"""Inserting many rows quickly."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import JSON, Connection, Table

from db.storage.packing import as_json

_FEW = 4


def insert_rows(connection: Connection, table: Table, rows: Sequence[dict[str, Any]]) -> None:
    """Insert rows that have the same keys. Many go to PostgreSQL as one array a column, in half the time."""
    if not rows:
        return
    dialect, columns = connection.dialect, [table.c[name] for name in rows[0]]
    values = [[row[column.key] for row in rows] for column in columns]
    for column, each in zip(columns, values, strict=True):
        if isinstance(column.type, JSON):
            each[:] = map(as_json, each)
    into = f"""INSERT INTO {table.name} ({", ".join(f'"{column.name}"' for column in columns)})"""
    if dialect.name == "postgresql" and len(rows) > _FEW:
        arrays = ", ".join(f"%b::{column.type.compile(dialect)}[]" for column in columns)
        connection.exec_driver_sql(f"{into} SELECT * FROM unnest({arrays})", tuple(values))
    else:
        marks = ", ".join("?" if dialect.name == "sqlite" else "%s" for _ in columns)
        connection.exec_driver_sql(f"{into} VALUES ({marks})", list(zip(*values, strict=True)))
