"""Who does what, as a floor reports it."""

import json
import random

import pytest

from tests.twin.properties import for_seeds
from tests.twin.shops import random_shop
from tests.twin.staff import away, staffed
from twin import PolicySettings, replay
from twin.model.events import PROGRESS, Event, in_effect
from twin.model.shop import Shop
from twin.planning import keep_plan, simulated
from twin.runs import simulate
from twin.state import State, apply, fold, opening_state
from twin.state.absences import absences
from twin.state.admission import event_faults, update_faults
from twin.state.outlook import HandoverPoint, expected_operation, handover_point
from twin.state.readiness import Blocker, operator_blockers
from twin.state.serialization import dump_state, load_state

TYPES = {
    "U": "setup_started",
    "S": "operation_started",
    "C": "operation_progressed",
    "P": "operation_paused",
    "H": "operation_handed_over",
    "F": "operation_finished",
    "away": "operator_absent",
    "back": "operator_back",
}
JOBS = [{"A": 60}, {"B": 30}, {"A": 10}]
SET_UP = [{"id": "A", "attended": "setup", "default_setup": 20, "set_up_for": "P3"}, "B"]


def events_of(story):
    """`S 0 J1 A W1` is a start by W1, and `away 5 W1 30` an absence that is expected to last 30."""
    for number, line in enumerate(filter(None, map(str.strip, story.split(",")))):
        word, at, *names = line.split()
        event = Event(TYPES[word], int(at), id=f"{number:03}")
        if word in ("away", "back"):
            yield event._replace(operator=names[0], duration=int(names[1]) if names[1:] else None)
        else:
            yield event._replace(job=names[0], station=names[1], operator="".join(names[2:]))


def told(story, operators=("W1", "W2"), others=(), **changes):
    shop = Shop(staffed(operators, JOBS, **changes))
    return fold(opening_state(shop), in_effect([*events_of(story), *others]))


def visit(state, job="J1"):
    return next(iter(state.jobs[job].visits.values()))


def kinds(state):
    return [deviation.kind for deviation in state.deviations]


def test_an_absence_pauses_the_work_of_its_operator_alone():
    state = told("S 0 J1 A W1, S 0 J2 B W2, away 10 W1 15, back 30 W1, F 30 J2 B W2, F 80 J1 A W1")
    assert [(each.operator, each.pauses, each.processing) for each in state.actuals()] == [
        ("W2", (), 30),
        ("W1", ((10, 30),), 60),
    ]
    assert kinds(state) == []


@pytest.mark.parametrize(
    ("absence", "now", "end"),
    [("away 10 W1 40", 20, 100), ("away 10 W1", 20, 60 + 12 * 60), ("away 10 W1 40", 70, 70 + 10 + 50)],
    ids=["as announced", "for twelve hours", "overdue, and given a quarter again"],
)
def test_the_expected_end_allows_for_an_absence(absence, now, end):
    state = told(f"S 0 J1 A W1, {absence}", ["W1"])
    assert expected_operation(state, visit(state), now).end == end


def test_a_voided_absence_never_was():
    state = told("S 0 J1 A W1, away 10 W1 40, F 60 J1 A W1", others=[Event("voided", 70, event="001")])
    assert (state.actuals()[0].pauses, kinds(state)) == ((), [])


def test_a_return_comes_before_the_starts_of_its_instant():
    assert kinds(told("away 0 W1 90, S 30 J1 A W1, back 30 W1")) == []


@pytest.mark.parametrize("report", ["S", "C", "H"])
def test_a_report_that_names_another_is_a_handover(report):
    state = told(f"S 0 J1 A W1, away 10 W1 500, {report} 25 J1 A W2, F 75 J1 A W2")
    (actual,) = state.actuals()
    assert (actual.operator, actual.handovers, actual.pauses) == ("W1", ((25, "W2"),), ((10, 25),))
    assert (kinds(state), state.operators["W1"].free_at) == ([], 25)


def test_the_same_operator_again_is_a_double_scan():
    assert kinds(told("S 0 J1 A W1, S 1 J1 A W1")) == ["ignored"]


def test_a_finish_by_another_shows_when_they_must_have_taken_over():
    (actual,) = told("S 0 J1 A W1, away 10 W1 500, F 100 J1 A W2").actuals()
    assert (actual.handovers, actual.pauses, actual.processing) == (((50, "W2"),), ((10, 50),), 60)


