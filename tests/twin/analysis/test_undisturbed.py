import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import twin
from tests.twin.properties import for_seeds
from tests.twin.routings import COATED, routed
from tests.twin.shops import random_shop
from twin import PolicySettings, Snapshot
from twin.analysis.replication.trial import Trial, simulated
from twin.analysis.replication.undisturbed import SUPPORTED, UndisturbedFloor, is_undisturbed
from twin.model.shop import Shop
from twin.scenario import Noise
from twin.state import opening_state

STATIONS = ["M1", "M2", "M3", "M4"]


@st.composite
def calm_shops(draw):
    times = st.dictionaries(st.sampled_from(STATIONS), st.sampled_from([0, 1, 7, 20, 45]), min_size=1)
    stations = [
        {
            "id": name,
            "default_setup": draw(st.sampled_from([0, 3, 15])),
            "units": draw(st.integers(1, 2)) if name in ("M2", "M3") else 1,
            "set_up_for": draw(st.sampled_from([None, "A"])),
        }
        for name in STATIONS
    ]
    jobs = [
        {
            "id": f"J{number}",
            "product": draw(st.sampled_from("ABC")),
            "kind": draw(st.sampled_from(["order", "return"])),
            "quantity": draw(st.integers(1, 2)),
            "release": draw(st.sampled_from([0, 0, 30, 200])),
            "due": draw(st.integers(0, 200)),
        }
        for number in range(draw(st.integers(0, 7)))
    ]
    return twin.parse_scenario(
        {
            "routes": draw(st.sampled_from(["open", "end-to-end"])),
            "stations": stations,
            "products": [{"id": name, "times": draw(times)} for name in "ABC"],
            "jobs": jobs,
            "noise": {"processing_cv": 0.5, "setup_cv": draw(st.sampled_from([0, 0.5]))},
        }
    )


@settings(max_examples=150, deadline=None, derandomize=True)
@given(calm_shops(), st.sampled_from([0, 50]))
def test_one_pass_over_the_plan_gives_what_the_simulated_floor_gives(scenario, now):
    assert_floors_agree(Snapshot.at(opening_state(Shop(scenario)), now))


def assert_floors_agree(snapshot):
    trial = Trial(snapshot, "hold", PolicySettings(effort=0)).planned()
    state = trial.snapshot.state()
    assert is_undisturbed(trial.snapshot, state)
    floor = UndisturbedFloor(trial.snapshot, state)
    for seed in (1, 2):
        quick, full = floor.run(seed, True), simulated(trial, state.shop, seed, True)
        assert (quick.row.tolist(), quick.finishes) == (full.row.tolist(), full.finishes)


@for_seeds(80)
def test_the_floors_agree_on_real_routings(seed):
    scenario = random_shop(seed, rule="attached", calendars=False, units=seed % 2, steps=True)
    changes = {
        "jobs": tuple(job.model_copy(update={"after": ()}) for job in scenario.jobs),
        "flow_rule": scenario.flow_rule and not seed % 2,
        "noise": Noise(processing_cv=0.5, setup_cv=0.5),
    }
    assert_floors_agree(Snapshot.at(opening_state(Shop(scenario.model_copy(update=changes))), 0))


def takes_one_pass(scenario):
    snapshot = Snapshot.of(scenario)
    return is_undisturbed(snapshot, snapshot.state())


@pytest.mark.parametrize(
    ("record", "field"),
    [
        ("Scenario", "time_unit"),
        ("Station", "id"),
        ("Product", "steps"),
        ("Step", "wait"),
        ("Job", "quantity"),
        ("State", "open_jobs"),
        ("UnitState", "number"),
        ("JobState", "due"),
    ],
)
def test_a_field_that_is_not_declared_takes_the_simulated_floor(monkeypatch, record, field):
    scenario = routed(COATED, [{"quantity": 2, "due": 9}])
    assert takes_one_pass(scenario)
    (kind,) = (each for each in SUPPORTED if each.__name__ == record)
    monkeypatch.setitem(SUPPORTED, kind, " ".join(set(SUPPORTED[kind].split()) - {field}))
    assert not takes_one_pass(scenario)


@pytest.mark.parametrize(
    "changes",
    [
        {"jobs": [{}, {"after": ["J1"]}]},
        {"jobs": [{}, {"release": 5}]},
        {"pins": [{"job": "J1", "station": "B", "start": 50}]},
        {"maintenance": [{"from": 5, "to": 9}]},
        {"stations": ["A", {"id": "B", "failures": {"mtbf": 9, "mttr": 1}}]},
        {"setup_rule": "anticipatory"},
    ],
)
def test_what_one_pass_cannot_time_takes_the_simulated_floor(changes):
    assert not takes_one_pass(routed(COATED, **changes))
