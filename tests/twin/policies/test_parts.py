"""What the policies do about parts and rework, in shops worked by hand."""

import pytest

from tests.twin.parts import step, supplied
from tests.twin.shops import state_after
from twin import PolicySettings, replay
from twin.model.events import Event
from twin.planning import keep_plan
from twin.policies import ReplanPolicy
from twin.runs import simulate
from twin.state import fold

QUICK = PolicySettings(effort=0.3)
MOUNT = step("A", 10, uses={"X": 1})
STRIP = step("B", 10, gives={"X": 1})
each_kind = pytest.mark.parametrize("policy", ["reschedule", "hold", "edd"])


def run_of(policy, parts, jobs, seed=0, **changes):
    run = replay(supplied(parts, jobs, **changes), policy, seed, QUICK)
    assert run.violations == []
    return run


def starts(run):
    return {each.label: each.start for each in run.actuals}


def orders(run):
    return [(each.at, each.quantity) for each in run.events if each.type == "parts_ordered"]


def delivered(at, quantity=1, **fields):
    return {"deliveries": [{"at": at, "quantity": quantity}], **fields}


@each_kind
def test_work_waits_for_its_delivery_which_causes_no_replan(policy):
    run = run_of(policy, {"X": delivered(40)}, {"O": [MOUNT]})
    assert (starts(run), run.reschedules) == ({"O@A": 40}, 0)


@each_kind
@pytest.mark.parametrize(
    ("event", "start"),
    [
        ({"type": "delivery_moved", "at": 40, "due": 90}, 90),
        ({"type": "parts_received", "at": 15, "quantity": 1}, 15),
        ({"type": "stock_counted", "at": 20, "quantity": 1}, 20),
    ],
)
def test_a_script_makes_a_part_late_or_early(policy, event, start):
    run = run_of(policy, {"X": delivered(40)}, {"O": [MOUNT]}, events=[event | {"part": "X"}])
    assert starts(run) == {"O@A": start}


@each_kind
def test_only_what_no_return_gives_is_bought(policy):
    jobs = {"O": {"steps": [MOUNT], "quantity": 5, "due": 80}, "R": {"steps": [STRIP], "quantity": 2}}
    run = run_of(policy, {"X": {"stock": 1, "lead_time": 30}}, jobs)
    assert (orders(run), starts(run)["O@A"]) == ([(0, 2)], 30)


@each_kind
def test_a_delivery_that_is_called_off_is_made_up_by_a_purchase(policy):
    events = [{"type": "delivery_moved", "at": 5, "part": "X", "quantity": 0}]
    run = run_of(policy, {"X": delivered(20, lead_time=50)}, {"O": [MOUNT]}, events=events)
    assert (orders(run), starts(run)) == ([(5, 1)], {"O@A": 55})


@each_kind
def test_the_last_screw_goes_to_the_job_that_gives_screws_back(policy):
    jobs = {
        "O": {"steps": [step("A", 10, uses={"Screw": 1}), step("B", 10, uses={"X": 1})], "due": 1},
        "R": [step("A", 10, uses={"Screw": 1}, gives={"X": 1, "Screw": 1})],
    }
    assert starts(run_of(policy, {"Screw": 1, "X": 0}, jobs)) == {"R@A": 0, "O@A": 10, "O@B": 20}


@each_kind
def test_the_flow_rule_gives_way_to_the_return_that_an_order_waits_for(policy):
    run = run_of(policy, {"X": 0}, {"O": [MOUNT], "R": [step("A", 10, gives={"X": 1})]}, flow_rule=True)
    assert starts(run) == {"R@A": 0, "O@A": 10}


@each_kind
@pytest.mark.parametrize("yields", [0.5, 0.25])
def test_an_order_is_built_exactly_when_the_return_turns_out_to_give_its_part(policy, yields):
    """Of two pieces, plans count on one part at a half, and on none at a quarter."""
    jobs = {"O": [MOUNT | {"setup": 30}], "R": {"steps": [STRIP | {"gives": {"X": yields}}], "quantity": 2}}
    seen = set()
    for seed in range(6):
        run = run_of(policy, {"X": 0}, jobs, seed)
        seen.add(has_given := any(each.gave["X"] for each in run.actuals if each.job == "R"))
        assert ("O@A" in starts(run), bool(run.short)) == (has_given, not has_given)
    assert seen == {True, False}


@each_kind
def test_a_unit_that_is_set_up_for_a_missing_part_makes_way_for_its_giver(policy):
    scenario = supplied({"X": 0}, {"O": [MOUNT | {"setup": 5}], "R": [step("A", 10, gives={"X": 1})]})
    run = simulate(state_after(scenario, ("setup_started", 0, "O", "A")), [], 5, policy)
    assert starts(run) == {"R@A": 5, "O@A": 20}


@each_kind
def test_rework_takes_the_unit_that_was_set_up_ahead_for_the_next_step(policy):
    steps = [step("A", 10, fails={"chance": 1, "rework": ["fix"]}), step("B", 10, setup=8)]
    steps.append(step("B", 7, id="fix", optional=True))
    run = run_of(policy, {}, {"O": steps}, setup_rule="anticipatory", operators=[{"id": "W", "count": 2}])
    assert [(each.step, each.start, bool(each.operator)) for each in run.actuals] == [
        ("A", 0, True),
        ("fix#2", 10, True),
        ("B", 25, True),
    ]


