"""What-if, risk, quotes and choice by simulation on real routings."""

import pytest

import twin
from tests.twin.analysis.test_whatif import fork, variant
from tests.twin.properties import for_seeds
from tests.twin.routings import COATED, routed
from tests.twin.shops import random_shop
from twin import InputError, PolicySettings, Snapshot, quote, risk, what_if
from twin.analysis.questions.choice import choose_by_simulation
from twin.analysis.variants.expansion import comparison_rows

DAY = 24 * 60
START = {"start": "2026-03-02T08:00"}
DRYING = [{"id": "coat", "times": {"B": 5}, "wait": 60}]
QUICK = PolicySettings(effort=0)


def makespan(scenario, *changes):
    return variant(scenario, *changes).makespan.mean


def processing(factor, **fields):
    return {"type": "processing", "factor": factor, **fields}


@pytest.mark.parametrize(
    ("factor", "lot"), [("-20%", 800), ("-30%", 700), ("+10%", 1100), (0.0001, 1), (0, 0)]
)
def test_the_time_per_piece_is_not_rounded(factor, lot):
    shorthand = routed(None, [{"quantity": 500}], products=[{"id": "P", "times": {"A": 2}}])
    for scenario in (shorthand, routed([{"id": "cut", "times": {"A": 2}}], [{"quantity": 500}])):
        assert makespan(scenario, processing(factor)) == lot


@pytest.mark.parametrize(
    ("change", "quantity", "said"),
    [
        (processing("-20%"), 1, "processing × 0.8 comes to × 1;"),
        (processing("+10%"), 1, "processing × 1.1 comes to × 1.5;"),
        (processing("-20%"), 500, None),
        ({"type": "setups", "factor": 0.7}, 1, "setups × 0.7 comes to × 0.5;"),
        ({"type": "setups", "factor": 0.5}, 1, None),
    ],
)
def test_a_change_that_whole_units_distort_is_said_to_be(change, quantity, said):
    scenario = routed([{"id": "cut", "times": {"A": 2}, "setup": 2}], [{"quantity": quantity}])
    answer = what_if(scenario, [{"changes": [change]}], ["fifo"]).dump()["variants"][1]
    assert said in answer["sentence"] if said else answer["notes"] == []


def test_steps_that_a_scripted_change_brings_are_scaled_too():
    change = {"type": "job_changed", "at": 10, "job": "J1", "steps": [{"id": "fix", "times": {"A": 40}}]}
    scenario = routed(COATED, [{"release": 20, "known_at": 0}], events=[change])
    assert [makespan(scenario, processing(factor)) for factor in (1, 0.5)] == [60, 40]


def test_processing_scales_time_per_lot_and_own_steps_but_no_wait():
    """J1 takes 60 + 40 × 0.5 and rests 7. J2, known later, takes 10 + 20, and J3 takes 30."""
    steps = [{"id": "test", "times": {"A": 0.5}, "fixed": 60, "wait": 7}]
    jobs = [
        {"quantity": 40},
        {"steps": [{"id": "fix", "times": {"B": 20}, "fixed": {"B": 10}}], "after": ["J1"], "release": 1},
        {"product": None, "steps": [{"id": "pack", "times": {"A": 30}}], "after": ["J2"]},
    ]
    scenario = routed(steps, jobs)
    assert makespan(scenario, processing(1)) == 80 + 7 + 30 + 30
    assert makespan(scenario, processing(0.5)) == 40 + 7 + 15 + 15
    assert makespan(scenario, processing(0.5, station="B")) == 80 + 7 + 15 + 30
    assert makespan(Snapshot.of(scenario, twin.plan(scenario, iterations=0).best), processing(2)) == 287


def test_one_stations_times_are_scaled_and_not_its_alternatives():
    scenario = routed([{"id": "solder", "times": {"A": 10, "B": 10}, "fixed": 20, "setup": 8}])
    changes = [processing(3, station="A"), {"type": "setups", "factor": 0.5, "station": "B"}]
    (step,) = (
        comparison_rows(Snapshot.of(scenario), [{"changes": changes}], ["fifo"], 0)[1]
        .snapshot.scenario.products[0]
        .steps
    )
    assert (step.times, step.fixed, step.setup) == ({"A": 30, "B": 10}, {"A": 60, "B": 20}, {"A": 8, "B": 4})


def test_a_sweep_of_setups_scales_those_of_steps():
    own = [{"id": "fix", "times": {"A": 5}, "setup": 20}]
    scenario = routed([{"id": "cut", "times": {"A": 10}, "setup": 40}], [{}, {"steps": own}])
    sweep = {"changes": [{"type": "setups"}], "sweep": {"field": "factor", "values": [0.5, 0]}}
    assert [each.makespan.mean for each in what_if(scenario, [sweep], ["fifo"]).variants] == [75, 45, 15]


