"""Whole runs with parts and failures, against accounts and laws from outside the twin."""

from collections import Counter
from math import comb, sqrt
from statistics import fmean, pvariance

import pytest
from scipy.stats import chisquare

from tests.twin.parts import step, supplied
from tests.twin.properties import for_seeds
from tests.twin.routings import routed
from tests.twin.runs.account import Account
from tests.twin.shops import random_shop
from twin import PolicySettings, replay
from twin.limits import MAX_REWORK_ROUNDS
from twin.model.shop import Shop
from twin.policies import POLICIES
from twin.runs import simulate
from twin.simulation.draws import binomial
from twin.state import State, fold

QUICK = PolicySettings(effort=0.05)


def random_supplied_shop(seed):
    return random_shop(seed, disturbed=seed % 3 > 0, parts=True, failures=True, operators=seed % 2)


@pytest.mark.parametrize("policy", POLICIES)
@for_seeds(10)
def test_parts_and_pieces_are_conserved_and_no_rule_is_broken(policy, seed):
    scenario = random_supplied_shop(seed + POLICIES.index(policy))
    run = replay(scenario, policy, seed, QUICK)
    Account(scenario).follow(run)
    assert run.violations == []
    assert run.state.open_jobs.keys() == {each.job for each in run.short}
    assert fold(State(Shop(scenario)), run.events).actuals() == run.actuals


@pytest.mark.parametrize(("first", "then"), [("spt", "reschedule"), ("hold", "edd")])
@for_seeds(8)
def test_another_policy_can_take_over_in_the_middle_of_a_run(first, then, seed):
    scenario = random_supplied_shop(seed).model_copy(update={"events": ()})
    events = replay(scenario, first, seed, QUICK).events
    now = events[len(events) // 2].at
    past = [event for event in events if event.at <= now]
    run = simulate(fold(State(Shop(scenario)), past), [], now, then, seed, QUICK)
    run.events[:0] = past
    Account(scenario).follow(run)
    assert run.state.open_jobs.keys() == {each.job for each in run.short}


def one_after_another(steps, jobs, quantity=1, **changes):
    lots = [{"release": 1000 * number, "quantity": quantity} for number in range(jobs)]
    return replay(routed(steps, lots, **changes), "fifo", seed=1)


def follows(counts, chances):
    """Whether a chi-squared test accepts the chances of the first values, with all others in one class."""
    total, seen = counts.total(), [counts[value] for value in chances]
    expected = [total * chance for chance in chances.values()]
    return chisquare([*seen, total - sum(seen)], [*expected, total - sum(expected)]).pvalue > 0.01


def test_the_visits_to_a_step_with_rework_are_geometric():
    steps = [
        step("A", 1, fails={"chance": 0.5, "rework": ["B", "A"], "scrap": 0.2}),
        step("B", 1, optional=True),
    ]
    run = one_after_another(steps, 1000)
    visits = Counter(Counter(each.job for each in run.actuals if each.station == "A").values())
    again = 0.5 * 0.8
    assert follows(visits, {count: again ** (count - 1) * (1 - again) for count in range(1, 5)})
    lost = 0.5 * 0.2 / (1 - again)
    assert len(run.shortfalls) / 1000 == pytest.approx(lost, abs=3 * sqrt(lost * (1 - lost) / 1000))


def test_yields_are_binomial_beyond_what_is_certain():
    run = one_after_another([step("A", 1, gives={"X": 2.7})], 600, quantity=4, parts=[{"id": "X"}])
    beyond = Counter(each.gave["X"] - 8 for each in run.actuals)
    assert follows(beyond, {n: comb(4, n) * 0.7**n * 0.3 ** (4 - n) for n in (4, 3, 2)})
    assert beyond.keys() == set(range(5))


@pytest.mark.parametrize(("pieces", "chance"), [(1, 0.3), (40, 0.97), (5000, 0.5), (10**6, 1e-5)])
def test_a_draw_has_the_binomial_mean_and_variance(pieces, chance):
    draws = [binomial(pieces, chance, owner) for owner in range(1500)]
    variance = pieces * chance * (1 - chance)
    assert fmean(draws) == pytest.approx(pieces * chance, abs=3.5 * sqrt(variance / 1500))
    assert pvariance(draws) == pytest.approx(variance, rel=0.15)


def test_a_loop_ends_at_the_cap_with_scrap():
    run = replay(supplied({}, {"O": [step("A", 1, fails={"chance": 1, "scrap": 1e-9})]}), "fifo")
    assert (len(run.actuals), run.shortfalls) == (MAX_REWORK_ROUNDS + 1, [("O", 1, 0)])


def test_policies_meet_the_same_yields_and_failures_and_two_seeds_do_not():
    fails = {"chance": 0.3, "rework": ["fix", "B"], "scrap": 0.3}
    build = [step("A", 2, uses={"X": 1}), step("B", 3, fails=fails), step("A", 5, id="fix", optional=True)]
    jobs = {f"O{n}": {"steps": build, "quantity": 9 - n, "due": 50 * n} for n in range(3)}
    jobs |= {f"R{n}": {"steps": [step("B", 4, gives={"X": 0.6})], "quantity": 9} for n in range(2)}
    scenario = supplied({"X": {"stock": 8, "lead_time": 90}}, jobs)

    def day(policy, seed=1):
        return {each.id: each.lot for each in replay(scenario, policy, seed, QUICK).actuals}

    assert day("edd") == day("spt") == day("hold") == day("reschedule") != day("edd", 2)
    assert any("#" in name for _, name in day("edd"))


def test_a_short_job_is_listed_and_charged_as_if_it_came_after_all_else():
    """O1 has the board at 40 and is done at 50. The screws come at 70, so O2 counts as done at 70 + 30."""
    mount = [step("A", 10, uses={"X": 1})]
    parts = {
        "X": {"deliveries": [{"at": 40, "quantity": 1}]},
        "Y": {"deliveries": [{"at": 70, "quantity": 1}]},
    }
    jobs = {"O1": {"steps": mount, "due": 45}, "O2": {"steps": mount, "due": 60, "quantity": 3}}
    run = replay(supplied(parts, jobs), "edd")
    assert (run.makespan, run.total_tardiness, run.short_tardiness) == (50, 5 + 40, 40)
    assert run.dump()["short"] == [{"job": "O2", "part": "X", "quantity": 3}]


def test_a_short_job_is_late_however_far_off_its_date():
    run = replay(supplied({"X": 0}, {"O": {"steps": [step("A", 10, uses={"X": 1})], "due": 9000}}))
    assert (run.actuals, run.total_tardiness) == ((), 10)