@each_kind
@pytest.mark.parametrize(("stock", "stints"), [(3, [(0, 30)]), (2, [(0, 10), (70, 85)])])
def test_a_lot_that_grows_beyond_the_stock_pauses_until_its_parts_come(policy, stock, stints):
    events = [{"type": "job_changed", "at": 10, "job": "O", "quantity": 3}]
    run = run_of(policy, {"X": delivered(70, stock=stock)}, PAIR, events=events)
    assert ([(each.start, each.end) for each in run.actuals], run.state.deviations) == (stints, [])


@each_kind
def test_a_unit_that_a_real_floor_has_left_set_up_does_not_jump_the_rework(policy):
    steps = [step("A", 10, fails={"chance": 0.1, "rework": ["fix"]}), step("B", 10)]
    scenario = supplied({}, {"O": [*steps, step("B", 7, id="fix", optional=True)]}, setup_rule="anticipatory")
    started, finished = finish("O", "A", 10, reworked=1)
    state = state_after(scenario, started, ("setup_started", 5, "O", "B"), finished)
    assert starts(simulate(state, [], 10, policy)) == {"O@A": 0, "O@B (fix#2)": 10, "O@B": 17}


def test_a_rule_sets_no_unit_up_before_the_parts_are_there():
    (actual,) = run_of("edd", {"X": delivered(40)}, {"O": [MOUNT | {"setup": 5}]}).actuals
    assert (actual.begin, actual.start) == (40, 45)


@pytest.mark.parametrize(("arrives", "start"), [(25, 0), (200, 200)])
def test_a_rule_keeps_a_part_for_a_more_urgent_job_unless_another_comes_in_time(arrives, start):
    jobs = {"urgent": {"steps": [step("B", 30), MOUNT], "due": 45}, "other": {"steps": [MOUNT], "due": 900}}
    run = run_of("edd", {"X": delivered(arrives, stock=1)}, jobs)
    assert (starts(run)["urgent@A"], starts(run)["other@A"]) == (30, start)


def test_a_rule_hurries_the_return_that_an_urgent_order_waits_for():
    jobs = {"O": {"steps": [MOUNT], "due": 20}, "other": {"steps": [step("B", 10)], "due": 50}, "R": [STRIP]}
    assert starts(run_of("edd", {"X": 0}, jobs)) == {"R@B": 0, "O@A": 10, "other@B": 10}


def of_x(kind, at, quantity=None, **fields):
    return Event(kind, at, part="X", quantity=quantity, **fields)


def finish(job, station, at, **outcome):
    return [
        Event("operation_started", 0, job, station),
        Event("operation_finished", at, job, station, **outcome),
    ]


PAIR = {"O": {"steps": [MOUNT], "quantity": 2}}
FED = {"O": {"steps": [MOUNT], "quantity": 4}, "R": {"steps": [STRIP], "quantity": 2}}
TESTED = {"O": {"steps": [step("B", 10), MOUNT], "quantity": 2}}


@pytest.mark.parametrize(
    ("part", "jobs", "events", "now", "causes"),
    [
        (delivered(40, 2), PAIR, [of_x("parts_received", 40, 2)], 40, []),
        (delivered(40, 2), PAIR, [of_x("parts_received", 10, 2)], 10, ["parts_received"]),
        (delivered(40, 2), PAIR, [], 45, []),
        (delivered(40, 2), PAIR, [], 50, ["late_delivery"]),
        (delivered(40, 2), PAIR, [of_x("delivery_moved", 9, due=80)], 9, ["delivery_moved", "late_delivery"]),
        ({"lead_time": 60}, PAIR, [of_x("parts_ordered", 3, 2)], 20, []),
        ({"lead_time": 60}, PAIR, [], 5, []),
        ({"lead_time": 60}, PAIR, [], 20, ["purchase_overdue"]),
        ({"stock": 2}, PAIR, [of_x("stock_counted", 1, 2)], 1, []),
        ({"stock": 2}, PAIR, [of_x("stock_counted", 1, 1)], 1, ["stock_counted", "shortage"]),
        ({"stock": 1}, PAIR, [], 99, []),
        ({"stock": 1}, PAIR, [of_x("parts_received", 0, 1)], 0, ["supplied"]),
        (delivered(90, 2), FED, finish("R", "B", 20, gave={"X": 2}), 20, []),
        (delivered(90, 2), FED, finish("R", "B", 20, gave={"X": 1}), 20, ["shortage"]),
        (delivered(90, 2), FED, finish("R", "B", 20, gave={"X": 3}), 20, ["yield"]),
        ({"stock": 2}, TESTED, finish("O", "B", 20, scrapped=1), 20, ["shortfall"]),
        ({"stock": 2}, TESTED, finish("O", "B", 20, reworked=1), 20, ["rework"]),
    ],
)
def test_why_a_plan_with_parts_is_due_and_that_the_next_one_settles_it(part, jobs, events, now, causes):
    policy, state = ReplanPolicy(QUICK), state_after(supplied({"X": part}, jobs))
    plan = keep_plan(state, 0, None)
    fold(state, events)
    assert policy.causes(state, plan, now, [each.type for each in events if each.part]) == causes
    assert policy.causes(state, keep_plan(state, now, plan, history=False), now) == []


def test_the_watch_says_when_a_purchase_and_a_delivery_fall_overdue():
    state = state_after(supplied({"X": delivered(40, lead_time=60)}, PAIR))
    watch = ReplanPolicy(QUICK).parts_watch(state, keep_plan(state, 0, None))
    # The tolerance is 1 + 0.3 of the operation's 20.
    assert [watch.deadline(now) for now in (0, 8, 48)] == [8, 48, None]
