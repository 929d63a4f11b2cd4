"""Parts and failures in a scenario: the checks, the routings and the sums."""

import re
from fractions import Fraction

import pytest

from tests.twin.state.parts import MOUNT, PACK, REPAIR, TEST, panels
from twin import InputError, Operation, Plan, dump_scenario, parse_scenario
from twin.model.events import dump_event, load_event, parse_events
from twin.model.plans import Purchase, Shortage, dump_plan, load_plan
from twin.model.shop import Shop
from twin.scenario.amounts import certain_and_chance, counted_on, exact_amounts, used_by
from twin.scenario.failure import Failure, expected_rework, survival


def failing(**fails):
    return panels(steps=[{**TEST, "fails": fails}])


def scripted(kind, **fields):
    return panels(events=[{"type": kind, "at": 5, "part": "PCB", **fields}])


def maker(name, uses, gives, **fields):
    return {"id": name, "steps": [{**MOUNT, "uses": {uses: 1}, "gives": {gives: 1}}], **fields}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            panels(steps=[{**MOUNT, "uses": {"pcb": 1}}]),
            "steps[0].uses.pcb: unknown part 'pcb'; did you mean 'PCB'?",
        ),
        (panels(parts=[]), "return_steps[0].gives.PCB: unknown part 'PCB'; the shop lists no parts"),
        (panels(jobs=[maker("J", "Lid", "Box")]), "jobs[0].steps[0].uses.Lid: unknown part 'Lid'"),
        (panels(steps=[{**MOUNT, "uses": {"PCB": -1}}]), "steps[0].uses.PCB: must not be negative"),
        (panels({"id": "Box"}), "parts[2].id: duplicate id 'Box'"),
        (panels({"stock": 1.5}), "parts[0].stock: must be a whole number"),
        (
            panels({"deliveries": [{"at": 1, "quantity": 1, "id": "x"}] * 2}),
            "deliveries[1].id: duplicate id 'x'",
        ),
        (failing(chance=10), "steps[0].fails.chance: must be less than or equal to 1, but is 10"),
        (failing(chance=0.1, rework=["tset"]), "fails.rework: unknown step 'tset'; did you mean 'test'?"),
        (failing(chance=1), "steps[0].fails: the rework of 'test' cannot be expected to end"),
        (failing(chance=0.5, rework=["test", "test"]), "the rework of 'test' cannot be expected to end"),
        (panels(steps=[MOUNT, REPAIR]), "steps[1].optional: 'repair' would never be done"),
        (panels(steps=[MOUNT, {**REPAIR, "fails": {"chance": 0.1}}]), "'repair' would never be done"),
        (panels(steps=[REPAIR]), "products[0].steps: has only optional steps"),
        (panels(pins=[{"job": "O", "station": "X", "step": "repair"}]), "pins[0].step: repair is optional"),
        (
            panels(jobs=[maker("J", "PCB", "Box"), maker("K", "Box", "PCB")]),
            "jobs[0].steps: a cycle of subassemblies: K makes PCB from Box, J makes Box from PCB",
        ),
        (panels(setup_rule="cumulative"), "cannot have parts"),
        ({**failing(chance=0.1), "setup_rule": "cumulative"}, "cannot have work that fails"),
        (scripted("parts_received", quantity=1, part="Bax"), "events[0].part: unknown part 'Bax'"),
        (scripted("parts_ordered", quantity=1), "events[0].due: is required, because PCB has no lead_time"),
        (scripted("parts_ordered", quantity=1, due=4), "due (4) is before the order (5)"),
        (scripted("delivery_moved", due=9), "events[0].part: PCB has no delivery to move"),
        (scripted("delivery_moved", due=9, delivery="x"), "events[0].delivery: unknown delivery 'x'"),
        (scripted("delivery_moved"), "needs a new 'due'"),
    ],
)
def test_a_fault_is_named(data, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_scenario(data)


@pytest.mark.parametrize(
    "data",
    [
        panels({"lead_time": 0, "deliveries": [{"at": 9, "quantity": 2, "id": "PO 7"}]}),
        panels(jobs=[maker("J", "PCB", "Box"), maker("K", "Box", "PCB", kind="return")]),
        failing(chance=1, scrap=0.1),
        panels(steps=[{**TEST, "fails": {"chance": 1, "rework": ["repair"]}}, REPAIR]),
        scripted("stock_counted", quantity=0),
    ],
)
def test_a_sound_scenario_reads_back_as_format_2(data):
    scenario = parse_scenario(data)
    assert (scenario.format, parse_scenario(dump_scenario(scenario))) == (2, scenario)


@pytest.mark.parametrize("routes", ["in-order", "open"])
def test_an_optional_step_is_passed_over(routes):
    steps = [TEST, {**REPAIR, "after": ["test"]}, {**PACK, "after": ["repair"]}]
    routing = Shop(parse_scenario(panels(steps=steps, routes=routes))).product_routing("P", "order")
    assert (routing.order, routing.steps["pack"].after, list(routing.at)) == (
        ("test", "pack"),
        ("test",),
        ["B", "A"],
    )


def test_a_return_that_borrows_the_steps_has_neither_their_parts_nor_their_tests():
    data = panels()
    del data["products"][0]["return_steps"]
    routing = Shop(parse_scenario(data)).product_routing("P", "return")
    assert (routing.order, routing.counts_pieces) == (("pack", "test", "mount"), False)


def test_amounts_are_exact():
    amounts = exact_amounts({"a": 0.7, "b": 0.333333333333333, "c": 0.07, "d": 0})
    assert used_by(amounts, 300) == counted_on(amounts, 300) == {"a": 210, "b": 100, "c": 21}
    assert (used_by(amounts, 11), counted_on(amounts, 11)) == ({"a": 8, "b": 4, "c": 1}, {"a": 7, "b": 3})
    assert counted_on({"a": Fraction(1)}, 100, 1 - 0.43) == {"a": 57}
    assert certain_and_chance(Fraction(9, 4)) == (2, 0.25)


def test_survival_and_rework_follow_the_geometric_law():
    failures = {"test": Failure(0.5, ("repair", "test"), 0.2)}
    assert survival(failures) == pytest.approx({"test": 0.5 / (1 - 0.4)})
    assert expected_rework(failures)["test"] == pytest.approx({"repair": 0.4 / 0.6, "test": 0.4 / 0.6})
    # Half of those repaired are lost there, and so never tested again.
    failures["repair"] = Failure(0.5, ("repair",), 1)
    assert survival(failures)["test"] == pytest.approx(0.5 / (1 - 0.2))
    assert expected_rework(failures)["test"] == pytest.approx({"repair": 0.4 / 0.8, "test": 0.2 / 0.8})


def test_a_scenario_with_chances_is_not_deterministic():
    certain = {"id": "strip", "times": {"X": 1}, "gives": {"PCB": 2}}
    shops = panels(steps=[MOUNT], strip=certain), panels(steps=[MOUNT]), panels(strip=certain)
    assert [parse_scenario(each).is_deterministic for each in shops] == [True, False, False]


def test_events_and_plans_read_back():
    finish = {"type": "operation_finished", "at": 1, "job": "J", "station": "A", "scrapped": 0, "gave": {}}
    sent = [finish, {"type": "delivery_moved", "at": 2, "part": "PCB", "quantity": 0, "delivery": "x"}]
    events = parse_events(sent, None)
    assert (list(map(dump_event, events)), list(map(load_event, sent))) == (sent, events)
    actual = Operation("J", "A", 0, 0, 5, pieces=4, scrapped=1, reworked=2, used={"Box": 2}, gave={})
    plan = Plan(
        5, 0, (actual,), None, (), (Purchase("Box", 2, 9, 4),), (Shortage("K", "PCB", 1, "L"),), ("J",)
    )
    assert (
        load_plan(dump_plan(plan))
        == plan
        != Plan(5, 0, (actual._replace(scrapped=0),), *list(vars(plan).values())[3:])
    )
    assert dump_plan(Plan(0, 0, (), short=(), purchases=())).keys() - dump_plan(Plan(0, 0, ())) == {
        "purchases",
        "short",
    }


def test_a_delivery_on_a_day_is_counted_on_at_its_end():
    def delivered(day):
        return panels({"deliveries": [{"at": day, "quantity": 1}]}, start="2026-03-02T08:00")

    assert parse_scenario(delivered("2026-03-02")).parts[0].deliveries[0].at == 16 * 60
    with pytest.raises(InputError, match=r"deliveries\[0\].at: is before the start"):
        parse_scenario(delivered("2026-02-27"))
