import random

import pytest

from tests.twin.parts import step, supplied
from tests.twin.properties import for_seeds
from tests.twin.shops import random_shop, state_after
from twin import Operation, Plan, plan, replay, validate
from twin.model.events import Event
from twin.model.plans import Purchase, Shortage
from twin.model.shop import Shop
from twin.planning import PlanSettings, compare_plans, frozen_work, keep_plan, replan
from twin.state import apply, opening_state

QUICK = PlanSettings(iterations=3, threads=1)
MOUNT = [step("A", 10, uses={"PCB": 1})]
STRIP = [step("B", 20, gives={"PCB": 1}, wait=5)]


def delivered(*deliveries, **fields):
    return {"PCB": {"deliveries": [{"at": at, "quantity": count} for at, count in deliveries], **fields}}


def starts(chosen):
    return {each.label: each.start for each in chosen.operations}


OPTIMA = {
    # The order that is due first gets the board in stock, and the other is 10 late after the delivery.
    "who gets the part": (
        delivered((100, 1), stock=1),
        {"O1": {"steps": MOUNT, "due": 100}, "O2": {"steps": MOUNT, "due": 10}},
        [(110, 10)],
    ),
    # The return goes before the longer order at B, which then ends at 70. The board is there at 25.
    "a return is pulled forward": (
        {"PCB": 0},
        {"O1": {"steps": MOUNT, "due": 35}, "O2": {"steps": [step("B", 50)], "due": 70}, "R": STRIP},
        [(70, 0)],
    ),
    # The return has to borrow the one screw before the order takes it: 20 + 10 + 10.
    "the last screw": (
        {"PCB": 0, "Screw": 1},
        {
            "O": [step("A", 10, id="fix", uses={"Screw": 1}), *MOUNT],
            "R": [step("B", 20, uses={"Screw": 1}, gives={"Screw": 1, "PCB": 1})],
        },
        [(40, 0)],
    ),
    # Ten returned pieces give seven boards at 10, and seven panels take 70.
    "a yield of seven in ten": (
        {"PCB": 0},
        {
            "O": {"steps": MOUNT, "quantity": 7},
            "R": {"steps": [step("B", 1, gives={"PCB": 0.7})], "quantity": 10},
        },
        [(80, 0)],
    ),
    "a subassembly from a bought part": (
        {"PCB": 0, "Chip": {"lead_time": 30}},
        {"O": {"steps": MOUNT, "due": 50}, "Sub": [step("B", 15, uses={"Chip": 2}, gives={"PCB": 1})]},
        [(55, 5)],
    ),
}


@pytest.mark.parametrize("algorithm", ["movdo", "cpsat"])
@pytest.mark.parametrize("case", OPTIMA)
def test_optima_worked_by_hand(case, algorithm):
    parts, jobs, expected = OPTIMA[case]
    proposal = plan(supplied(parts, jobs), algorithm=algorithm, iterations=20, threads=1)
    assert [(each.makespan, each.total_tardiness) for each in proposal.front] == expected
    assert (proposal.status, proposal.best.short) == ("optimal", ())


def test_only_what_is_lacking_is_bought_and_no_sooner_than_it_is_needed():
    jobs = {"O1": {"steps": MOUNT, "quantity": 3}, "O2": {"steps": MOUNT, "quantity": 2, "release": 200}}
    best = plan(
        supplied(delivered((150, 1), stock=1, lead_time=60), jobs), iterations=3, objective="makespan"
    ).best
    assert (best.makespan, sum(each.quantity for each in best.purchases)) == (220, 3)
    assert all(each.order_by == each.at - 60 and each.at in starts(best).values() for each in best.purchases)


def test_a_running_shop_counts_the_lead_time_from_now_and_buys_nothing_twice():
    scenario = supplied(delivered(lead_time=60), {"O": MOUNT})
    assert replan(state_after(scenario), 25, settings=QUICK).best.purchases == (Purchase("PCB", 1, 85, 25),)
    ordered = state_after(scenario, Event("parts_ordered", 5, part="PCB", quantity=1))
    best = replan(ordered, 25, settings=QUICK).best
    assert (best.purchases, starts(best)) == ((), {"O@A": 65})


def test_a_short_job_is_named_with_those_behind_it_and_nothing_is_claimed_of_the_choice():
    jobs = {
        "O1": {"steps": MOUNT, "quantity": 2, "due": 0},
        "O2": {"steps": MOUNT, "weight": 2},
        "O3": {"steps": [step("B", 5)], "after": ["O1"]},
    }
    pins = [{"job": "O2", "station": "A", "start": 0}, {"job": "O3", "station": "B", "start": 0}]
    proposal = plan(supplied({"PCB": 1}, jobs, pins=pins), iterations=3)
    assert proposal.best.short == (Shortage("O1", "PCB", 2), Shortage("O3", "PCB", 2, "O1"))
    assert (starts(proposal.best), proposal.status) == ({"O2@A": 0}, "feasible")


