"""Plans and runs with parts, damaged in one way each."""

from dataclasses import replace

import pytest

from tests.twin.parts import step, supplied
from tests.twin.shops import state_after
from twin import InputError, Operation, Plan, validate
from twin.files.plans import read_plan_document
from twin.model.events import Event
from twin.model.plans import Purchase, Shortage
from twin.model.shop import Shop
from twin.state import State, fold
from twin.state.fold import opening_events
from twin.validation import audit, check_plan

MOUNT = [step("A", 10, uses={"PCB": 1})]
STRIP = [step("B", 20, gives={"PCB": 1}, wait=5)]


def listed(*operations, **fields):
    """Each operation is (job, station, start, end)."""
    names = "job", "station", "start", "end"
    return {"operations": [dict(zip(names, each, strict=True)) for each in operations], **fields}


def found(scenario, plan):
    return [(each.rule, each.message) for each in validate(scenario, plan).violations]


def test_a_part_is_there_once_its_step_and_the_wait_are_over():
    scenario = supplied({"PCB": 0}, {"O": MOUNT, "R": STRIP})
    assert found(scenario, listed(("R", "B", 0, 20), ("O", "A", 25, 35))) == []
    assert found(scenario, listed(("R", "B", 0, 20), ("O", "A", 24, 34))) == [
        (
            "stock",
            "O@A needs 1 PCB at 24, but the stock is 0; 1 more at 25 from R@B, once it has rested from 20",
        )
    ]


def test_one_part_does_not_serve_two_jobs():
    scenario = supplied(
        {"PCB": {"stock": 1, "deliveries": [{"at": 50, "quantity": 4}]}}, {"O1": MOUNT, "O2": MOUNT}
    )
    assert found(scenario, listed(("O1", "A", 0, 10), ("O2", "A", 50, 60))) == []
    assert found(scenario, listed(("O1", "A", 0, 10), ("O2", "A", 10, 20))) == [
        ("stock", "O2@A needs 1 PCB at 10, but the stock is 0; 4 more at 50")
    ]


def test_a_yield_counts_only_as_the_expected_whole_number():
    jobs = {
        "O": {"steps": MOUNT, "quantity": 3},
        "R": {"steps": [step("B", 1, gives={"PCB": 0.7})], "quantity": 4},
    }
    plan = listed(("R", "B", 0, 4), ("O", "A", 4, 34))
    lacking = ("stock", "O@A needs 3 PCB at 4, but the stock is 2")
    assert found(supplied({"PCB": 0}, jobs), plan) == [lacking]
    plan["operations"][0]["gave"] = {"PCB": 3}
    assert found(supplied({"PCB": 0}, jobs), plan) == [
        lacking,
        ("yield", "R@B gives 3 PCB at 4, but 2 can be expected"),
    ]


def test_work_that_takes_no_time_supplies_others_at_its_instant_but_not_itself():
    jobs = {"O": MOUNT, "R": [step("B", 0, uses={"PCB": 1}, gives={"PCB": 1})]}
    plan = listed(("O", "A", 0, 10), ("R", "B", 0, 0))
    assert found(supplied({"PCB": 1}, jobs), plan) == []
    assert found(supplied({"PCB": 0}, jobs), plan) == [("stock", "R@B needs 1 PCB at 0, but the stock is 0")]


def bought(quantity=2, at=100, part="PCB"):
    return {"purchases": [{"part": part, "quantity": quantity, "at": at}]}


@pytest.mark.parametrize(
    ("start", "stated", "expected"),
    [
        (100, bought(), []),
        (100, bought(5), []),
        (100, bought(1), ["O@A needs 3 PCB at 100, but the stock is 2; list a purchase"]),
        (100, {"purchases": []}, ["O@A needs 3 PCB at 100, but the stock is 1; list a purchase"]),
        (99, bought(at=99), ["the purchase of 2 PCB for 99 cannot come before 100, with a lead time of 100"]),
        (99, {}, ["O@A needs 3 PCB at 99, but the stock is 1; none can be bought before 100"]),
    ],
)
def test_purchases_must_cover_the_need_and_come_after_the_lead_time(start, stated, expected):
    scenario = supplied({"PCB": {"stock": 1, "lead_time": 100}}, {"O": {"steps": MOUNT, "quantity": 3}})
    assert [
        message for _, message in found(scenario, listed(("O", "A", start, start + 30), **stated))
    ] == expected