def test_a_jobs_own_time_past_the_limit_is_named():
    scenario = routed(COATED, [{"steps": [{"id": "age", "times": {"A": 10**9}}]}])
    with pytest.raises(InputError, match=r"changes\[0\]: gives a shop that cannot be: job J1, step age"):
        variant(scenario, processing(2))


def early_and_late(jobs, time):
    """Unit 1 works from 08:00 to 09:00, and unit 2 from 12:00 to 13:00."""
    shifts = [{"unit": 1, "from": "08:00", "to": "09:00"}, {"unit": 2, "from": "12:00", "to": "13:00"}]
    station = {"id": "A", "units": 2, "shifts": shifts}
    return routed([{"id": "cut", "times": {"A": time}}], [{}] * jobs, [station], **START)


def test_overtime_follows_each_units_own_shift():
    overtime = {"type": "overtime", "duration": 30}
    assert makespan(early_and_late(2, 90), processing(1)) == DAY + 240 + 30
    assert makespan(early_and_late(1, 90), overtime) == 90
    assert makespan(early_and_late(2, 90), overtime) == 240 + 90


def test_an_extra_unit_keeps_hours_and_gets_overtime():
    extra = {"type": "extra_bench", "station": "A"}
    assert makespan(early_and_late(2, 90), extra) == DAY + 30
    assert makespan(early_and_late(2, 90), {"type": "overtime", "duration": 30}, extra) == 90


def test_more_demand_copies_one_off_jobs():
    scenario = routed(COATED, [{"product": None, "steps": [{"id": "fix", "times": {"A": 10}}]}])
    assert makespan(scenario, {"type": "demand", "factor": 3}) == 30


def test_an_added_job_waits_as_its_model_does_and_none_waits_for_a_dropped_one():
    """The return J1 comes at 100, and is dry at 165."""
    scenario = routed(DRYING, [{"kind": "return", "release": 100}, {"after": ["J1"]}])
    more = variant(scenario, {"type": "demand", "factor": 2})
    assert (more.jobs, more.makespan.mean) == (3, 165 + 5 + 5 + 60)
    assert makespan(scenario, {"type": "returns", "factor": 0}) == 100 + 65


def test_the_flow_rule_binds_only_first_visits():
    """The order is at A over 0-10 and 75-95. With the rule, the return waits only for the first."""
    jobs = [{}, {"kind": "return", "due": 4, "steps": [{"id": "wipe", "times": {"A": 4}}]}]
    scenario = routed(COATED, jobs, "ABC")
    result = variant(scenario, {"type": "flow_rule", "enabled": True}, policy="edd")
    assert (result.total_tardiness.mean, result.total_tardiness.difference.mean) == (10, 10)
    assert (result.makespan.mean, result.makespan.difference.mean) == (95, -4)


@pytest.mark.parametrize("policy", ["fifo", "hold", "reschedule"])
def test_a_completion_includes_the_last_wait(policy):
    scenario = routed(DRYING, [{"due": 50}])
    (baseline,) = what_if(scenario, policies=[policy]).variants
    assert [getattr(baseline, name).mean for name in ("makespan", "total_tardiness", "flow_time")] == [
        65,
        15,
        65,
    ]
    assert baseline.stations["B"]["busy"].mean == pytest.approx(5 / 65, abs=1e-6)
    assert risk(scenario, policy).jobs[0][3:] == (50, 0, 0, 0, 65, 65, 15)


@pytest.mark.parametrize("policy", ["fifo", "hold"])
def test_a_closed_job_in_its_last_wait_is_waited_for_and_counts(policy):
    scenario = routed(DRYING, [{"due": 1}, {"after": ["J1"], "due": 100}])
    snapshot = fork(scenario, twin.replay(scenario, policy), 20)
    (baseline,) = what_if(snapshot, policies=[policy]).variants
    assert (baseline.jobs, baseline.makespan.mean, baseline.total_tardiness.mean) == (2, 130, 64 + 30)
    assert [(job.job, job.p90) for job in risk(snapshot, policy).jobs] == [("J1", 65), ("J2", 130)]
    complete = fork(scenario, twin.replay(scenario, policy), 65)
    assert [job.job for job in risk(complete, policy).jobs] == ["J2"]


