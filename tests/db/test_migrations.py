import sqlite3

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import MetaData

from db import Database, StorageError, open_database
from db.storage.engines import parse_url
from db.storage.migrate import REVISIONS, migrate
from db.tables import metadata
from tests.releases.command import shoptwin
from tests.releases.recordings import RELEASE, assert_as_recorded, read_recording
from tests.releases.stored import actuals_in, restore, rows_of


def test_the_migrations_make_the_tables_that_the_code_expects(url):
    with open_database(url) as database, database.connected() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_database_of_the_first_revision_keeps_its_runs(url, tmp_path):
    """Its rows are those that the release stored, in the columns that the first revision had."""
    restore(RELEASE, released := f"sqlite:///{tmp_path / 'released.db'}")
    with Database(parse_url(url)) as database:
        migrate(database, REVISIONS[0])
        with database.writing() as connection:
            (first := MetaData()).reflect(connection)
            for name in ("shops", "scenarios", "runs", "events", "plans", "actuals"):
                table = first.tables[name]
                rows = [row for row in rows_of(released, name) if row.get("shop", row.get("id")) in (1, 2)]
                connection.execute(table.insert(), [{c.name: row[c.name] for c in table.c} for row in rows])
    recorded = read_recording("stored")["sqlite"]["answers"]
    for line in ("runs", "report 1", "report 2"):
        assert_as_recorded(recorded["commands"][line], shoptwin(*line.split(), "--db", url), line)
    assert_as_recorded(recorded["actuals"], actuals_in(url), "actuals")


def test_a_database_from_a_newer_version_is_refused(url):
    with open_database(url) as database, database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(StorageError, match="newer version"):
        open_database(url)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("CREATE TABLE alembic_version (version_num); INSERT INTO alembic_version VALUES ('9999')", "newer"),
        ("CREATE TABLE events (theirs)", "another program"),
    ],
)
def test_a_refused_file_is_untouched(tmp_path, script, cause):
    file = tmp_path / "other.db"
    sqlite3.connect(file).executescript(script).connection.close()
    before = file.read_bytes()
    with pytest.raises(StorageError, match=cause):
        open_database(str(file))
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [before]


def test_a_migration_that_fails_changes_nothing(url):
    with Database(parse_url(url)) as database:
        migrate(database, REVISIONS[0])
        with database.writing() as connection:
            connection.exec_driver_sql("CREATE TABLE tokens (in_the_way INTEGER)")
        with pytest.raises(StorageError, match="already exists"):
            migrate(database)
        with database.connected() as connection:
            assert "settings" not in list(connection.exec_driver_sql("SELECT * FROM shops").keys())
            assert (
                connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar() == REVISIONS[0]
            )
