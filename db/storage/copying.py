"""Copying one database into an empty one, as it was at one instant. Either may be of either kind."""

from collections.abc import Callable

from sqlalchemy import Connection, func, select, text

from db.errors import StorageError
from db.storage.bulk import insert_rows
from db.storage.database import Database
from db.tables import metadata

_ROWS_AT_ONCE = 2000


def copy_database(source: Database, target: Database, progress: Callable[[int, int], None]) -> dict[str, int]:
    """All rows or none. Gives the number of rows by table."""
    with source.reading() as reader, target.writing() as writer:
        if any(_row_counts(writer).values()):
            raise StorageError.at("target", "already holds data, and is never overwritten")
        counts, done = _row_counts(reader), 0
        for table in metadata.sorted_tables:
            rows = reader.execute(select(table).execution_options(yield_per=_ROWS_AT_ONCE))
            for chunk in rows.partitions():
                insert_rows(writer, table, [dict(zip(table.c.keys(), row, strict=True)) for row in chunk])
                done += len(chunk)
                progress(done, sum(counts.values()))
            if not target.is_sqlite and table.autoincrement_column is not None and counts[table.name]:
                sequence = f"pg_get_serial_sequence('{table.name}', 'id')"
                writer.execute(text(f"SELECT setval({sequence}, max(id)) FROM {table.name}"))
    return counts


def _row_counts(connection: Connection) -> dict[str, int]:
    return {
        table.name: connection.execute(select(func.count()).select_from(table)).scalar_one()
        for table in metadata.sorted_tables
    }
