import json

import twin
from tests.twin.properties import for_seeds
from tests.twin.shops import random_shop
from twin.analysis.variance.report import Published, variance
from twin.model.plans import Operation


def at_m1(job, start, end, setup=0):
    return Operation(job, "M1", setup, start, end, start - setup, 1)


FIRST = Published(1, 0, [at_m1("A", 0, 10), at_m1("B", 15, 25, 5), at_m1("C", 30, 40, 5)])
SECOND = Published(2, 20, [at_m1("A", 0, 20), at_m1("B", 25, 35, 5), at_m1("C", 40, 50, 5)])
ACTUALS = [at_m1("A", 0, 20), at_m1("C", 25, 35, 5), at_m1("B", 45, 55, 10)]


def test_each_actual_is_set_against_its_first_plan_and_the_plan_in_force():
    a, c, b = variance(ACTUALS, iter([FIRST, SECOND]), {}).operations
    assert (a.in_force.version, a.in_force.end_delta, a.in_force.processing_delta) == (1, 10, 10)
    assert (c.first.end_delta, c.in_force.version, c.in_force.end_delta) == (-5, 2, -15)
    assert (b.first.start_delta, b.in_force.start_delta, b.in_force.setup_delta) == (30, 20, 5)
    assert [each.ahead_of for each in (a, c, b)] == [None, "B", None]


def test_stations_jobs_and_the_largest_differences():
    result = variance(ACTUALS, [FIRST, SECOND], {"B": 50}, stations=["M0", "M1"], tolerance=15)
    assert result.stations["M1"] == (3, 3, 0.6667, 0.6667, 1, 11.6667, 5, 1.3333, 1.5)
    assert result.stations["M0"].adherence is None
    assert result.jobs[2] == ("B", 50, 55, 5, 25, 30, 35, 20)
    assert [each.job for each in result.largest(2)] == ["B", "A"]


def test_passing_work_that_is_still_to_do_is_out_of_sequence_unless_it_was_cancelled():
    assert variance(ACTUALS[:2], [FIRST], {}).summary.out_of_sequence == 1
    assert variance(ACTUALS[:2], [FIRST], {}, cancelled=["B"]).summary.out_of_sequence == 0


def test_work_that_a_plan_merely_records_was_not_planned():
    result = variance(ACTUALS[:1], [SECOND], {}, open_jobs=["A"])
    assert (result.summary.planned, result.jobs) == (0, ())
    assert json.loads(json.dumps(result.dump(), allow_nan=False))["operations"][0]["first"] is None


def step(job, name, station, start, end, wait=0):
    return Operation(job, station, 0, start, end, start, 1, step=name, wait=wait)


def test_two_visits_to_a_station_are_matched_by_step_and_a_wait_counts():
    plan = Published(1, 0, [step("A", "test1", "M1", 0, 10), step("A", "test2", "M1", 10, 30, wait=60)])
    actuals = [step("A", "test1", "M1", 0, 12), step("A", "test2", "M1", 12, 37, wait=60)]
    result = variance(actuals, [plan], {"A": 90})
    assert [(each.step, each.first.processing_delta) for each in result.operations] == [
        ("test1", 2),
        ("test2", 5),
    ]
    assert result.jobs == (("A", 90, 97, 7, 90, 7, 90, 7),)


def test_work_at_another_station_is_said_to_be_and_is_neither_slow_nor_passed():
    plan = Published(1, 0, [step("A", "solder", "Wave", 0, 10), step("B", "solder", "Wave", 10, 20)])
    result = variance([step("B", "solder", "Wave", 0, 10), step("A", "solder", "Hand", 5, 45)], [plan], {})
    b, a = result.dump()["operations"]
    assert (a["at_other_station"], a["station"], a["in_force"]["planned_station"]) == (True, "Hand", "Wave")
    assert (b["at_other_station"], result.summary.out_of_sequence, result.summary.processing_ratio) == (
        False,
        0,
        1,
    )


@for_seeds(30)
def test_a_plan_that_is_kept_to_has_no_variance(seed):
    scenario = random_shop(seed, steps=True)
    plan = twin.plan(scenario, iterations=0, threads=1).best
    actuals = twin.replay(scenario, "hold", plan=plan).actuals
    result = variance(actuals, [Published(1, 0, plan.operations)], {job.id: job.due for job in scenario.jobs})
    assert (result.summary.planned, result.largest()) == (len(plan.operations), [])
    assert not any(each.at_other_station for each in result.operations)
    assert (max(job.end for job in result.jobs), {job.first_delta for job in result.jobs}) == (
        plan.makespan,
        {0},
    )
