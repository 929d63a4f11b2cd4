import random

import pytest

from tests.twin.properties import for_seeds
from tests.twin.shops import one_station, random_shop, state_after, times, tiny, tiny_plan
from twin import Plan
from twin.model.events import Event, job_added
from twin.model.shop import Shop
from twin.planning import PlanSettings, compare_plans, keep_plan, replan
from twin.scenario import Job
from twin.state import apply, opening_state

QUICK = PlanSettings(iterations=5, threads=1)
STARTED = [("operation_started", 0, "J1", "M1"), ("operation_started", 0, "J2", "M2")]
FIRST_DONE = [*STARTED, ("operation_finished", 10, "J1", "M1")]
BOTH_DONE = [*FIRST_DONE, ("operation_finished", 180, "J2", "M2")]


def replanned(state, at, previous=None, settings=QUICK):
    return replan(state, at, previous, settings).best


def order_of(plan):
    return [operation.job for operation in plan.operations]


def test_replanning_twice_in_mid_operation_neither_repeats_nor_loses_work():
    state = state_after(tiny(), *FIRST_DONE)
    first = replanned(state, 50)
    second = replanned(state, 90, first)
    assert times(first.operations) == times(second.operations) == times(tiny_plan())
    assert compare_plans(state, first, second).moves == ()


def test_a_breakdown_pauses_the_work_under_way():
    state = state_after(tiny(), *FIRST_DONE, Event("breakdown", 100, station="M2", duration=600))
    plan = replanned(state, 100)
    assert times(plan.operations)[1::2] == [("J1", "M2", 130, 910, 1110), ("J2", "M2", 0, 0, 780)]
    changes = compare_plans(state, Plan(510, 110, tuple(each._replace(unit=1) for each in tiny_plan())), plan)
    assert (len(changes.moves), changes.resequenced, changes.total_shift) == (2, 0, 1200)
    assert changes.newly_late == ("J2",)


def test_a_setup_under_way_counts_as_begun():
    state = state_after(tiny(), *BOTH_DONE, ("setup_started", 180, "J1", "M2"))
    apply(state, job_added(Job(id="rush", product="SP2", kind="return", due=0, weight=100), 200))
    on_m2 = [each for each in times(replanned(state, 200).operations) if each[1] == "M2"]
    assert on_m2 == [("J1", "M2", 130, 310, 510), ("J2", "M2", 0, 0, 180), ("rush", "M2", 75, 585, 765)]


def test_a_unit_set_up_ahead_of_its_job_waits_for_it():
    jobs = [{"id": "J1", "product": "SP1", "release": 900}, {"id": "J2", "product": "SP2", "due": 0}]
    stations = [{"id": "M1"}, {"id": "M2", "set_up_for": "SP2"}]
    scenario = tiny(setup_rule="anticipatory", routes="end-to-end", jobs=jobs, stations=stations)
    plan = replanned(state_after(scenario, ("setup_started", 0, "J1", "M2")), 10)
    assert times(plan.operations)[1::2] == [("J1", "M2", 130, 910, 1110), ("J2", "M2", 75, 1185, 1365)]


def test_the_stations_last_setup_carries_over_and_nothing_starts_before_now():
    assert times(replanned(state_after(tiny(), *BOTH_DONE), 1000).operations)[1] == (
        "J1",
        "M2",
        130,
        1130,
        1330,
    )


def test_an_overrun_and_an_overdue_repair_still_give_a_plan():
    state = state_after(tiny(), *STARTED[1:], Event("breakdown", 0, station="M1", duration=100))
    planned = {each.label: each for each in replanned(state, 500).operations}
    assert (planned["J2@M2"].end, planned["J1@M1"].start) == (500 + 18, 500 + 25)


def test_a_cancelled_job_keeps_its_begun_work_and_is_never_late():
    plan = replanned(state_after(tiny(), *STARTED, ("job_cancelled", 5, "J1")), 5)
    assert [each.label for each in plan.operations] == ["J1@M1", "J2@M2", "J2@M1"]
    assert plan.total_tardiness == 0