def test_a_shop_in_which_every_job_is_short_has_an_empty_plan():
    scenario = supplied({"PCB": 0}, {"O": MOUNT})
    for best in plan(scenario).best, keep_plan(state_after(scenario), 5, None):
        assert (best.operations, best.purchases, best.short) == ((), (), (Shortage("O", "PCB", 1),))
    assert validate(scenario, plan(scenario).dump()).valid


def test_the_flow_rule_gives_way_no_more_than_parts_force_it_to():
    jobs = {"O1": {"steps": MOUNT, "weight": 2}, "O2": MOUNT, "R": [step("A", 10, gives={"PCB": 1})]}
    proposal = plan(supplied({"PCB": 1}, jobs, flow_rule=True), iterations=3)
    assert (starts(proposal.best), proposal.best.flow_waived) == ({"O1@A": 0, "R@A": 10, "O2@A": 20}, ("O2",))
    assert plan(supplied({"PCB": 2}, jobs, flow_rule=True), iterations=3).best.flow_waived == ()


@pytest.mark.parametrize(
    "later", [delivered((500, 1)), delivered(lead_time=500)], ids=["delivery", "purchase"]
)
def test_the_flow_rule_holds_no_return_behind_an_order_that_waits_for_its_part(later):
    jobs = {"O": MOUNT, "R": [step("A", 10, gives={"PCB": 1})]}
    best = plan(supplied(later, jobs, flow_rule=True), iterations=3).best
    assert (starts(best), best.flow_waived, best.purchases) == ({"R@A": 0, "O@A": 10}, ("O",), ())
    run = replay(supplied(later, jobs, flow_rule=True), "edd")
    assert ([(each.job, each.start) for each in run.actuals], run.violations) == ([("R", 0), ("O", 10)], [])


@pytest.mark.parametrize("done", [[], [("operation_finished", 20, "R", "B")]])
def test_what_begun_and_resting_work_gives_is_counted_once(done):
    scenario = supplied({"PCB": 0}, {"O1": MOUNT, "O2": MOUNT, "R": STRIP})
    best = replan(state_after(scenario, ("operation_started", 0, "R", "B"), *done), 20, settings=QUICK).best
    assert (starts(best), len(best.short)) == ({"R@B": 0, "O1@A": 25}, 1)


@pytest.mark.parametrize("rule", ["attached", "anticipatory"])
@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        (delivered(stock=1), {"O1@A": 8, "O2@A": 26}),
        (delivered((12, 1)), {"O1@A": 12, "O2@A": 30}),
        (delivered((500, 1)), {"O2@A": 12, "O1@A": 500}),
        (delivered(), {"O2@A": 12}),
    ],
)
def test_a_unit_that_is_set_up_waits_for_its_part_only_if_that_is_in_sight(rule, parts, expected):
    stations = [{"id": "A", "default_setup": 8, "set_up_for": "PO2"}]
    scenario = supplied(parts, {"O1": MOUNT, "O2": [step("A", 10)]}, stations, setup_rule=rule)
    state = state_after(scenario, ("setup_started", 0, "O1", "A"))
    assert starts(replan(state, 4, settings=QUICK).best) == expected
    assert state.units["A"][0].busy


def test_a_setup_is_given_up_where_its_part_has_to_come_from_that_very_unit():
    jobs = {"O": MOUNT, "R": [step("A", 5, uses={"PCB": 1}, gives={"PCB": 1})]}
    state = state_after(supplied({"PCB": 1}, jobs), ("setup_started", 0, "O", "A"))
    assert starts(replan(state, 1, settings=QUICK).best) == {"R@A": 1, "O@A": 6}


def test_the_frozen_window_keeps_its_parts_and_the_work_that_gives_them():
    jobs = {"O1": {"steps": MOUNT, "due": 0}, "O2": [step("C", 10, uses={"PCB": 1})], "R": STRIP}
    state = state_after(supplied(delivered((300, 1)), jobs, "ABC"))
    published = replan(state, 0, settings=QUICK).best
    apply(state, Event("due_changed", 0, "O2", due=0))
    apply(state, Event("due_changed", 0, "O1", due=999))
    for window, winner in (0, "O2@C"), (26, "O1@A"):
        settings = PlanSettings(iterations=3, threads=1, frozen_window=window)
        assert starts(replan(state, 0, published, settings).best)[winner] == 25
    assert frozen_work(state, 0, published, settings) == [("R", "B"), ("O1", "A")]


def test_a_kept_plan_is_mended_where_its_order_has_lost_its_parts():
    jobs = {"O": {"steps": MOUNT, "due": 0}, "R": [step("A", 20, gives={"PCB": 1})]}
    state = state_after(supplied({"PCB": 1}, jobs))
    published = replan(state, 0, settings=QUICK).best
    apply(state, Event("stock_counted", 0, part="PCB", quantity=0))
    assert (starts(published), starts(keep_plan(state, 0, published))) == (
        {"O@A": 0, "R@A": 10},
        {"R@A": 0, "O@A": 20},
    )


