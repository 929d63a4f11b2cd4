import random

import pytest

from tests.twin.properties import for_seeds
from tests.twin.shops import one_station, random_shop, state_after, tiny, tiny_plan
from twin import InputError, Operation, Plan, plan, validate
from twin.validation import check_plan


def document(operations, **figures):
    fields = ("job", "station", "setup", "start", "end")
    return {"operations": [dict(zip(fields, each, strict=False)) for each in operations], **figures}


def with_change(index, **change):
    operations = tiny_plan()
    operations[index] = operations[index]._replace(**change)
    return operations


def found(scenario, operations, **figures):
    verdict = validate(scenario, document(operations, **figures))
    return [(each.rule, each.equations, each.job, each.station, each.time) for each in verdict.violations]


def test_a_plan_worked_by_hand_is_valid():
    verdict = validate(tiny(), document(tiny_plan(), makespan=510, total_tardiness=110))
    assert (verdict.valid, verdict.makespan, verdict.total_tardiness) == (True, 510, 110)


def test_a_plan_may_leave_idle_time():
    assert found(tiny(), with_change(3, start=400, end=600)) == []


@pytest.mark.parametrize(
    ("operations", "violation"),
    [
        (with_change(3, end=500), ("duration", (3,), "J1", "M2", 310)),
        (with_change(3, start=300, end=500), ("station_overlap", (8, 9, 10), "J1", "M2", 170)),
        (with_change(3, setup=100), ("setup", (6, 7, 8, 9), "J1", "M2", 210)),
        (with_change(2, start=100, end=110), ("job_overlap", (6, 7, 11), "J2", "M1", 100)),
        (with_change(0, start=600, end=610), ("flow_first", (4,), "J2", "M1", 180)),
        (with_change(0, start=-10, end=0), ("release", (13,), "J1", "M1", -10)),
        (tiny_plan()[1:], ("missing", (3, 10, 11), "J1", "M1", None)),
        ([*tiny_plan(), tiny_plan()[0]], ("duplicate", (10, 11), "J1", "M1", 0)),
        ([*tiny_plan(), Operation("J9", "M1", 0, 900, 910)], ("unknown", (10, 11), "J9", "M1", 900)),
    ],
)
def test_each_kind_of_damage_is_caught_and_nothing_else(operations, violation):
    assert found(tiny(), operations) == [violation]


def test_orders_may_not_go_first_on_the_last_station():
    operations = [
        ("J1", "M1", 0, 0, 10),
        ("J1", "M2", 0, 10, 210),
        ("J2", "M1", 0, 10, 20),
        ("J2", "M2", 75, 285, 465),
    ]
    assert found(tiny(), operations) == [("flow_last", (5,), "J1", "M2", 10)]
    assert found(tiny(flow_rule=False), operations) == []


def test_wrong_figures_are_caught():
    rules = found(tiny(), tiny_plan(), makespan=500, total_tardiness=0)
    assert [each[:2] for each in rules] == [("makespan", (12,)), ("tardiness", (2,))]


def test_only_an_attached_setup_holds_the_job():
    operations = [*tiny_plan()[1:2], ("J1", "M1", 0, 200, 210), ("J2", "M1", 0, 210, 220), tiny_plan()[3]]
    assert [each[0] for each in found(tiny(), operations)] == ["job_overlap"]
    assert found(tiny(setup_rule="anticipatory"), operations) == []


def test_a_cumulative_setup_sums_over_all_earlier_jobs_and_follows_the_work():
    scenario = one_station([{}] * 4, time=10, setup_rule="cumulative", setups={"M": {"P": {"P": 5}}})
    operations = [
        ("J1", "M", 0, 0, 10),
        ("J2", "M", 5, 10, 20),
        ("J3", "M", 10, 25, 35),
        ("J4", "M", 15, 45, 55),
    ]
    assert found(scenario, operations, makespan=55) == []
    assert [each[0] for each in found(scenario, [*operations[:3], ("J4", "M", 15, 44, 54)])] == [
        "station_overlap"
    ]


