"""Planning with operators: optima worked by hand, and replans of floors that did anything at all."""

import random

import pytest

from tests.twin.properties import for_seeds
from tests.twin.shops import random_shop, state_after
from tests.twin.staff import away, staffed
from twin import plan
from twin.model.events import Event
from twin.model.shop import Shop
from twin.planning import PlanSettings, compare_plans, keep_plan, replan, simulated
from twin.state import apply, opening_state

QUICK = {"iterations": 10, "threads": 1}
CALENDAR = {"start": "2026-01-05T06:00", "timezone": "UTC"}
EARLY = {"id": "Early", "shifts": [{"from": "06:00", "to": "14:00"}]}
LATE = {"id": "Late", "shifts": [{"from": "14:00", "to": "22:00"}]}
SETUP = {"set_up_for": "P2", "default_setup": 20}


def replanned(state, at, previous=None, **settings):
    return replan(state, at, previous, PlanSettings(**QUICK, **settings)).best


def work(made):
    return {each.job: (each.start, each.end, each.operator, *each.handovers) for each in made.operations}


def started(at, job, station, operator, kind="operation_started"):
    return Event(kind, at, job, station, operator=operator)


def absent(at, operator, duration=None):
    return Event("operator_absent", at, operator=operator, duration=duration)


@pytest.mark.parametrize(
    ("operators", "stations", "makespan"),
    [
        (["W"], "ABC", 60 + 40 + 30),
        ([{"id": "W", "count": 2}], "ABC", 40 + 30),
        ([{"id": "W", "count": 3}], "ABC", 60),
        ([{"id": "W1", "skills": ["C"]}, {"id": "W2", "skills": ["A", "B"]}], "ABC", 60 + 40),
        ([away("W", (50, 80))], "ABC", 130 + 30),
        (["W"], [{"id": "A", "attended": "none"}, "B", "C"], 40 + 30),
        # W sets A up first, and does the other two while it runs.
        (["W"], [{"id": "A", "attended": "setup", **SETUP}, "B", "C"], 20 + 40 + 30),
    ],
)
def test_three_jobs_take_as_long_as_their_people_need(operators, stations, makespan):
    scenario = staffed(operators, [{"A": 60}, {"B": 40}, {"C": 30}], stations)
    assert plan(scenario, **QUICK).best.makespan == makespan


def test_work_far_beyond_the_first_horizon_still_meets_every_day_off():
    weekly = {"id": "W", "shifts": [{"days": ["mon"], "from": "06:00", "to": "07:00"}]}
    best = plan(staffed([weekly], [{"A": 600}, {"B": 600}], **CALENDAR), **QUICK).best
    assert (best.makespan, [each.processing for each in best.operations]) == (19 * 7 * 1440 + 60, [600, 600])


def test_a_pin_gives_the_work_to_its_operator_or_to_one_of_its_pool():
    pins = [{"job": job, "station": at, "operator": "Pool"} for job, at in [("J1", "A"), ("J2", "B")]]
    best = plan(staffed(["W", {"id": "Pool", "count": 1}], [{"A": 60}, {"B": 40}], pins=pins), **QUICK).best
    assert (best.makespan, {each.operator for each in best.operations}) == (100, {"Pool-1"})


def test_a_pinned_operator_takes_the_unit_with_which_they_share_hours():
    units = [{"unit": number, **each["shifts"][0]} for number, each in enumerate((EARLY, LATE), start=1)]
    stations, pins = (
        [{"id": "A", "units": 2, "shifts": units}],
        [{"job": "J1", "station": "A", "operator": "Late"}],
    )
    (only,) = plan(
        staffed([EARLY, LATE], [{"A": 60}], stations, pins=pins, **CALENDAR), **QUICK
    ).best.operations
    assert (only.unit, only.start, only.operator) == (2, 480, "Late")


def test_a_long_operation_is_handed_to_the_next_shift():
    state = state_after(staffed([EARLY, LATE], [{"A": 600}], **CALENDAR), started(0, "J1", "A", "Early"))
    assert work(replanned(state, 10)) == {"J1": (0, 600, "Early", (480, "Late"))}


def test_the_rest_waits_until_somebody_is_free_and_keeps_its_unit_and_its_job():
    scenario = staffed(["W1", "W2"], [{"A": 60, "C": 5}, {"B": 50}, {"A": 10}], "ABC")
    events = started(0, "J1", "A", "W1"), started(0, "J2", "B", "W2"), absent(20, "W1", 1000)
    best = replanned(state_after(scenario, *events), 20)
    first = next(each for each in best.operations if each.id == ("J1", "A"))
    assert (first.end, first.handovers, first.pauses) == (90, ((20, ""), (50, "W2")), ((20, 50),))
    assert best.makespan == 105


def test_a_short_absence_is_waited_out_if_nobody_is_free_sooner():
    scenario = staffed(["W1", "W2"], [{"A": 60}, {"B": 100}])
    events = started(0, "J1", "A", "W1"), started(0, "J2", "B", "W2"), absent(20, "W1", 10)
    assert work(replanned(state_after(scenario, *events), 20))["J1"] == (0, 70, "W1")


