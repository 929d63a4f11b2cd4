from dataclasses import fields, replace

import numpy as np
import pytest

from optimizer import (
    ALGORITHMS,
    Alternative,
    Budget,
    Flow,
    Job,
    Operation,
    Operator,
    Part,
    Placement,
    Problem,
    Station,
    Unit,
    UnsupportedError,
    solve,
)
from optimizer.features import Feature, features_of, refuse_features

SETUPS = np.zeros((1, 1), np.int32)
BARE = Problem(
    jobs=(Job(), Job()),
    stations=(Station(SETUPS), Station(SETUPS)),
    operations=(Operation(0, 0, 1), Operation(0, 1, 2), Operation(1, 0, 3)),
    budget=Budget(iterations=2),
)
RECORDS = (Job, Operation, Unit, Station, Placement, Alternative, Operator, Part)

# The paper's open shop and the settings of a run, which every algorithm and fast path takes.
COMMON = {
    Problem: "jobs stations operations warm_start objective preference budget seed intervals",
    Job: "due weight is_return",
    Operation: "job duration setup_class",
    Station: "setups",
    Placement: "operation unit",
    Alternative: "operation station duration setup_class flow",  # to all that support alternatives
    Operator: "skills ready closed last_station barred_units",  # to all that support operators
    Part: "stock deliveries buyable_from",  # to all that support parts
}


def first(**changes):
    return {"operations": (BARE.operations[0]._replace(**changes), *BARE.operations[1:])}


def units(*given):
    return {"stations": (Station(SETUPS, given), Station(SETUPS))}


BARRIER = (Operation(0, 0, 1, flow=Flow.LEADS), Operation(1, 0, 1, flow=Flow.FOLLOWS))
ELSEWHERE = {"alternatives": (Alternative(2, 1, 1),)}
STAFFED = {"operators": (Operator(),)}
SUPPLIED = {"parts": (Part(1),), "uses": ((0, 0, 1),)}
USES = [
    (Problem, "parts", SUPPLIED, Feature.PARTS),
    (Problem, "uses", SUPPLIED, Feature.PARTS),
    (Problem, "gives", SUPPLIED | {"gives": ((2, 0, 1),)}, Feature.PARTS),
    (Problem, "operators", STAFFED, Feature.OPERATORS),
    (Problem, "attendance", STAFFED | {"attendance": ("none", "setup")}, Feature.OPERATORS),
    (Problem, "pinned_operators", STAFFED | {"pinned_operators": ((0, (0,)),)}, Feature.OPERATORS),
    (Problem, "warm_operators", STAFFED | {"warm_operators": ((0, 0),)}, Feature.OPERATORS),
    (Problem, "setups_left", {"setups_left": ((0, 1),)}, Feature.SETUPS_LEFT),
    (Problem, "alternatives", ELSEWHERE, Feature.ALTERNATIVES),
    (
        Problem,
        "warm_stations",
        ELSEWHERE | {"warm_start": (Placement(2),), "warm_stations": ((2, 1),)},
        Feature.ALTERNATIVES,
    ),
    (Problem, "waits", {"waits": ((0, 1),)}, Feature.WAITS),
    (Problem, "precedence", {"precedence": ((0, 2),)}, Feature.PRECEDENCE_BETWEEN_JOBS),
    (Problem, "precedence", {"precedence": ((0, 1),)}, Feature.PRECEDENCE),
    (Problem, "setup_rule", {"setup_rule": "cumulative"}, Feature.CUMULATIVE_SETUPS),
    (Problem, "makespan_floor", {"makespan_floor": 1}, Feature.WORK_UNDER_WAY),
    (Problem, "change_price", {"change_price": 1, "warm_start": (Placement(0),)}, Feature.CHANGE_PRICE),
    (Job, "release", {"jobs": (Job(1), Job())}, Feature.RELEASES),
    (Operation, "station", first(station=1), Feature.REPEAT_VISITS),
    (Operation, "flow", units(Unit(), Unit()) | {"operations": BARRIER}, Feature.FLOW_ACROSS_UNITS),
    (Operation, "earliest", first(earliest=1), Feature.EARLIEST_STARTS),
    (Operation, "pinned_start", first(pinned_start=0), Feature.PINNED_STARTS),
    (Operation, "pinned_unit", units(Unit(), Unit()) | first(pinned_unit=0), Feature.PINNED_UNITS),
    (Station, "units", units(Unit(), Unit()), Feature.SEVERAL_UNITS),
    (Unit, "ready", units(Unit(ready=1)), Feature.WORK_UNDER_WAY),
    (Unit, "setup_class", units(Unit(setup_class=0)), Feature.INITIAL_SETUPS),
    (Unit, "closed", units(Unit(closed=((1, 2),))), Feature.CLOSED_SPANS),
    (Unit, "claimed", units(Unit(claimed=0)), Feature.SETUPS_UNDER_WAY),
]


def test_every_field_of_a_problem_is_common_to_all_or_shows_as_a_feature():
    existing = {(Problem, field.name) for field in fields(Problem)}
    existing |= {(record, name) for record in RECORDS for name in record._fields}
    common = {(record, name) for record, names in COMMON.items() for name in names.split()}
    assert existing == common | {use[:2] for use in USES}
    assert {use[-1] for use in USES} == set(Feature)


@pytest.mark.parametrize(("changes", "feature"), [use[2:] for use in USES])
def test_a_feature_is_seen_and_refused_by_name(changes, feature):
    problem = replace(BARE, **changes)
    assert not features_of(BARE)
    assert (
        features_of(problem) - {Feature.SEVERAL_UNITS, Feature.PRECEDENCE}
        <= {feature}
        <= features_of(problem)
    )
    refuse_features(problem, "it", set(Feature))
    with pytest.raises(UnsupportedError, match=f"^it cannot model {feature};"):
        refuse_features(problem, "it", set(Feature) - {feature})


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_each_algorithm_solves_a_repeat_visit_or_names_it(algorithm):
    problem = replace(BARE, **first(station=1))
    if algorithm == "epsilon":
        with pytest.raises(UnsupportedError, match="epsilon cannot model repeat visits"):
            solve(problem, algorithm)
    else:
        assert solve(problem, algorithm).best.makespan == 3


ROUTED = [
    (ELSEWHERE, "alternatives", 3),
    ({"waits": ((2, 5),)}, "waits", 8),
    ({"precedence": ((1, 2),)}, "precedence between jobs", 6),
]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(("changes", "name", "makespan"), ROUTED)
def test_each_algorithm_honours_a_routing_or_names_it(algorithm, changes, name, makespan):
    try:
        outcome = solve(replace(BARE, **changes), algorithm).best.makespan
    except UnsupportedError as error:
        outcome = str(error)
    assert outcome == makespan or (algorithm != "movdo" and name in outcome)
    with pytest.raises(UnsupportedError, match=f"^the cumulative setup rule cannot model {name}$"):
        solve(replace(BARE, setup_rule="cumulative", **changes), algorithm)
