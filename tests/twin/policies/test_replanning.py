"""The decision to replan, on three jobs that take 60 at A and 30 at B. The tolerance there is 14."""

from itertools import pairwise

import pytest

from tests.twin.properties import for_seeds
from tests.twin.shops import one_station, random_shop, state_after
from tests.twin.state.stories import floor, told
from twin import InputError, PolicySettings
from twin.model.events import Event
from twin.planning import PlanSettings, replan
from twin.policies import ReplanPolicy

POLICY = ReplanPolicy(PolicySettings())
LOTS = floor(times={"A": 6, "B": 3}, quantity=10)


def causes(story, now, *events, policy=POLICY, shop=LOTS):
    plan = policy.plan(told("", shop=shop), 0, None, 0)
    return policy.causes(told(story, *events, shop=shop), plan, now, [each.type for each in events])


@pytest.mark.parametrize(
    ("story", "now", "expected"),
    [
        ("", 73, []),
        ("", 74, ["drift"]),
        ("S 0 J1 A", 74, ["drift"]),
        ("S 0 J1 A, F 47 J1 A", 47, []),
        ("S 0 J1 A, F 46 J1 A", 46, ["drift"]),
        ("S 0 J1 A, F 74 J1 A", 74, []),
        ("S 0 J1 A, F 75 J1 A", 75, ["drift"]),
        ("S 0 J1 A, C 30 J1 A pieces=3", 30, []),
        ("S 0 J1 A, C 30 J1 A pieces=2", 30, ["drift"]),
        ("S 0 J1 A, C 20 J1 A pieces=6", 20, ["drift"]),
        ("S 0 J1 A, P 20 J1 A", 20, ["unplanned_work"]),
        ("S 0 J1 A, F 60 J1 A, S 60 J1 X", 60, ["unplanned_work"]),
    ],
)
def test_reports_are_a_cause_once_they_leave_the_plan(story, now, expected):
    assert causes(story, now) == expected


def test_the_tolerance_is_a_setting():
    patient = ReplanPolicy(PolicySettings(drift_tolerance=2))
    assert [causes("", now, policy=patient) for now in (150, 151)] == [[], ["drift"]]


def test_a_disturbance_is_a_cause_while_the_plan_has_work():
    down, cancelled = Event("breakdown", 200, station="A"), Event("job_cancelled", 0, "J1")
    one_job = floor(jobs=[{"id": "J1", "product": "P"}])
    assert causes("", 200, down, shop=one_job) == ["breakdown"]
    assert causes("", 0, cancelled, shop=one_job) == ["job_cancelled"]
    assert causes("F 60 J1 A, F 90 J1 B", 200, down, shop=one_job) == []


@pytest.mark.parametrize(("stated", "first"), [(None, "J1"), (0, "J2")])
def test_by_default_a_gain_that_is_small_beside_the_operations_moves_nothing(stated, first):
    """Swapping two operations of 1,000 would save a tardiness of 5."""
    scenario, policy = (
        one_station([{"due": 1000}, {}], 1000),
        ReplanPolicy(PolicySettings(change_price=stated)),
    )
    plan = policy.plan(state_after(scenario), 0, None, 0)
    changes = [Event("due_changed", 0, "J1", due=2000), Event("due_changed", 0, "J2", due=1995)]
    assert policy.plan(state_after(scenario, *changes), 0, plan, 1).operations[0].job == first


@pytest.mark.parametrize(
    ("noise", "stated", "margin"), [(0, None, 0), (0.1, None, 0.2), (0.1, 0, 0), (0, 1, 1)]
)
def test_only_a_noisy_shop_keeps_a_margin_unless_one_is_stated(noise, stated, margin):
    state = state_after(one_station([{}], noise={"processing_cv": noise}))
    assert ReplanPolicy(PolicySettings(due_margin=stated)).settings_in(state, None).due_margin == margin


@for_seeds(25)
def test_a_front_with_a_margin_is_a_front_by_the_true_dates_within_true_bounds(seed):
    state = state_after(random_shop(seed, steps=seed % 2))
    proposal = replan(state, 0, None, PlanSettings(iterations=3, threads=1, due_margin=1))
    for sooner, later in pairwise(proposal.front):
        assert sooner.makespan < later.makespan
        assert sooner.total_tardiness > later.total_tardiness
    plain = replan(state, 0, None, PlanSettings(iterations=3, threads=1))
    assert proposal.bounds.total_tardiness <= plain.front[-1].total_tardiness


@pytest.mark.parametrize("name", ["due_margin", "drift_tolerance", "change_price", "effort"])
def test_a_setting_out_of_range_is_named(name):
    with pytest.raises(InputError, match=name):
        PolicySettings(**{name: -1})
