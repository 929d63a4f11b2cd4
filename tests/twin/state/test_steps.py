"""Reports of work, where a station is not a step."""

import json
import random

from tests.twin.properties import for_seeds
from tests.twin.routings import COATED, routed, step_times
from tests.twin.shops import random_shop, state_after
from twin import replay
from twin.model.events import Event, job_added
from twin.model.shop import Shop
from twin.scenario import Job
from twin.state import State, apply, fold
from twin.state.admission import ambiguity_faults, event_faults
from twin.state.readiness import Blocker, blockers
from twin.state.serialization import copy_state, dump_state, load_state

EITHER = [{"id": "s", "times": {"A": 10, "B": 30}, "setup": 5}]
UNORDERED = [{"id": "s", "times": {"A": 10}}, {"id": "t", "times": {"A": 20}}]


def started(at, station, step="", job="J1"):
    return Event("operation_started", at, job, station, step=step)


def finished(at, station, step="", job="J1"):
    return Event("operation_finished", at, job, station, step=step)


def kinds(state):
    return [deviation.kind for deviation in state.deviations]


def test_a_report_without_a_step_means_the_one_under_way_or_the_first_open():
    reports = [started(0, "A"), finished(10, "A"), finished(15, "B"), started(80, "A"), finished(99, "A")]
    state = state_after(routed(COATED), *reports)
    assert step_times(state.actuals()) == [
        ("J1", "test1", "A", 0, 10),
        ("J1", "coat", "B", 10, 15),
        ("J1", "test2", "A", 80, 99),
    ]
    assert (kinds(state), state.open_jobs) == ([], {})


def test_a_late_finish_ends_the_first_visit_when_the_job_went_on_and_leaves_the_second_open():
    state = state_after(routed(COATED), started(0, "A"), started(12, "B"), finished(13, "A"))
    assert (step_times(state.actuals()), state.jobs["J1"].to_do()) == (
        [("J1", "test1", "A", 0, 12)],
        ["test2"],
    )


def test_a_stated_setup_stands_when_the_work_takes_no_time_and_its_finish_is_folded_first():
    scenario = routed([{"id": "s", "times": {"A": 0}, "setup": 5}], setup_rule="anticipatory")
    start = started(30, "A")._replace(setup=7)
    (actual,) = state_after(scenario, ("setup_started", 0, "J1", "A"), finished(30, "A"), start).actuals()
    assert (actual.setup_start, actual.setup, actual.start) == (0, 7, 30)


def test_a_start_inside_a_wait_is_taken_and_listed():
    state = state_after(routed(COATED), finished(10, "A"), finished(15, "B"), started(30, "A"))
    assert [each.message for each in state.deviations] == [
        "J1 at A started before the job's wait was over at 75"
    ]
    assert state.jobs["J1"].busy.step == "test2"


def test_a_start_before_the_job_that_is_waited_for_is_taken_and_listed():
    state = state_after(routed(EITHER, [{"after": ["J2"]}, {}]), started(9, "A"))
    assert [each.message for each in state.deviations] == ["J1 at A started before J2 was done"]


def test_work_may_start_at_another_station_than_was_set_up():
    state = state_after(routed(EITHER), ("setup_started", 0, "J1", "A"), started(9, "B"), finished(39, "B"))
    assert (step_times(state.actuals()), kinds(state)) == ([("J1", "s", "B", 9, 39)], ["abandoned_setup"])
    assert state.units["A"][0].busy is None


def test_a_report_that_could_mean_two_steps_is_a_fault_until_one_is_under_way_or_done():
    state = state_after(routed(UNORDERED))
    assert list(map(str, ambiguity_faults(state, "events[0]", started(0, "A")))) == [
        "events[0].step: J1 at A could mean step 's' or 't'; say which with 'step'"
    ]
    for event in (started(0, "A", "t"), finished(20, "A"), started(20, "A")):
        assert not list(ambiguity_faults(state, "", event))
        apply(state, event)
    assert state.jobs["J1"].busy.step == "s"


def test_a_live_shop_refuses_steps_and_jobs_that_mean_nothing():
    scenario = routed(COATED)
    events = [
        started(0, "A", "tset1"),
        started(0, "A", "coat"),
        job_added(Job(id="X", product="P", after=("Y",)), 0),
        job_added(Job(id="Y", product="P", after=("X",)), 0),
    ]
    faults = event_faults(Shop(scenario), list(enumerate(events)), {"J1": scenario.jobs[0]})
    assert [fault.place for fault in faults] == ["events[2].job.after", "events[0].step", "events[1].station"]


def test_blockers_say_why_a_step_cannot_start():
    scenario = routed(COATED, [{}, {"after": ["J1"], "release": 40}])
    state = state_after(scenario, finished(10, "A"), started(10, "B"))
    first, second = state.jobs.values()
    assert list(blockers(state, first, "test2", 12)) == [Blocker("elsewhere", "B"), Blocker("step", "coat")]
    assert list(blockers(state, second, "test1", 12)) == [Blocker("job", "J1"), Blocker("release", until=40)]
    apply(state, finished(15, "B"))
    assert list(blockers(state, first, "test2", 74)) == [Blocker("wait", until=75)]
    assert list(blockers(state, first, "test2", 75)) == []


def test_an_update_that_names_the_steps_keeps_the_work_that_is_done():
    before = routed(None, products=[{"id": "P", "times": {"A": 10, "B": 5}}])
    state = state_after(
        before, finished(10, "A"), started(10, "B"), Event("shop_updated", 12, scenario=routed(COATED))
    )
    state = fold(copy_state(state), [finished(15, "B")])
    assert ([each.step for each in state.actuals()], state.jobs["J1"].to_do()) == (
        ["test1", "coat"],
        ["test2"],
    )


@for_seeds(40)
def test_a_routed_run_folds_to_the_same_state_across_any_checkpoint(seed):
    scenario = random_shop(seed, disturbed=True, steps=True)
    run, shop = replay(scenario, "edd", seed), Shop(scenario)
    cut = random.Random(seed).randrange(len(run.events))
    checkpoint = json.loads(json.dumps(dump_state(fold(State(shop), run.events[:cut]))))
    assert dump_state(fold(load_state(shop, checkpoint), run.events[cut:])) == dump_state(run.state)
