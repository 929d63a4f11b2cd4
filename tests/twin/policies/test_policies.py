import random

import pytest

from tests.twin.properties import for_seeds
from tests.twin.routings import routed
from tests.twin.shops import one_station, random_shop, state_after, tiny
from twin import InputError, PolicySettings, replay
from twin.model.events import job_added
from twin.model.plans import completions
from twin.model.shop import Shop
from twin.policies import POLICIES
from twin.policies.rules import RULES
from twin.runs import simulate
from twin.scenario import Job
from twin.state import State, apply
from twin.state.flow import PATIENCE

QUICK = PolicySettings(effort=0.1)


def order_of(run):
    return [actual.job for actual in run.actuals]


@pytest.mark.parametrize(
    ("rule", "second"),
    [("fifo", "J2"), ("edd", "J3"), ("spt", "J4"), ("shortest-setup", "J5"), ("atcs", "J6")],
)
def test_each_rule_takes_the_job_that_it_is_named_for(rule, second):
    products = [
        {"id": name, "times": {"M": time}}
        for name, time in [("P", 100), ("Q", 100), ("short", 90), ("near", 100)]
    ]
    jobs = [
        {},
        {"product": "Q", "release": 1, "due": 9000},
        {"product": "Q", "release": 2, "due": 150},
        {"product": "short", "release": 3, "due": 9000},
        {"release": 4, "due": 9000},
        {"product": "near", "release": 5, "due": 200, "weight": 50},
    ]
    scenario = one_station(
        jobs, products=products, station={"default_setup": 60}, setups={"M": {"P": {"near": 5}}}
    )
    assert order_of(replay(scenario, rule))[1] == second


def test_hold_appends_a_rush_order_and_reschedule_puts_it_first():
    scenario = one_station([{"due": 100}, {"due": 900}, {"release": 50, "due": 200}])
    assert order_of(replay(scenario, "hold")) == ["J1", "J2", "J3"]
    run = replay(scenario, "reschedule")
    assert order_of(run) == ["J1", "J3", "J2"]
    assert [(each.version, each.at, each.trigger) for each in run.plans] == [
        (1, 0, "start"),
        (2, 50, "job_added"),
    ]


def test_no_policy_sees_a_job_before_it_is_known():
    urgent = {"release": 10, "due": 110, "weight": 100}
    assert order_of(replay(one_station([{"due": 300}, urgent]))) == ["J1", "J2"]
    assert order_of(replay(one_station([{"due": 300}, {**urgent, "known_at": 0}]))) == ["J2", "J1"]


def test_drift_triggers_a_new_plan_under_reschedule_alone():
    scenario = one_station([{"due": 100 * number} for number in range(20)], noise={"processing_cv": 1})
    assert {each.trigger for each in replay(scenario, "reschedule", 1, QUICK).plans[1:]} == {"drift"}
    assert replay(scenario, "hold", 1, QUICK).reschedules == 0


@pytest.mark.parametrize("policy", ["reschedule", "hold", "fifo", "edd"])
@pytest.mark.parametrize(
    ("stream", "lone", "station"), [("order", "return", "M1"), ("return", "order", "M2")]
)
def test_a_steady_stream_of_one_kind_does_not_starve_the_other(policy, stream, lone, station):
    # The stream overloads the station at which it goes first, so one of its jobs is always waiting.
    jobs = [
        {"id": f"S{n}", "product": "P", "kind": stream, "release": 90 * n, "due": 9000} for n in range(40)
    ]
    jobs.append({"id": "lone", "product": "P", "kind": lone, "release": 1, "due": 300})
    run = replay(
        tiny(products=[{"id": "P", "times": {station: 100}}], setups={}, jobs=jobs), policy, 0, QUICK
    )
    assert completions(run.actuals)["lone"] <= 100 * (PATIENCE + 3)
    assert run.violations == []


@pytest.mark.parametrize("policy", POLICIES)
def test_every_policy_keeps_a_pin(policy):
    pins = [{"job": "J1", "station": "M", "start": 40, "unit": 2}]
    (actual,) = replay(one_station([{}], station={"units": 2}, pins=pins), policy).actuals
    assert (actual.start, actual.unit) == (40, 2)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(
    ("start", "station", "starts"),
    [
        (40, {}, {"J1": 40, "J2": 140}),
        (100, {}, {"J1": 100, "J2": 0}),
        (0, {}, {"J1": 0, "J2": 100}),
        (40, {"units": 2}, {"J1": 40, "J2": 0}),
    ],
)
def test_work_that_would_be_in_the_way_of_a_pin_waits(policy, start, station, starts):
    pins = [{"job": "J1", "station": "M", "start": start}]
    run = replay(one_station([{}, {"due": 100}], station=station, pins=pins), policy)
    assert ({each.job: each.start for each in run.actuals}, run.missed_pins) == (starts, [])


