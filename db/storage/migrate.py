"""Bringing a database's tables up to date."""

import time
from pathlib import Path

from sqlalchemy import Connection, inspect, text

from db.errors import StorageError
from db.storage.database import Database
from db.tables import metadata

_SCRIPTS = Path(__file__).parents[1] / "migrations"
REVISIONS = sorted(script.name.partition("_")[0] for script in (_SCRIPTS / "versions").glob("[0-9]*.py"))
_MIGRATION_LOCK = int.from_bytes(b"shoptwin")


def migrate(database: Database, target: str = REVISIONS[-1]) -> None:
    """All of it in one transaction. A database that is newer, or another program's, is refused untouched."""
    with database.reading() as connection:
        revision = _revision(connection)
    if database.is_sqlite:
        _use_write_ahead_log(database)
    if revision == target:
        return
    from alembic import command  # Slow to import, and seldom needed.
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(_SCRIPTS).replace("%", "%%"))
    with database.writing() as connection:
        if not database.is_sqlite:
            connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _MIGRATION_LOCK})
        config.attributes["connection"] = connection
        command.upgrade(config, target)


def _revision(connection: Connection) -> str | None:
    tables = set(inspect(connection).get_table_names())
    revision: str | None = None
    if "alembic_version" in tables:
        revision = connection.scalar(text("SELECT version_num FROM alembic_version"))
    if revision is not None and revision not in REVISIONS:
        raise StorageError.at(
            "database",
            f"is from a newer version of shoptwin, or from another program: its schema is {revision!r}, "
            f"and this version knows up to {REVISIONS[-1]!r}. It was left untouched",
        )
    if revision is None and (taken := sorted(tables & metadata.tables.keys())):
        raise StorageError.at("database", f"has another program's table {taken[0]!r}. It was left untouched")
    return revision


def _use_write_ahead_log(database: Database, attempts: int = 20) -> None:
    """The switch does not wait for a lock, so it can fail while another process is starting too."""
    for attempts_left in reversed(range(attempts)):
        try:
            with database.connected() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            return
        except StorageError as error:
            if not attempts_left or "locked" not in str(error):
                raise
            time.sleep(0.1)
