import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sqlalchemy import func, select

import twin
from api.http.examples import EVENTS, SCENARIO
from api.usecases.admin.backup import back_up
from api.usecases.admin.tokens import create_token, identify
from api.usecases.common.errors import NotFoundError, problem_of
from api.usecases.common.forms import Rescheduling
from api.usecases.live.ingestion import take_events
from api.usecases.live.rescheduling import reschedule
from api.usecases.live.shops import open_shop
from api.usecases.reading.history import list_events
from api.usecases.reading.plans import show_plan
from api.usecases.studies.runs import load_run, run_summary, store_run
from db import StorageError, open_database, runs
from db.queries import tasks
from db.storage.packing import from_columns, pack, to_columns, unpack
from db.tables import actuals, metadata
from tests.databases import empty_database
from tests.twin.routings import COATED, routed
from tests.twin.staff import away, staffed
from tests.twin.state.parts import panels

TINY = twin.parse_scenario(SCENARIO)
times = st.integers(0, 10**12)
operations = st.builds(
    twin.Operation,
    st.text(),
    st.text(),
    *[times] * 4,
    st.integers(1, 9),
    st.lists(st.tuples(times, times)).map(tuple),
    step=st.text(),
    wait=times,
    operator=st.text(),
    handovers=st.lists(st.tuples(times, st.text())).map(tuple),
)


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(operations, max_size=4))
def test_operations_are_unpacked_as_they_were_packed(given):
    assert from_columns(unpack(pack(to_columns(given)))) == tuple(given)


def test_a_stored_run_reads_back_whole_and_can_be_reproduced(url):
    run = twin.replay(
        twin.load_scenario("alarm-panel-day"), "hold", 2**63 - 1, twin.PolicySettings(effort=0.1)
    )
    with open_database(url) as database:
        run_id = store_run(database, run)
        kept = load_run(database, run_id)
        assert {"shoptwin", "python", "numba"} <= run_summary(database, "latest")["versions"].keys()
        with database.connected() as connection:
            assert connection.scalar(select(func.max(actuals.c.end))) == run.makespan
    assert (kept.events, kept.plans, kept.dump()) == (run.events, run.plans, run.dump())
    assert twin.replay(kept.scenario, kept.policy, kept.seed, kept.settings).actuals == run.actuals


def test_a_routed_run_is_stored_with_a_row_for_each_step(url):
    run = twin.replay(routed(COATED), "hold")
    with open_database(url) as database:
        kept = load_run(database, store_run(database, run))
        with database.connected() as connection:
            query = select(actuals.c.step, actuals.c.station, actuals.c.end, actuals.c.wait)
            rows = connection.execute(query.order_by(actuals.c.end)).all()
    assert rows == [("test1", "A", 10, 0), ("coat", "B", 15, 60), ("test2", "A", 95, 0)]
    assert (kept.events, kept.plans, kept.actuals) == (run.events, run.plans, run.actuals)


def test_a_stored_run_keeps_who_did_what(url):
    run = twin.replay(staffed([away("W1", (30, 900)), away("W2", (0, 20))], [{"A": 60}]), "fifo")
    with open_database(url) as database:
        assert load_run(database, store_run(database, run)).actuals == run.actuals
        with database.reading() as connection:
            rows = connection.execute(select(actuals.c.operator, actuals.c.handovers)).all()
    assert rows == [("W1", [[30, "W2"]])]


def test_a_stored_run_keeps_its_pieces_and_parts(url):
    run = twin.replay(twin.parse_scenario(panels({"lead_time": 9, "stock": 0})), "hold", 3)
    with open_database(url) as database:
        kept = load_run(database, store_run(database, run))
        with database.reading() as connection:
            stored = dict(connection.execute(select(actuals.c.step, actuals.c.lot)).all())
    assert stored["mount"] == {"pieces": 10, "used": {"PCB": 10}}
    assert (kept.events, kept.plans, kept.actuals) == (run.events, run.plans, run.actuals)


def test_a_run_that_is_interrupted_while_it_is_stored_is_never_seen_and_leaves_no_row(url, monkeypatch):
    def interrupt(*_):
        with pytest.raises(NotFoundError):
            load_run(database, "1")
        raise KeyboardInterrupt

    monkeypatch.setattr(runs, "plan_row", interrupt)
    with open_database(url) as database:
        with pytest.raises(KeyboardInterrupt):
            store_run(database, twin.replay(TINY, "hold"))
        with database.connected() as connection:
            assert not any(connection.execute(table.select()).first() for table in metadata.sorted_tables)


def test_a_backup_restores_and_goes_on_where_the_original_stood(url, tmp_path):
    file = str(tmp_path / "backup.db")
    with open_database(url) as database:
        run, shop = store_run(database, twin.replay(TINY, "hold")), open_shop(database, TINY)["id"]
        take_events(database, shop, EVENTS, 9)
        plan, events = (
            reschedule(database, shop, Rescheduling(iterations=9), None),
            list_events(database, shop, 0, 9),
        )
        secret = create_token(database, "erp", "floor")[1]
        repair = [{"type": "repaired", "at": 200, "station": "M2"}]
        back_up(database, file, lambda *_: take_events(database, shop, repair, 1))
        with pytest.raises(twin.InputError, match="never overwritten"):
            back_up(database, file, print)
    with (
        open_database(file) as backup,
        empty_database(url[:8].replace("sqlite:/", "sqlite"), tmp_path) as new,
    ):
        back_up(backup, new, lambda *_: None)
        with pytest.raises(twin.InputError, match="never overwritten"):
            back_up(backup, new, print)
        with open_database(new) as restored:
            assert (show_plan(restored, shop), list_events(restored, shop, 0, 9)) == (plan, events)
            assert load_run(restored, run).actuals == load_run(backup, run).actuals
            assert identify(restored, secret).role == "floor"
            assert take_events(restored, shop, EVENTS + repair, 9)["last_seq"] == 5
            assert open_shop(restored, TINY)["id"] == "3"


def test_a_task_whose_lease_ran_out_belongs_to_the_next_claim_alone(url):
    with open_database(url) as database, database.writing() as connection:
        number = tasks.add_task(connection, "replay", {}, room=1)
        assert tasks.add_task(connection, "replay", {}, room=1) is None
        first = tasks.claim_task(connection, number, now=100, lease=5)
        assert tasks.claim_task(connection, number, now=104, lease=5) is None
        second = tasks.claim_task(connection, number, now=106, lease=5)
        assert not tasks.change_task(connection, first, status="done")
        assert tasks.change_task(connection, second, status="done")


def test_postgresql_saying_that_its_disk_is_full_is_a_507(tmp_path):
    with empty_database("postgres", tmp_path) as url, open_database(url) as database:
        with pytest.raises(StorageError) as raised, database.writing() as connection:
            connection.exec_driver_sql("DO $$ BEGIN RAISE disk_full; END $$")
        assert problem_of(raised.value)["status"] == 507
