"""Pauses, counted pieces, changed jobs, rework and extra steps, each worked by hand."""

import pytest

from tests.twin.state.stories import done, floor, kinds, spans, told, under_way
from twin.model.events import Event, dump_event, load_event, parse_events
from twin.planning import keep_plan

LOTS = floor(times={"A": 10, "B": 1}, quantity=20)
FINISHED = "S 0 J1 A, F 60 J1 A, S 60 J1 B, F 90 J1 B"


def planned(state, now, job="J1"):
    operations = keep_plan(state, now, None).operations
    return sorted((each.step, each.end - each.start) for each in operations if each.job == job)


def changed(at, **fields):
    return parse_events([{"type": "job_changed", "at": at, "job": "J1", **fields}], None)[0]


@pytest.mark.parametrize(("pause", "left"), [("P 30 J1 A", 170), ("P 30 J1 A pieces=12", 80)])
def test_a_pause_frees_the_unit_and_what_is_left_is_planned(pause, left):
    state = told(f"S 0 J1 A, {pause}", shop=LOTS)
    assert not under_way(state)
    assert planned(state, 30) == [("A", left), ("A/1", 30), ("B", 20)]
    assert not state.deviations


@pytest.mark.parametrize("count", ["quantity=12", "pieces=12", "quantity=12, F 121 J1 A quantity=12"])
def test_a_finish_of_some_pieces_leaves_the_others_to_do(count):
    state = told(f"S 0 J1 A, F 120 J1 A {count}", shop=LOTS)
    assert planned(state, 121) == [("A", 80), ("A/1", 120), ("B", 20)]


@pytest.mark.parametrize("step", [{"times": {"A": 10}}, {"times": {"A": 0}, "fixed": 200}])
@pytest.mark.parametrize("rest", ["S 130 J1 A, F 210 J1 A quantity=8", "F 210 J1 A quantity=8", "F 210 J1 A"])
def test_the_quantities_of_stints_add_up_to_the_lot(step, rest):
    shop = floor(quantity=20, products=[{"id": "P", "steps": [{"id": "A", **step}]}])
    state = told(f"S 0 J1 A, F 120 J1 A quantity=12, {rest}", shop=shop)
    assert spans(state) == [("J1", "A", 130, 210), ("J1", "A/1", 0, 120)]
    assert "J1" not in state.open_jobs


def test_rework_of_a_few_pieces_is_over_with_its_finish():
    state = told("S 0 J1 A, F 200 J1 A quantity=20, S 210 J1 A, F 240 J1 A quantity=3", shop=LOTS)
    assert state.jobs["J1"].to_do() == ["B"]


def test_a_start_resumes_paused_work():
    state = told("S 0 J1 A, P 20 J1 A, S 20 J2 A, F 80 J2 A, S 80 J1 A, P 90 J1 A, S 95 J1 A, F 125 J1 A")
    assert [each for each in done(state) if each[0] == "J1"] == [
        ("J1", "A", 95, 125, "resumed"),
        ("J1", "A/1", 0, 20, "part"),
        ("J1", "A/2", 80, 90, "part", "resumed"),
    ]
    assert state.jobs["J1"].to_do() == ["B"]
    assert not state.deviations


def test_the_expected_end_follows_the_pieces_done():
    # 5 of 20 after 100 minutes leave 15 pieces of 10.
    assert planned(told("S 0 J1 A, C 100 J1 A pieces=5", shop=LOTS), 100) == [("A", 250), ("B", 20)]


def test_a_pause_with_all_pieces_done_is_the_finish():
    assert done(told("S 0 J1 A, P 190 J1 A pieces=20", shop=LOTS)) == [("J1", "A", 0, 190)]


def test_a_new_quantity_changes_what_is_left_and_not_what_is_done():
    state = told("S 0 J1 A, F 200 J1 A", changed(210, quantity=50), shop=LOTS)
    assert planned(state, 210) == [("A", 200), ("B", 50)]


def test_a_new_quantity_applies_to_the_rest_of_a_paused_step():
    state = told("S 0 J1 A, P 120 J1 A pieces=12", changed(130, quantity=15), shop=LOTS)
    assert planned(state, 130) == [("A", 30), ("A/1", 120), ("B", 15)]


def test_new_steps_keep_finished_work_and_reopen_a_job():
    steps = [{"id": name, "times": {name: 5}} for name in "ABX"]
    state = told(FINISHED, changed(100, steps=steps))
    assert planned(state, 100) == [("A", 60), ("B", 30), ("X", 5)]


def test_a_change_leaves_the_fields_that_it_does_not_name():
    job = told("", changed(5, weight=3), changed(6, release=40), changed(7, notes={"Customer": "Acme"})).jobs[
        "J1"
    ]
    assert (job.spec.weight, job.release, job.due, job.spec.notes) == (3, 40, 100, {"Customer": "Acme"})


def test_a_null_due_date_takes_it_away_and_is_stored_so():
    event = load_event(dump_event(changed(5, due=None)))
    assert told("", event).jobs["J1"].due is None


def test_rework_is_an_actual_and_makes_the_job_late():
    state = told(f"{FINISHED}, S 95 J1 A, F 300 J1 A")
    assert done(state) == [("J1", "A", 0, 60), ("J1", "A#2", 95, 300, "rework"), ("J1", "B", 60, 90)]
    assert state.score(state.actuals()) == (300, 200)
    assert kinds(state) == ["repeat_visit"]


def test_rework_under_way_reopens_the_job_and_holds_its_next_step():
    state = told("S 0 J1 A, F 60 J1 A, S 70 J1 A")
    assert [each.start for each in keep_plan(state, 70, None).operations if each.id == ("J1", "B")] == [130]
    assert "J1" in told(f"{FINISHED}, S 95 J1 A").open_jobs


def test_work_off_the_route_is_an_extra_step():
    state = told("S 0 J1 A, F 60 J1 A, S 60 J1 X, F 75 J1 X")
    assert done(state) == [("J1", "A", 0, 60), ("J1", "X", 60, 75, "extra")]
    assert (state.jobs["J1"].to_do(), kinds(state)) == (["B"], ["extra_step"])


def test_a_cancelled_job_leaves_its_paused_step_undone():
    state = told("S 0 J1 A, P 20 J1 A", Event("job_cancelled", 30, "J1"))
    assert spans(state) == [("J1", "A/1", 0, 20)]
    assert "J1" not in state.open_jobs


def test_finished_work_does_not_count_for_a_new_step_at_its_station():
    cut, polish = ({"id": name, "times": {"A": 5}} for name in ("cut", "polish"))
    state = told("S 0 J1 A, F 60 J1 A", changed(70, steps=[cut]), changed(80, steps=[polish]))
    assert planned(state, 80) == [("cut", 60), ("polish", 5)]


def test_short_work_that_is_done_again_at_once_is_no_double_scan():
    state = told("S 0 J1 A, F 1 J1 A, S 2 J1 A, F 3 J1 A", shop=floor(times={"A": 1, "B": 1}))
    assert spans(state) == [("J1", "A", 0, 1), ("J1", "A#2", 2, 3)]
