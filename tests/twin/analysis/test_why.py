import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import twin
from twin import InputError, PolicySettings, why_late


def test_a_late_job_worked_by_hand(one_station):
    """J1 runs 0-130 with an outage at 20-50; J2 is set up by 140, and works to 150 and from 200 to 240."""
    scenario = one_station(
        [{"id": "J1", "product": "A"}, {"id": "J2", "product": "B", "release": 5, "due": 120}],
        events=[{"type": "breakdown", "at": 20, "station": "M1", "duration": 30}],
        maintenance=[{"from": 150, "to": 200}],
    )
    explanation = why_late(twin.replay(scenario, "fifo"))
    (job,) = explanation.jobs
    assert (job.job, job.lateness) == ("J2", 120)
    assert job.parts == {"work": 50, "setups": 10, "waiting": 95, "outages": 30, "closed": 50}
    assert job.waits == (("M1", "J1", "busy", 95),)
    assert [(link.job, link.held_by) for link in job.chain] == [("J1", "release"), ("J2", "station")]
    assert explanation.stations == (("M1", 1, 150, 10, 1),)
    assert explanation.sentence(job).endswith(
        "for M1 (1 min 35 s), behind J1. It was held up by a breakdown of M1."
    )


def two_stations(jobs, **fields):
    products = [{"id": "A", "times": {"M1": 10, "M2": 30}}, {"id": "B", "times": {"M1": 10}}]
    stations = [{"id": "M1"}, {"id": "M2"}]
    return twin.parse_scenario({"stations": stations, "products": products, "jobs": jobs, **fields})


def planned(*operations):
    names = ("job", "station", "start", "end")
    return {"operations": [{**dict(zip(names, each, strict=True)), "setup": 0} for each in operations]}


@pytest.mark.parametrize(("kind", "reason"), [("return", "flow_rule"), ("order", "reserved")])
def test_the_chain_of_a_plan_runs_through_another_job(kind, reason):
    scenario = two_stations(
        [{"id": "O", "product": "A"}, {"id": "X", "kind": kind, "product": "B", "due": 10}]
    )
    plan = planned(("O", "M2", 0, 30), ("O", "M1", 30, 40), ("X", "M1", 40, 50))
    explanation = why_late(scenario, "X", plan)
    (job,) = explanation.jobs
    assert job.waits == (("M1", "O", reason, 30), ("M1", "O", "busy", 10))
    assert [(link.job, link.station, link.held_by) for link in job.chain] == [
        ("O", "M2", "release"),
        ("O", "M1", "job"),
        ("X", "M1", "station"),
    ]
    assert explanation.bottleneck == "M2"


def test_a_pin_ends_the_chain():
    scenario = two_stations([{"id": "X", "product": "B"}], pins=[{"job": "X", "station": "M1", "start": 25}])
    (job,) = why_late(scenario, "X", planned(("X", "M1", 25, 35))).jobs
    assert (job.waits, job.chain[0].held_by) == ((("M1", None, "pinned", 25),), "pin")


def test_an_unknown_job_is_named(pair):
    with pytest.raises(InputError, match="job: unknown job 'j2'; did you mean 'J2'"):
        why_late(twin.replay(pair, "fifo"), "j2")


@st.composite
def shops(draw):
    rule = draw(st.sampled_from(["attached", "anticipatory", "cumulative"]))
    is_static, names = rule == "cumulative", ["M1", "M2", "M3"]
    times = st.dictionaries(st.sampled_from(names), st.integers(0, 40), min_size=1)
    stations = [{"id": name, "default_setup": draw(st.integers(0, 15))} for name in names]
    jobs = [
        {
            "id": f"J{number}",
            "product": draw(st.sampled_from("AB")),
            "kind": draw(st.sampled_from(["order", "return"])),
            "release": 0 if is_static else draw(st.integers(0, 90)),
            "due": draw(st.integers(0, 200)),
        }
        for number in range(draw(st.integers(1, 6)))
    ]
    products = [{"id": name, "times": draw(times)} for name in "AB"]
    data = {"setup_rule": rule, "stations": stations, "products": products, "jobs": jobs}
    if not is_static:
        for station in stations:
            station["units"] = draw(st.integers(1, 2))
            station["failures"] = draw(st.sampled_from([None, {"mtbf": 60, "mttr": 15}]))
        shift = {"from": "08:00", "to": "10:00", "breaks": [{"from": "08:45", "to": "09:00"}]}
        data |= draw(
            st.sampled_from([{}, {"time_unit": "min", "start": "2026-03-02T08:00", "shifts": [shift]}])
        )
        data["noise"] = {"processing_cv": 0.3, "setup_cv": 0.3}
    return twin.parse_scenario(data)


def check_every_moment(scenario, operations, job):
    own = [each for each in operations if each.job == job.job]
    release = next(each.release for each in scenario.jobs if each.id == job.job)
    assert sum(job.parts.values()) == max(each.end for each in own) - release
    assert [each.begin for each in job.timeline[1:]] == [each.end for each in job.timeline[:-1]]
    assert job.parts["work"] == sum(each.processing for each in own)
    assert job.parts["waiting"] == sum(wait.time for wait in job.waits)
    setups = sum(each.setup for each in own)
    expected = {"attached": setups, "cumulative": setups - own[-1].setup}
    assert job.parts["setups"] == expected.get(scenario.setup_rule, min(setups, job.parts["setups"]))
    for stretch in job.timeline:
        if stretch.reason == "busy":
            (other,) = (
                each for each in operations if (each.job, each.station) == (stretch.behind, stretch.station)
            )
            trailing = other.setup if scenario.setup_rule == "cumulative" else 0
            assert other.begin <= stretch.begin < stretch.end <= other.end + trailing
    assert (job.chain[-1].job, job.chain[-1].end) == (job.job, job.end)
    for before, after in zip(job.chain, job.chain[1:], strict=False):
        assert before.end <= after.start
        assert before.job == after.job if after.held_by == "job" else before.station == after.station


@settings(max_examples=120, deadline=None, derandomize=True)
@given(shops(), st.sampled_from(["edd", "hold"]))
def test_the_parts_of_actuals_add_up(scenario, policy):
    run = twin.replay(scenario, policy, settings=PolicySettings(effort=0))
    for each in scenario.jobs:
        explanation = why_late(run, each.id)
        (job,) = explanation.jobs
        check_every_moment(scenario, run.actuals, job)
        assert job.parts["outages"] == 0 or any(event.type == "breakdown" for event in run.events)
        assert job.parts["closed"] == 0 or scenario.shifts
    assert json.loads(json.dumps(explanation.dump(), allow_nan=False))["jobs"][0]["parts"] == job.parts


@settings(max_examples=60, deadline=None, derandomize=True)
@given(shops())
def test_the_parts_of_a_plan_add_up(scenario):
    plan = twin.plan(scenario, iterations=0, threads=1).best
    for each in scenario.jobs:
        (job,) = why_late(scenario, each.id, plan).jobs
        check_every_moment(scenario, plan.operations, job)
        assert job.parts["outages"] == 0
