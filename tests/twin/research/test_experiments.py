import pytest

import twin
from optimizer.research.generator import TABLE_5, generate
from tests.optimizer.brute_force import exact_front
from twin.research.comparison import AlgorithmRun, Comparison, compare
from twin.research.instances import generated, shapes_named, with_drawn_setups
from twin.research.static import translate
from twin.research.table7 import least_tardiness


def test_a_generated_scenario_is_the_generated_problem():
    (shape,) = shapes_named("3x3")
    assert exact_front(translate(generated(shape, 4), "test").problem(0)) == exact_front(
        generate(shape, 4).problem()
    )
    assert [job.kind for job in generated(TABLE_5[7]).jobs] == ["return"] * 3 + ["order"] * 2


def test_a_new_draw_changes_only_the_setups():
    case = twin.load_scenario("case-3")
    drawn = with_drawn_setups(case, 1, 60, 180)
    setups = [
        setup for station in drawn.setups.values() for row in station.values() for setup in row.values()
    ]
    assert (len(setups), min(setups), max(setups)) == (13 * 9 * 8, 60, 180)
    assert drawn != case == drawn.model_copy(update={"setups": case.setups})


def test_the_bound_that_refutes_printed_figures():
    # Case 5 has 18 jobs on 13 stations: its 18 longest holds are 13 behind 17 jobs and 5 behind 16.
    case = twin.load_scenario("case-5")
    work = sum(time for product in case.products for time in product.times.values())
    holds = 60 * (13 * sum(range(18)) - 13 * 17 - 5 * 16)
    assert least_tardiness(case) == work + holds - sum(job.due for job in case.jobs) == 41_206
    assert least_tardiness(twin.load_scenario("case-1")) == 0


def test_medians_leaders_and_ranks():
    fronts = {"near": [(0, 0), (0, 0), (10, 10)], "far": [(5, 5), (5, 5), (0, 0)]}
    runs = [
        AlgorithmRun("s", name, seed, (point,), 1, False, 0)
        for name, points in fronts.items()
        for seed, point in enumerate(points)
    ]
    comparison = Comparison(tuple(runs))
    assert comparison.median("s", "far", "hypervolume") == pytest.approx(0.36 / 1.21)
    assert comparison.median("s", "far", "sm") is None
    assert comparison.leaders("s") == ["near"]
    assert (
        comparison.ranking().mean_ranks
        == comparison.ranking("mid").mean_ranks
        == pytest.approx({"near": 4 / 3, "far": 5 / 3})
    )


def test_scenarios_of_one_name_are_kept_apart():
    scenario = generated(TABLE_5[0])
    comparison = compare([scenario, scenario], ["nsga2", "nsga2"], 0, repeats=2, seed=2**63 - 1)
    assert (len(comparison.scenarios), [run.seed for run in comparison.runs]) == (2, [2**63 - 1, 0] * 2)


def test_a_lacking_feature_is_named_before_any_timed_run():
    scenarios = [generated(TABLE_5[0]), twin.load_scenario("alarm-panel-day")]
    with pytest.raises(twin.InputError, match="alarm-panel-day: mocs cannot model precedence"):
        compare(scenarios, ["mocs"], 10**6)
