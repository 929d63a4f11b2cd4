"""Orders that have not arrived yet: their rate, their dates, and what they do to the known jobs."""

from dataclasses import replace
from math import exp
from statistics import fmean

import pytest

from tests.twin.analysis.test_whatif import fork
from tests.twin.properties import for_seeds
from tests.twin.shops import random_shop
from twin import InputError, PolicySettings, Snapshot, quote, replay, risk, what_if
from twin.analysis.arrivals.history import PastOrder, orders_in_events
from twin.analysis.arrivals.stream import working_hours
from twin.model.events import Event, job_added, parse_events
from twin.scenario import Job

DAY = 24 * 60
WEEKDAYS = {
    "time_unit": "min",
    "start": "2026-03-02T00:00",
    "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}],
}


def order(at, product="B", allowance=60, **fields):
    return PastOrder(at, Job(id=f"P{at}", product=product, release=at, due=at + allowance, **fields))


def after(scenario, orders, now):
    return replace(Snapshot.of(scenario), now=now, past_orders=tuple(orders))


def drawn(snapshot, arrivals=None, seed=0, horizon=10_000):
    stream = replace(snapshot.allowance(arrivals).stream, horizon=horizon)
    events = stream.draw(working_hours(snapshot.scenario), snapshot.now, seed, set())
    return [event.added for event in events]


def test_the_chance_under_a_stated_rate_is_that_of_a_poisson_stream(one_station):
    """J2 is on time only if no shorter order arrives during J1."""
    jobs = [{"id": "J1", "product": "A", "due": 100}, {"id": "J2", "product": "A", "quantity": 2, "due": 300}]
    snapshot = replace(Snapshot.of(one_station(jobs)), past_orders=tuple(order(at) for at in range(98)))
    answer = risk(snapshot, "spt", arrivals="1/200", replications=1500, workers=1)
    assert [job.job for job in answer.jobs] == ["J2", "J1"]
    assert answer.jobs[0].on_time == pytest.approx(exp(-100 / 200), abs=0.035)
    assert not answer.dump()["deterministic"]
    assert "at the stated rate" in answer.sentence


def test_a_steady_history_goes_on_in_step(one_station):
    snapshot = after(one_station([]), [order(at, quantity=2) for at in range(0, 2400, 200)], 2250)
    jobs = drawn(snapshot, horizon=600)
    assert [(job.release, job.due, job.quantity) for job in jobs] == [
        (at, at + 60, 2) for at in (2400, 2600, 2800)
    ]
    assert snapshot.allowance(None).dump() == {"source": "history", "rate": 0.005, "sample": 11, "load": 0.5}


def test_urgent_orders_to_come_delay_a_known_job(one_station):
    """Under edd, the orders of 1150 and 1250 pass J2 while J1 runs, and so do those of 1350 and 1450."""
    jobs = [{"id": "J1", "product": "B", "quantity": 4, "due": 0}, {"id": "J2", "product": "B", "due": 5000}]
    snapshot = after(one_station(jobs), [order(at) for at in range(50, 1100, 100)], 1110)
    ends = [risk(snapshot, "edd", arrivals=each, replications=2).jobs[1].p50 for each in (None, "none")]
    assert ends == [1110 + 200 + 4 * 50 + 50, 1110 + 200 + 50]
    assert "left out, as asked" in risk(snapshot, "edd", arrivals="none").sentence
    assert what_if(snapshot, policies=["edd"]).dump()["assumptions"] == [
        "Orders that have not arrived yet are left out."
    ]


def test_orders_to_be_promised_are_fitted_in_as_their_quotes_would_be(one_station):
    """With the targets that earlier ones had, they would pass J2. Their quotes would put them behind it."""
    jobs = [
        {"id": "J1", "product": "B", "quantity": 4, "due": 1310, "weight": 20},
        {"id": "J2", "product": "B", "due": 1360, "weight": 5},
    ]
    snapshot = after(one_station(jobs), [order(at, promise_margin=10) for at in range(50, 1100, 100)], 1110)
    assert {job.job: job.p90 for job in risk(snapshot, replications=2).jobs} == {"J1": 1310, "J2": 1360}


