import gc
import json
import pickle
import sys
from math import sqrt

import pytest

import twin
from twin import InputError, PolicySettings, Snapshot, what_if
from twin.analysis.variants.expansion import comparison_rows
from twin.errors import CancelledError
from twin.model.shop import Shop
from twin.simulation import script_of
from twin.state import State, fold

QUICK = PolicySettings(effort=0.05)
HOURS = {
    "time_unit": "min",
    "start": "2026-03-02T08:00:00",
    "shifts": [{"from": "08:00", "to": "10:00", "breaks": [{"from": "09:00", "to": "09:10"}]}],
}


def variant(source, *changes, policy="fifo", **study):
    return what_if(source, [{"changes": changes}], [policy], **study).variants[1]


def fork(scenario, run, now):
    state = fold(State(Shop(scenario)), (event for event in run.events if event.at <= now))
    plans = [version.plan for version in run.plans if version.at <= now]
    script = [event for event in script_of(scenario) if event.at > now]
    return Snapshot.at(state, now, plans[-1] if plans else None, script)


def test_the_figures_of_a_shop_worked_by_hand(pair):
    (baseline,) = what_if(pair, policies=["fifo"]).variants
    assert baseline.makespan == (160, 160, 160, None)
    assert (baseline.total_tardiness.mean, baseline.on_time_share.mean) == (40, 0.5)
    assert (baseline.flow_time.mean, baseline.work_in_progress.mean) == (130, 260 / 160)
    assert [share.mean for share in baseline.stations["M1"].values()] == [150 / 160, 10 / 160, 0, 0]


@pytest.mark.parametrize(
    ("change", "makespan", "tardiness"),
    [
        ({"type": "rush_order", "product": "B", "quantity": 2, "at": 5}, 260, 40 + 155),
        ({"type": "rush_order", "product": "A", "at": "+5min", "due": 500}, 410, 40),
        ({"type": "station_down", "station": "M1", "duration": "1min", "at": 30}, 220, 100),
        ({"type": "station_down", "station": "M1", "duration": 200}, 360, 100 + 240),
        ({"type": "extra_bench", "station": "M1"}, 100, 0),
        ({"type": "setups", "factor": "-50%"}, 155, 35),
        ({"type": "processing", "factor": 0.5, "station": "M1"}, 85, 0),
        ({"type": "demand", "factor": 0}, 0, 0),
    ],
)
def test_each_change_has_the_effect_worked_by_hand(pair, change, makespan, tardiness):
    result = variant(pair, change)
    assert (result.makespan.mean, result.total_tardiness.mean) == (makespan, tardiness)
    assert result.makespan.difference[:3] == (makespan - 160,) * 3


def test_a_stations_down_share_and_an_outage_that_outlasts_a_scripted_repair(one_station):
    events = [
        {"type": "breakdown", "at": 10, "station": "M1"},
        {"type": "repaired", "at": 50, "station": "M1"},
    ]
    scenario = one_station([{"id": "J1", "product": "A"}], events=events)
    for at, makespan in ((0, 200), (20, 210), (60, 240)):
        result = variant(scenario, {"type": "station_down", "station": "M1", "at": at, "duration": 100})
        assert result.makespan.mean == makespan
        assert result.stations["M1"]["down"].mean == pytest.approx(1 - 100 / makespan, abs=1e-6)


def test_overtime_follows_the_last_shift_and_not_the_break(one_station):
    scenario = one_station([{"id": "J1", "product": "A", "quantity": 3}], **HOURS)
    day = 24 * 60
    assert what_if(scenario, policies=["fifo"]).variants[0].makespan.mean == 2 * day + 90
    assert variant(scenario, {"type": "overtime", "duration": "1h"}).makespan.mean == day + 140
    assert variant(scenario, {"type": "overtime", "duration": "1h", "days": 1}).makespan.mean == 2 * day + 20
    stretch = {"type": "overtime", "from": "2026-03-02T12:00", "to": "2026-03-02T18:00", "station": "M1"}
    assert variant(scenario, stretch).makespan.mean == 240 + 190


def test_the_flow_rule_off_lets_a_return_go_first():
    scenario = twin.parse_scenario(
        {
            "stations": [{"id": "M1"}, {"id": "M2"}],
            "products": [{"id": "A", "times": {"M1": 10}}],
            "jobs": [{"id": "O", "product": "A"}, {"id": "R", "kind": "return", "product": "A", "due": 10}],
        }
    )
    result = variant(scenario, {"type": "flow_rule"}, policy="hold")
    assert result.total_tardiness == (0, 0, 0, (-10, -10, -10, "better"))


