"""CP-SAT with operators, held to the brute force."""

from dataclasses import replace

import pytest
from ortools.sat.python import cp_model

from optimizer import Budget, Operator, keep_order, solve
from optimizer.data.builder import build_data
from optimizer.data.staffing import can_overtake_setups
from optimizer.data.workforce import list_pools
from optimizer.exact.cp_model import ShopModel
from tests.optimizer.brute_force import exact_front
from tests.optimizer.shops import assert_sound, points
from tests.optimizer.test_operators import benches, runnable


def lasting(problem):
    """With no operation that takes no time, so that like operators are modelled as a pool."""
    return replace(
        problem,
        operations=tuple(each._replace(duration=each.duration + 1) for each in problem.operations),
        alternatives=tuple(each._replace(duration=each.duration + 1) for each in problem.alternatives),
    )


@pytest.mark.parametrize(
    ("attendance", "people", "makespan"), [("all", 1, 39), ("all", 2, 26), ("setup", 1, 19), ("setup", 2, 16)]
)
def test_three_benches_share_their_operators(attendance, people, makespan):
    problem = benches([10] * 3, [Operator()] * people, setup=3, attendance=(attendance,) * 3)
    result = solve(replace(problem, budget=Budget(seconds=30)), "cpsat", 1)
    assert (result.best.makespan, result.status) == (makespan, "optimal")


def test_small_fronts_are_exact_and_proven():
    for problem in runnable(range(100, 112), jobs=3, stations=2):
        problem = lasting(problem) if problem.seed % 3 else problem
        result = solve(replace(problem, budget=Budget(seconds=30)), "cpsat", 1)
        for schedule in result.front:
            assert_sound(problem, schedule)
        assert result.status == "optimal" or can_overtake_setups(problem)
        assert result.status != "optimal" or points(result) == exact_front(problem)


def test_a_hint_is_a_whole_solution():
    for problem in runnable(range(20), jobs=4, stations=3):
        problem = lasting(problem)
        workforce = build_data(problem).workforce
        shop = ShopModel(problem, lambda: None, list_pools(workforce) if workforce else ())
        hint, variables = shop.hint(keep_order(problem)), shop.model.proto.variables
        assert all(index in hint or len(set(each.domain)) == 1 for index, each in enumerate(variables)), (
            problem.seed
        )
        for index, value in hint.items():
            shop.model.add(shop.model.get_int_var_from_proto_index(index) == value)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        assert solver.solve(shop.model) == cp_model.OPTIMAL
