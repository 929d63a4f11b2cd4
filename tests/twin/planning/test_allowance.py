"""Room for rework. A piece that fails one time in five comes back 0.2 / 0.8 = 0.25 times."""

import pytest

from tests.twin.parts import step, supplied
from tests.twin.shops import state_after
from twin import plan, replay, validate
from twin.model.events import Event
from twin.planning import PlanSettings, keep_plan, replan
from twin.planning.allowance import expected_completions, expected_rework
from twin.state import apply

QUICK = PlanSettings(iterations=3, threads=1)
TEST = step("A", 100, id="test", fails={"chance": 0.2})
REPAIRED = [
    step("A", 100, id="test", fails={"chance": 0.2, "rework": ["repair", "test"]}),
    step("B", 40, id="repair", optional=True, wait=20),
    step("C", 10, id="pack"),
]


def spans(chosen):
    return [(each.job, each.step, each.start, each.end) for each in chosen.operations]


def test_the_station_keeps_room_and_the_operations_their_true_times():
    scenario = supplied(
        {}, {"O1": {"steps": [TEST], "due": 0, "weight": 2}, "O2": {"steps": [TEST], "due": 0}}
    )
    proposal = plan(scenario, iterations=3)
    assert spans(proposal.best) == [("O1", "test", 0, 100), ("O2", "test", 125, 225)]
    assert expected_completions(state_after(scenario), proposal.best) == {"O1": 125, "O2": 250}
    assert validate(scenario, proposal.best).valid
    assert (proposal.status, proposal.bounds.makespan) == ("feasible", 200)
    plain = plan(scenario, iterations=3, rework_allowance=False)
    assert (plain.status, plain.best.makespan) == ("optimal", 200)


@pytest.mark.parametrize("algorithm", ["movdo", "cpsat"])
def test_the_job_keeps_room_for_the_whole_loop(algorithm):
    best = plan(supplied({}, {"O": REPAIRED}, "ABC"), iterations=3, algorithm=algorithm).best
    assert spans(best) == [("O", "test", 0, 100), ("O", "pack", 100 + (100 + 40 + 20) // 4, 150)]


def test_expected_repairs_queue_at_their_bench():
    steps = [{**REPAIRED[0], "times": {"A": 4}}, {**REPAIRED[1], "times": {"B": 400}, "wait": 0}, REPAIRED[2]]
    best = plan(supplied({}, dict.fromkeys(["O1", "O2", "O3"], steps), "ABC"), iterations=10).best
    assert best.makespan == 5 + 3 * 100 + 10


def test_a_fixed_time_counts_once_for_each_round_that_any_piece_is_in():
    failing = step("A", 10, fixed=60, fails={"chance": 0.5, "scrap": 0.5})
    state = state_after(supplied({}, {"O": {"steps": [failing], "quantity": 2}}))
    (rework,) = expected_rework(state, state.jobs["O"], "A")
    # The larger of two geometric numbers with q = 1/4 has the mean 2q/(1-q) - q²/(1-q²) = 0.6.
    assert (rework.visits, rework.job_time) == pytest.approx((0.6, 0.6 * 60 + 2 * 10 / 3), rel=1e-4)


def test_room_never_costs_a_pin():
    pins = [{"job": "O1", "station": "A", "start": 0}, {"job": "O2", "station": "A", "start": 100}]
    assert plan(supplied({}, {"O1": [TEST], "O2": [TEST]}, pins=pins), iterations=3).best.makespan == 200


def test_work_under_way_keeps_its_room_until_it_has_passed():
    state = state_after(supplied({}, {"O": REPAIRED}, "ABC"), ("operation_started", 0, "O", "A"))
    published = replan(state, 50, settings=QUICK).best
    assert 135 <= spans(published)[-1][2] <= 140
    assert spans(keep_plan(state, 50, published)) == spans(published)
    assert spans(keep_plan(state, 50, published, rework_allowance=False))[-1][2] == 100
    apply(state, Event("operation_finished", 100, "O", "A"))
    assert spans(keep_plan(state, 100, published))[-1][2] == 100


def test_rework_is_planned_for_its_own_pieces_and_keeps_its_jobs_place():
    jobs = {
        "O1": {"steps": REPAIRED, "quantity": 3, "due": 0},
        "O2": {"steps": [step("A", 1000)], "release": 900},
    }
    state = state_after(supplied({}, jobs, "ABC"), ("operation_started", 0, "O1", "A"))
    published = replan(state, 0, settings=QUICK).best
    apply(state, Event("operation_finished", 300, "O1", "A", scrapped=1, reworked=1))
    kept = keep_plan(state, 300, published, rework_allowance=False)
    assert spans(kept)[1:4] == [
        ("O1", "repair#2", 300, 340),
        ("O1", "test#2", 360, 460),
        ("O1", "pack", 460, 480),
    ]
    assert [(each.marks, each.pieces) for each in kept.operations[1:3]] == [(("rework",), 1)] * 2


@pytest.mark.parametrize("policy", ["hold", "reschedule"])
@pytest.mark.parametrize(("rule", "makespan"), [("attached", 100 + 30 + 10), ("anticipatory", 100 + 10)])
def test_the_floor_does_not_idle_in_room_that_is_not_needed(policy, rule, makespan):
    steps = [*REPAIRED[:2], {**REPAIRED[2], "setup": 30}]
    scenario = supplied({}, {"O": steps}, "ABC", setup_rule=rule)
    for given in None, plan(scenario, iterations=1).best:
        runs = (replay(scenario, policy, seed, plan=given) for seed in range(9))
        assert next(run for run in runs if len(run.actuals) == 2).makespan == makespan
