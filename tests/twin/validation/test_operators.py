"""Damaged plans and actuals of shops with operators, and plans that leave the people out."""

import random
from itertools import product

import pytest

from tests.twin.properties import for_seeds
from tests.twin.shops import random_shop, state_after
from tests.twin.staff import away, staffed
from twin import InputError, plan, validate
from twin.model.events import Event
from twin.model.plans import dump_plan
from twin.validation import audit

TWO = [{"A": 60}, {"B": 60}]
SET_UP = [{"id": "A", "attended": "setup", "set_up_for": "P2", "default_setup": 10}, "B"]


def row(job, station, start, end, operator=None, *handovers):
    turns = {"handovers": [{"at": at, "operator": name} for at, name in handovers]} if handovers else {}
    return {"job": job, "station": station, "start": start, "end": end, "operator": operator, **turns}


def verdict(scenario, *rows):
    return validate(scenario, {"operations": [row(*each) for each in rows]})


def found(scenario, *rows):
    return [(each.rule, each.message) for each in verdict(scenario, *rows).violations]


def people(scenario, *rows):
    judged = verdict(scenario, *rows)
    assert judged.violations == ()
    return {each.job: each.operator for each in judged.plans[0].operations}


@pytest.mark.parametrize(
    ("operators", "rows", "violation"),
    [
        (
            ["W1", "W2"],
            [("J1", "A", 0, 60, "W1"), ("J2", "B", 59, 119, "W1")],
            ("operator_overlap", "J2@B needs W1 at 59, but J1@A holds them until 60"),
        ),
        (
            ["W1", {"id": "W2", "skills": ["A"]}],
            [("J1", "A", 0, 60, "W1"), ("J2", "B", 0, 60, "W2")],
            ("operator_skill", "J2@B is given to W2, who is not skilled for B"),
        ),
        (
            ["W1", "W2"],
            [("J1", "A", 0, 60, "W1"), ("J2", "B", 0, 60, "Q")],
            ("operator_skill", "J2@B is given to an unknown operator 'Q'"),
        ),
        (
            ["W1", away("W2", (0, 5))],
            [("J1", "A", 0, 60, "W1"), ("J2", "B", 4, 65, "W2")],
            ("operator_presence", "J2@B starts at 4, but W2 is away from 0 to 5"),
        ),
        (
            ["W1", away("W2", (59, 70))],
            [("J1", "A", 0, 60, "W1"), ("J2", "B", 0, 60, "W2")],
            ("operator_presence", "J2@B cannot end at 60, for W2 is away from 59 to 70"),
        ),
        (
            ["W1", away("W2", (30, 40))],
            [("J1", "A", 0, 60, "W1"), ("J2", "B", 0, 71, "W2")],
            ("duration", "J2@B ends at 71, but 60 of work from 0 ends at 70"),
        ),
        (
            ["W1", "W2"],
            [("J1", "A", 0, 60, "W1", (30, "W2")), ("J2", "B", 40, 100, "W2")],
            ("operator_overlap", "J2@B needs W2 at 40, but J1@A holds them until 60"),
        ),
        (
            ["W1", "W2"],
            [("J1", "A", 0, 60, "W1", (30, ""), (40, "W2")), ("J2", "B", 30, 90, "W1")],
            ("operator_presence", "J1@A cannot end at 60, for it has nobody from 30 to 40"),
        ),
        (
            ["W1", {"id": "W2", "skills": ["B"]}],
            [("J1", "A", 0, 60, "W1", (30, "W2")), ("J2", "B", 60, 120, "W2")],
            ("operator_skill", "J1@A is given to W2, who is not skilled for A"),
        ),
        (
            ["W1", "W2"],
            [("J1", "A", 10, 70, "W1", (5, "W2")), ("J2", "B", 70, 130, "W2")],
            ("operator_handover", "J1@A is handed over at 5, which is not between 10 and 70"),
        ),
        (
            ["W1", away("W2", (0, 30))],
            [("J1", "A", 0, 60, "W1"), ("J2", "B", 10, 70)],
            (
                "operator_missing",
                "J2@B needs an operator from 10 to 70, but W1 is on J1@A until 60; W2 is away from 0 to 30",
            ),
        ),
        (
            [{"id": "Pool", "count": 1}, "W2"],
            [("J1", "A", 0, 60, "Pool-1"), ("J2", "B", 10, 70, "Pool")],
            ("operator_missing", "J2@B needs one of Pool from 10 to 70, but Pool-1 is on J1@A until 60"),
        ),
    ],
)
def test_each_damage_is_named(operators, rows, violation):
    assert found(staffed(operators, TWO), *rows) == [violation]


