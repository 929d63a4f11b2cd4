"""Risk, quotes and what-if with parts and work that fails, against cases worked by hand and formulas."""

import pytest

import twin
from tests.twin.parts import step, supplied
from tests.twin.shops import random_shop
from twin import InputError, Snapshot
from twin.analysis.replication.undisturbed import is_undisturbed
from twin.model.events import job_added
from twin.scenario import Job


def user(due, quantity=1, **fields):
    return {"steps": [step("A", 10, uses={"X": 1})], "due": due, "quantity": quantity, **fields}


def recovering(amount=0.5, pieces=2, **more):
    return supplied(
        {"X": 0}, {"R": {"steps": [step("B", 5, gives={"X": amount})], "quantity": pieces}, **more}
    )


def failing(quantity=1, due=999, **fails):
    return supplied({}, {"O": {"steps": [step("A", 10, fails=fails)], "quantity": quantity, "due": due}})


def awaiting(*times, **changes):
    deliveries = [{"at": at, "quantity": 1} for at in times]
    return supplied({"X": {"deliveries": deliveries}}, {"O": user(150)}, **changes)


def variant(source, *changes, policy="edd", **study):
    return twin.what_if(source, [{"changes": list(changes)}], [policy], workers=1, **study).variants[1]


def test_a_job_is_short_as_often_as_both_boards_are_bad():
    answer = twin.risk(recovering(O=user(999)), "edd", replications=200, workers=1)
    job = answer.jobs[0]
    assert (job.job, job.short_of, job.p50, job.p90) == ("O", ("X",), 20, None)
    assert job.short == pytest.approx(0.25, abs=0.08)
    assert job.on_time == pytest.approx(1 - job.short)
    assert "of X)" in answer.sentence


def test_rework_makes_a_job_late_by_the_geometric_law_and_a_lost_one_is_not_on_time():
    (job,) = twin.risk(failing(due=20, chance=0.5), "edd", replications=200, seed=1, workers=1).jobs
    assert job.on_time == pytest.approx(0.75, abs=0.08)
    (job,) = twin.risk(failing(chance=0.3, scrap=1), "edd", replications=200, workers=1).jobs
    assert job.lost == job.shortfall == pytest.approx(0.3, abs=0.08)
    assert job.on_time == pytest.approx(1 - job.lost)


@pytest.mark.parametrize("policy", ["edd", "hold"])
def test_arrivals_do_not_keep_a_short_job_waiting_for_ever(policy):
    shop = supplied({"X": 0}, {"O": user(50), "P": [step("B", 5)]})
    job = twin.risk(shop, policy, arrivals="1/h", replications=2, workers=1).jobs[0]
    assert (job.job, job.short, job.on_time) == ("O", 1, 0)


def test_chances_in_a_job_s_own_steps_are_drawn_and_never_take_the_one_pass():
    plain = supplied({}, {"O": [step("A", 10)]})
    steps = [step("A", 10, fails={"chance": 0.5})]
    snapshot = Snapshot.of(plain).with_events(
        [job_added(Job.load({"id": "J", "product": "J", "steps": steps}), 0)]
    )
    assert Snapshot.of(plain).is_deterministic
    assert not snapshot.is_deterministic
    assert not twin.quote(plain, {"id": "J", "steps": steps}, 0.5, "edd", replications=2).basis.deterministic
    for each in (snapshot, Snapshot.of(awaiting(100)).with_events([]), Snapshot.of(failing(chance=0.1))):
        known = Snapshot.at(each.known_state(), 0)
        assert not is_undisturbed(known, known.state())


@pytest.mark.parametrize("policy", ["edd", "hold", "reschedule"])
@pytest.mark.parametrize("date_only", [False, True])
def test_a_quote_does_not_take_an_accepted_order_s_part(policy, date_only):
    answer = twin.quote(
        supplied({"X": 1}, {"O": user(500)}), {"product": "PO"}, 0.9, policy, date_only=date_only
    )
    assert (answer.promise, answer.booking, answer.short) == (None, None, 1)
    assert answer.sentence.endswith("The order cannot be supplied: it would leave O short of X.")


def test_a_quote_names_what_it_lacks_waits_for_a_delivery_or_relies_on_a_purchase():
    def quoted(part, quantity=1):
        return twin.quote(
            supplied({"X": part}, {"O": user(10)}),
            {"product": "PO", "quantity": quantity, "due": 900},
            policy="hold",
        )

    assert "it lacks 3 × X" in quoted(1, 3).sentence
    assert quoted({"stock": 1, "deliveries": [{"at": 300, "quantity": 1}]}).promise == 310
    bought = quoted({"stock": 1, "lead_time": 200}, 2)
    assert (bought.promise, bought.purchases) == (220, (("X", 2, 200, 0),))


def test_a_promise_is_as_sure_as_the_yield_allows():
    shop = recovering(0.5, 2, O={**user(None), "release": 0})
    shop = shop.model_copy(update={"jobs": shop.jobs[:1]})
    sure, likely = (
        twin.quote(shop, {"product": "PO"}, c, "edd", replications=60, seed=1, workers=1) for c in (0.9, 0.5)
    )
    assert (sure.promise, likely.promise) == (None, 20)
    assert sure.short == pytest.approx(0.25, abs=0.15)


def test_a_booked_order_keeps_its_part_from_a_more_urgent_one():
    shop = supplied({"X": 1}, {"Booked": user(900, promise_margin=0), "Later": user(20)})
    assert twin.replay(shop, "edd").short[0].job == "Later"