def test_release_precedence_closed_hours_and_pins_are_checked():
    assert found(one_station([{"release": 5}]), [("J1", "M", 0, 0, 100)])[0][0] == "release"
    late_engraving = with_change(0, start=510, end=520)
    assert [each[0] for each in found(tiny(routes="end-to-end", flow_rule=False), late_engraving)] == [
        "precedence"
    ]
    closed = one_station([{}], maintenance=[{"from": 50, "to": 70}])
    assert found(closed, [("J1", "M", 0, 0, 120)]) == []
    assert found(closed, [("J1", "M", 0, 0, 100)])[0][0] == "duration"
    assert found(closed, [("J1", "M", 0, 60, 170)])[0][0] == "closed"
    assert found(tiny(pins=[{"job": "J1", "station": "M2", "start": 400}]), tiny_plan())[0][0] == "pin"


def test_an_operation_of_no_length_still_needs_its_station():
    products = [{"id": "P", "times": {"M": 100}}, {"id": "Z", "times": {"M": 0}}]
    scenario = one_station([{}, {"product": "Z"}], products=products)
    assert found(scenario, [("J1", "M", 0, 0, 100), ("J2", "M", 0, 0, 0)]) == []
    assert found(scenario, [("J1", "M", 0, 0, 100), ("J2", "M", 0, 50, 50)])[0][0] == "station_overlap"


def test_units_that_a_plan_leaves_out_are_worked_out():
    scenario = one_station([{}] * 3, station={"units": 2})
    assert found(scenario, [("J1", "M", 0, 0, 100), ("J2", "M", 0, 0, 100), ("J3", "M", 0, 100, 200)]) == []
    assert found(scenario, [(f"J{n}", "M", 0, 0, 100) for n in (1, 2, 3)])[0][0] == "station_overlap"


def test_a_unit_whose_closed_hours_would_stretch_the_setup_too_far_back_is_not_assumed():
    station = {"units": 2, "set_up_for": "P:return", "default_setup": 20}
    maintenance = [{"station": "M", "unit": 1, "from": 20, "to": 45}]
    scenario = one_station([{"release": 30}], station=station, maintenance=maintenance)
    verdict = validate(scenario, document([("J1", "M", 20, 50, 150)]))
    assert (verdict.valid, verdict.plans[0].operations[0].unit) == (True, 2)


def test_setups_that_a_plan_leaves_out_are_worked_out():
    data = document(tiny_plan())
    del data["operations"][3]["setup"]
    assert validate(tiny(), data).plans[0].operations[3].setup == 130


def test_every_plan_of_a_front_is_checked():
    verdict = validate(
        tiny(), {"front": [document(tiny_plan()), document(with_change(3, end=1))], "chosen": 0}
    )
    assert [each.message[:9] for each in verdict.violations] == ["front[1]:"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "plan: must be a mapping"),
        ({"front": []}, "front: must be a list"),
        ({"operations": [{"job": "J1", "station": "M1", "start": 0}]}, r"operations\[0\].end: is required"),
    ],
)
def test_what_is_no_plan_is_bad_input(data, message):
    with pytest.raises(InputError, match=message):
        validate(tiny(), data)


def test_a_running_shops_plan_may_not_move_begun_work_or_start_in_the_past():
    state = state_after(tiny(), ("operation_started", 5, "J2", "M2"))
    stale = Plan(510, 110, tuple(each._replace(unit=1) for each in tiny_plan()), at=20)
    rules = {(each.rule, each.job, each.station) for each in check_plan(state, stale)}
    assert rules == {("frozen", "J2", "M2"), ("duration", "J2", "M2"), ("release", "J1", "M1")}


@for_seeds(60)
def test_no_operation_of_a_tight_plan_can_start_earlier(seed):
    scenario = random_shop(seed, calendars=False, units=False)
    operations = list(plan(scenario, iterations=1, threads=1).best.operations)
    index = random.Random(seed).randrange(len(operations))
    moved = operations[index]
    # With operations of no length, a move can change a station's order and be valid.
    if all(each.end > each.start + 1 for each in operations):
        operations[index] = moved._replace(start=moved.start - 1, end=moved.end - 1)
    else:
        operations[index] = moved._replace(end=moved.end + 1)
    assert found(scenario, operations)
