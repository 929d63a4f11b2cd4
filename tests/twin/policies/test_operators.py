"""Operators on the simulated floor, under every policy."""

import random
from math import factorial
from statistics import fmean

import pytest

from tests.twin.properties import for_seeds
from tests.twin.shops import random_shop, state_after
from tests.twin.staff import away, staffed, staffed_data
from twin import Operation, Plan, PolicySettings, parse_scenario, replay
from twin.model.events import Event
from twin.model.shop import Shop
from twin.policies import POLICIES
from twin.policies.rules import RULES
from twin.runs import simulate
from twin.simulation import script_of
from twin.state import State, fold
from twin.state.serialization import copy_state
from twin.validation import audit, reproduction_violations

QUICK = PolicySettings(effort=0.1)
HOUR = 60
SET_UP = {"id": "A", "default_setup": 20, "set_up_for": "P2"}


def absent(name, at, duration=None):
    return {"type": "operator_absent", "at": at, "operator": name, "duration": duration}


def checked(scenario, policy, seed=0, **options):
    run = replay(scenario, policy, seed, QUICK, **options)
    assert (run.violations, run.state.deviations) == ([], [])
    return run


def of(run, job):
    return next(actual for actual in run.actuals if actual.job == job)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(
    ("attended", "makespan"), [("all", 20 + 60 + 50), ("setup", 20 + 60), ("none", 20 + 60)]
)
def test_one_operator_is_held_for_as_long_as_the_station_needs(policy, attended, makespan):
    jobs = [{"A": 60}, {"B": 50, "job": {"release": 1, "known_at": 0}}]
    run = checked(staffed(["W"], jobs, [SET_UP | {"attended": attended}, "B"]), policy)
    assert (run.makespan, of(run, "J1").operator) == (makespan, "" if attended == "none" else "W")


@pytest.mark.parametrize("policy", ["edd", "hold", "reschedule"])
@pytest.mark.parametrize(
    ("attended", "end", "pauses"),
    [("all", 80 + 5 + 100, ((10, 15), (40, 140))), ("setup", 80 + 5, ((10, 15),))],
)
def test_work_pauses_while_it_needs_an_operator_who_is_away(policy, attended, end, pauses):
    stations, events = [SET_UP | {"attended": attended}, "B"], [absent("W", 10, 5), absent("W", 40, 100)]
    actual = of(checked(staffed(["W"], [{"A": 60}, {"B": 0}], stations, events=events), policy), "J1")
    assert (actual.end, actual.pauses, actual.setup, actual.processing) == (end, pauses, 20, 60)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_long_operation_passes_from_shift_to_shift(policy):
    hours = {"Early": ("06:00", "14:00"), "Late": ("14:00", "22:00")}
    operators = [{"id": name, "shifts": [{"from": a, "to": b}]} for name, (a, b) in hours.items()]
    (actual,) = checked(staffed(operators, [{"A": 20 * HOUR}], start="2026-03-02T06:00"), policy).actuals
    assert (actual.operator, actual.end, actual.pauses) == ("Early", 28 * HOUR, ((16 * HOUR, 24 * HOUR),))
    assert [each for each in actual.handovers if each[1]] == [(8 * HOUR, "Late"), (24 * HOUR, "Early")]


@pytest.mark.parametrize("policy", POLICIES)
def test_a_long_absence_blocks_no_work_that_another_can_do(policy):
    operators = ["W1", away("W2", (0, 30))]
    scenario = staffed(operators, [{"A": 60}, {"A": 60}], events=[absent("W1", 10, 10_000)])
    run = checked(scenario, policy)
    assert [(each.operator, each.end) for each in run.actuals] == [("W1", 80), ("W2", 140)]


def test_reschedule_replans_for_work_that_is_left_waiting():
    run = checked(staffed([away("W1", (30, 900)), away("W2", (0, 20), (45, 900))], [{"A": 60}]), "reschedule")
    assert [(each.at, each.trigger) for each in run.plans[:2]] == [(0, "start"), (30, "handover")]


def test_an_absence_lasts_until_its_return_and_a_pool_loses_one_member():
    events = [absent("X", 0), absent("X", 0, 1000), {"type": "operator_back", "at": 70, "operator": "X"}]
    run = checked(staffed([{"id": "X", "count": 2}], [{"A": 10}], events=events), "fifo")
    assert [(each.operator, each.start) for each in run.actuals] == [("X-2", 70)]


def test_the_rule_decides_between_stations_that_want_the_same_operator():
    jobs = [{"A": 100, "job": {"due": 500}}, {"B": 10, "job": {"due": 20}}]
    assert checked(staffed(["W"], jobs), "edd").total_tardiness == 0


@pytest.mark.parametrize(
    ("operators", "jobs", "chosen"),
    [
        (["Both", {"id": "One", "skills": ["A"]}], [{"A": 10}], "One"),
        ([away("Leaves", (50, 99)), "Stays"], [{"A": 60}], "Stays"),
        (["W1", "W2"], [{"A": 5, "job": {"release": 50}}, {"B": 20}, {"A": 10}], "W2"),
    ],
    ids=["spares the rarely skilled", "will be there at the end", "stays put"],
)
def test_a_rule_chooses_its_operator_sensibly(operators, jobs, chosen):
    assert of(checked(staffed(operators, jobs), "fifo"), "J1").operator == chosen


