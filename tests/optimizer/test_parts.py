"""Parts: optima worked by hand, the brute force, and books that balance."""

from dataclasses import replace

import numpy as np
import pytest
from ortools.sat.python import cp_model

from optimizer import (
    ALGORITHMS,
    Budget,
    CycleError,
    Flow,
    Job,
    Operation,
    Operator,
    Part,
    Placement,
    Problem,
    ProblemError,
    ShortageError,
    Station,
    Unit,
    UnsupportedError,
    keep_order,
    solve,
)
from optimizer.bounds import lower_bounds
from optimizer.data.builder import build_data
from optimizer.data.staffing import can_overtake_setups
from optimizer.exact.cp_model import ShopModel
from optimizer.research.generator import random_problem
from tests.optimizer.brute_force import exact_front
from tests.optimizer.shops import (
    assert_sound,
    assert_sound_and_kept_as_a_warm_start,
    points,
    purchases,
    supplied_problem,
)

BENCH = Station(np.zeros((1, 1), np.int32))
BOARD, SCREW = 0, 1
both_algorithms = pytest.mark.parametrize("algorithm", ["movdo", "cpsat"])


def shop(work, parts, uses, gives=(), jobs=None, **options):
    """`work` has the fields of each operation, or just the station and duration of job i's only one."""
    operations = tuple(Operation(*(each if len(each) > 2 else (i, *each))) for i, each in enumerate(work))
    return Problem(
        jobs=jobs or (Job(),) * (1 + max(each.job for each in operations)),
        operations=operations,
        parts=tuple(parts),
        uses=tuple(uses),
        gives=tuple(gives),
        **{"stations": (BENCH,) * (1 + max(each.station for each in operations))} | options,
    )


def solved(problem, algorithm="movdo"):
    budget = Budget(iterations=10) if algorithm == "movdo" else Budget(seconds=30)
    result = solve(replace(problem, budget=budget), algorithm, 1)
    for schedule in result.front:
        assert_sound(problem, schedule)
    return result


def in_order(*operations):
    return tuple(map(Placement, operations))


def runnable(seeds, **size):
    for problem in (supplied_problem(seed, **size) for seed in seeds):
        try:
            keep_order(problem)
        except (CycleError, ShortageError):
            continue
        yield problem


@both_algorithms
def test_the_last_board_goes_to_the_urgent_job_or_to_the_long_one(algorithm):
    jobs, uses = (Job(), Job(due=5, weight=2)), [(0, BOARD, 1), (1, BOARD, 1)]
    problem = shop([(0, 30), (1, 5)], [Part(1, ((20, 1),))], uses, jobs=jobs)
    assert points(solved(problem, algorithm)) == [(30, 40), (50, 0)]


@both_algorithms
@pytest.mark.parametrize(("operators", "starts"), [((), [6, 4, 0]), ((Operator(),), [6, 9, 0])])
def test_a_return_is_pulled_forward_for_the_order_that_waits_for_its_board(algorithm, operators, starts):
    jobs = Job(due=9, weight=10), Job(due=10), Job()
    problem = shop(
        [(1, 3), (0, 10), (0, 4)], [Part()], [(0, BOARD, 1)], [(2, BOARD, 1)], jobs, waits=((2, 2),)
    )
    best = solved(replace(problem, operators=operators, objective="tardiness"), algorithm).best
    assert best.start.tolist() == starts


@both_algorithms
def test_the_setup_does_not_wait_for_the_part(algorithm):
    station = Station(np.full((1, 1), 4, np.int32), (Unit(setup_class=0),))
    best = solved(shop([(0, 1)], [Part(0, ((6, 1),))], [(0, BOARD, 1)], stations=(station,)), algorithm).best
    assert (best.setup[0], best.start[0]) == (4, 6)


def screw_and_board(**options):
    """Job 0 takes the only screw, and then needs a board. Job 1 borrows the screw, and gives the board."""
    work = [(0, 0, 1), (0, 1, 2), (1, 0, 5), (1, 1, 3)]
    uses, gives = [(0, SCREW, 1), (1, BOARD, 1), (2, SCREW, 1)], [(3, BOARD, 1), (3, SCREW, 1)]
    jobs = Job(due=0), Job()
    return shop(work, [Part(), Part(1)], uses, gives, jobs, precedence=((0, 1), (2, 3)), **options)


@pytest.mark.parametrize("warm_start", [(), in_order(0), in_order(0, 1, 2, 3)])
def test_the_last_screw_is_not_given_to_the_job_that_would_deadlock(warm_start):
    problem = screw_and_board(warm_start=warm_start)
    assert keep_order(problem).start.tolist() == solved(problem).best.start.tolist() == [8, 9, 0, 5]


