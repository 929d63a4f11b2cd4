import re

import pytest
from ortools.linear_solver.python import model_builder

from optimizer.exact.milp_check import Timing, broken_rows
from optimizer.exact.milp_export import export
from optimizer.research.generator import random_problem
from tests.optimizer.brute_force import exact_front
from tests.optimizer.exact.test_fronts import three_on_one_station
from tests.optimizer.small_problems import RULES


@pytest.mark.parametrize("rule", RULES)
def test_an_exported_model_gives_the_true_optimum_in_another_solver(rule):
    problem = random_problem(3, 3, seed=2, setup_rule=rule)
    makespan, tardiness = exact_front(problem)[-1]
    model, solver = model_builder.Model(), model_builder.Solver("sat")
    assert model.import_from_mps_string(export(problem, "mps", epsilon=tardiness))
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    assert solver.objective_value == pytest.approx(makespan)


def test_the_printed_model_has_the_printed_rows_and_no_neighbour_variables():
    text = export(random_problem(3, 3, setup_rule="cumulative"), "lp")
    equations = [int(number) for number in re.findall(r"^ eq(\d+)_", text, re.MULTILINE)]
    assert set(equations) == set(range(2, 13))
    assert [equations.count(equation) for equation in (2, 3, 6, 7, 9, 10, 11, 12)] == [9] * 8
    assert "z_" not in text


def test_large_times_are_exported_to_the_last_digit():
    problem = three_on_one_station("attached")
    problem.stations[0].setups[0, 1] = 123_456_789
    assert all("123456789" in export(problem, file_format) for file_format in ("lp", "mps"))


@pytest.mark.parametrize(
    ("rule", "setups", "starts"), [("attached", [0, 5, 5], [0, 7, 14]), ("cumulative", [0, 5, 10], [0, 2, 9])]
)
def test_rows_worked_by_hand(rule, setups, starts):
    def broken(starts):
        timing = Timing([0, 1, 2], setups, starts, [start + 2 for start in starts], starts[-1] + 2, [0, 0, 0])
        return [(row.name, row.excess) for row in broken_rows(three_on_one_station(rule), timing)]

    assert broken(starts) == []
    assert broken([*starts[:2], starts[2] - 1])[0] == ("eq8_station_J2_J3_M1", 1)
    assert broken([start + 1 for start in starts])[0] == ("eq2_tardiness_J1_M1", 1)