@pytest.mark.parametrize("policy", RULES)
def test_a_rule_keeps_the_operator_free_for_a_pin(policy):
    pins = [{"job": "J1", "station": "A", "start": 40, "operator": "W1"}]
    run = checked(staffed(["W1", {"id": "W2", "skills": ["A"]}], [{"A": 10}, {"B": 60}], pins=pins), policy)
    assert [(each.job, each.operator, each.start) for each in run.actuals] == [
        ("J1", "W1", 40),
        ("J2", "W1", 50),
    ]


def test_hold_keeps_an_operators_order_though_other_work_is_ready():
    scenario = staffed(["W"], [{"A": 10, "job": {"release": 30}}, {"B": 10}], noise={"processing_cv": 0.2})
    planned = Operation("J1", "A", 0, 30, 40, operator="W"), Operation("J2", "B", 0, 40, 50, operator="W")
    state = fold(State(Shop(scenario)), [each._replace(at=0) for each in script_of(scenario)])
    first, second = simulate(state, [], 0, "hold", 1, plan=Plan(50, 0, planned, 0)).actuals
    assert (first.job, first.start, second.start) == ("J1", 30, first.end)


def test_three_operators_on_many_stations_wait_as_erlang_says():
    servers, service, load, chance, now, jobs = 3, 1000, 2.0, random.Random(1), 0.0, []
    for number in range(4000):
        now += chance.expovariate(load / service)
        steps = [{"id": "s", "times": {"ABCD"[number % 4]: round(chance.expovariate(1 / service))}}]
        jobs.append({"id": f"J{number}", "steps": steps, "release": round(now)})
    stations = [{"id": at, "units": servers} for at in "ABCD"]
    scenario = parse_scenario(staffed_data([{"id": "X", "count": servers}], [], stations) | {"jobs": jobs})
    state = replay(scenario, "fifo").state
    waits = [job.visits["s"].start - job.release for job in state.jobs.values()]
    queued = load**servers / factorial(servers) * servers / (servers - load)
    must_wait = queued / (queued + sum(load**busy / factorial(busy) for busy in range(servers)))
    assert fmean(wait > 0 for wait in waits) == pytest.approx(must_wait, rel=0.08)
    assert fmean(waits) == pytest.approx(must_wait * service / (servers - load), rel=0.2)


def test_sickness_takes_its_share_of_the_time_and_is_the_same_under_every_policy():
    scenario = staffed([{"id": "W", "sickness": {"mean_between": 900, "mean_length": 300}}], [{"A": 400_000}])
    run = checked(scenario, "fifo")
    assert 400_000 / run.makespan == pytest.approx(900 / (900 + 300), rel=0.05)
    assert checked(scenario, "hold").actuals == run.actuals


def ends_soon():
    """A floor that is stuck would go on deciding for ever."""
    decisions = iter(range(5000))
    return lambda *_: next(decisions)


@pytest.mark.parametrize("policy", POLICIES)
@for_seeds(7)
def test_random_shops_keep_every_rule_and_so_do_forks_of_them(policy, seed):
    scenario = random_shop(seed, operators=True, disturbed=True, steps=seed % 2)
    run = checked(scenario, policy, seed, progress=ends_soon())
    assert fold(State(Shop(scenario)), run.events).actuals() == run.actuals
    now = run.events[seed % len(run.events)].at
    past = [event for event in run.events if event.at <= now]
    state = copy_state(fold(State(Shop(scenario)), past))
    script = [event for event in script_of(scenario) if event.at > now]
    fork = simulate(
        state, script, now, random.Random(seed).choice(list(POLICIES)), seed + 1, QUICK, progress=ends_soon()
    )
    broken = audit(fork.state, [], past + fork.events)
    assert [each for each in broken if each.rule.startswith("operator")] == []


def test_an_operator_does_work_that_takes_no_time_between_a_setup_and_its_processing():
    scenario = staffed(["W"], [{"A": 60}, {"B": 0}], [SET_UP, "B"], setup_rule="anticipatory")
    state = state_after(scenario, Event("setup_started", 0, "J1", "A", operator="W"))
    operations = (
        Operation("J2", "B", 0, 20, 20, 20, 1, operator="W"),
        Operation("J1", "A", 20, 20, 80, 0, 1, operator="W", handovers=((20, "W"),)),
    )
    assert reproduction_violations(state, Plan(80, 0, operations, 0)) == []


def test_forked_work_that_stands_still_does_not_end_while_its_operator_is_away():
    scenario = staffed([away("W", (10, 400))], [{"A": 2}], noise={"processing_cv": 0.05})
    state = state_after(scenario, Event("operation_started", 0, "J1", "A", operator="W"))
    assert simulate(state, [], 50, "edd").makespan == 401
