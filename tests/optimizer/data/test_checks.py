from dataclasses import replace

import numpy as np
import pytest

from optimizer import (
    Alternative,
    CycleError,
    Job,
    Operation,
    Operator,
    Placement,
    ProblemError,
    Station,
    Unit,
    solve,
)
from tests.optimizer.shops import one_station

SETUPS = np.zeros((2, 2), np.int32)


def first(**fields):
    return {"operations": (Operation(0, 0, 1)._replace(**fields), Operation(1, 0, 1))}


def units(*given):
    return {"stations": (Station(SETUPS, given),)}


def second_station(*alternatives, claimed=None):
    return {
        "stations": (Station(SETUPS, (Unit(claimed=claimed),)), Station(SETUPS)),
        "alternatives": alternatives,
    }


def people(*operators, **changes):
    return {"operators": operators, **changes}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (first(job=2), "operation 0: job"),
        (first(station=-1), "operation 0: station"),
        (first(duration=-1), "operation 0: duration"),
        (first(duration=1.5), "whole number"),
        (first(duration=float("nan")), "operation 0: duration"),
        (first(duration=10**30), "operation 0: duration"),
        (first(setup_class=2), "operation 0: setup_class"),
        (first(pinned_unit=1), "operation 0: pinned_unit"),
        (units(), "has no unit"),
        (units(Unit(setup_class=5)), "unit 0: setup_class"),
        (units(Unit(closed=((1, 4), (4, 6)))), "closed spans"),
        (units(Unit(claimed=0), Unit(claimed=0)), "claimed twice"),
        ({"stations": (Station(SETUPS - 1),)}, "setups must be from 0"),
        ({"stations": (Station(SETUPS[:1]),)}, "square"),
        ({"waits": ((2, 1),)}, "waits names operation 2"),
        ({"waits": ((0, 1), (0, 2))}, "waits lists operation 0 twice"),
        ({"waits": ((1, -1),)}, "operation 1: wait"),
        (second_station(Alternative(2, 1, 1)), "alternative 0: operation must"),
        (second_station(Alternative(0, 2, 1)), "alternative 0: station must"),
        (second_station(Alternative(0, 1, -1)), "alternative 0: duration"),
        (second_station(Alternative(0, 1, 1, 2)), "alternative 0: setup_class"),
        (second_station(Alternative(0, 1, 1, 0, 3)), "alternative 0: flow"),
        (second_station(Alternative(0, 0, 1)), "alternative 0: operation 0 has station 0 twice"),
        (second_station(Alternative(0, 1, 1), Alternative(0, 1, 2)), "alternative 1: .* station 1 twice"),
        (second_station(Alternative(0, 1, 1)) | first(pinned_start=0), "pinned or claimed"),
        (second_station(Alternative(0, 1, 1)) | first(pinned_unit=0), "pinned or claimed"),
        (second_station(Alternative(0, 1, 1), claimed=0), "pinned or claimed"),
        (second_station() | {"warm_start": (Placement(0),), "warm_stations": ((0, 1),)}, "cannot do it"),
        (second_station(Alternative(0, 1, 1)) | {"warm_stations": ((0, 1),)}, "does not list"),
        ({"precedence": ((0, 7),)}, "does not exist"),
        ({"warm_start": (Placement(0), Placement(0))}, "twice"),
        ({"warm_start": (Placement(0, 1),)}, "unit 1"),
        ({"preference": float("nan")}, "preference"),
        ({"setup_rule": "sticky"}, "setup_rule"),
        ({"jobs": (Job(10**12, 0, 10**9), Job())}, "too large"),
        ({"setups_left": ((0, 1),)}, "operation 0, which no unit has claimed"),
        (units(Unit(claimed=0)) | {"setups_left": ((0, -1),)}, "operation 0: the setup left"),
        ({"attendance": ("all", "all")}, "attendance must list every station"),
        ({"attendance": ("often",)}, "station 0: attendance must be one of all, setup, none"),
        (people(Operator(skills=(1,))), "operator 0: a skill"),
        (people(Operator(ready=-1)), "operator 0: ready"),
        (people(Operator(closed=((3, 2),))), "operator 0: closed spans"),
        (people(Operator(last_station=1)), "operator 0: last_station"),
        (people(Operator(barred_units=((0, 1),))), "operator 0: a barred unit must"),
        (people(Operator(skills=())), "station 0, unit 0: no operator may run it"),
        (people(Operator(barred_units=((0, 0),))), "station 0, unit 0: no operator may run it"),
        (people(Operator(skills=(0,))) | second_station(Alternative(0, 1, 1)), "station 1, unit 0: no op"),
        (people(Operator(), pinned_operators=((0, (1,)),)), "operation 0: a pinned operator"),
        (people(Operator(), pinned_operators=((0, ()),)), "operation 0: none of its operators may run"),
        (people(Operator(), pinned_operators=((0, (0,)),)) | second_station(Alternative(0, 1, 1)), "altern"),
        (people(Operator(), warm_operators=((0, 0),)), "the warm start does not list"),
        (people(Operator(), warm_operators=((0, 1),), warm_start=(Placement(0),)), "its warm operator"),
    ],
)
def test_a_faulty_problem_is_refused_with_its_place(changes, message):
    with pytest.raises(ProblemError, match=message):
        solve(replace(one_station([1, 1]), **changes))


def test_a_cycle_names_its_operations():
    operations = (Operation(0, 0, 1), Operation(0, 0, 1), Operation(1, 0, 1))
    with pytest.raises(CycleError, match=r"operations 0, 1$"):
        solve(replace(one_station([1, 1]), operations=operations, precedence=((0, 1), (1, 0))))