@pytest.mark.parametrize("policy", RULES)
def test_a_rule_keeps_the_job_and_the_setup_time_free_for_a_pin(policy):
    """J1 would be at A until 50. J2 would leave B at 30, and the changeover takes 15."""
    products = [{"id": "P", "times": {"A": 50, "B": 10}}, {"id": "Q", "times": {"B": 30}}]
    pins = [{"job": "J1", "station": "B", "start": 40}]
    stations = ["A", {"id": "B", "default_setup": 15}]
    run = replay(routed(None, [{}, {"product": "Q"}], stations, products=products, pins=pins), policy)
    assert sorted(each.start for each in run.actuals) == [40, 50, 65]


@pytest.mark.parametrize("policy", POLICIES)
def test_a_pin_that_the_floor_misses_is_reported(policy):
    pins = [{"job": "J1", "station": "M", "start": 40}]
    events = [{"type": "breakdown", "at": 30, "station": "M", "duration": 25}]
    run = replay(one_station([{}], pins=pins, events=events), policy)
    assert (run.actuals[0].start, run.dump()["missed_pins"]) == (55, [{"job": "J1", "station": "M"}])


@pytest.mark.parametrize("policy", POLICIES)
def test_a_station_that_is_only_set_up_does_not_count_as_visited(policy):
    stations = [{"id": name, "set_up_for": "P:return", "default_setup": 30} for name in "AC"]
    stations.insert(1, {"id": "B"})
    scenario = one_station(
        [{}],
        stations=stations,
        products=[{"id": "P", "times": dict.fromkeys("ABC", 10)}],
        routes="end-to-end",
        setup_rule="anticipatory",
    )
    state = state_after(scenario, ("setup_started", 0, "J1", "A"), ("setup_started", 0, "J1", "C"))
    run = simulate(state, [], 5, policy)
    assert [(actual.station, actual.start) for actual in run.actuals] == [("A", 30), ("B", 40), ("C", 50)]


@pytest.mark.parametrize("policy", POLICIES)
def test_an_order_that_is_set_up_does_not_hold_back_the_return_that_it_waits_for(policy):
    jobs = [{"after": ["J2"]}, {"kind": "return"}]
    stations = [{"id": "A", "units": 2}, "B"]
    scenario = routed(
        [{"id": "s", "times": {"A": 10}}], jobs, stations, flow_rule=True, setup_rule="anticipatory"
    )
    run = simulate(state_after(scenario, ("setup_started", 0, "J1", "A")), [], 0, policy)
    assert [(actual.job, actual.start) for actual in run.actuals] == [("J2", 0), ("J1", 10)]


@pytest.mark.parametrize("policy", POLICIES)
def test_the_flow_rule_gives_way_to_routings_that_cross_in_a_live_shop(policy):
    product = {
        "id": "P",
        "times": {"A": 10, "B": 10},
        "precedence": [["B", "A"]],
        "return_precedence": [["A", "B"]],
    }
    scenario = routed(None, products=[product], flow_rule=True)
    state = state_after(scenario, job_added(Job(id="R", product="P", kind="return"), 0))
    run = simulate(state, [], 0, policy)
    assert (len(run.actuals), run.violations) == (4, [])


def with_crossing_routes(seed):
    """Orders and returns with any routes under the flow rule, as only a live shop can come to have."""
    scenario, chance = random_shop(seed, steps=True), random.Random(seed)
    state, stations = State(Shop(scenario.model_copy(update={"flow_rule": True}))), scenario.stations
    for number in range(chance.randint(2, 6)):
        route = [chance.choice([*stations, stations[0], stations[-1]]).id for _ in range(3)]
        steps = [{"id": f"s{n}", "times": {at: 10}, "after": [f"s{n - 1}"][:n]} for n, at in enumerate(route)]
        job = {"id": f"N{number}", "product": "P1", "kind": ("order", "return")[number % 2], "steps": steps}
        after = [f"N{chance.randrange(number)}"] if number and chance.random() < 0.2 else []
        apply(state, job_added(Job.load(job | {"release": chance.choice([0, 0, 15]), "after": after}), 0))
    return state


@pytest.mark.parametrize("policy", ["reschedule", "hold", "edd", "shortest-setup"])
@for_seeds(25)
def test_no_crossing_of_routes_stops_the_floor(policy, seed):
    run = simulate(with_crossing_routes(seed), [], 0, policy, seed, QUICK)
    assert (len(run.actuals), run.violations) == (3 * len(run.state.jobs), [])


def test_an_unknown_policy_is_bad_input():
    with pytest.raises(InputError, match="did you mean 'reschedule'"):
        replay(tiny(), "reshedule")