def test_rates_and_allowances_count_working_time(one_station):
    """Orders came each working day at 15:00, due three working hours later. It is now a Thursday evening."""
    days = [day for day in range(18) if day % 7 < 5]
    orders = [order(day * DAY + 900, allowance=(3 if day % 7 == 4 else 1) * DAY - 300) for day in days]
    friday, monday = drawn(after(one_station([], **WEEKDAYS), orders, 17 * DAY + 1200), horizon=1000)
    assert (friday.release, friday.due) == (18 * DAY + 900, 21 * DAY + 600)
    assert (monday.release, monday.due) == (21 * DAY + 900, 22 * DAY + 600)


def test_the_mix_the_batches_and_the_promises_of_a_history_are_kept(one_station):
    orders = [
        each
        for at in range(0, 6000, 500)
        for each in (order(at, "A", 300, promise_margin=40), order(at, "B"), order(at, "B"))
    ]
    jobs = drawn(after(one_station([]), orders, 5501), horizon=500)
    assert [(job.product, job.release, job.due, job.promise_margin) for job in jobs] == [
        ("A", 6000, 6300, 40),
        *[("B", 6000, 6060, None)] * 2,
    ]


@pytest.mark.parametrize(("rate", "gap"), [("4/d", 120), ("0.5/h", 120), ("2/90min", 45), ("1/75", 75)])
def test_a_stated_rate_is_in_working_time(one_station, rate, gap):
    snapshot = Snapshot.of(one_station([], **WEEKDAYS))
    assert 1 / snapshot.allowance(rate).stream.rate == pytest.approx(gap)
    counts = [len(drawn(snapshot, rate, seed, horizon=50 * gap)) for seed in range(30)]
    assert fmean(counts) == pytest.approx(50, abs=4)


def test_a_long_lull_lowers_the_rate(one_station):
    snapshot = after(one_station([]), [order(at) for at in range(0, 1100, 100)], 10_000)
    assert snapshot.allowance(None).stream.rate == 10 / 10_000


@pytest.mark.parametrize(
    "times",
    [[], range(0, 900, 100), [0] * 50 + [100, 200], range(50)],
    ids=["none", "few", "backlog", "typed"],
)
def test_too_little_history_is_said(one_station, times):
    answer = quote(
        after(one_station([]), map(order, times), max(times, default=0)), {"product": "A"}, 0.9, "edd"
    )
    assert "too little history" in answer.sentence
    assert (answer.dump()["arrivals"]["source"], answer.basis.deterministic) == ("none", True)


def test_a_history_follows_changes_and_cancellations():
    events = [job_added(order(at).job, at) for at in (1, 2)]
    events += [Event("job_changed", 3, "P1", changes={"quantity": 7}), Event("job_cancelled", 3, "P2")]
    assert [(at, job.quantity) for at, job in orders_in_events(events)] == [(1, 7)]


@for_seeds(40)
def test_any_moment_of_any_shop_can_be_questioned_with_orders_to_come(seed):
    scenario = random_shop(seed, disturbed=True, steps=bool(seed % 2))
    policy, settings = ("edd", "hold", "reschedule", "atcs")[seed // 2 % 4], PolicySettings(effort=0)
    snapshot = fork(scenario, replay(scenario, policy, seed, settings), seed % 200)
    study = {"replications": 1, "settings": settings, "workers": 1}
    known, crowded = (risk(snapshot, policy, arrivals=each, **study).jobs for each in ("none", "1/400"))
    cancelled = {event.job for event in snapshot.script if event.type == "job_cancelled"}
    assert {job.job for job in crowded} ^ {job.job for job in known} <= cancelled
    answer = quote(snapshot, {"product": "P1"}, 0.5, policy, arrivals="1/400", **study)
    assert snapshot.now <= answer.promise == parse_events([answer.booking], scenario.clock)[0].added.due


def test_a_scenario_lists_all_that_will_come(pair):
    assert risk(pair, "fifo").dump()["assumptions"] == []


@pytest.mark.parametrize("rate", ["12", "fast", "3/", "3/0h", "-1/h", "1/w", "1/1.2.3h", "nan/h", "1000/s"])
def test_a_faulty_rate_is_named(pair, rate):
    with pytest.raises(InputError, match=r"^arrivals: (must be history|brings M1)"):
        risk(pair, "fifo", arrivals=rate)