def test_work_pauses_while_its_operator_is_away_or_is_handed_over():
    scenario = staffed([away("W1", (30, 50)), "W2"], TWO)
    paused = verdict(scenario, ("J1", "A", 0, 80, "W1"), ("J2", "B", 0, 60, "W2"))
    assert (paused.violations, paused.plans[0].operations[1].pauses) == ((), ((30, 50),))
    handed = verdict(scenario, ("J1", "A", 0, 65, "W1", (30, ""), (35, "W2")), ("J2", "B", 50, 110, "W1"))
    assert (handed.violations, handed.plans[0].operations[0].processing) == ((), 60)


def test_a_setup_holds_its_operator_and_the_processing_after_it_does_not():
    scenario = staffed(["W1"], TWO, SET_UP)
    assert found(scenario, ("J1", "A", 10, 70, "W1"), ("J2", "B", 10, 70, "W1")) == []
    assert found(scenario, ("J1", "A", 10, 70, "W1"), ("J2", "B", 9, 69, "W1")) == [
        ("operator_overlap", "J2@B needs W1 at 9, but J1@A holds them until 10")
    ]


def test_processing_may_start_with_nobody_there_but_a_setup_may_not_run():
    scenario = staffed([away("W1", (10, 100))], TWO, SET_UP)
    assert found(scenario, ("J1", "A", 10, 70, "W1"), ("J2", "B", 100, 160, "W1")) == []
    scenario = staffed([away("W1", (5, 100))], TWO, SET_UP)
    assert found(scenario, ("J1", "A", 10, 70, "W1"), ("J2", "B", 100, 160, "W1")) == [
        ("release", "J1@A begins at -5, before time 0; its setup is that early for W1 is away from 5 to 100")
    ]


def test_somebody_who_never_shares_the_units_hours_is_refused_at_once():
    day, night = [{"from": "08:00", "to": "16:00"}], [{"from": "22:00", "to": "06:00"}]
    scenario = staffed(["W1", {"id": "Owl", "shifts": night}], TWO[:1], start="2026-01-05T08:00", shifts=day)
    assert found(scenario, ("J1", "A", 0, 60, "Owl")) == [
        ("operator_presence", "J1@A starts at 0, but Owl is away from 0 to 840")
    ]


def test_a_setup_made_ahead_keeps_its_operator_whose_next_work_takes_no_time_either():
    stations = [{"id": "A", "attended": "none"}, {"id": "B", "set_up_for": "P2", "default_setup": 20}, "C"]
    scenario = staffed(["W1"], [{"A": 50, "B": 0}, {"C": 0}], stations, setup_rule="anticipatory")
    assert found(scenario, ("J1", "A", 0, 50), ("J1", "B", 50, 50, "W1"), ("J2", "C", 50, 50, "W1")) == []


def test_a_pin_names_who_begins():
    scenario = staffed(["W1", "W2"], TWO[:1], pins=[{"job": "J1", "station": "A", "operator": "W2"}])
    assert found(scenario, ("J1", "A", 0, 60, "W1")) == [("pin", "J1@A is given to W1, but is pinned to W2")]
    assert people(scenario, ("J1", "A", 0, 60)) == {"J1": "W2"}


def test_handovers_out_of_order_are_bad_input():
    with pytest.raises(InputError, match=r"operations\[0\].*handovers.*in order of time"):
        verdict(staffed(["W1", "W2"], TWO[:1]), ("J1", "A", 0, 60, "W1", (30, "W2"), (20, "W1")))


def test_a_plan_without_people_is_staffed_even_where_the_first_choice_leads_nowhere():
    # Whoever takes J1 is lost for J2 and J3, which only W1 and only W2 can do.
    skills = {"W1": ["A", "B"], "W2": ["A", "C"], "W3": ["A", "D", "E"]}
    operators = [{"id": name, "skills": own} for name, own in skills.items()]
    scenario = staffed(operators, [{"A": 60}, {"B": 10}, {"C": 10}], "ABCDE")
    rows = ("J1", "A", 0, 60), ("J2", "B", 20, 30), ("J3", "C", 40, 50)
    assert people(scenario, *rows) == {"J1": "W3", "J2": "W1", "J3": "W2"}


