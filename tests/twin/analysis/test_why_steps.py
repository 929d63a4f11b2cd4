"""Why a job is late, on real routings."""

import pickle
from itertools import pairwise

import pytest

import twin
from tests.twin.properties import for_seeds
from tests.twin.routings import COATED, routed
from tests.twin.shops import random_shop, state_after
from twin import Operation, PolicySettings, why_late
from twin.analysis.explain.why import explain
from twin.model.plans import completions
from twin.state.flow import PATIENCE

DRYING = [{"id": "coat", "times": {"B": 5}, "wait": 60}]


def explained(scenario, name):
    explanation = why_late(twin.replay(scenario, "fifo"), name)
    return explanation, explanation.jobs[0]


def spent(job):
    return {part: time for part, time in job.parts.items() if time}


def chain(job):
    return [(each.job, each.step, each.held_by) for each in job.chain]


def test_a_rest_is_a_cause_and_a_repeat_visit_is_named():
    """J1 tests 0-10, is coated by 15 and dry at 75. J2 has A from 70 to 100, so test2 is 100-120."""
    jobs = [{"due": 100}, {"release": 70, "steps": [{"id": "fix", "times": {"A": 30}}]}]
    explanation, job = explained(routed(COATED, jobs), "J1")
    assert (job.lateness, spent(job)) == (20, {"work": 35, "resting": 60, "waiting": 25})
    assert [(each.step, each.part, each.end) for each in job.timeline] == [
        ("test1", "work", 10),
        ("coat", "work", 15),
        ("coat", "resting", 75),
        ("test2", "waiting", 100),
        ("test2", "work", 120),
    ]
    assert chain(job) == [("J2", "fix", "release"), ("J1", "test2", "station")]
    assert explanation.sentence(job).endswith(
        "rest after coat. It waited longest for test2 at A (25 min), behind J2."
    )
    (wait,) = pickle.loads(pickle.dumps(explanation)).dump()["jobs"][0]["waits"]
    assert wait == {"station": "A", "behind": "J2", "reason": "busy", "time": 25, "step": "test2"}
    # Of A's three operations, only the first test is off the critical path.
    assert explanation.stations[0] == ("A", 0.5, 60, 0, 1)


def test_the_chain_runs_through_a_rest_and_through_another_job():
    explanation, job = explained(routed(COATED, [{}, {"steps": DRYING, "after": ["J1"], "due": 150}]), "J2")
    assert (job.end, job.lateness, spent(job)) == (160, 10, {"other_jobs": 95, "work": 5, "resting": 60})
    assert chain(job) == [
        ("J1", "test1", "release"),
        ("J1", "coat", "job"),
        ("J1", "test2", "wait"),
        ("J2", "coat", "other_job"),
    ]
    assert "It could not begin before J1." in explanation.sentence(job)
    assert explanation.late_jobs == 1


def test_a_job_waits_for_another_until_that_is_cancelled():
    events = [{"type": "job_cancelled", "at": 40, "job": "J1"}]
    _, job = explained(
        routed(DRYING, [{"release": 90, "known_at": 0}, {"after": ["J1"]}], events=events), "J2"
    )
    assert (job.parts["other_jobs"], chain(job)) == (40, [("J2", "coat", "other_job")])


def test_a_rest_goes_on_through_closed_hours():
    _, job = explained(routed(COATED, maintenance=[{"from": 50, "to": 80}]), "J1")
    assert spent(job) == {"work": 35, "resting": 60, "closed": 5}


def test_a_rest_that_the_floor_cut_short_counts_as_long_as_it_lasted():
    reports = [("A", 0, 10), ("B", 10, 15), ("A", 40, 60)]
    kinds = "operation_started", "operation_finished"
    events = [
        (kind, at, "J1", station)
        for station, *times in reports
        for kind, at in zip(kinds, times, strict=True)
    ]
    state = state_after(routed(COATED), *events)
    (job,) = explain(state, state.actuals(), "J1").jobs
    assert (job.end, spent(job)) == (75, {"work": 35, "resting": 25 + 15})


def test_an_alternative_is_judged_where_it_was_done():
    scenario = routed([{"id": "solder", "times": {"A": 10, "B": 40}}], [{}, {}, {}])
    rows = ("J1", "A", 0, 10), ("J2", "B", 0, 40), ("J3", "B", 40, 80)
    plan = twin.Plan(80, 0, tuple(Operation(job, at, 0, *times, step="solder") for job, at, *times in rows))
    explanation = why_late(scenario, "J3", plan)
    assert (explanation.jobs[0].waits, explanation.bottleneck) == ((("B", "J2", "busy", 40),), "B")


