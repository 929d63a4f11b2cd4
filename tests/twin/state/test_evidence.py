"""Repeated, late, missing and contradictory reports, each story worked by hand."""

import pytest

from benchmarks.reports import DAMAGES, FLOORS, TERMINALS, as_scanned, damaged, recovered
from tests.twin.state.stories import done, floor, kinds, spans, told, under_way
from twin import replay
from twin.model.events import Event, job_added
from twin.planning import keep_plan
from twin.scenario import Job

RUNNING = "S 0 J1 A, F 60 J1 A, S 60 J2 A, S 60 J1 B"


@pytest.mark.parametrize("again", ["F 61 J1 A", "F 80 J1 A", "S 61 J2 A", "S 61 J1 A", "U 70 J1 A"])
def test_a_report_that_is_scanned_again_changes_nothing(again):
    state = told(f"{RUNNING}, {again}")
    assert done(state) == [("J1", "A", 0, 60)]
    assert under_way(state) == [("J2", "A", 60), ("J1", "B", 60)]
    assert keep_plan(state, state.floor_time, None).makespan == 210
    assert len(state.deviations) == 1


def test_a_forgotten_finish_does_not_keep_the_job_there():
    state = told("S 0 J1 A, S 60 J2 A, S 60 J1 B, F 90 J1 B, F 120 J2 A, F 1000 J1 A")
    assert done(state) == [("J1", "A", 0, 60, "inferred_end"), ("J1", "B", 60, 90), ("J2", "A", 60, 120)]
    assert state.jobs["J1"].free_at == 90
    assert kinds(state) == ["unreported_finish", "late_report"]


def test_a_finish_that_is_scanned_a_moment_after_the_next_start_stands():
    state = told("S 0 J1 A, S 70 J2 A, F 71 J1 A")
    assert spans(state) == [("J1", "A", 0, 71)]
    assert under_way(state) == [("J2", "A", 70)]


def test_work_that_cannot_be_done_yet_is_paused():
    state = told("S 0 J1 A, S 1 J2 A")
    job = state.jobs["J1"]
    assert (job.to_do(), job.duration("A", "A")) == (["A", "B"], 59)
    assert kinds(state) == ["unreported_pause"]


def test_work_that_seemed_paused_was_done_if_its_job_goes_on():
    state = told("S 0 J1 A, S 20 J2 A, S 25 J1 B, F 55 J1 B")
    assert spans(state) == [("J1", "A", 0, 20), ("J1", "B", 25, 55)]
    assert "J1" not in state.open_jobs


def test_reports_from_before_a_job_was_entered_stand():
    entered = job_added(Job(id="J4", product="P"), 130)
    state = told("S 0 J4 A, F 60 J4 A, S 60 J4 B, F 90 J4 B, S 100 J1 A", entered)
    assert done(state) == [("J4", "A", 0, 60), ("J4", "B", 60, 90)]
    assert under_way(state) == [("J1", "A", 100)]
    assert not state.deviations


def test_a_finish_scanned_just_after_a_breakdown_leaves_it_standing():
    state = told("S 0 J1 A, F 61 J1 A", Event("breakdown", 60, station="A", duration=480))
    assert state.units["A"][0].is_down
    assert min(each.start for each in keep_plan(state, 61, None).operations if each.job == "J2") == 540


def test_new_work_shows_that_a_unit_was_repaired():
    breakdown = Event("breakdown", 60, station="A", duration=480)
    state = told("S 100 J1 A", breakdown)
    assert (state.units["A"][0].is_down, kinds(state)) == (False, ["unreported_repair"])
    assert told("S 61 J1 A", breakdown).units["A"][0].is_down


def test_a_report_from_before_the_shop_had_its_station_is_listed():
    assert kinds(told("S 0 J1 Z", Event("breakdown", 5, station="Z"))) == ["ignored", "ignored"]


def test_a_start_on_a_unit_that_is_taken_goes_to_the_free_one():
    state = told("S 0 J1 A unit=1, S 10 J2 A unit=1", shop=floor(units=2))
    assert under_way(state) == [("J1", "A", 0), ("J2", "A", 10)]
    assert kinds(state) == ["wrong_unit"]


def test_work_whose_unit_was_guessed_gives_way_to_a_report_of_that_unit():
    state = told("S 0 J1 A, S 10 J2 A unit=1", shop=floor(units=2))
    assert (under_way(state), kinds(state)) == ([("J2", "A", 10), ("J1", "A", 0)], [])


def test_a_finish_without_a_start_goes_before_the_work_under_way():
    state = told("S 60 J2 A, F 62 J1 A")
    assert spans(state) == [("J1", "A", 0, 60)]
    assert under_way(state) == [("J2", "A", 60)]


def test_a_start_that_is_scanned_hours_late_is_no_rework():
    state = told("F 60 J1 A, S 60 J1 B, F 90 J1 B, S 200 J2 A, S 240 J1 A")
    assert spans(state) == [("J1", "A", 0, 60), ("J1", "B", 60, 90)]
    assert under_way(state) == [("J2", "A", 200)]
    assert "J1" not in state.open_jobs


def test_a_doubt_names_the_report_that_raised_it():
    state = told("S 0 J1 A", Event("operation_started", 1, "J2", "A", id="scan-7"))
    assert [(each.job, each.step, each.event) for each in state.deviations] == [("J1", "A", "scan-7")]


@pytest.mark.parametrize("name", FLOORS)
@pytest.mark.parametrize("scanned", TERMINALS.values(), ids=TERMINALS)
def test_a_simulated_history_comes_back_from_its_reports(name, scanned):
    runs = [replay(FLOORS[name](seed), "atcs", seed) for seed in range(2)]
    whole = recovered(runs[0], damaged(runs[0], as_scanned(runs[0], scanned), 0, DAMAGES, 0))
    assert (whole["exact"], whole["verdicts"]) == (whole["operations"], whole["jobs"])
    tallies = [
        recovered(run, damaged(run, as_scanned(run, scanned), 0.05, DAMAGES, run.seed)) for run in runs
    ]
    assert sum(tally["verdicts"] for tally in tallies) >= 0.95 * sum(tally["jobs"] for tally in tallies)
    assert not any(tally["closed early"] for tally in tallies)
    assert all(tally["exact"] < tally["operations"] for tally in tallies)


@pytest.mark.parametrize(("next_start", "is_open"), [(80, True), (90, False)])
def test_a_job_is_closed_without_its_finish_only_once_the_whole_time_is_worked(next_start, is_open):
    state = told(f"F 0 J2 A, S 0 J1 A, F 60 J1 A, S 60 J1 B, S {next_start} J2 B")
    assert ("J1" in state.open_jobs) == is_open


def test_late_reports_of_a_step_that_the_job_is_past_leave_its_work_running():
    state = told("S 60 J1 B, S 85 J1 A, F 88 J1 A")
    assert spans(state) == [("J1", "A", 0, 60)]
    assert under_way(state) == [("J1", "B", 60)]
