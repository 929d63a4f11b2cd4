import json
from math import exp, log, log1p, sqrt
from statistics import NormalDist

import pytest

import twin
from twin import InputError, Snapshot, quote, risk
from twin.analysis.questions.choice import choose_by_simulation
from twin.model.events import Event
from twin.model.plans import Operation, Plan
from twin.model.shop import Shop
from twin.planning import Proposal
from twin.state import fold, opening_state

SIGMA = sqrt(log1p(0.3**2))
LOG_OF_1000 = NormalDist(log(1000) - SIGMA**2 / 2, SIGMA)


def test_the_risk_of_one_lognormal_operation_is_that_of_its_distribution(one_station):
    scenario = one_station([{"id": "J1", "product": "A", "quantity": 10, "due": 1100}])
    (job,) = risk(scenario, "fifo", noise=0.3, replications=3000, workers=1).jobs
    assert job.on_time_low < LOG_OF_1000.cdf(log(1100)) < job.on_time_high < job.on_time_low + 0.04
    assert job.p50 == pytest.approx(exp(LOG_OF_1000.inv_cdf(0.5)), rel=0.02)
    assert job.p90 == pytest.approx(exp(LOG_OF_1000.inv_cdf(0.9)), rel=0.02)


@pytest.mark.parametrize(("estimate", "on_time"), [(None, 1 - exp(-1)), (700, 1)])
def test_a_repair_without_an_estimate_is_as_uncertain_as_any_other(one_station, estimate, on_time):
    """At 500, J1 is on time if the repair takes at most another 200, which is the mean of all repairs."""
    failing = {"failures": {"mtbf": 10**9, "mttr": 200}}
    state = opening_state(Shop(one_station([{"id": "J1", "product": "A", "due": 800}], failing)))
    snapshot = Snapshot.at(fold(state, [Event("breakdown", 0, "", "M1", duration=estimate)]), 500)
    (job,) = risk(snapshot, "fifo", replications=1000, workers=1).jobs
    assert job.on_time == pytest.approx(on_time, abs=0.04)


def test_without_noise_a_job_is_on_time_or_it_is_not(pair):
    answer = risk(pair, "fifo")
    assert [job[3:] for job in answer.jobs] == [(120, 0, 0, 0, 160, 160, 40), (200, 1, 1, 1, 100, 100, 0)]
    assert answer.sentence.startswith("1 of 2 jobs has less than a 90% chance of being on time: J2 (0%).")


def test_risk_follows_changed_dates_and_leaves_out_cancelled_jobs(one_station):
    jobs = [{"id": name, "product": "A", "due": 50} for name in ("J1", "J2")] + [{"id": "J3", "product": "A"}]
    events = [
        {"type": "due_changed", "at": 5, "job": "J1", "due": 100},
        {"type": "job_cancelled", "at": 5, "job": "J2"},
    ]
    dump = json.loads(json.dumps(risk(one_station(jobs, events=events), "fifo").dump(), allow_nan=False))
    assert [(job["job"], job["on_time"]) for job in dump["jobs"]] == [("J1", 1), ("J3", None)]


def test_the_risk_of_a_given_plan_keeps_its_order(pair):
    given = Plan(160, 40, (Operation("J1", "M1", 0, 0, 100), Operation("J2", "M1", 10, 110, 160)))
    assert [job.on_time for job in risk(Snapshot.of(pair, given), "hold").jobs] == [0, 1]
    assert [job.on_time for job in risk(pair, "hold").jobs] == [1, 1]


def test_a_quote_names_the_accepted_job_that_it_makes_late(one_station):
    scenario = one_station(
        [{"id": "J1", "product": "A", "due": 120}, {"id": "J2", "product": "A", "due": 900}]
    )
    answer = quote(scenario, {"product": "B"}, policy="edd")
    assert (answer.promise, answer.due, answer.on_time, answer.unhurried) == (50, 50, None, 260)
    assert answer.hurt == (("J1", 120, 1, 0, (40, 40, 40)),)
    relaxed = quote(scenario, {"product": "B", "due": 300}, policy="edd")
    assert (relaxed.promise, relaxed.on_time, relaxed.hurt) == (160, 1, ())


def test_promises_hold_as_often_as_their_confidence_says(one_station):
    empty = one_station([], noise={"processing_cv": 0.3})
    order = {"product": "A", "quantity": 10}
    promises = [quote(empty, order, 0.8, "fifo", seed=seed, replications=9).promise for seed in range(120)]
    assert sum(LOG_OF_1000.cdf(log(promise)) for promise in promises) / 120 == pytest.approx(0.8, abs=0.03)


def test_a_high_confidence_needs_enough_replications(pair):
    assert quote(pair, {"product": "A"}, 0.995, "fifo", noise=0.1).basis.replications == 199
    with pytest.raises(InputError, match=r"replications: a confidence of 0\.99 needs at least 99"):
        quote(pair, {"product": "A"}, 0.99, "fifo", noise=0.1, replications=50)
    with pytest.raises(InputError, match="confidence: must be from"):
        quote(pair, {"product": "A"}, 90, "fifo")


def test_simulation_prefers_the_plan_whose_due_date_has_slack(one_station):
    """Second in line, J2 is on time by a hair on paper and late half the time in fact."""
    scenario = one_station(
        [{"id": "J1", "product": "A", "due": 199, "weight": 0.1}, {"id": "J2", "product": "A", "due": 200}]
    )
    plans = tuple(
        twin.validate(
            scenario, Plan(200, late, (Operation(a, "M1", 0, 0, 100), Operation(b, "M1", 0, 100, 200)))
        ).plans[0]
        for a, b, late in (("J1", "J2", 0), ("J2", "J1", 0.1))
    )
    proposal = Proposal(plans, 0, (200, 0), "feasible", 0.0)
    assert choose_by_simulation(scenario, proposal).proposal.chosen == 0
    assert choose_by_simulation(scenario, proposal, noise=0.3).proposal.chosen == 1
