"""The planner, the floor and every policy go on from whatever the real floor has left."""

import random

import pytest

from tests.twin.shops import random_shop
from tests.twin.state.stories import floor, told
from twin import PolicySettings, replay
from twin.model.events import Event
from twin.model.shop import Shop
from twin.planning import simulated
from twin.policies import POLICIES, ReplanPolicy
from twin.runs import simulate
from twin.state import State, apply, fold
from twin.state.serialization import copy_state

QUICK = PolicySettings(effort=0.1)
ONE_LOT = {"times": {"A": 6, "B": 3}, "jobs": [{"id": "J1", "product": "P", "quantity": 10}]}


def changed(at, **changes):
    return Event("job_changed", at, "J1", changes=changes)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(
    ("story", "script", "now", "end"),
    [
        ("S 0 J1 A, P 24 J1 A pieces=4", [], 50, 50 + 36 + 30),
        ("S 0 J1 A, C 40 J1 A pieces=2", [], 45, 40 + 48 + 30),
        ("S 0 J1 A, F 60 J1 A, S 60 J1 B, F 90 J1 B, S 95 J1 A", [], 100, 95 + 60),
        ("S 0 J1 A, F 60 J1 A, S 60 J1 X, F 75 J1 X", [], 80, 80 + 30),
        ("S 0 J1 A, F 60 J1 A", [changed(60, quantity=20)], 60, 60 + 60),
        ("S 0 J1 A", [changed(30, quantity=20)], 10, 120 + 60),
        ("S 0 J1 A", [changed(30, quantity=2)], 10, 30 + 6),
        ("", [changed(200, steps=[{"id": "A", "times": {"A": 6}}, {"id": "x", "times": {"X": 1}}])], 0, 210),
    ],
    ids=["paused", "counted", "rework", "extra", "more", "more under way", "fewer under way", "new step"],
)
def test_a_lot_of_ten_ends_as_worked_by_hand(policy, story, script, now, end):
    state = told(story, shop=floor(**ONE_LOT))
    plan = None if policy not in ("hold", "reschedule") else ReplanPolicy(QUICK).plan(state, now, None, 0)
    run = simulate(state, script, now, policy, 0, QUICK, plan)
    assert (run.makespan, run.state.open_jobs) == (end, {})


def any_change(chance, state, job, at):
    stations = list(state.units)
    steps = [{"id": f"s{n}", "times": {chance.choice(stations): 10}} for n in range(chance.randint(1, 3))]
    changes = {"quantity": chance.randint(1, 4), "weight": 3, "release": at + 20, "steps": steps, "due": at}
    return Event("job_changed", at, job.id, changes=dict(chance.sample(list(changes.items()), 2)))


def left_by_a_real_floor(seed):
    """Part of a run, then some reports of any kind. Gives the state, its time and some changes to come."""
    scenario, chance = random_shop(seed, disturbed=True, steps=seed % 3), random.Random(seed)
    events = replay(scenario, "edd", seed).events
    now = chance.choice(events).at
    state = fold(State(Shop(scenario)), [event for event in events if event.at <= now])
    jobs = list(state.jobs.values())
    for _ in range(chance.randint(1, 6) if jobs else 0):
        now += chance.choice([0, 3, 20])
        busy = [(unit.busy.job, unit.station) for unit in state.all_units() if unit.busy]
        anywhere = chance.choice(jobs).id, chance.choice(list(state.units))
        job, station = chance.choice([*busy, *busy, anywhere, anywhere])
        kind = chance.choice(["paused", "progressed", "started", "started", "finished", "changed"])
        pieces = chance.randint(0, 1) if kind in ("paused", "progressed") else None
        report = Event(f"operation_{kind}", now, job, station, pieces=pieces)
        apply(state, any_change(chance, state, state.jobs[job], now) if kind == "changed" else report)
    times = sorted(now + chance.randint(0, 200) for _ in range(2 if jobs else 0))
    return state, now, [any_change(chance, state, chance.choice(jobs), at) for at in times]


@pytest.mark.parametrize("seed", range(40))
def test_a_new_plan_can_be_run_and_leaves_no_cause_for_another(seed):
    state, now, _ = left_by_a_real_floor(seed)
    policy = ReplanPolicy(PolicySettings(effort=0.1, frozen_window=30))
    first = simulated(state, policy.plan(state, now, None, 0))
    second = simulated(state, policy.plan(state, now + 50, first, 1))
    assert policy.causes(state, first, now) == policy.causes(state, second, now + 50) == []


@pytest.mark.parametrize("policy", ["reschedule", "hold", "edd"])
@pytest.mark.parametrize("seed", range(20))
def test_all_the_work_gets_done_with_no_new_doubt(policy, seed):
    state, now, script = left_by_a_real_floor(seed)
    fork = copy_state(state)
    known = len(fork.deviations)
    run = simulate(fork, script, now, policy, seed, QUICK, progress=within(now + 100_000))
    assert set(state.actuals()) <= set(run.actuals) or any("steps" in each.changes for each in script)
    assert not any(job.to_do() or job.busy for job in run.state.jobs.values())
    assert {each.kind for each in run.state.deviations[known:]} <= {"precedence"}


def within(latest):
    def check(now, *_):
        assert now < latest, "the floor is stuck"

    return check