@pytest.mark.parametrize(("attended", "others_end"), [("all", 90), ("setup", 30)])
def test_a_setup_that_is_broken_off_is_finished_by_another(attended, others_end):
    jobs = [{"A": 60, "job": {"due": 80}}, {"B": 10}]
    scenario = staffed(["W1", "W2"], jobs, [{"id": "A", "attended": attended, **SETUP}, "B"])
    state = state_after(scenario, started(0, "J1", "A", "W1", "setup_started"), absent(5, "W1", 500))
    assert work(replanned(state, 5, objective="tardiness")) == {
        "J1": (20, 80, "W1", (5, "W2")),
        "J2": (others_end - 10, others_end, "W2"),
    }


def test_whoever_has_set_up_ahead_may_first_do_what_the_job_waits_for():
    scenario = staffed(["W"], [{"A": 10, "B": 30}, {"A": 0}], ["B", {"id": "A", **SETUP}])
    scenario = scenario.model_copy(update={"setup_rule": "anticipatory", "routes": "in-order"})
    best = replanned(state_after(scenario, started(0, "J1", "A", "W", "setup_started")), 5)
    ahead = next(each for each in best.operations if each.id == ("J1", "A"))
    assert (ahead.start, ahead.handovers) == (50, ((20, ""), (50, "W")))


@pytest.mark.parametrize(("duration", "now", "start"), [(100, 0, 100), (None, 0, 720), (100, 200, 225)])
def test_an_absence_lasts_as_announced_or_as_usual_and_an_overdue_one_a_little_longer(duration, now, start):
    state = state_after(staffed(["W"], [{"A": 60}]), absent(0, "W", duration))
    assert work(replanned(state, now)) == {"J1": (start, start + 60, "W")}


def test_a_change_of_person_is_a_change_and_is_made_only_for_a_reason():
    scenario = staffed(["W1", "W2"], [{"A": 60}])
    first = replanned(state := state_after(scenario), 0)
    assert compare_plans(state, first, replanned(state, 0, first, change_price=1, seed=5)).moves == ()
    (had,) = (each.operator for each in first.operations)
    state = state_after(scenario, absent(0, had, 500))
    changes = compare_plans(state, first, replanned(state, 0, first))
    assert (changes.summary()["moved"], changes.reassigned, changes.resequenced) == (1, 1, 0)
    assert changes.moves[0].old_operator == had != changes.moves[0].new_operator


def test_a_frozen_window_keeps_its_people_from_later_work():
    rush = {"C": 10, "job": {"release": 5, "due": 15, "weight": 100}}
    state = state_after(staffed(["W"], [{"A": 60}, {"B": 60}, rush], "ABC"))
    first = keep_plan(state_after(staffed(["W"], [{"A": 60}, {"B": 60}], "ABC")), 0, None)
    assert work(replanned(state, 0, first, objective="tardiness"))["J3"] == (5, 15, "W")
    assert work(replanned(state, 0, first, objective="tardiness", frozen_window=30))["J3"] == (60, 70, "W")


def test_a_floor_that_broke_every_rule_still_gets_a_plan():
    operators = [{"id": "W1", "skills": ["A"]}, LATE, EARLY]
    scenario = staffed(operators, [{"A": 60}, {"B": 60}, {"C": 60}], "ABC", **CALENDAR)
    events = started(0, "J1", "A", "W1"), started(10, "J2", "B", "W1"), started(10, "J3", "C", "Late")
    best = replanned(state_after(scenario, *events), 20)
    assert work(best) == {
        "J1": (0, 120, "W1", (10, ""), (70, "W1")),
        "J2": (10, 70, "W1"),
        "J3": (10, 80, "Late", (20, "Early")),
    }


def any_report(chance, state, at):
    """Whatever a floor might send, by anybody."""
    job, name = chance.choice(list(state.jobs.values())), chance.choice(["", *state.shop.staff.names])
    if name and chance.random() < 0.3:
        back = Event("operator_back", at, operator=name)
        return chance.choice([back, absent(at, name, 15), absent(at, name, 300), absent(at, name)])
    step = chance.choice(list(job.listed_routing.steps))
    station = chance.choice(list(job.routing.steps[step].modes))
    kinds = ["setup_started"] * 3 + ["operation_started"] * 4
    if (busy := [unit.busy for unit in state.all_units() if unit.busy]) and chance.random() < 0.4:
        visit = chance.choice(busy)
        job, step, station = state.jobs[visit.job], visit.step, visit.station
        kinds = ["operation_finished", "operation_handed_over", "operation_paused", "operation_started"]
    return Event(chance.choice(kinds), at, job.id, station, step=step, operator=name)


@for_seeds(25)
def test_any_floor_gets_plans_that_run_and_that_keeping_does_not_change(seed):
    chance = random.Random(seed)
    state = opening_state(Shop(random_shop(seed, steps=seed % 2, operators=True)))
    now, previous = 0, None
    for _ in range(3):
        for _ in range(3):
            now += chance.choice([0, 3, 10, 25])
            apply(state, any_report(chance, state, now))
        simulated(state, keep_plan(state, now, previous))
        settings = PlanSettings(iterations=1, threads=1, frozen_window=chance.choice([0, 30]))
        previous = replan(state, now, previous, settings).best
        assert set(keep_plan(state, now, previous).operations) == set(previous.operations)