def test_the_flow_rule_binds_only_jobs_released_by_the_plans_time():
    jobs = [{"id": "J1", "product": "SP1"}, {"id": "J2", "product": "SP2", "kind": "return", "release": 5000}]
    assert times(replanned(state_after(tiny(jobs=jobs)), 0).operations)[1][4] <= 210


def test_a_pin_in_the_past_is_named_and_does_not_stop_the_shop():
    plan = replanned(state_after(one_station([{}], pins=[{"job": "J1", "station": "M", "start": 5}])), 50)
    assert (plan.missed_pins, plan.makespan) == ((("J1", "M"),), 150)


@pytest.mark.parametrize("seed", [12, 46, 136, 187, 219, 322, 444, 622, 830])
def test_a_floor_that_went_against_its_routings_still_gets_a_plan(seed):
    """These shops have rework on a job that is waited for, or units that are set up for each other."""
    chance, scenario = random.Random(seed), random_shop(seed, steps=seed % 5)
    state, at, plan = opening_state(Shop(scenario)), 0, None
    reports = ["setup_started", "operation_started", "operation_finished"] * 3
    reports += ["breakdown", "repaired", "job_cancelled", "pinned"]
    for _ in range(6):
        for _ in range(3):
            at += chance.choice([0, 5, 30])
            job, station = chance.choice(scenario.jobs).id, chance.choice(scenario.stations).id
            kind = chance.choice(reports)
            step = chance.choice(["", chance.choice(state.jobs[job].routing.at.get(station, [""]))])
            start = at + chance.choice([-5, 50]) if kind == "pinned" and at > 5 else None
            apply(state, Event(kind, at, job, station, step=step, start=start))
        plan = replanned(state, at, plan, PlanSettings(iterations=1, threads=1, frozen_window=seed % 3 * 40))
        left = {(job.id, step) for job in state.jobs.values() for step in job.to_do()}
        assert left <= {each.id for each in plan.operations}


def rushed():
    state = state_after(one_station([{"due": 100}, {"due": 200}, {"due": 300}]))
    published = replanned(state, 0)
    apply(state, job_added(Job(id="rush", product="P", due=100, weight=10), 0))
    return state, published


def test_keeping_a_plan_appends_the_new_job():
    state, published = rushed()
    assert order_of(keep_plan(state, 0, published)) == ["J1", "J2", "J3", "rush"]


def test_the_frozen_window_keeps_what_is_about_to_begin():
    state, published = rushed()
    for window, place in [(0, 0), (1, 1), (101, 2), (9999, 3)]:
        settings = PlanSettings(iterations=20, frozen_window=window)
        assert order_of(replanned(state, 0, published, settings)).index("rush") == place


def test_a_high_price_on_change_keeps_the_published_order():
    state = state_after(one_station([{"due": 100}, {"due": 200}]))
    published = replanned(state, 0)
    apply(state, Event("due_changed", 0, "J1", due=200))
    apply(state, Event("due_changed", 0, "J2", due=100))
    for price, order in [(0, ["J2", "J1"]), (1000, ["J1", "J2"])]:
        assert (
            order_of(replanned(state, 0, published, PlanSettings(iterations=20, change_price=price))) == order
        )


@for_seeds(40)
def test_whatever_the_floor_reports_the_next_plan_has_all_the_work_once(seed):
    chance, scenario = random.Random(seed), random_shop(seed, steps=seed % 3)
    state, at, plan = opening_state(Shop(scenario)), 0, None
    reports = ["setup_started", "operation_started", "operation_finished"] * 3 + ["breakdown", "repaired"]
    for _ in range(6):
        for _ in range(4):
            at += chance.choice([0, 5, 30])
            job, station = chance.choice(scenario.jobs).id, chance.choice(scenario.stations).id
            apply(state, Event(chance.choice(reports), at, job, station))
        plan = replanned(state, at, plan, PlanSettings(iterations=1, threads=1, frozen_window=seed % 3 * 40))
        expected = sorted((job.id, step) for job in state.jobs.values() for step in job.routing.steps)
        assert sorted(each.id for each in plan.operations if "part" not in each.marks) == expected
        assert set(state.actuals()) <= set(plan.operations)