def test_the_flow_rule_is_not_blamed_for_a_second_visit():
    """The return is at A over 0-10. The order has A from 100 to 110, and the plan keeps it free till then."""
    steps = [{"id": "a", "times": {"A": 10}}, {"id": "b", "times": {"A": 10}, "after": ["a"]}]
    scenario = routed(steps, [{}, {"kind": "return"}], flow_rule=True)
    rows = ("J1", "a", 20), ("J2", "a", 30), ("J1", "b", 100), ("J2", "b", 110)
    plan = twin.Plan(120, 0, tuple(Operation(job, "A", 0, at, at + 10, step=step) for job, step, at in rows))
    waits = why_late(scenario, "J2", plan).jobs[0].waits
    assert {(wait.step, wait.reason): wait.time for wait in waits} == {
        ("a", "flow_rule"): 20,
        ("a", "busy"): 10,
        ("b", "reserved"): 60,
        ("b", "busy"): 10,
    }


def test_the_flow_rule_is_not_blamed_once_it_has_let_go():
    """Ten later orders go ahead of a return, each after 5 idle minutes. The rule asks that of only eight."""
    jobs = [{"kind": "return"}, *[{"release": 1}] * (PATIENCE + 2)]
    order = [*range(2, len(jobs) + 1), 1]
    events = [
        (kind, 15 * place + at, f"J{number}", "A")
        for place, number in enumerate(order)
        for kind, at in (("operation_started", 5), ("operation_finished", 15))
    ]
    state = state_after(routed([{"id": "a", "times": {"A": 10}}], jobs, flow_rule=True), *events)
    waits = explain(state, state.actuals(), "J1").jobs[0].waits
    assert len([wait for wait in waits if wait.reason == "flow_rule"]) == PATIENCE
    assert {wait.behind for wait in waits if wait.reason == "reserved"} == {"J10", "J11"}


def check_lead_time(operations, job, release):
    own, ends = {each.step: each for each in operations if each.job == job.job}, completions(operations)
    assert (job.end, sum(job.parts.values())) == (ends[job.job], ends[job.job] - release)
    assert all(before.end == after.begin for before, after in pairwise(job.timeline))
    assert job.parts["work"] == sum(each.processing for each in own.values())
    assert job.parts.get("resting", 0) == sum(each.wait for each in own.values())
    assert job.parts["waiting"] == sum(wait.time for wait in job.waits)
    assert all(each.station == own[each.step].station for each in (*job.timeline, *job.waits))


def check_chain(operations, job, after):
    by_id = {each.id: each for each in operations}
    path = [by_id[each.job, each.step] for each in job.chain]
    assert (path[-1].job, path[-1].completion) == (job.job, job.end)
    for (before, following), link in zip(pairwise(path), job.chain[1:], strict=True):
        if link.held_by in ("station", "flow_rule"):
            assert (before.station, before.end <= following.start) == (following.station, True)
        else:
            assert before.completion <= following.start
            assert before.job in (after[following.job] if link.held_by == "other_job" else [following.job])


@pytest.mark.parametrize("source", ["plan", "edd", "hold"])
def test_the_parts_add_up_and_the_chain_holds(source):
    @for_seeds(50)
    def check(seed):
        scenario = random_shop(seed, disturbed=source != "plan", steps=True)
        if source == "plan":
            asked, plan = scenario, twin.plan(scenario, iterations=0, threads=1).best
            operations, jobs = plan.operations, state_after(scenario).jobs
        else:
            asked, plan = twin.replay(scenario, source, seed, PolicySettings(effort=0)), None
            operations, jobs = asked.actuals, asked.state.jobs
        ends = completions(operations)
        for name in ends:
            (job,), release = why_late(asked, name, plan).jobs, jobs[name].release
            check_lead_time(operations, job, release)
            check_chain(operations, job, {name: each.spec.after for name, each in jobs.items()})
            if all(jobs[other].cancelled_at is None for other in jobs[name].spec.after):
                cleared = max([release, *(ends[other] for other in jobs[name].spec.after)])
                assert job.parts.get("other_jobs", 0) == cleared - release

    check()
