import sqlite3
from dataclasses import asdict

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import MetaData

import twin
from api.http.examples import EVENTS, SCENARIO
from api.usecases.intake import take_events
from api.usecases.runs import load_run
from api.usecases.shops import open_shop
from db import Database, StorageError, open_database
from db.engines import parse_url
from db.events import event_rows
from db.migrate import REVISIONS, migrate
from db.packing import as_json
from db.plans import plan_row
from db.tables import metadata


def test_the_migrations_make_the_tables_that_the_code_expects(url):
    with open_database(url) as database, database.connected() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_filled_database_of_the_first_revision_keeps_its_run(url):
    scenario = twin.parse_scenario(SCENARIO)
    run = twin.replay(scenario, "hold")
    figures = {"makespan": run.makespan, "total_tardiness": str(run.total_tardiness)}
    rows = {
        "shops": [{"live": False, "name": "tiny", "created": "", "last_seq": len(run.events), "version": 1}],
        "scenarios": [{"body": as_json(twin.dump_scenario(scenario))}],
        "runs": [{"policy": "hold", "seed": 0, "settings": asdict(run.settings), "versions": {}, **figures}],
        "events": [
            {k: v for k, v in row.items() if k != "id"} for row in event_rows(1, 0, run.events, live=False)
        ],
        "plans": [plan_row(1, each, each.plan) for each in run.plans],
        "actuals": [actual._asdict() for actual in run.actuals],
    }
    with Database(parse_url(url)) as database:
        migrate(database, REVISIONS[0])
        with database.writing() as connection:
            (old := MetaData()).reflect(connection)
            for name, each in rows.items():
                connection.execute(old.tables[name].insert(), [{"shop": 1, **row} for row in each])
    with open_database(url) as database:
        kept = load_run(database, "1")
        assert (kept.events, kept.plans, kept.actuals) == (run.events, run.plans, run.actuals)
        with database.connected() as connection:
            assert connection.exec_driver_sql("SELECT count(*) FROM actuals").scalar() == 4
        assert take_events(database, open_shop(database, scenario)["id"], EVENTS, 9)["stored"] == 4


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
