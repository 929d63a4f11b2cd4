"""A quote's one date, its booking, and how later plans keep it."""

import pytest

import twin
from tests.twin.state.stories import floor, told
from twin import PolicySettings, Snapshot, quote, risk, what_if
from twin.model.events import Event, parse_events
from twin.model.plans import completions

NOISY = {"noise": {"processing_cv": 0.3}}


def accepted(snapshot, answer):
    return snapshot.with_events(parse_events([answer.booking], None))


def planned(scenario, **settings):
    return completions(twin.plan(scenario, iterations=20, **settings).best.operations)


@pytest.mark.parametrize("preference", [0, 0.5, 1])
@pytest.mark.parametrize("weight", [1, 1000])
def test_a_plan_keeps_a_promise_at_the_cost_of_other_jobs(one_station, weight, preference):
    """Without the promise, the two short jobs would go first and only J1 would be late."""
    rush = [{"id": name, "product": "B", "due": 50, "weight": weight} for name in ("R1", "R2")]
    first = {"id": "J1", "product": "A", "due": 130}
    assert planned(one_station([first, *rush]))["J1"] == 210
    assert planned(one_station([{**first, "promise_margin": 30}, *rush]), preference=preference)["J1"] == 100


@pytest.mark.parametrize(("margin", "end"), [(0, 160), (40, 160), (100, 100)])
def test_a_promised_job_yields_only_the_time_before_its_target(one_station, margin, end):
    jobs = [
        {"id": "J1", "product": "A", "due": 200, "promise_margin": margin},
        {"id": "R", "product": "B", "due": 50},
    ]
    assert planned(one_station(jobs))["J1"] == end
    assert completions(twin.replay(one_station(jobs), "edd").actuals)["J1"] == 160


def test_figures_and_bounds_go_by_the_true_dates_and_weights(one_station):
    jobs = [{"id": name, "product": "A", "due": 190, "promise_margin": 150} for name in ("J1", "J2")]
    proposal = twin.plan(one_station(jobs), iterations=5)
    assert proposal.bounds.total_tardiness <= proposal.best.total_tardiness == 10
    assert twin.dump_scenario(one_station(jobs))["format"] == 2


@pytest.mark.parametrize("suffix", ["json", "yaml", "xlsx"])
def test_a_file_keeps_a_promise_without_a_margin_apart_from_none(one_station, tmp_path, suffix):
    margins = [0, 30, None]
    jobs = [{"id": f"J{each}", "product": "A", "due": 500, "promise_margin": each} for each in margins]
    twin.save_scenario(one_station(jobs), path := tmp_path / f"shop.{suffix}")
    assert [job.promise_margin for job in twin.load_scenario(path).jobs] == margins


def test_a_quote_gives_one_date_and_books_it(one_station):
    answer = quote(one_station([{"id": "J1", "product": "A", "due": 400}], **NOISY), {"product": "B"})
    job = answer.booking["job"]
    assert answer.p50 < answer.promise == answer.due == job["due"] <= answer.unhurried
    assert job["due"] - job["promise_margin"] == 50
    assert answer.sentence.count("time ") == 1


def test_the_date_alone_is_the_same_date(one_station):
    shop = one_station([{"id": "J1", "product": "A", "due": 60}], **NOISY)
    whole, brief = (quote(shop, {"product": "B"}, replications=9, date_only=each) for each in (False, True))
    assert (brief.booking, brief.hurt, brief.dump()["unhurried"]) == (whole.booking, None, None)
    assert "hurts" not in brief.sentence


def test_each_quote_goes_behind_the_promises_before_it(one_station):
    """Shortest first would finish the three sooner, and break the first promise."""
    snapshot, promises = Snapshot.of(one_station([])), {}
    for product in "ABB":
        answer = quote(snapshot, {"product": product})
        assert answer.hurt == ()
        snapshot, promises[answer.job] = accepted(snapshot, answer), answer.promise
    assert promises == {"NEW": 100, "NEW-2": 160, "NEW-3": 210}
    assert {job.job: job.p90 for job in risk(snapshot).jobs} == promises


@pytest.mark.parametrize("policy", ["reschedule", "edd"])
def test_a_booked_order_fares_as_its_quote_simulated_it(one_station, policy):
    snapshot = Snapshot.of(one_station([{"id": "J1", "product": "A", "due": 150}], **NOISY))
    answer = quote(snapshot, {"product": "A"}, 0.8, policy, replications=9)
    jobs = risk(accepted(snapshot, answer), policy, replications=9).jobs
    (job,) = (each for each in jobs if each.job == "NEW")
    assert (job.p50, job.on_time) == (answer.p50, pytest.approx(8 / 9, abs=1e-6))


def test_a_date_that_can_be_met_is_not_missed_by_planning_for_the_last_moment(one_station):
    """Behind J1 the order ends at 200 on paper, which is too late on many days. J1 can wait."""
    shop = one_station([{"id": "J1", "product": "A", "due": 200}], **NOISY)
    first = twin.plan(shop, iterations=1).best
    settings = PolicySettings(due_margin=0, change_price=5)
    answer = quote(Snapshot.of(shop, first), {"product": "A", "due": 205}, settings=settings)
    assert answer.promise < answer.due == 205
    assert answer.booking["job"]["due"] - answer.booking["job"]["promise_margin"] == 100


@pytest.mark.parametrize("policy", ["reschedule", "hold", "fifo"])
@pytest.mark.parametrize(
    ("story", "now", "end"),
    [
        ("S 0 J1 A, P 20 J1 A pieces=5", 20, 20 + 30 + 30),
        ("S 0 J1 A, C 10 J1 A pieces=8", 10, 10 + 12 + 30),
        ("S 0 J1 A, F 60 J1 A, S 60 J1 B, F 90 J1 B, S 95 J1 A", 95, 95 + 60),
        ("S 0 J1 A, F 60 J1 A, S 60 J1 X, F 70 J1 X", 70, 70 + 30),
    ],
    ids=["paused", "counted", "rework", "extra step"],
)
def test_questions_start_from_work_in_progress(story, now, end, policy):
    others = [Event("job_cancelled", 0, name) for name in ("J2", "J3")]
    snapshot = Snapshot.at(told(story, *others, shop=floor(times={"A": 6, "B": 3}, quantity=10)), now)
    assert [(job.job, job.p90) for job in risk(snapshot, policy).jobs] == [("J1", end)]
    assert quote(snapshot, {"product": "P", "after": ["J1"]}, policy=policy).promise == end + 9
    changes = [{"type": "processing", "factor": 2}, {"type": "demand", "factor": 2}]
    baseline, slower = what_if(snapshot, [{"changes": changes}], [policy]).variants
    assert baseline.makespan.mean == end < slower.makespan.mean
    assert risk(snapshot, policy, arrivals="1/3h", noise=0.2, replications=3).jobs[0].p50 > now