def test_demand_scales_its_own_kind_of_job_and_keeps_their_lead_times(one_station):
    jobs = [
        {"id": f"J{n}", "product": "AB"[n % 2], "release": 90 * n, "due": 90 * n + 500} for n in range(10)
    ]
    snapshot = Snapshot.of(one_station([*jobs, {"id": "R", "kind": "return", "product": "A"}]))
    sweep = {"changes": [{"type": "demand"}], "sweep": {"field": "factor", "values": [0.5, 1.2, 2.5]}}
    fewer, more, most = (
        list(row.snapshot.jobs()) for row in comparison_rows(snapshot, [sweep], ["fifo"], 1)[1:]
    )
    assert [len(each) for each in (fewer, more, most)] == [6, 13, 26]
    assert set(more) < set(most)
    assert {job.due - job.release for job in most if job.kind == "order"} == {500}


def test_every_variant_runs_under_each_policy_against_that_policys_baseline(pair):
    variants = [{"name": "bench", "changes": [{"type": "extra_bench", "station": "M1"}]}, {"policy": "spt"}]
    result = what_if(pair, variants, ["fifo", "edd"])
    assert [(each.name, each.policy, each.against) for each in result.variants] == [
        ("baseline", "fifo", None),
        ("baseline", "edd", 0),
        ("bench", "fifo", 0),
        ("bench", "edd", 1),
        ("spt", "spt", 0),
    ]
    assert "tardiness falls by 40 s" in result.sentence(result.variants[1])


@pytest.mark.parametrize("policy", ["hold", "reschedule", "atcs"])
def test_the_first_replication_is_the_replay_and_an_empty_change_changes_nothing(policy):
    data = {**twin.dump_scenario(twin.load_scenario("case-2")), "noise": {"processing_cv": 0.3}}
    scenario = twin.parse_scenario(data)
    run = twin.replay(scenario, policy, 7, QUICK)
    result = variant(
        scenario, {"type": "setups", "factor": 1}, policy=policy, replications=1, seed=7, settings=QUICK
    )
    assert result.makespan == (run.makespan, run.makespan, run.makespan, (0, 0, 0, "same"))
    assert result.total_tardiness.mean == run.total_tardiness


def test_one_replication_gives_no_verdict_and_no_nan(pair):
    result = what_if(
        pair, [{"changes": [{"type": "setups", "factor": 3}]}], ["fifo"], replications=1, noise=0.2
    )
    assert (
        json.loads(json.dumps(result.dump(), allow_nan=False))["variants"][1]["makespan"]["difference"][
            "verdict"
        ]
        == "unknown"
    )


def test_shared_random_numbers_show_a_small_gain_exactly(one_station):
    jobs = [{"id": "J1", "product": "A"}, {"id": "J2", "product": "B"}]
    result = variant(one_station(jobs, noise={"processing_cv": 0.5}), {"type": "setups", "factor": 0.9})
    assert result.makespan.high - result.makespan.low > 15
    assert result.makespan.difference == (-1, -1, -1, "better")


def test_a_difference_with_a_true_mean_of_zero_is_called_noise(one_station):
    jobs = [{"id": "J1", "product": "A", "due": 900}, {"id": "J2", "product": "A", "due": 800}]
    scenario = one_station(jobs, noise={"processing_cv": 0.3})
    results = [what_if(scenario, [], ["fifo", "edd"], seed=seed, replications=10) for seed in range(40)]
    assert 35 <= sum(each.variants[1].flow_time.difference.verdict == "noise" for each in results) <= 40


def test_intervals_cover_the_known_mean_nineteen_times_in_twenty(one_station):
    """Three operations of mean 100 in a row take 300, and halving them saves 150."""
    scenario = one_station([{"id": f"J{n}", "product": "A"} for n in range(3)], noise={"processing_cv": 0.2})
    halved = [{"changes": [{"type": "processing", "factor": 0.5}]}]
    studies = [what_if(scenario, halved, ["fifo"], seed=seed, replications=5).variants for seed in range(400)]
    levels = sum(baseline.makespan.low <= 300 <= baseline.makespan.high for baseline, _ in studies)
    gains = sum(fast.makespan.difference.low <= -150 <= fast.makespan.difference.high for _, fast in studies)
    for covered in (levels, gains):
        assert abs(covered / 400 - 0.95) < 2.5 * sqrt(0.95 * 0.05 / 400)


def test_the_down_share_is_that_of_the_failure_rates(one_station):
    failing = one_station(
        [{"id": "J1", "product": "A", "quantity": 900}], {"failures": {"mtbf": 900, "mttr": 100}}
    )
    down = what_if(failing, policies=["fifo"], replications=30).variants[0].stations["M1"]["down"]
    assert down.low < 0.1 < down.high < 0.11


