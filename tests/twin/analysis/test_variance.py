import json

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
