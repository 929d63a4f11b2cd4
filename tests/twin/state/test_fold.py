import json
import random

from tests.twin.properties import for_seeds
from tests.twin.shops import one_station, random_shop, state_after, times, tiny, tiny_data
from twin import PolicySettings, parse_scenario, replay
from twin.model.events import Event, dump_event, in_effect, job_added, load_event, parse_events
from twin.model.shop import Shop
from twin.scenario import Job
from twin.state import State, fold
from twin.state.admission import event_faults, update_faults
from twin.state.serialization import dump_state, load_state

J2_ON_M2 = [("operation_started", 0, "J2", "M2"), ("operation_finished", 180, "J2", "M2")]


def kinds(state):
    return [deviation.kind for deviation in state.deviations]


def test_a_start_and_a_finish_are_enough():
    state = state_after(
        tiny(), *J2_ON_M2, ("operation_started", 320, "J1", "M2"), ("operation_finished", 500, "J1", "M2")
    )
    assert times(state.actuals()) == [("J1", "M2", 130, 320, 500), ("J2", "M2", 0, 0, 180)]


def test_a_finish_alone_is_enough():
    state = state_after(
        tiny(), ("operation_finished", 180, "J2", "M2"), ("operation_finished", 510, "J1", "M2")
    )
    assert times(state.actuals()) == [("J1", "M2", 130, 310, 510), ("J2", "M2", 0, 0, 180)]
    assert not state.deviations


def test_inferred_times_never_reach_back_into_earlier_work():
    state = state_after(tiny(), *J2_ON_M2, ("operation_finished", 300, "J1", "M2"))
    assert times(state.actuals())[0] == ("J1", "M2", 0, 180, 300)


def test_a_reported_setup_counts_working_time_only():
    breakdown = Event("breakdown", 200, station="M2", duration=50)
    state = state_after(
        tiny(),
        *J2_ON_M2,
        ("setup_started", 180, "J1", "M2"),
        breakdown,
        Event("repaired", 260, station="M2"),
        ("operation_started", 380, "J1", "M2"),
        ("operation_finished", 580, "J1", "M2"),
    )
    assert (state.actuals()[1].setup, state.actuals()[1].pauses) == (140, ((200, 260),))


def test_the_last_operation_closes_a_job():
    state = state_after(tiny(), *J2_ON_M2, ("operation_finished", 190, "J2", "M1"))
    assert list(state.open_jobs) == ["J1"]


def test_a_cancelled_job_stays_open_until_its_begun_work_ends():
    state = state_after(tiny(), J2_ON_M2[0], ("job_cancelled", 50, "J2"))
    assert "J2" in state.open_jobs
    assert "J2" not in fold(state, [Event(*J2_ON_M2[1])]).open_jobs


def test_a_repeat_visit_is_a_deviation_that_holds_the_unit():
    state = state_after(tiny(), *J2_ON_M2, ("operation_started", 200, "J2", "M2"))
    assert kinds(state) == ["repeat_visit"]
    assert state.units["M2"][0].busy.start == 200
    assert times(state.actuals()) == [("J2", "M2", 0, 0, 180)]


def test_new_work_on_a_busy_unit_shows_that_the_old_had_ended():
    state = state_after(tiny(), J2_ON_M2[0], ("operation_started", 400, "J1", "M2"))
    assert kinds(state) == ["unreported_finish"]
    assert times(state.actuals()) == [("J2", "M2", 0, 0, 180)]


def test_work_against_precedence_is_taken_and_noted():
    state = state_after(tiny(routes="end-to-end"), ("operation_started", 0, "J1", "M2"))
    assert kinds(state) == ["precedence"]


def test_work_on_a_unit_shows_that_it_was_repaired():
    state = state_after(
        tiny(), Event("breakdown", 0, station="M2", duration=900), ("operation_started", 50, "J2", "M2")
    )
    assert not state.units["M2"][0].is_down


def test_an_operation_of_no_length_is_one_visit_although_its_finish_sorts_first():
    events = [
        Event("operation_started", 5, "J1", "M", id="a"),
        Event("operation_finished", 5, "J1", "M", id="b"),
    ]
    state = state_after(one_station([{}]), *in_effect(events))
    assert (times(state.actuals()), state.deviations) == ([("J1", "M", 0, 5, 5)], [])


def test_a_voided_report_never_happened():
    wrong = Event("operation_finished", 180, "J2", "M2", id="wrong")
    assert in_effect([Event("voided", 100, event="wrong", id="void"), wrong]) == []


def test_an_event_dated_before_its_job_waits_for_it():
    late = job_added(Job(id="J3", product="SP1"), 50)
    assert state_after(tiny(), Event("due_changed", 10, "J3", due=77), late).jobs["J3"].due == 77


def test_an_update_changes_open_work_and_keeps_the_history():
    data = tiny_data()
    data["stations"].insert(1, {"id": "new"})
    data["products"][1]["times"] = {"M1": 10, "new": 5, "M2": 999}
    state = state_after(tiny(), *J2_ON_M2, Event("shop_updated", 200, scenario=parse_scenario(data)))
    assert state.jobs["J2"].to_do() == ["M1", "new"]
    assert times(state.actuals()) == [("J2", "M2", 0, 0, 180)]


def test_an_update_may_not_take_away_what_the_history_needs():
    update = tiny(products=tiny_data()["products"][:1], jobs=[], setups={}, time_unit="min")
    assert [fault.place for fault in update_faults(Shop(tiny()), update)] == ["time_unit", "products"]


def test_meaningless_events_are_named_by_their_index():
    events = parse_events(
        [
            {"type": "operation_started", "at": 0, "job": "new", "station": "M1"},
            {"type": "job_added", "at": 0, "job": {"id": "new", "product": "SP1"}},
            {"type": "job_added", "at": 0, "job": {"id": "J1", "product": "SP1"}},
            {"type": "job_cancelled", "at": 0, "job": "nobody"},
            {"type": "repaired", "at": 0, "station": "M1", "unit": 2},
        ],
        None,
    )
    faults = event_faults(Shop(tiny()), list(enumerate(events)), {job.id: job for job in tiny().jobs})
    assert [fault.place for fault in faults] == ["events[2].job.id", "events[3].job", "events[4].unit"]


def test_forgetting_keeps_the_named_closed_jobs_and_all_open_ones():
    finishes = [("operation_finished", 100 * number, f"J{number}", "M") for number in (1, 2, 3)]
    state = state_after(one_station([{}] * 4), *finishes)
    state.forget_closed_jobs(keep={"J3"})
    assert list(state.jobs) == ["J3", "J4"]


@for_seeds(40)
def test_stored_events_fold_to_the_runs_state_across_any_checkpoint(seed):
    scenario = random_shop(seed, disturbed=True)
    run, shop = replay(scenario, "edd", seed, PolicySettings()), Shop(scenario)
    events = [load_event(json.loads(json.dumps(dump_event(event)))) for event in run.events]
    cut = random.Random(seed).randrange(len(events))
    checkpoint = json.loads(json.dumps(dump_state(fold(State(shop), events[:cut]))))
    assert dump_state(fold(load_state(shop, checkpoint), events[cut:])) == dump_state(run.state)