def test_only_a_known_part_with_a_lead_time_can_be_bought():
    scenario, operation = supplied({"PCB": 1}, {"O": MOUNT}), ("O", "A", 0, 10)
    assert found(scenario, listed(operation, **bought())) == [
        ("purchase", "the purchase of 2 PCB for 100 cannot be made: PCB has no lead time")
    ]
    assert "unknown part 'PCBs'" in found(scenario, listed(operation, **bought(part="PCBs")))[0][1]
    with pytest.raises(InputError, match=r"purchases\[0\].quantity"):
        validate(scenario, listed(operation, **bought(-1)))


def test_a_table_of_operations_is_completed_with_its_purchases_and_its_short_jobs():
    jobs = {
        "O1": {"steps": MOUNT, "quantity": 3},
        "O2": [step("A", 5, uses={"PSU": 2})],
        "O3": {"steps": MOUNT, "after": ["O2"]},
    }
    scenario = supplied({"PCB": {"stock": 1, "lead_time": 100}, "PSU": 1}, jobs)
    table = b"job,station,start,end,pieces\nO1,A,130,160,3\n"
    verdict = validate(scenario, read_plan_document(table, "plan.csv", scenario))
    assert verdict.valid
    assert verdict.plans[0].purchases == (Purchase("PCB", 2, 130, 30),)
    assert verdict.plans[0].short == (Shortage("O2", "PSU", 1), Shortage("O3", "PSU", 1, "O2"))


def short(job, quantity=1, part="PCB"):
    return {"job": job, "part": part, "quantity": quantity}


@pytest.mark.parametrize(
    ("stock", "stated", "expected"),
    [
        (1, {"short": [short("O1")]}, []),
        (1, {"short": []}, ["O1@A is missing", "O1 is left out, but not listed as short: it lacks 1 PCB"]),
        (2, {}, ["O1@A is missing"]),
        (
            2,
            {"short": [short("O1")]},
            ["O1 is listed as short, but it can be supplied beside the rest, with 1 PCB left"],
        ),
        (
            1,
            {"short": [short("O1"), short("O2")]},
            ["O2 is listed as short, but the plan does not leave it out"],
        ),
        (1, {"short": [short("O1", 7)]}, ["O1 is listed as short of 7 PCB, but needs 1"]),
    ],
)
def test_a_plan_may_leave_out_either_job_if_only_one_can_be_supplied(stock, stated, expected):
    scenario = supplied({"PCB": stock}, {"O1": {"steps": MOUNT, "weight": 9}, "O2": MOUNT})
    assert [message for _, message in found(scenario, listed(("O2", "A", 0, 10), **stated))] == expected


def test_leaving_out_the_return_does_not_make_its_order_short():
    plan = listed(short=[short("O"), short("R")])
    assert found(supplied({"PCB": 0}, {"O": MOUNT, "R": STRIP}), plan) == [
        ("short", "R is listed as short, but it needs no parts")
    ]


def test_a_job_cannot_go_ahead_of_one_that_is_left_out():
    scenario = supplied({"PCB": 0}, {"O1": MOUNT, "O2": {"steps": [step("B", 5)], "after": ["O1"]}})
    assert found(scenario, listed(("O2", "B", 0, 5))) == [
        ("precedence", "O2@B must follow O1, which the plan leaves out")
    ]


TESTED = [
    step(
        "A", 10, id="test", uses={"PCB": 1}, fails={"chance": 0.2, "rework": ["repair", "test"], "scrap": 0.5}
    ),
    step("B", 5, id="repair", optional=True),
    step("A", 1, id="pack", gives={"Box": 1}),
]


@pytest.mark.parametrize("named", [{}, {"step": "repair"}])
def test_an_optional_step_needs_a_cause(named):
    plan = listed(("O", "A", 0, 10), ("O", "B", 10, 15), ("O", "A", 15, 16))
    plan["operations"][1] |= named
    ((rule, message),) = found(supplied({"PCB": 1, "Box": 0}, {"O": TESTED}), plan)
    assert rule == "unknown"
    assert message.endswith("repair is optional, and no piece of O has been sent to it for rework")


def knotted(stock):
    """Two orders lead at A, where they need a board each. The return gives one there."""
    jobs = {"O1": MOUNT, "O2": MOUNT, "R": [step("A", 10, gives={"PCB": 1})]}
    return supplied({"PCB": stock}, jobs, flow_rule=True)


def in_turn(*jobs, **fields):
    return listed(*((job, "A", 10 * place, 10 * place + 10) for place, job in enumerate(jobs)), **fields)


@pytest.mark.parametrize(("first", "last"), [("O1", "O2"), ("O2", "O1")])
def test_the_flow_rule_gives_way_for_either_order_but_not_for_both(first, last):
    verdict = validate(knotted(1), in_turn(first, "R", last))
    assert (verdict.valid, verdict.plans[0].flow_waived) == (True, (last,))
    assert [rule for rule, _ in found(knotted(1), in_turn("R", first, last))] == ["flow_first"]
    assert [rule for rule, _ in found(knotted(1), in_turn(first, "R", last, flow_waived=[]))] == [
        "flow_waived"
    ]


