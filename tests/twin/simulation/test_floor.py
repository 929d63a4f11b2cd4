import random

import pytest

from tests.twin.properties import for_seeds
from tests.twin.shops import one_station, random_shop, times, tiny, tiny_plan
from twin import InputError, Plan, PolicySettings, plan, replay
from twin.model.shop import Shop
from twin.policies import POLICIES
from twin.runs import simulate
from twin.simulation import script_of
from twin.state import State, fold
from twin.state.serialization import copy_state

QUICK = PolicySettings(effort=0.02)


def log(run):
    return [(event.at, event.type, event.job) for event in run.events if event.type != "job_added"]


def breakdown(at, duration, **more):
    return {"type": "breakdown", "at": at, "station": "M", "duration": duration, **more}


def test_the_log_of_a_shop_worked_by_hand():
    assert sorted(log(replay(tiny()))) == [
        (0, "operation_started", "J1"),
        (0, "operation_started", "J2"),
        (10, "operation_finished", "J1"),
        (180, "operation_finished", "J2"),
        (180, "operation_started", "J2"),
        (180, "setup_started", "J1"),
        (190, "operation_finished", "J2"),
        (310, "operation_started", "J1"),
        (510, "operation_finished", "J1"),
    ]


@pytest.mark.parametrize("policy", ["reschedule", "hold", "fifo"])
def test_work_that_ends_as_its_station_breaks_down_is_done_and_the_next_waits(policy):
    run = replay(one_station([{"due": 1}, {}], events=[breakdown(100, 50)]), policy)
    assert log(run) == [
        (0, "operation_started", "J1"),
        (100, "operation_finished", "J1"),
        (100, "breakdown", ""),
        (150, "repaired", ""),
        (150, "operation_started", "J2"),
        (250, "operation_finished", "J2"),
    ]


def test_a_breakdown_at_the_end_of_a_setup_delays_the_start():
    station = {"set_up_for": "P:return", "default_setup": 30}
    (actual,) = replay(one_station([{}], station=station, events=[breakdown(30, 50)]), "fifo").actuals
    assert (actual.setup, actual.start, actual.end) == (30, 80, 180)


@pytest.mark.parametrize(
    ("events", "pauses"),
    [
        ([breakdown(40, 50)], ((40, 90),)),
        ([breakdown(40, 50), breakdown(60, 100)], ((40, 160),)),
        ([breakdown(40, 50), breakdown(90, 10)], ((40, 100),)),
        ([breakdown(40, 50), {"type": "repaired", "at": 60, "station": "M"}], ((40, 60),)),
        ([breakdown(40, 50), {"type": "repaired", "at": 300, "station": "M"}], ((40, 300),)),
    ],
)
def test_work_resumes_after_the_repair(events, pauses):
    (actual,) = replay(one_station([{}], events=events), "fifo").actuals
    assert (actual.pauses, actual.processing) == (pauses, 100)


def test_one_unit_can_be_down_while_the_other_works():
    run = replay(one_station([{}, {}], station={"units": 2}, events=[breakdown(0, 500, unit=1)]))
    assert [(actual.unit, actual.end) for actual in run.actuals] == [(2, 100), (2, 200)]


def test_a_cancellation_drops_only_work_that_has_not_begun():
    cancel = [{"type": "job_cancelled", "at": 50, "job": job} for job in ("J1", "J2")]
    run = replay(one_station([{"due": 1}, {"due": 500}, {}], events=cancel), "edd")
    assert ([actual.job for actual in run.actuals], run.total_tardiness) == (["J1", "J3"], 0)


def test_a_given_plan_keeps_its_idle_time():
    operations = (*tiny_plan()[:3], tiny_plan()[3]._replace(start=700, end=900))
    assert times(replay(tiny(), "hold", plan=Plan(900, 500, operations)).actuals) == times(operations)


def test_a_given_plan_must_be_valid():
    with pytest.raises(InputError, match="plan: cannot be run: J2@M1 is missing"):
        replay(tiny(), plan=Plan(180, 0, tuple(tiny_plan()[:2] + tiny_plan()[3:])))


@pytest.mark.parametrize("rule", ["attached", "anticipatory", "cumulative"])
@for_seeds(40)
def test_a_static_plan_without_noise_gives_exactly_the_planned_times(rule, seed):
    scenario = random_shop(seed, rule=rule, steps=seed % 3)
    planned = plan(scenario, iterations=1, threads=1).best
    run = replay(scenario, plan=planned)
    assert (sorted(run.actuals), run.reschedules) == (sorted(planned.operations), 0)
    known = scenario.model_copy(
        update={"jobs": tuple(job.model_copy(update={"known_at": 0}) for job in scenario.jobs)}
    )
    run = replay(known, settings=QUICK)
    assert (sorted(run.actuals), run.reschedules) == (sorted(run.plans[0].plan.operations), 0)


@pytest.mark.parametrize("policy", POLICIES)
@for_seeds(25)
def test_a_disturbed_run_breaks_no_rule_and_is_reproducible(policy, seed):
    scenario = random_shop(seed, disturbed=True, steps=seed % 3)
    run = replay(scenario, policy, seed, QUICK)
    assert (run.violations, run.state.deviations, run.state.open_jobs) == ([], [], {})
    assert replay(scenario, policy, seed, QUICK).events == run.events


@for_seeds(40)
def test_a_run_can_be_forked_at_any_moment(seed):
    scenario, chance = random_shop(seed, disturbed=True, steps=seed % 3), random.Random(seed)
    run = replay(scenario, "hold", seed, QUICK)
    at = chance.choice(run.events).at
    then = fold(State(Shop(scenario)), [event for event in run.events if event.at <= at])
    script = [event for event in script_of(scenario) if event.at > at]
    fork = simulate(copy_state(then), script, at, chance.choice(POLICIES), seed, QUICK)
    assert set(then.actuals()) <= set(fork.actuals)
    assert [violation for violation in fork.violations if not violation.rule.startswith("flow")] == []
