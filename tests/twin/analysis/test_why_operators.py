import json

import twin
from tests.twin.properties import for_seeds
from tests.twin.shops import random_shop
from tests.twin.staff import away, staffed
from twin import PolicySettings, why_late
from twin.model.attendance import stints


def explained(scenario, job, policy="fifo"):
    explanation = why_late(twin.replay(scenario, policy), job)
    return explanation, explanation.jobs[0]


def timeline(job):
    return [
        (each.begin, each.end, each.reason or each.part, each.operator, each.behind) for each in job.timeline
    ]


def test_a_job_waits_for_a_person_who_is_at_another_station():
    scenario = staffed(["W1"], [{"A": 60}, {"B": 40, "job": {"release": 10, "due": 50}}])
    explanation, job = explained(scenario, "J2")
    assert timeline(job) == [(10, 60, "operator_busy", "W1", "J1"), (60, 100, "work", "", None)]
    assert (job.parts["operators"], job.parts["waiting"], job.waits) == (50, 0, ())
    assert [(each.job, each.held_by, each.operator) for each in job.chain] == [
        ("J1", "release", "W1"),
        ("J2", "operator", "W1"),
    ]
    assert "It waited for W1 (50 min: busy with J1)." in explanation.sentence(job)
    assert explanation.bottleneck_sentence == (
        "The bottleneck is the operator W1 (A and B), at work for 100% of their hours. "
        "The busiest station is A, at 60%."
    )
    assert explanation.dump()["bottleneck"]["operators"] == ["W1"]


def test_a_busy_unit_is_the_cause_before_its_operator():
    explanation, job = explained(staffed(["W1"], [{"A": 60}, {"A": 40}]), "J2")
    assert timeline(job)[0] == (0, 60, "busy", "", "J1")
    assert (job.chain[-1].held_by, explanation.bottleneck_operators) == ("station", ())


def test_leave_sickness_the_end_of_a_shift_and_a_breakdown_are_told_apart():
    person = away("W1", (0, 10), shifts=[{"from": "08:00", "to": "09:00"}])
    events = [
        {"type": "operator_absent", "operator": "W1", "at": 20, "duration": 5},
        {"type": "breakdown", "station": "A", "at": 30, "duration": 5},
    ]
    shop = {"start": "2026-03-23T08:00", "shifts": [{"from": "08:00", "to": "10:00"}], "events": events}
    _, job = explained(staffed([person], [{"A": 50}], **shop), "J1")
    assert [each[:4] for each in timeline(job) if each[2] != "work"] == [
        (0, 10, "operator_absent", "W1"),
        (20, 25, "operator_absent", "W1"),
        (30, 35, "outages", ""),
        (60, 120, "operator_off_shift", "W1"),
        (120, 1440, "closed", ""),
    ]
    assert job.chain[0].held_by == "operator_away"


def test_work_that_is_handed_over_names_whoever_could_have_taken_it():
    """W1 leaves J1 at 20, and W2 is busy until 50."""
    people = [away("W1", (20, 999), skills=["A"]), "W2"]
    _, job = explained(staffed(people, [{"A": 40}, {"B": 50}]), "J1")
    assert [(each.operator, each.reason, each.time) for each in job.operator_waits] == [
        ("W1", "operator_absent", 30)
    ]
    assert job.end == 70


def test_processing_that_needs_nobody_does_not_wait_for_anybody():
    stations = [{"id": "A", "attended": "setup", "default_setup": 10, "set_up_for": "P2"}, "B"]
    scenario = staffed([away("W1", (30, 200))], [{"A": 100}, {"B": 20, "job": {"release": 5}}], stations)
    assert "operators" not in explained(scenario, "J1")[1].parts
    explanation, job = explained(scenario, "J2")
    assert timeline(job)[0] == (5, 10, "operator_busy", "W1", "J1")
    assert explanation.operators == ((("W1",), ("A", "B"), 1.0, 20, 10, round(10 / 110, 4)),)


def test_people_with_the_same_skills_are_one_group():
    people = [{"id": "P", "count": 2, "skills": list("ABCD")}, {"id": "W", "skills": ["E"]}]
    scenario = staffed(people, [*({at: 30} for at in "ABCD"), {"E": 15}], "ABCDE")
    explanation = why_late(scenario, None, twin.plan(scenario, iterations=20, threads=1).best)
    assert [(each.operators, each.load) for each in explanation.operators] == [
        (("P-1", "P-2"), 1),
        (("W",), 0.25),
    ]


@for_seeds(25)
def test_the_parts_add_up_and_whoever_is_named_was_as_said(seed):
    scenario = random_shop(seed, operators=True, disturbed=True, steps=seed % 2)
    run = twin.replay(scenario, ["edd", "hold", "reschedule"][seed % 3], seed, PolicySettings(effort=0))
    staff = run.state.shop.staff
    held = [
        (each.job, *stint) for each in run.actuals for stint in stints(each, staff.attendance[each.station])
    ]
    stoppages = {(event.type, event.operator or event.station) for event in run.events}
    for name in (name for name, job in run.state.jobs.items() if job.cancelled_at is None and job.visits):
        explanation = why_late(run, name)
        (job,) = explanation.jobs
        assert sum(job.parts.values()) == job.end - job.release
        assert job.parts["work"] == sum(each.processing for each in run.actuals if each.job == name)
        assert job.parts.get("operators", 0) == sum(wait.time for wait in job.operator_waits)
        for each in job.timeline:
            person = staff.people.get(each.operator)
            if each.reason == "operator_busy":
                own = (span for other, who, *span in held if (other, who) == (each.behind, person.id))
                assert (
                    sum(max(0, min(b, each.end) - max(a, each.begin)) for a, b in own)
                    == each.end - each.begin
                )
            elif each.reason == "operator_off_shift":
                assert not person.calendar.open_between(each.begin, each.end)
            elif each.reason == "operator_absent":
                assert person.absences or ("operator_absent", person.id) in stoppages
            elif each.part == "outages":
                assert ("breakdown", each.station) in stoppages
        json.dumps(explanation.dump(), allow_nan=False)