def test_the_length_of_an_operation_tells_whose_absence_it_spans():
    scenario = staffed(["W1", away("W2", (30, 50))], TWO)
    assert people(scenario, ("J1", "A", 0, 80), ("J2", "B", 0, 60)) == {"J1": "W2", "J2": "W1"}


@for_seeds(15)
def test_a_plan_is_staffed_exactly_if_some_choice_of_people_is_valid(seed):
    chance, names = random.Random(seed), ["W1", "W2", "W3"]
    operators = [{"id": name, "skills": chance.sample("ABCD", 2)} for name in names[:2]]
    scenario = staffed([*operators, away("W3", (25, 40))], [{at: 20} for at in "ABCD"], "ABCD")
    starts = {at: chance.randrange(0, 50, 10) for at in "ABCD"}
    skills = {each["id"]: each["skills"] for each in operators}
    skills["W3"] = [at for at, start in starts.items() if start + 20 <= 25 or start >= 40]

    def works(choice):
        pairs = list(zip(choice, starts, strict=True))
        meet = (a != b and p == q and abs(starts[a] - starts[b]) < 20 for p, a in pairs for q, b in pairs)
        return all(at in skills[name] for name, at in pairs) and not any(meet)

    rows = [(f"J{number}", at, start, start + 20) for number, (at, start) in enumerate(starts.items(), 1)]
    assert verdict(scenario, *rows).valid == any(map(works, product(names, repeat=4)))


def test_matrices_wait_for_people():
    judged = validate(staffed(["W1"], TWO), {"routes": [["A"], ["B"]], "sequences": [["J1"], ["J2"]]})
    assert (judged.valid, judged.makespan) == (True, 120)


@for_seeds(15)
def test_a_plan_is_valid_from_its_file_with_its_people_or_without(seed):
    scenario = random_shop(seed, steps=seed % 2, operators=True)
    best = plan(scenario, iterations=1, threads=1).best
    data = dump_plan(best)
    assert validate(scenario, data).plans[0].operations == best.operations
    for operation in data["operations"]:
        operation.pop("operator", None)
    assert validate(scenario, data).violations == ()


def worked(job, station, start, end, operator):
    return [
        Event("operation_started", start, job, station, operator=operator),
        Event("operation_finished", end, job, station),
    ]


def audited(scenario, *events):
    events = sorted(events, key=lambda event: event.order)
    return [(each.rule, each.message) for each in audit(state_after(scenario, *events), [0], events)]


def test_actuals_are_held_to_skill_and_presence():
    scenario = staffed([away("W1", (0, 5)), {"id": "W2", "skills": ["A"]}], TWO)
    assert audited(scenario, *worked("J1", "A", 0, 60, "W2"), *worked("J2", "B", 5, 65, "W1")) == []
    assert audited(scenario, *worked("J1", "A", 0, 60, "W1"), *worked("J2", "B", 0, 60, "W2")) == [
        ("operator_presence", "J1@A was worked on at 0, but W1 is away from 0 to 5"),
        ("operator_skill", "J2@B is given to W2, who is not skilled for B"),
    ]


def test_actuals_with_a_handover_hold_each_person_for_their_part():
    scenario = staffed(["W1", "W2"], TWO)
    absent = Event("operator_absent", 30, operator="W1", duration=100)
    taken = Event("operation_handed_over", 40, "J1", "A", operator="W2")
    first = [*worked("J1", "A", 0, 70, "W1"), absent, taken]
    assert audited(scenario, *first, *worked("J2", "B", 70, 130, "W2")) == []
    state = state_after(scenario, *sorted([*first, *worked("J2", "B", 70, 130, "W2")], key=lambda e: e.order))
    state.jobs["J1"].visits["A"].pauses = ()
    state.jobs["J2"].visits["B"].setup_start = state.jobs["J2"].visits["B"].start = 69
    assert [each.rule for each in audit(state, [0], [absent])] == ["operator_presence", "operator_overlap"]