@pytest.mark.parametrize("parts", [delivered(), delivered((900, 1)), delivered(lead_time=900)])
def test_a_yield_that_cannot_be_counted_on_is_pulled_forward_for_a_job_that_waits(parts):
    jobs = {
        "O1": {"steps": MOUNT, "due": 40, "weight": 3},
        "O2": {"steps": [step("B", 100)], "due": 100},
        "R": [step("B", 20, gives={"PCB": 0.7})],
    }
    pulled, plain = (plan(supplied(parts, jobs), iterations=5, pull_returns=each) for each in (True, False))
    assert (starts(pulled.best)["R@B"], starts(plain.best)["R@B"]) == (0, 100)
    assert pulled.status == "feasible"
    assert pulled.bounds.total_tardiness <= plain.best.total_tardiness < pulled.best.total_tardiness
    assert starts(plan(supplied({"PCB": 1}, jobs), iterations=5).best)["R@B"] == 100


@for_seeds(15)
def test_every_plan_passes_the_validator_with_or_without_its_lists_and_no_bound_is_beaten(seed):
    scenario = random_shop(seed, parts=True, operators=seed % 3 == 0)
    proposal = plan(scenario, iterations=seed % 3, seed=seed, threads=1)
    dumped = proposal.dump(scenario.clock)
    assert validate(scenario, dumped).violations == ()
    completed = validate(scenario, {"operations": dumped["front"][proposal.chosen]["operations"]})
    assert (completed.violations, completed.plans[0].purchases) == ((), proposal.best.purchases)
    assert {each.job for each in completed.plans[0].short} == {each.job for each in proposal.best.short}
    plain = plan(scenario, iterations=2, threads=1, rework_allowance=False, pull_returns=False)
    assert proposal.bounds.makespan <= plain.front[0].makespan
    assert proposal.bounds.total_tardiness <= plain.front[-1].total_tardiness


def any_report(chance, state, at):
    job = state.jobs[chance.choice(list(state.jobs))]
    name = chance.choice(job.routing.order)
    station = chance.choice(list(job.routing.steps[name].modes))
    kind = chance.choice(
        ["setup_started", "operation_started", "operation_finished"] * 3
        + ["operation_paused", "stock_counted"]
    )
    if kind == "stock_counted":
        return Event(kind, at, part=chance.choice(list(state.stock)), quantity=chance.randint(0, 2))
    outcome = (
        chance.choice([{}, {"reworked": 1}, {"scrapped": 1}, {"gave": {}}])
        if kind == "operation_finished"
        else {}
    )
    return Event(kind, at, job.id, station, step=name, **outcome)


@for_seeds(15)
def test_whatever_the_floor_reports_every_job_is_planned_or_short(seed):
    chance = random.Random(seed)
    state, at, best = opening_state(Shop(random_shop(seed, parts=True, operators=seed % 4 == 0))), 0, None
    for turn in range(4):
        for _ in range(3):
            at += chance.choice([0, 5, 30])
            apply(state, any_report(chance, state, at))
        settings = PlanSettings(iterations=1, threads=1, frozen_window=seed % 3 * 40)
        best = keep_plan(state, at, best) if turn == 2 else replan(state, at, best, settings).best
        short = {each.job for each in best.short}
        left = {(job.id, name) for job in state.jobs.values() if job.id not in short for name in job.to_do()}
        assert left <= {each.id for each in best.operations}


def test_the_frozen_window_keeps_a_part_that_it_borrows_for_no_time():
    jobs = {
        "R": {"steps": [step("B", 0, uses={"PCB": 1}, gives={"PCB": 1})], "release": 30, "due": 30},
        "O": {"steps": MOUNT, "due": 10},
    }
    state = state_after(supplied({"PCB": 1}, jobs))
    only_the_return = Plan(30, 0, (Operation("R", "B", 0, 30, 30, 30, 1),), 0)
    settings = PlanSettings(iterations=3, threads=1, frozen_window=31)
    assert starts(replan(state, 0, only_the_return, settings).best) == {"R@B": 30, "O@A": 30}


def test_a_short_job_is_not_reported_as_no_longer_late():
    state = state_after(
        supplied({"PCB": 2}, {"O1": {"steps": MOUNT, "due": 0}, "O2": {"steps": MOUNT, "due": 99}})
    )
    published = replan(state, 0, settings=QUICK).best
    apply(state, Event("stock_counted", 0, part="PCB", quantity=0))
    changes = compare_plans(state, published, keep_plan(state, 0, published))
    assert (changes.newly_late, changes.no_longer_late) == (("O2",), ())


def test_a_setup_gives_way_to_work_of_no_length_at_the_instant_that_it_began():
    jobs = {"O": MOUNT, "R": [step("A", 0, gives={"PCB": 1})]}
    state = state_after(supplied({"PCB": 0}, jobs), ("setup_started", 0, "O", "A"))
    assert list(starts(replan(state, 0, settings=QUICK).best).items()) == [("R@A", 0), ("O@A", 0)]