@pytest.mark.parametrize("policy", ["fifo", "hold"])
def test_a_fork_in_mid_operation_counts_only_what_is_left(one_station, policy):
    jobs = [{"id": "J1", "product": "A"}, {"id": "J2", "product": "B", "release": 20, "due": 120}]
    scenario = one_station(jobs, events=[{"type": "breakdown", "at": 50, "station": "M1", "duration": 20}])
    snapshot = pickle.loads(pickle.dumps(fork(scenario, twin.replay(scenario, policy), 60)))
    baseline, bench = what_if(
        snapshot, [{"changes": [{"type": "extra_bench", "station": "M1"}]}], [policy]
    ).variants
    assert (baseline.makespan.mean, baseline.total_tardiness.mean) == (180, 60)
    shares = [share.mean * 120 for share in baseline.stations["M1"].values()]
    assert shares == pytest.approx([100, 10, 10, 0], abs=1e-3)
    assert (bench.makespan.mean, bench.total_tardiness.mean) == (120, 0)


@pytest.mark.parametrize("policy", ["edd", "hold"])
def test_a_busy_day_can_be_forked_and_changed_in_every_way_at_once(policy):
    scenario = twin.load_scenario("alarm-panel-day")
    snapshot = fork(scenario, twin.replay(scenario, "edd"), 22_000)
    before = pickle.dumps(snapshot)
    changes = [
        {"type": "rush_order", "product": "SP1", "kind": "return"},
        {"type": "station_down", "station": "M2", "duration": "10min"},
        {"type": "extra_bench", "station": "M13"},
        {"type": "demand", "factor": 1.3},
        {"type": "returns", "factor": 0.5},
        {"type": "processing", "factor": 1.1},
        {"type": "flow_rule"},
    ]
    result = variant(snapshot, *changes, policy=policy, replications=2, settings=QUICK)
    for shares in result.stations.values():
        assert sum(share.mean for share in shares.values()) == pytest.approx(1, abs=1e-5)
    assert result.stations["M2"]["down"].mean > 0
    assert pickle.dumps(snapshot) == before


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (
            {"type": "extra_bench", "station": "M11"},
            "changes[0].station: unknown station 'M11'; did you mean 'M1'?",
        ),
        ({"type": "extra_bench", "station": "M1", "count": 100}, "changes[0]: gives a shop that cannot be"),
        ({"type": "extra_bench", "station": "M1", "cuont": 2}, "did you mean 'count'?"),
        ({"type": "benches"}, "changes[0]: unknown"),
        ({"type": "rush_order", "product": "C"}, "changes[0].product: unknown product"),
        ({"type": "rush_order", "product": "A", "id": "J1"}, "changes[0].id: duplicate id"),
        ({"type": "rush_order", "product": "A", "due": "2026-01-01"}, "due: '2026-01-01' is not a time"),
        ({"type": "rush_order", "product": "A", "at": -5}, "at: -5 is before the start"),
        ({"type": "station_down", "station": "M1", "duration": "soon"}, "duration: must be a duration"),
        ({"type": "station_down", "station": "M1", "duration": "5ms"}, "not a whole number of s"),
        ({"type": "station_down", "station": "M1", "duration": 5, "unit": 2}, "M1 has no unit 2"),
        ({"type": "overtime", "duration": "2h"}, "has no shifts"),
        ({"type": "returns", "factor": 2}, "no returns"),
        ({"type": "demand", "factor": float("nan")}, "factor: must be a finite number"),
        ({"type": "setups", "factor": "-150%"}, "factor: must not be negative"),
    ],
)
def test_a_bad_change_is_named(pair, change, fault):
    with pytest.raises(InputError) as error:
        variant(pair, change)
    assert str(error.value).startswith("variants[0].")
    assert fault in str(error.value)


def test_progress_can_stop_a_study(pair):
    def stop(done, total):
        if done:
            raise CancelledError(total)

    with pytest.raises(CancelledError, match="5000"):
        what_if(pair, policies=["fifo"], noise=0.1, replications=5000, workers=1, progress=stop)


def test_nothing_is_kept_of_past_replications(pair):
    held = []

    def weigh(done, total):
        if done >= 800 * (len(held) + 1):
            gc.collect()
            held.append(sys.getallocatedblocks())

    what_if(pair, policies=["fifo"], noise=0.1, replications=2400, workers=1, progress=weigh)
    assert held[2] - held[0] < 500
