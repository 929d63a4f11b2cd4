from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizer import CycleError, Flow, Job, Operation, Placement, Problem, Station, Unit, keep_order
from tests.optimizer.brute_force import exact_front
from tests.optimizer.shops import any_problem, assert_sound, one_station, warm_start_of


def warm(*operations):
    return tuple(Placement(operation) for operation in operations)


def changed(problem, index, **fields):
    operations = list(problem.operations)
    operations[index] = operations[index]._replace(**fields)
    return replace(problem, operations=tuple(operations))


def test_a_poor_order_is_kept_and_new_work_goes_behind_it():
    problem = one_station([9, 1, 2], dues=[50, 1, 2], warm_start=warm(0, 1))
    assert keep_order(problem).start.tolist() == [0, 9, 10]


def test_a_new_order_goes_before_the_returns_but_after_the_kept_orders():
    problem = one_station([1, 2, 3, 4], warm_start=warm(0, 2, 1))
    for index, flow in enumerate([Flow.LEADS, Flow.FOLLOWS, Flow.FOLLOWS, Flow.LEADS]):
        problem = changed(problem, index, flow=flow)
    assert keep_order(problem).order.tolist() == [0, 3, 2, 1]


def test_a_pin_passes_only_the_work_that_would_make_it_late():
    problem = changed(one_station([4, 4, 4], warm_start=warm(0, 1, 2)), 2, pinned_start=6)
    schedule = keep_order(problem)
    assert (schedule.start.tolist(), schedule.missed_pins) == ([0, 10, 6], ())


def test_a_pin_in_the_past_starts_first_and_is_named():
    problem = changed(one_station([4, 4], units=(Unit(ready=10),), warm_start=warm(0, 1)), 1, pinned_start=3)
    schedule = keep_order(problem)
    assert (schedule.start.tolist(), schedule.missed_pins) == ([14, 10], (1,))


@pytest.mark.parametrize("implied", [(), ((0, 3),)])
def test_all_that_an_operation_waits_for_is_pulled_forward_in_its_old_order(implied):
    arcs = ((0, 1), (1, 3), (2, 3), *implied)
    problem = one_station([1] * 4, precedence=arcs, warm_start=warm(3, 0, 2, 1))
    assert keep_order(problem).order.tolist() == [0, 2, 1, 3]


def test_a_claimed_operation_runs_first_without_a_setup():
    units = (Unit(ready=3, setup_class=0, claimed=1),)
    schedule = keep_order(one_station([2, 2], [[0, 7], [5, 0]], units=units, warm_start=warm(0, 1)))
    assert (schedule.start.tolist(), schedule.setup.tolist()) == ([10, 3], [5, 0])


def test_work_and_setups_pause_while_a_unit_is_closed():
    units = (Unit(setup_class=0, closed=((2, 10), (11, 20), (22, 30))),)
    schedule = keep_order(one_station([5], [[3]], units=units))
    assert (schedule.start[0], schedule.end[0]) == (20, 33)


@pytest.mark.parametrize(
    ("rule", "starts"), [("attached", [0, 13]), ("anticipatory", [0, 10]), ("cumulative", [0, 10])]
)
def test_each_setup_rule_holds_the_job_as_it_says(rule, starts):
    setups = np.array([[3]], np.int32)
    problem = Problem(
        jobs=(Job(),),
        stations=(Station(setups), Station(setups, (Unit(setup_class=0),))),
        operations=(Operation(0, 0, 10), Operation(0, 1, 1)),
        precedence=((0, 1),),
        setup_rule=rule,
    )
    assert keep_order(problem).start.tolist() == starts


@settings(max_examples=600, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_it_is_sound_unless_no_schedule_exists_and_keeps_its_own_result(seed):
    problem = any_problem(seed, pins=seed % 2 == 0)
    try:
        schedule = keep_order(problem)
    except CycleError:
        assert exact_front(problem) == []
        return
    assert_sound(problem, schedule)
    if not schedule.missed_pins:
        assert (
            keep_order(replace(problem, **warm_start_of(problem, schedule))).start.tolist()
            == schedule.start.tolist()
        )
