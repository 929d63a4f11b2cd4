from hypothesis import given, settings
from hypothesis import strategies as st

import twin
from twin import PolicySettings, Snapshot
from twin.analysis.replication.trial import Trial, simulated
from twin.analysis.replication.undisturbed import UndisturbedFloor, is_undisturbed
from twin.model.shop import Shop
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
    trial = Trial(Snapshot.at(opening_state(Shop(scenario)), now), "hold", PolicySettings(effort=0)).planned()
    state = trial.snapshot.state()
    assert is_undisturbed(trial.snapshot, state)
    floor = UndisturbedFloor(trial.snapshot, state)
    for seed in (1, 2):
        quick, full = floor.run(seed, True), simulated(trial, state.shop, seed, True)
        assert (quick.row.tolist(), quick.finishes) == (full.row.tolist(), full.finishes)
