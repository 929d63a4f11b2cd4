"""Damaged plans of real routings, and the run on the SimPy floor."""

import pytest

from tests.twin.properties import for_seeds
from tests.twin.routings import COATED, routed
from tests.twin.shops import random_shop, state_after
from twin import InputError, Operation, Plan, plan, validate
from twin.model.plans import dump_plan
from twin.planning import InvalidPlanError
from twin.validation import reproduction_violations

SOUND = [("J1", "A", 0, 10), ("J1", "B", 10, 15), ("J1", "A", 75, 95)]
EITHER = [{"id": "s", "times": {"A": 10, "B": 30}}]


def document(rows):
    return {
        "operations": [
            dict(zip(("job", "station", "start", "end", "step", "setup"), row, strict=False)) for row in rows
        ]
    }


def found(scenario, rows):
    return [(each.rule, each.message) for each in validate(scenario, document(rows)).violations]


def test_steps_that_a_plan_leaves_out_are_worked_out_in_the_order_of_time():
    verdict = validate(routed(COATED), document(SOUND[::-1]))
    assert (verdict.valid, [each.step for each in verdict.plans[0].operations]) == (
        True,
        ["test1", "coat", "test2"],
    )


def test_an_operation_that_could_be_two_steps_is_bad_input_unless_its_length_tells():
    steps = [{"id": "s", "times": {"A": 10}}, {"id": "t", "times": {"A": 20}}]
    assert found(routed(steps), [("J1", "A", 0, 20), ("J1", "A", 20, 30)]) == []
    with pytest.raises(InputError, match=r"operations\[0\].step: J1 at A could mean step 's' or 't'"):
        found(
            routed([steps[0], {**steps[0], "id": "t", "wait": 5}]), [("J1", "A", 0, 10), ("J1", "A", 15, 25)]
        )


@pytest.mark.parametrize(
    ("scenario", "rows", "violation"),
    [
        (
            routed(COATED),
            [*SOUND[:2], ("J1", "A", 74, 94)],
            ("wait", "J1@A (test2) needs the job at 74, but it rests after coat until 75"),
        ),
        (routed(COATED), SOUND[:2], ("missing", "J1@A (test2) is missing")),
        (routed(COATED), [*SOUND, ("J1", "A", 95, 105)], ("duplicate", "J1@A (test1) is also planned at 0")),
        (
            routed(EITHER),
            [("J1", "A", 0, 10), ("J1", "B", 10, 40)],
            ("duplicate", "J1@B (s) is also planned at 0"),
        ),
        (
            routed(EITHER),
            [("J1", "B", 0, 10)],
            ("duration", "J1@B (s) ends at 10, but 30 of work from 0 ends at 30"),
        ),
        (
            routed(EITHER, stations="ABC"),
            [("J1", "A", 0, 10), ("J1", "C", 10, 20, "s")],
            ("unknown", "J1@C (s) is not an operation of this shop: J1 does s at A or B, not at C"),
        ),
        (
            routed(EITHER, pins=[{"job": "J1", "step": "s", "station": "B"}]),
            [("J1", "A", 0, 10)],
            ("pin", "J1@A (s) is pinned to B"),
        ),
        (
            routed([{**EITHER[0], "wait": 5}], [{}, {"after": ["J1"]}]),
            [("J1", "A", 0, 10), ("J2", "B", 14, 44)],
            ("precedence", "J2@B (s) takes the job at 14, but must follow J1, which is complete at 15"),
        ),
        (
            routed([{**EITHER[0], "setup": 7}]),
            [("J1", "A", 0, 10, "s", 0)],
            ("setup", "J1@A (s) has a setup of 0, but needs 7 as the first there"),
        ),
    ],
)
def test_each_damage_is_named(scenario, rows, violation):
    assert found(scenario, rows) == [violation]


def test_a_wait_that_a_plan_states_is_not_believed():
    hurried = Plan(
        35,
        0,
        tuple(Operation(job, at, 0, start, end) for job, at, start, end in [*SOUND[:2], ("J1", "A", 15, 35)]),
    )
    assert [each.rule for each in validate(routed(COATED), hurried).violations] == ["wait", "makespan"]


def test_matrices_cannot_describe_a_repeat_visit():
    with pytest.raises(InputError, match="J1, which repeats or chooses a station"):
        validate(routed(COATED), {"routes": [[1, 2, 1]], "sequences": [[1, 1], [1]]})


@pytest.mark.parametrize(
    ("last", "message"),
    [
        (Operation("J1", "A", 0, 70, 90, 70, 1, step="test2"), "has start 70, but 75 on the simulated floor"),
        (Operation("J1", "A", 0, 75, 90, 75, 1, step="test2"), "has end 90, but 95 on the simulated floor"),
        (Operation("J1", "A", 3, 78, 98, 75, 1, step="test2"), "has setup 3, but 0 on the simulated floor"),
    ],
)
def test_the_simulated_floor_finds_a_fault_by_itself(last, message):
    sound = validate(routed(COATED), document(SOUND)).plans[0]
    assert reproduction_violations(state_after(routed(COATED)), sound) == []
    (violation,) = reproduction_violations(
        state_after(routed(COATED)), Plan(0, 0, (*sound.operations[:2], last))
    )
    assert (violation.rule, violation.message) == ("simulation", f"J1@A (test2) {message}")


def test_the_simulated_floor_finds_steps_out_of_order_and_jobs_that_deadlock():
    steps = [{"id": "s", "times": {"A": 10}}, {"id": "t", "times": {"A": 10}, "after": ["s"]}]
    swapped = Plan(
        0, 0, (Operation("J1", "A", 0, 0, 10, step="t"), Operation("J1", "A", 0, 10, 20, step="s"))
    )
    assert (
        "started before s was done" in reproduction_violations(state_after(routed(steps)), swapped)[0].message
    )
    stuck = Plan(0, 0, (Operation("J1", "A", 0, 0, 10, step="s"), Operation("J2", "A", 0, 10, 20, step="s")))
    state = state_after(routed(steps[:1], [{"after": ["J2"]}, {}]))
    assert "is never reached" in reproduction_violations(state, stuck)[0].message


def test_a_plan_that_only_the_simulated_floor_faults_is_neither_valid_nor_handed_out(monkeypatch):
    monkeypatch.setattr("twin.simulation.draws.Lognormal.duration", lambda self, job, step, mean: 2 * mean)
    assert [rule for rule, _ in found(routed(COATED), SOUND)] == ["simulation"]
    with pytest.raises(InvalidPlanError, match="on the simulated floor"):
        plan(routed(COATED), iterations=1)


@for_seeds(60)
def test_a_routed_plan_is_valid_from_its_file_with_units_and_setups_left_out(seed):
    scenario = random_shop(seed, steps=True)
    best = plan(scenario, iterations=1, threads=1).best
    data = dump_plan(best)
    assert validate(scenario, data).plans[0].operations == best.operations
    for operation in data["operations"]:
        del operation["setup"]
    assert validate(scenario, data).violations == ()