def test_saying_that_the_flow_rule_is_waived_does_not_make_it_so():
    ((rule, message),) = found(knotted(2), in_turn("O1", "R", "O2", flow_waived=["O2"]))
    assert rule == "flow_first"
    assert message.endswith("parts do not force it to give way for O2")


def test_sequences_wait_for_their_parts_or_name_the_one_that_never_comes():
    scenario = supplied({"PCB": 0, "PSU": 0}, {"O": MOUNT, "R": STRIP, "O2": [step("A", 1, uses={"PSU": 1})]})
    verdict = validate(scenario, {"routes": {"O": ["A"], "R": ["B"]}, "sequences": {"A": ["O"], "B": ["R"]}})
    assert (verdict.valid, verdict.makespan, verdict.plans[0].short) == (
        True,
        35,
        (Shortage("O2", "PSU", 1),),
    )
    matrices = {"routes": {job: ["A"] for job in ("O1", "O2", "R")}, "sequences": {"A": ["O1", "O2", "R"]}}
    ((rule, message),) = found(knotted(1), matrices)
    assert (rule, message.split(",")[0]) == ("stock", "O2@A needs 1 PCB from 0 on")


def test_begun_work_has_had_its_parts_and_will_give_its_own():
    scenario = supplied({"PCB": 1}, {"O1": MOUNT, "O2": MOUNT, "R": STRIP})
    state = state_after(scenario, ("operation_started", 0, "O1", "A"), ("operation_started", 0, "R", "B"))
    begun = Operation("O1", "A", 0, 0, 10, 0, 1), Operation("R", "B", 0, 0, 20, 0, 1, wait=5)
    for start, rules in (25, []), (10, ["stock"]):
        last = Operation("O2", "A", 0, start, start + 10, start, 1)
        plan = Plan(max(25, last.end), 0, (*begun, last), 5, purchases=(), short=())
        assert [each.rule for each in check_plan(state, plan)] == rules


def work(name, station, start, end, **outcome):
    return [
        Event("operation_started", start, "O", station, step=name),
        Event("operation_finished", end, "O", station, step=name, **outcome),
    ]


def audited(events, damage=lambda state: None, stock=6):
    scenario = supplied({"PCB": stock, "Box": 0}, {"O": {"steps": TESTED, "quantity": 4}})
    events = [*opening_events(scenario), *events]
    state = fold(State(Shop(scenario)), events)
    damage(state)
    return [(each.rule, each.message) for each in audit(state, [], events)]


# Of four pieces one is scrapped and two are repaired, which takes six boards in all.
DAY = [
    *work("test", "A", 0, 40, scrapped=1, reworked=2),
    *work("repair#2", "B", 40, 50),
    *work("test#2", "A", 50, 70),
    *work("pack", "A", 70, 73),
]


def relot(name, **changes):
    def damage(state):
        visit = state.jobs["O"].visits[name]
        visit.lot = replace(visit.lot, **changes)

    return damage


def test_the_audit_follows_parts_and_pieces_through_rework():
    assert audited(DAY) == []
    assert audited(DAY, stock=5) == [("stock", "O@A (test#2) used 2 PCB at 50, but the stock was 1")]
    assert audited(DAY, relot("test", used={"PCB": 3})) == [
        ("stock", "O@A (test) used 3 PCB, but its 4 pieces need 4"),
        ("stock", "the books close with 0 PCB, but the actuals leave 1"),
    ]
    assert audited(DAY, relot("pack", pieces=4)) == [
        ("pieces", "O@A (pack) was for 4 pieces, but its job had 3"),
        ("yield", "O@A (pack) gave 3 Box, but its 4 good pieces give 4 to 4"),
    ]
    assert audited(DAY, relot("repair#2", pieces=3)) == [
        ("rework", "O@B (repair#2) reworked 3 pieces, but 2 were due at repair")
    ]


def test_the_audit_sees_a_step_that_did_not_wait_for_the_rework():
    hasty = [
        *DAY[:2],
        *work("pack", "A", 40, 43),
        *work("repair#2", "B", 43, 53),
        *work("test#2", "A", 53, 73),
    ]
    assert ("rework", "O@A (pack) started at 40, before the rework of test at repair") in audited(hasty)


def test_a_run_may_end_with_short_jobs_only():
    assert audited([], stock=3) == []
    assert {rule for rule, _ in audited([], stock=4)} == {"missing"}