def test_work_that_is_left_stands_still_and_is_ready_to_be_handed_over():
    state = told("S 0 J1 A W1, H 15 J1 A")
    assert (state.operators["W1"].busy, handover_point(state, visit(state), 40)) == (None, (40, 0, 45))


def test_the_handover_point_is_where_another_could_go_on_sooner():
    state = told("S 0 J1 A W1", [away("W1", (10, 20), (40, 90)), away("W2", (5, 30))])
    assert handover_point(state, visit(state), 0) == HandoverPoint(40, 0, 30)


def test_a_pause_frees_the_operator():
    state = told("S 0 J1 A W1, P 20 J1 A, S 20 J2 B W1")
    assert (kinds(state), state.operators["W1"].busy.job) == ([], "J2")


def test_an_operator_who_turns_up_elsewhere_leaves_their_work_waiting():
    state = told("S 0 J1 A W1, S 20 J2 B W1, F 50 J2 B W1, S 50 J1 A W1, F 90 J1 A W1")
    actual = visit(state).actual()
    assert (actual.handovers, actual.pauses) == (((20, ""), (50, "W1")), ((20, 50),))
    assert kinds(state) == ["busy_operator"]


def test_a_finish_shows_that_they_saw_to_both():
    state = told("S 0 J1 A W1, S 40 J2 B W1, F 60 J1 A W1")
    actual = visit(state).actual()
    assert (actual.handovers, actual.processing, actual.marks) == ((), 60, ("doubtful",))
    assert state.operators["W1"].busy.job == "J2"


def test_a_finish_alone_takes_nobody_from_their_work():
    state = told("S 0 J1 A W1, F 40 J2 B W1")
    assert (visit(state).holder, visit(state, "J2").operator, kinds(state)) == ("W1", "W1", ["busy_operator"])


@pytest.mark.parametrize(
    ("story", "operators", "kind"),
    [
        ("S 0 J1 A W1", [{"id": "W1", "skills": ["B"]}, "W2"], "unskilled"),
        ("S 5 J1 A W1", [away("W1", (0, 500)), "W2"], "off_duty"),
        ("away 0 W1 500, S 1 J1 A W1", ["W1"], "absent_operator"),
        ("away 0 W1 500, S 5 J1 A W1", ["W1"], "unreported_return"),
    ],
)
def test_whoever_is_named_is_believed(story, operators, kind):
    state = told(f"{story}, F 65 J1 A", operators)
    (actual,) = state.actuals()
    assert (actual.operator, actual.pauses, kinds(state)) == ("W1", (), [kind])


def test_without_a_name_a_free_and_able_operator_is_guessed():
    state = told("S 0 J1 A, S 0 J2 B", [{"id": "W1", "skills": ["B"]}, "W2"])
    assert [(visit(state, job).holder, visit(state, job).marks) for job in ("J1", "J2")] == [
        ("W2", ("inferred_operator",)),
        ("W1", ("inferred_operator",)),
    ]


def test_the_plan_suggests_who_it_was():
    state = told("", others=[Event("operation_started", 0, "J1", "A", planned_operator="W2")])
    assert visit(state).holder == "W2"


@pytest.mark.parametrize("news", ["S 5 J2 B W1", "away 5 W1 100", "F 60 J1 A W2"])
def test_a_guess_gives_way_to_what_is_reported(news):
    state = told(f"S 0 J1 A, {news}")
    assert (visit(state).operator, visit(state).handovers, kinds(state)) == ("W2", (), [])


def test_with_nobody_free_work_goes_on_with_someone_unknown():
    state = told("S 0 J1 A W1, S 0 J2 B", ["W1"])
    assert (visit(state).holder, visit(state, "J2").operator, kinds(state)) == ("W1", "", [])
    assert expected_operation(state, visit(state, "J2"), 10).end == 30


def test_a_pool_means_a_fitting_member():
    pool, story = [{"id": "X", "count": 3}], "away 0 X 50, away 0 X 20, S 1 J1 A X, back 10 X, S 10 J2 B X"
    state = told(story, pool)
    assert (visit(state).holder, visit(state, "J2").holder, kinds(state)) == ("X-1", "X-2", [])
    assert absences(state.shop, events_of(story), {}) == {"X-2": [(0, 10)], "X-3": [(0, 50)]}