def test_an_order_is_found_that_no_greedy_choice_gives():
    """Job 0 gains the most, but would take the one of part 0 with which jobs 1 and 3 make two more."""
    uses, gives = [(0, 0, 2), (1, 0, 1), (2, 1, 5), (2, 0, 1), (3, 2, 1)], [(0, 1, 5), (1, 2, 1), (3, 0, 2)]
    problem = shop([(0, 1)] * 4, [Part(2), Part(), Part()], uses, gives)
    assert keep_order(problem).order.tolist() == [1, 3, 0, 2]


def test_a_warm_start_is_kept_although_the_safe_order_is_another():
    uses, gives = [(0, SCREW, 1), (2, SCREW, 1)], [(1, SCREW, 1), (3, SCREW, 1)]
    work = [(0, 0, 1), (0, 0, 1), (1, 0, 1), (1, 0, 1)]
    problem = shop(work, [Part(), Part(1)], uses, gives, precedence=((0, 1), (2, 3)))
    for order in ([0, 1, 2, 3], [2, 3, 0, 1]):
        assert keep_order(replace(problem, warm_start=in_order(*order))).order.tolist() == order


def test_repair_pulls_forward_only_the_return_that_is_needed():
    gives = [(2, BOARD, 1), (3, BOARD, 1)]
    problem = shop([(0, 1)] * 4, [Part()], [(0, BOARD, 1)], gives, warm_start=in_order(0, 1, 3, 2))
    assert keep_order(problem).order.tolist() == [3, 0, 1, 2]


@pytest.mark.parametrize("warm_start", [(), in_order(0, 1)])
def test_a_pinned_start_keeps_its_part(warm_start):
    problem = shop([(0, 1), (1, 1)], [Part(1, ((50, 1),))], [(0, 0, 1), (1, 0, 1)], warm_start=warm_start)
    pinned = problem.operations[0], problem.operations[1]._replace(pinned_start=20)
    assert keep_order(replace(problem, operations=pinned)).start.tolist() == [50, 20]


@pytest.mark.parametrize("warm_start", [(), in_order(1, 0, 2)])
def test_a_pinned_start_pulls_its_return_forward(warm_start):
    jobs, parts = (Job(due=0), Job(), Job()), [Part(0, ((50, 1),))]
    problem = shop([(0, 9), (1, 1), (0, 4)], parts, [(1, 0, 1)], [(2, 0, 1)], jobs, warm_start=warm_start)
    first, second, third = problem.operations
    schedule = keep_order(replace(problem, operations=(first, second._replace(pinned_start=5), third)))
    assert schedule.start.tolist() == [4, 5, 0]


@pytest.mark.parametrize(("due", "start", "bought"), [(13, 10, 0), (12, 2, 1)])
@pytest.mark.parametrize("source", ["delivery", "return"])
def test_nothing_is_bought_that_comes_in_time_anyway(due, start, bought, source):
    part = Part(0, ((10, 1),) * (source == "delivery"), buyable_from=2)
    jobs, gives = (Job(due=due), Job(release=5), Job()), [(1, BOARD, 1)] * (source == "return")
    problem = shop([(0, 3), (1, 5), (2, 20)], [part], [(0, BOARD, 1)], gives, jobs)
    for best in (solved(problem).best, solved(problem, "cpsat").best, keep_order(problem)):
        assert (best.start[0], purchases(problem, best)) == (start, [bought])


def test_returns_go_first_where_that_saves_purchases_and_costs_nothing():
    uses, gives = [(job, BOARD, 1) for job in range(10)], [(job, BOARD, 1) for job in range(10, 20)]
    problem = shop([(0, 1)] * 10 + [(0, 9)] * 10, [Part(buyable_from=0)], uses, gives)
    assert purchases(problem, solved(problem).best) == [0]


@both_algorithms
def test_work_that_takes_no_time_does_not_supply_itself(algorithm):
    problem = shop([(0, 0), (1, 1)], [Part(0, ((7, 1),))], [(0, 0, 1), (1, 0, 1)], [(0, 0, 1)])
    assert solved(problem, algorithm).best.start.tolist() == [7, 7]


def test_the_bounds_see_deliveries_subassemblies_and_turns():
    """Three jobs wait for lots at 0, 10 and 20. The fourth needs what all of them make."""
    uses, gives = [(0, 0, 1), (1, 0, 1), (2, 0, 1), (3, 1, 3)], [(0, 1, 1), (1, 1, 1), (2, 1, 1)]
    jobs = Job(due=2), Job(due=2), Job(due=2, weight=5), Job()
    problem = shop([(0, 2), (1, 2), (2, 2), (3, 1)], [Part(1, ((20, 1), (10, 1))), Part()], uses, gives, jobs)
    assert lower_bounds(problem) == (22, 30)
    assert lower_bounds(replace(problem, parts=(Part(0, ((20, 3),)), Part()))) == (23, 140)


