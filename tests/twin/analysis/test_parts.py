"""The review of parts, against cases worked by hand."""

import pytest

import twin
from tests.twin.parts import step, supplied
from tests.twin.shops import random_shop
from twin.analysis.parts.flow import PartFlow
from twin.analysis.parts.review import review
from twin.model.events import Event
from twin.model.shop import Shop
from twin.state import opening_state
from twin.state.ledger import movements_of


def loop():
    """R gives 4 boards at 40. O takes them and the one in stock, and 10 screws, of which 6 must be bought."""
    return supplied(
        {
            "PCB": 1,
            "Screw": {"stock": 4, "lead_time": 30},
            "Case": {"deliveries": [{"at": 500, "quantity": 2}]},
        },
        {
            "R": {"steps": [step("A", 10, gives={"PCB": 1})], "quantity": 4},
            "O": {"steps": [step("B", 2, uses={"PCB": 1, "Screw": 2})], "quantity": 5, "due": 45},
            "Big": {"steps": [step("B", 1, uses={"Case": 1})], "quantity": 3},
        },
    )


def test_a_plan_s_stock_purchases_feeds_and_short_jobs():
    answer = twin.review_parts(loop())
    pcb, screw, case = answer.parts
    assert (pcb.opening, pcb.recovered, pcb.used, pcb.closing, pcb.levels) == (1, 4, 5, 0, ((0, 1), (40, 0)))
    assert pcb.peaks == ((40, 5),)
    assert (screw.bought, screw.used, screw.lowest, screw.lowest_at) == (6, 10, 0, 40)
    assert (case.delivered, case.short, case.levels) == (2, 1, ((0, 0), (500, 2)))
    assert answer.purchases == (("Screw", 6, 40, 10),)
    assert answer.feeds == (("R", "return", "PCB", 4, "O", 40, 40),)
    assert answer.short == (("Big", "Case", 1, ""),)
    assert answer.recovered_share == round(4 / 15, 4)
    assert answer.sentence.startswith(
        "Big cannot be supplied, for want of 1 × Case. Order 6 × Screw by time 10"
    )


def test_a_run_tells_what_was_bought_and_projects_nothing():
    answer = twin.review_parts(twin.replay(loop(), "edd"))
    assert (answer.projected, answer.purchases) == (False, ())
    assert [(each.part, each.quantity) for each in answer.placed] == [("Screw", 6)]
    assert (answer.used, answer.recovered_used, answer.short[0].job) == (15, 4, "Big")


def test_a_subassembly_feeds_but_is_not_recovered():
    shop = supplied({"Sub": 0}, {"S": [step("A", 5, gives={"Sub": 1})], "O": [step("B", 5, uses={"Sub": 1})]})
    answer = twin.review_parts(twin.replay(shop, "fifo"))
    assert (answer.feeds[0][:2], answer.parts[0].made, answer.recovered_share) == (("S", "order"), 1, 0)


def reported(shop, *events):
    state = opening_state(Shop(shop))
    past = movements_of(state.shop, events, state)
    return review(PartFlow(state, events[-1].at, past))


def work(job, station, start, end, name="", **outcome):
    return (
        Event("operation_started", start, job, station, step=name),
        Event("operation_finished", end, job, station, step=name, **outcome),
    )


def test_first_pass_yield_counts_first_visits_and_rolls_over_the_steps():
    steps = [step("A", 1, fails={"chance": 0.1, "scrap": 0.5}), step("B", 1, fails={"chance": 0.2})]
    answer = reported(
        supplied({}, {"O": {"steps": steps, "quantity": 10}}),
        *work("O", "A", 0, 10, scrapped=1, reworked=2),
        *work("O", "A", 10, 12, "A#2", scrapped=1),
        *work("O", "B", 12, 20, reworked=2),
    )
    assert [each[2:9] for each in answer.steps] == [
        ("A", 10, 7, 2, 2, 0.7, 0.9),
        ("B", 8, 6, 2, 0, 0.75, 0.8),
    ]
    assert (answer.first_pass_yield, answer.expected_yield) == (0.525, 0.72)
    assert (answer.shortfalls, answer.scrapped) == ((("O", 10, 8),), 2)


def test_a_plan_expects_scrap_by_the_geometric_law():
    shop = supplied({}, {"O": {"steps": [step("A", 1, fails={"chance": 0.2, "scrap": 0.5})], "quantity": 90}})
    answer = twin.review_parts(shop)
    # A piece is lost with 0.1 / (1 - 0.1).
    assert (answer.first_pass_yield, answer.expected_yield, answer.expected_scrap) == (None, 0.8, 10)


def test_a_count_takes_from_the_oldest_parts():
    shop = supplied({"X": 2}, {"R": [step("A", 5, gives={"X": 1})], "O": [step("B", 5, uses={"X": 1})]})
    count = Event("stock_counted", 6, part="X", quantity=1)
    answer = reported(shop, *work("R", "A", 0, 5), count, *work("O", "B", 7, 12))
    assert (answer.parts[0].adjusted, answer.parts[0].closing, answer.recovered_share) == (-2, 0, 1)


@pytest.mark.parametrize("seed", range(12))
def test_random_runs_balance_and_their_lead_times_add_up(seed):
    run = twin.replay(random_shop(seed, parts=True, failures=True, disturbed=seed % 2), "edd", seed)
    answer = twin.review_parts(run)
    for each in answer.parts:
        assert each.closing == run.state.stock[each.part].level(10**9)
        assert each.used == sum((actual.used or {}).get(each.part, 0) for actual in run.actuals)
    assert all(feed.given_at <= feed.used_at for feed in answer.feeds)
    assert sum(each.scrapped for each in answer.steps) == answer.scrapped
    for name in (name for name, job in run.state.jobs.items() if job.cancelled_at is None):
        (job,) = twin.why_late(run, name).jobs
        assert sum(job.parts.values()) == job.end - job.release
        assert sum(each.time for each in job.part_waits) == job.parts.get("missing_parts", 0)