def test_an_operator_is_free_once_a_setup_that_alone_needs_them_is_done():
    state = told(
        "U 0 J1 A W1, away 5 W1 10, back 15 W1, S 30 J2 B W1, away 40 W1 9, S 45 J1 A", stations=SET_UP
    )
    apply(state, Event("operation_finished", 105, "J1", "A"))
    actual = visit(state).actual()
    assert (actual.operator, actual.setup, actual.pauses, kinds(state)) == ("W1", 20, ((5, 15),), [])


def test_blockers_name_the_people():
    state = told("S 0 J1 A W1, away 5 W2 100")
    assert operator_blockers(state, state.jobs["J2"], "B", state.units["B"][0], 10) == [
        Blocker("operator_busy", "W1", 60),
        Blocker("operator_away", "W2", 105),
    ]
    apply(state, Event("operator_back", 10, operator="W2"))
    assert operator_blockers(state, state.jobs["J2"], "B", state.units["B"][0], 10) == []


@pytest.mark.parametrize("then", [["W1"], ["W1", away("W2", (0, 18), (20, 99))]], ids=["gone", "other hours"])
def test_an_update_leaves_the_past_of_work_under_way_as_it_was(then):
    update = Event("shop_updated", 20, scenario=staffed(then, JOBS))
    state = told("S 0 J1 A W2, away 5 W2 5, back 10 W2", others=[update])
    assert handover_point(state, visit(state), 20) == HandoverPoint(20, 0, 45)


def test_a_setup_goes_on_when_an_update_makes_its_station_unattended():
    before, after = ([SET_UP[0] | {"attended": each}, "B"] for each in ("all", "none"))
    update = Event("shop_updated", 5, scenario=staffed(["W1"], JOBS, after))
    state = told("U 0 J1 A W1", others=[update], stations=before)
    assert (state.operators["W1"].busy, expected_operation(state, visit(state), 10).start) == (None, 20)


def test_a_live_shop_refuses_names_that_mean_nothing_and_updates_that_unstaff_a_station():
    shop = Shop(staffed([{"id": "Anna", "skills": ["A", "B"]}, "Ben"], JOBS, "ABC"))
    events = [Event("operator_absent", 0, operator="Ana"), Event("pinned", 0, "J1", "A", operator="Ben")]
    faults = event_faults(shop, list(enumerate(events)), {job.id: job for job in shop.scenario.jobs})
    assert list(map(str, faults)) == ["events[0].operator: unknown operator 'Ana'; did you mean 'Anna'?"]
    (fault,) = update_faults(shop, staffed([{"id": "Anna", "skills": ["A", "B"]}], JOBS, "ABC"))
    assert "no operator is skilled for C" in fault.cause


def garbled(seed):
    """A shop, and part of a run's events with names lost, mixed up or repeated, and some reports lost."""
    chance, scenario = random.Random(seed), random_shop(seed, operators=True, disturbed=True, steps=seed % 2)
    names, events = [*Shop(scenario).staff.names, "", ""], []
    for event in replay(scenario, "edd", seed).events:
        if event.type not in PROGRESS:
            events += [event] * (event.type != "operator_back" or chance.random() < 0.7)
            continue
        if chance.random() < 0.85:
            events.append(event._replace(operator=chance.choice(names)) if chance.random() < 0.4 else event)
        if chance.random() < 0.25:
            kind, name = chance.choice(sorted(PROGRESS)), chance.choice(names)
            events.append(
                event._replace(type=kind, at=event.at + chance.choice([1, 20]), operator=name, setup=None)
            )
    return scenario, sorted(events, key=lambda event: event.at)[: chance.randint(1, len(events) + 1)]


@for_seeds(25)
def test_whatever_is_reported_a_state_holds_together_and_its_work_can_be_done(seed):
    scenario, events = garbled(seed)
    shop = Shop(scenario)
    state, stored = State(shop), State(shop)
    for event in events:
        apply(state, event)
        apply(stored := load_state(shop, json.loads(json.dumps(dump_state(stored)))), event)
        held = [(unit.busy.holder, unit.busy) for unit in state.all_units() if unit.busy and unit.busy.holder]
        assert sorted(held, key=lambda each: each[0]) == [
            (name, each.busy) for name, each in sorted(state.operators.items()) if each.busy
        ]
    assert dump_state(stored) == dump_state(state)
    assert all(0 <= each.processing <= each.end - each.start for each in state.actuals())
    now = events[-1].at + seed % 50 if events else 0
    simulated(state, keep_plan(state, now, None))
    run = simulate(state, [], now, ["edd", "hold", "reschedule"][seed % 3], seed, PolicySettings(effort=0.1))
    assert not run.state.open_jobs
