import pytest

from tests.twin.shops import times, tiny, tiny_plan
from twin import InputError, parse_scenario, validate

# Tables 1 and 2 of Aghighi et al. (2024).
ROUTES = [[2, 1, 5, 3, 4], [5, 2, 4, 1, 3], [1, 4, 3, 2, 5], [4, 3, 1, 5, 2], [3, 5, 2, 4, 1]]
SEQUENCES = [[2, 3, 1, 5, 4], [1, 2, 4, 3, 5], [5, 4, 2, 1, 3], [3, 1, 5, 4, 2], [4, 5, 3, 2, 1]]


def test_the_papers_own_tables_deadlock_and_the_cycle_is_named():
    stations = [f"M{number}" for number in range(1, 6)]
    jobs = [{"id": f"J{n}", "product": "P", "kind": "order" if n < 4 else "return"} for n in range(1, 6)]
    products = [{"id": "P", "times": dict.fromkeys(stations, 1)}]
    scenario = parse_scenario({"stations": [{"id": s} for s in stations], "products": products, "jobs": jobs})
    (violation,) = validate(scenario, {"routes": ROUTES, "sequences": SEQUENCES}).violations
    cycle = violation.message.partition(": ")[2].split(" → ")
    known = ["J4@M2", "J3@M2", "J3@M5", "J2@M5", "J2@M2"]
    turn = known.index(cycle[0])
    assert (violation.rule, cycle) == ("deadlock", known[turn:] + known[: turn + 1])


@pytest.mark.parametrize(
    "matrices",
    [
        {"routes": [[1, 2], [2, 1]], "sequences": [[1, 2], [2, 1]]},
        {
            "routes": {"J1": ["M1", "M2"], "J2": ["M2", "M1"]},
            "sequences": {"M1": ["J1", "J2"], "M2": ["J2", "J1"]},
        },
    ],
)
def test_matrices_without_a_cycle_are_timed_as_early_as_possible(matrices):
    verdict = validate(tiny(), matrices)
    assert verdict.valid
    assert times(verdict.plans[0].operations) == times(tiny_plan())


def test_timed_matrices_are_held_to_the_flow_rule():
    verdict = validate(tiny(), {"routes": [[1, 2], [1, 2]], "sequences": [[1, 2], [1, 2]]})
    assert [violation.rule for violation in verdict.violations] == ["flow_last"]


def test_an_operation_twice_or_not_at_all_is_a_violation():
    verdict = validate(tiny(), {"routes": [[1, 1], [2, 1]], "sequences": [[1, 2], [2, 1]]})
    assert [(each.rule, each.station) for each in verdict.violations] == [
        ("duplicate", "M1"),
        ("missing", "M2"),
    ]


def test_an_unknown_name_is_bad_input():
    with pytest.raises(InputError, match=r"routes\.J1: unknown station '7'"):
        validate(tiny(), {"routes": [[1, 7], [2, 1]], "sequences": [[1, 2], [2, 1]]})