def test_a_quote_counts_waits_and_takes_the_quicker_station():
    steps = [{"id": "solder", "times": {"A": 200, "B": 0.5}, "fixed": 10, "wait": 30}]
    answer = quote(routed(steps, []), {"product": "P", "quantity": 9}, policy="hold")
    assert (answer.due, answer.promise) == (45, 45)


def test_a_quote_for_own_steps_after_a_job_that_is_yet_to_come():
    order = {"id": "X", "steps": [{"id": "fix", "times": {"B": 7}}], "after": ["J1"]}
    scenario = routed(COATED, [{"release": 20}])
    assert quote(scenario, order, policy="edd").promise == 20 + 95 + 7
    assert makespan(scenario, {"type": "rush_order", **order}) == 20 + 95 + 7


def test_a_rush_order_is_due_by_the_unit_that_opens_first():
    assert quote(early_and_late(0, 20), {"product": "P", "at": 100}, policy="edd").due == 240 + 20


@pytest.mark.parametrize(
    ("order", "fault"),
    [
        ({}, "order.product: is required"),
        ({"product": "P", "after": ["J2"]}, "order.after: must be open or yet to come: unknown job 'J2'"),
        ({"id": "X", "steps": [{"id": "a", "times": {"Z": 1}}]}, "order.steps[0].times.Z: unknown station"),
        (
            {"id": "X", "steps": [{"id": "a", "times": {"A": 1}, "after": ["a"]}]},
            "order.steps: cyclic precedence",
        ),
    ],
)
def test_a_bad_order_is_named(order, fault):
    with pytest.raises(InputError) as error:
        quote(routed(COATED), order, policy="edd")
    assert str(error.value).startswith(fault)


@for_seeds(40)
def test_without_noise_each_plan_of_a_front_fares_as_planned(seed):
    """Without the flow rule, for which a plan may keep a repeat visit back longer than the floor need."""
    scenario = random_shop(seed, steps=True).model_copy(update={"flow_rule": False})
    proposal = twin.plan(scenario, iterations=2, threads=1)
    for index, span, tardiness, _ in choose_by_simulation(scenario, proposal).simulated:
        plan = proposal.front[index]
        assert (span.mean, tardiness.mean) == (plan.makespan, pytest.approx(plan.total_tardiness))


@for_seeds(24)
def test_the_first_replication_is_the_replay_and_a_factor_of_one_changes_nothing(seed):
    scenario, policy = random_shop(seed, disturbed=True, steps=True), ("edd", "hold")[seed % 2]
    run, study = (
        twin.replay(scenario, policy, seed, QUICK),
        {"replications": 1, "seed": seed, "settings": QUICK},
    )
    result = variant(scenario, processing(1), {"type": "setups", "factor": 1}, policy=policy, **study)
    assert (result.makespan.mean, result.total_tardiness.mean) == pytest.approx(
        (run.makespan, run.total_tardiness)
    )
    ends = {name: job.free_at for name, job in run.state.jobs.items() if job.cancelled_at is None}
    assert {job.job: job.p50 for job in risk(scenario, policy, **study).jobs} == ends


@for_seeds(24)
def test_any_moment_can_be_changed_in_every_way_and_all_its_jobs_get_done(seed):
    scenario, policy = random_shop(seed, disturbed=True, steps=True), ("atcs", "hold", "reschedule")[seed % 3]
    snapshot = fork(scenario, twin.replay(scenario, policy, seed, QUICK), seed % 200)
    kinds = {job.kind for job in snapshot.jobs()}
    changes = [
        {"type": "rush_order", "product": "P1"},
        {"type": "station_down", "station": "M1", "duration": 30},
        {"type": "extra_bench", "station": "M2"},
        {"type": "demand", "factor": 2},
        processing(0.7),
        {"type": "setups", "factor": 2, "station": "M2"},
        {"type": "flow_rule"},
        *[{"type": "returns", "factor": 0.5}] * ("return" in kinds),
        *[{"type": "overtime", "duration": 45, "days": 3}] * bool(scenario.shifts),
    ]
    study = {"replications": 1, "settings": QUICK, "workers": 1}
    changed = comparison_rows(snapshot, [{"changes": changes}], [policy], 0)[1].snapshot
    cancelled = {event.job for event in scenario.events if event.type == "job_cancelled"}
    expected = {job.id for job in changed.counted_jobs()}
    assert expected - cancelled <= {job.job for job in risk(changed, policy, **study).jobs} <= expected
    for shares in variant(snapshot, *changes, policy=policy, **study).stations.values():
        assert sum(share.mean for share in shares.values()) == pytest.approx(1, abs=1e-5)
    assert quote(snapshot, {"product": "P1"}, 0.5, policy, **study).promise >= snapshot.now