@pytest.mark.parametrize("policy", ["edd", "hold", "reschedule"])
@pytest.mark.parametrize("heard", [None, 100])
def test_a_late_delivery_delays_the_order_by_as_much(policy, heard):
    late = variant(
        awaiting(100), {"type": "late_delivery", "part": "X", "delay": "1h", "at": heard}, policy=policy
    )
    assert (late.makespan.mean, late.total_tardiness.mean, late.makespan.difference.verdict) == (
        170,
        20,
        "worse",
    )


def test_an_overdue_delivery_is_said_to_be_an_assumption():
    overdue = Snapshot.at(Snapshot.of(awaiting(100)).known_state(), 200)
    assert "Overdue deliveries are taken to come: X at time 225 min." in twin.risk(overdue, "edd").sentence
    assert variant(overdue, {"type": "late_delivery", "part": "X", "delay": 5}).makespan.mean == 240


def test_a_delay_comes_on_top_of_a_scripted_one():
    shop = awaiting(100, 120, events=[{"type": "delivery_moved", "at": 50, "part": "X", "due": 105}])
    assert variant(shop, {"type": "late_delivery", "part": "X", "delay": 10}).makespan.mean == 125
    assert variant(shop, {"type": "late_delivery", "part": "X", "delay": 30}).makespan.mean == 130


def test_leaving_a_job_short_never_pays():
    off = variant(awaiting(1000), {"type": "late_delivery", "part": "X", "quantity": 0})
    assert (off.makespan.mean, off.total_tardiness.mean, off.flow_time.mean) == (1010, 860, 1010)
    assert off.losses["short_jobs"].difference[::3] == (1, "worse")


def test_supplying_a_short_job_late_is_not_called_worse():
    more = variant(awaiting(), {"type": "extra_stock", "part": "X", "quantity": 1, "at": 1000})
    assert (more.total_tardiness.difference.verdict, more.losses["short_jobs"].mean) == ("incomparable", 0)


def test_stock_and_a_lead_time_supply_a_short_job():
    assert variant(awaiting(), {"type": "extra_stock", "part": "X", "quantity": 1}).makespan.mean == 10
    bought = variant(awaiting(), {"type": "lead_time", "part": "X", "duration": "1h"})
    assert (bought.makespan.mean, bought.losses["bought"].mean) == (70, 1)


def test_a_yield_brings_chance_into_a_shop_that_had_none():
    half = variant(recovering(1, 1, O=user(99)), {"type": "yield", "factor": "-50%"}, replications=100)
    assert half.losses["short_jobs"].mean == pytest.approx(0.5, abs=0.15)
    assert half.on_time_share.mean == pytest.approx(1 - half.losses["short_jobs"].mean)


def test_a_failure_rate_follows_the_geometric_law_even_for_a_step_that_could_not_fail(one_station):
    shop = one_station([{"id": "J", "product": "A"}])
    often = variant(shop, {"type": "failure_rate", "step": "M1", "chance": "50%"}, replications=200)
    assert often.makespan.low < 200 < often.makespan.high


def test_the_same_rate_meets_the_same_days():
    same = variant(failing(5, chance=0.3), {"type": "failure_rate", "chance": 0.3}, replications=10)
    assert same.makespan.difference.verdict == "same"
    assert same.makespan.high > same.makespan.low


def test_more_scrap_is_no_gain_in_time():
    wasteful = variant(failing(10, chance=0.3), {"type": "failure_rate", "scrap": 1}, replications=10)
    assert wasteful.makespan.difference.verdict == "incomparable"
    assert wasteful.losses["scrapped"].difference.verdict == "worse"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"type": "late_delivery", "part": "Y", "delay": 5}, "unknown part 'Y'"),
        ({"type": "late_delivery", "part": "X"}, "needs a 'delay'"),
        ({"type": "late_delivery", "part": "X", "delay": 5, "at": 101}, "is after the delivery"),
        ({"type": "late_delivery", "part": "X", "delay": 5, "delivery": "X@99"}, "X@100"),
        ({"type": "extra_stock", "part": "X", "quantity": -1}, "more than the 0 in stock"),
        ({"type": "lead_time", "part": "X", "duration": "soon"}, "not a duration"),
        ({"type": "yield", "part": "X", "amount": 0.5}, "no step gives X"),
        ({"type": "yield", "amount": "-20%"}, "goes in 'factor'"),
        ({"type": "failure_rate", "factor": 2}, "no step can fail"),
        ({"type": "failure_rate", "step": "Z", "chance": 0.1}, "unknown step 'Z'"),
        ({"type": "failure_rate", "step": "A", "chance": 1}, "cannot be expected to end"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(change, words):
    with pytest.raises(InputError, match=words):
        variant(awaiting(100), change)


@pytest.mark.parametrize("seed", range(6))
def test_the_first_replication_is_the_replay_and_a_fork_carries_the_stock(seed):
    shop = random_shop(seed, parts=True, failures=True, disturbed=seed % 2)
    run, changes = (
        twin.replay(shop, "edd", seed),
        [{"type": "processing", "factor": 1}, {"type": "setups", "factor": 1}],
    )
    baseline, same = twin.what_if(shop, [{"changes": changes}], ["edd"], seed=seed, replications=1).variants
    assert baseline.total_tardiness.mean == same.total_tardiness.mean == pytest.approx(run.total_tardiness)
    assert baseline.losses["short_jobs"].mean == len(run.charged_completions)
    stock = Snapshot.at(run.state, run.makespan).state().stock
    assert all(stock[part].in_sight == each.in_sight for part, each in run.state.stock.items())
