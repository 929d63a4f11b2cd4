import pytest

from tests.twin.properties import for_seeds
from tests.twin.shops import one_station, random_shop, tiny
from twin import InputError, plan, validate
from twin.planning import InvalidPlanError, translation

TWO_PRODUCTS = [{"id": "P", "times": {"M": 100}}, {"id": "Q", "times": {"M": 100}}]


def front(scenario, **settings):
    return [(each.makespan, each.total_tardiness) for each in plan(scenario, iterations=20, **settings).front]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, [(510, 110)]),
        ({"setup_rule": "anticipatory"}, [(510, 110)]),
        # The setup trails the last operation, so it delays nobody.
        ({"setup_rule": "cumulative"}, [(380, 0)]),
        # SP1 first has the shorter setup, but makes the return late by 455 - 200.
        ({"flow_rule": False}, [(455, 255), (510, 110)]),
    ],
)
def test_the_front_of_a_shop_worked_by_hand(changes, expected):
    assert front(tiny(**changes)) == expected


def test_the_preference_steers_the_choice():
    chosen = [plan(tiny(flow_rule=False), iterations=20, preference=each).best.makespan for each in (0, 1)]
    assert chosen == [455, 510]


def test_a_lot_multiplies_processing_but_not_setup():
    scenario = one_station([{"quantity": 3}], station={"set_up_for": "P:return", "default_setup": 7})
    assert front(scenario) == [(307, 0)]


def test_weights_decide_who_is_late_and_may_have_decimals():
    assert front(one_station([{"due": 100, "weight": 2.5}, {"due": 100, "weight": 0.125}, {}])) == [
        (300, 12.5)
    ]


def test_an_operation_of_no_length_still_takes_its_setup():
    assert front(one_station([{}], time=0, station={"set_up_for": "P:return", "default_setup": 7})) == [
        (7, 0)
    ]


def test_each_unit_keeps_its_own_setup():
    station = {"units": 2, "default_setup": 50, "set_up_for": ["Q", "P"]}
    best = plan(
        one_station([{}, {"product": "Q"}] * 2, station=station, products=TWO_PRODUCTS), iterations=20
    ).best
    assert best.makespan == 200
    assert {each.job: each.unit for each in best.operations} == {"J1": 2, "J2": 1, "J3": 2, "J4": 1}


def test_the_flow_rule_spans_all_units_of_a_station():
    stations = [{"id": "M1"}, {"id": "M2", "units": 2}]
    assert front(tiny(stations=stations)) == [(380, 0)]


def test_pins_fix_a_time_or_a_unit():
    pins = [{"job": "J1", "station": "M", "start": 150, "unit": 2}, {"job": "J2", "station": "M", "unit": 2}]
    best = plan(one_station([{}, {}], station={"units": 2}, pins=pins), iterations=20).best
    assert [(each.job, each.unit, each.start) for each in best.operations] == [("J2", 2, 0), ("J1", 2, 150)]


def test_a_pin_that_cannot_hold_is_named():
    scenario = one_station([{}, {"release": 500}], pins=[{"job": "J2", "station": "M", "start": 100}])
    with pytest.raises(InputError, match=r"pins\[0\]: the pin of J2 at M to 100 cannot hold"):
        plan(scenario, iterations=5)


def test_a_scenario_without_jobs_has_an_empty_plan():
    assert front(tiny(jobs=[])) == [(0, 0)]


@pytest.mark.parametrize(
    "settings", [{"time_limit": float("nan")}, {"iterations": -1}, {"algorithm": "movdoo"}]
)
def test_bad_settings_are_named(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        plan(tiny(), **settings)


def test_a_plan_that_cannot_be_run_is_never_handed_out(monkeypatch):
    monkeypatch.setattr(translation, "bindings_and_waivers", lambda *_: ({}, {}))
    with pytest.raises(InvalidPlanError, match="go first on the"):
        plan(tiny(), iterations=20)


@pytest.mark.parametrize("rule", ["attached", "anticipatory", "cumulative"])
@for_seeds(40)
def test_every_plan_passes_the_validator_and_no_bound_is_beaten(rule, seed):
    scenario = random_shop(seed, rule=rule)
    proposal = plan(scenario, iterations=seed % 3, seed=seed, threads=1)
    assert validate(scenario, proposal.dump(scenario.clock)).violations == ()
    assert proposal.bounds.makespan <= proposal.front[0].makespan
    assert proposal.bounds.total_tardiness <= proposal.front[-1].total_tardiness


def test_a_proven_front_leaves_no_gap():
    # The flow rule makes M2 wait for the return, which no bound by loads can see.
    jobs = [{"id": "J1", "product": "SP1"}, {"id": "J2", "kind": "return", "product": "SP2", "release": 300}]
    proposal = plan(tiny(jobs=jobs), iterations=20)
    assert (proposal.status, proposal.bounds) == ("optimal", (300 + 180 + 130 + 200, 0))
    assert proposal.gaps() == {"makespan": 0, "total_tardiness": 0}


def test_an_unknown_algorithm_is_answered_with_the_known_ones():
    with pytest.raises(InputError, match=r"unknown algorithm 'x' \(one of movdo, "):
        plan(tiny(), algorithm="x")