def test_plentiful_parts_change_nothing():
    problem = replace(random_problem(6, 4), budget=Budget(iterations=3))
    stocked = replace(problem, parts=(Part(2),), uses=((0, 0, 1), (5, 0, 1)), gives=((7, 0, 1),))
    assert build_data(stocked).supply is None
    assert solve(stocked, threads=1).best.start.tolist() == solve(problem, threads=1).best.start.tolist()


def test_every_plan_balances_its_books_and_is_kept_as_a_warm_start():
    for problem in runnable(range(30), jobs=8, stations=4, pins=True):
        assert_sound_and_kept_as_a_warm_start(problem)


def test_small_fronts_are_exact_and_only_what_has_no_schedule_is_refused():
    refused = 0
    for problem in (supplied_problem(seed, jobs=3, stations=2) for seed in range(36)):
        truth = exact_front(problem)
        try:
            result, bounds = solved(problem), lower_bounds(problem)
        except (CycleError, ShortageError) as error:
            refused += isinstance(error, ShortageError)
            assert not truth
            continue
        assert bounds.makespan <= truth[0][0]
        assert bounds.total_tardiness <= truth[-1][1]
        assert result.status == "optimal" or can_overtake_setups(problem)
        assert result.status != "optimal" or points(result) == truth
    assert refused


def test_cpsat_proves_the_fronts_of_the_brute_force():
    for problem in runnable(range(100, 110), jobs=3, stations=2):
        result = solved(problem, "cpsat")
        assert result.status == "optimal" or can_overtake_setups(problem)
        assert result.status != "optimal" or points(result) == exact_front(problem)


def test_a_hint_for_cpsat_is_a_whole_solution():
    for problem in (each for each in runnable(range(20), jobs=4, stations=3) if not each.operators):
        model = ShopModel(problem, lambda: None)
        hint, variables = model.hint(keep_order(problem)), model.model.proto.variables
        assert all(index in hint or len(set(each.domain)) == 1 for index, each in enumerate(variables))
        for index, value in hint.items():
            model.model.add(model.model.get_int_var_from_proto_index(index) == value)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        assert solver.solve(model.model) == cp_model.OPTIMAL


def test_the_search_finds_who_should_get_the_early_parts_in_a_shop_too_large_to_enumerate():
    """A lot comes every 10, and each job can use it at once. So the heaviest go first, though due later."""
    weights = [(7 * job) % 20 + 1 for job in range(20)]
    jobs = tuple(Job(due=weight // 10, weight=weight) for weight in weights)
    part = Part(0, tuple((10 * turn, 1) for turn in range(20)))
    problem = shop([(job % 3, 2) for job in range(20)], [part], [(i, 0, 1) for i in range(20)], jobs=jobs)
    best = solve(replace(problem, objective="tardiness", budget=Budget(iterations=100)), threads=1).best
    assert best.start.tolist() == [10 * (20 - weight) for weight in weights]


def test_the_flow_rule_that_puts_an_order_before_its_only_return_is_a_shortage():
    work = [(0, 0, 1, 0, Flow.LEADS), (1, 0, 1, 0, Flow.FOLLOWS)]
    with pytest.raises(ShortageError, match="no order supplies operations 0, which need parts"):
        keep_order(shop(work, [Part()], [(0, BOARD, 1)], [(1, BOARD, 1)]))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parts": (Part(-1),)}, "part 0: stock must be from 0"),
        ({"parts": (Part(1, ((-1, 1),)),)}, "part 0: the time of a delivery must be from 0"),
        ({"parts": (Part(1, buyable_from=-1),)}, "part 0: buyable_from must be from 0"),
        ({"uses": ((0, 1, 1),)}, "uses, entry 0: part must be from 0 to 0, not 1"),
        ({"gives": ((1, 0, 1),)}, "gives, entry 0: operation must be from 0 to 0, not 1"),
        ({"uses": ((0, 0, 0.5),)}, "uses, entry 0: amount must be a whole number"),
        ({"uses": ((0, 0, 1), (0, 0, 1))}, "uses lists part 0 twice for operation 0"),
        ({"uses": ((0, 0, 2),)}, "part 0 cannot be bought, and the operations use 2 where .* come to 1"),
        ({"setup_rule": "cumulative"}, "the cumulative setup rule cannot model parts"),
    ],
)
def test_bad_parts_are_refused_by_place_and_cause(changes, message):
    with pytest.raises(ProblemError, match=message):
        keep_order(replace(shop([(0, 1)], [Part(1)], [(0, 0, 1)]), **changes))


@pytest.mark.parametrize("algorithm", sorted(set(ALGORITHMS) - {"movdo", "cpsat"}))
def test_the_other_algorithms_refuse_parts_by_name(algorithm):
    with pytest.raises(UnsupportedError, match=f"^{algorithm} cannot model parts; the default movdo can"):
        solve(shop([(0, 1)], [Part(1)], [(0, 0, 1)]), algorithm)
