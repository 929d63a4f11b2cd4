"""Scrap and rework, as finishes report them."""

import json
import random

import pytest

from tests.twin.properties import for_seeds
from tests.twin.state.parts import (
    AT,
    MOUNT,
    PACK,
    REPAIR,
    STRIP,
    TEST,
    after,
    assert_conserved,
    did,
    level,
    of_pcb,
    panels,
    work,
)
from tests.twin.state.stories import kinds, told
from tests.twin.state.test_any_reports import assert_sound
from twin import parse_scenario
from twin.model.events import Event
from twin.model.shop import Shop
from twin.state import apply, opening_state
from twin.state.admission import book_faults, event_faults
from twin.state.ledger import movements_of
from twin.state.readiness import awaited_steps
from twin.state.serialization import dump_state, load_state
from twin.state.supply import Supply

MOUNTED = did("mount", 0, 100)
FAILED = [*MOUNTED, *did("test", 100, 150, scrapped=1, reworked=3)]


def left(state):
    job = state.jobs["O"]
    return [(step, job.pieces(step)) for step in job.routing.order if step in job.to_do()]


def test_failed_pieces_go_through_their_rework_and_scrap_lowers_the_rest():
    state = after(FAILED)
    job = state.jobs["O"]
    assert left(state) == [("repair#2", 3), ("test#2", 3), ("pack", 9)]
    assert (job.duration("repair#2", "X"), job.duration("test#2", "B"), job.duration("test", "B")) == (
        63,
        15,
        50,
    )
    assert (job.uses("repair#2"), job.uses("pack"), job.shortfall) == ({"Fuse": 3}, {"Box": 5}, 1)
    assert set(awaited_steps(job, "pack")) == {"repair#2", "test#2"}
    assert [job.draw_key(step) for step in ("test", "repair#2", "test#2")] == [("test", n) for n in range(3)]


@pytest.mark.parametrize("names_steps", [False, True])
def test_rework_can_fail_again(names_steps):
    again = [*did("repair", 150, 213), *did("test", 213, 228, scrapped=1, reworked=1)]
    again += [*did("repair", 230, 253), *did("test", 253, 258), *did("pack", 260, 276)]
    names = {"X": "repair", "B": "test", "A": "pack"}
    state = after(FAILED, [each._replace(step=names[each.station] * names_steps) for each in again])
    assert [(each.step, each.pieces, each.marks) for each in state.actuals()[2:]] == [
        *(
            (step, pieces, ("rework",))
            for step, pieces in [("repair#2", 3), ("test#2", 3), ("repair#3", 1), ("test#3", 1)]
        ),
        ("pack", 8, ()),
    ]
    assert (level(state, "Fuse"), level(state, "Box"), kinds(state), list(state.open_jobs)) == (
        5,
        4,
        [],
        ["R"],
    )


def test_scrap_within_rework_lowers_or_ends_the_rest_of_it():
    assert left(after(FAILED, did("repair", 150, 213, scrapped=1))) == [("test#2", 2), ("pack", 8)]
    assert left(after(FAILED, did("repair", 150, 213, scrapped=3))) == [("pack", 6)]


def test_rework_within_rework_comes_first():
    state = after(FAILED, did("repair", 150, 213, reworked=2), did("repair", 220, 263, scrapped=1))
    assert left(state) == [("test#2", 2), ("pack", 8)]
    state = after(FAILED, did("repair", 150, 213, reworked=2))
    assert left(state) == [("repair#3", 2), ("test#2", 3), ("pack", 9)]


def test_a_job_without_a_piece_is_closed():
    state = after(MOUNTED, did("test", 100, 150, scrapped=10))
    job = state.jobs["O"]
    assert (job.is_lost, job.shortfall, job.to_do(), "O" in state.open_jobs) == (True, 10, [], False)


def test_a_step_without_fails_is_its_own_rework():
    state = told("S 0 J1 A, F 60 J1 A reworked=1")
    assert (state.jobs["J1"].to_do(), state.actuals()[0].reworked) == (["B", "A#2"], 1)
    assert list(awaited_steps(state.jobs["J1"], "B")) == ["A#2"]


@pytest.mark.parametrize("later", [1, 30])
def test_a_doubled_finish_fails_its_pieces_once(later):
    state = after(FAILED, work("finished", 150 + later, "test", scrapped=1, reworked=3))
    assert (left(state), kinds(state)) == (left(after(FAILED)), ["repeated_report"])


def test_scrap_that_is_heard_late_was_not_in_the_later_lot():
    steps = [MOUNT, {**PACK, "times": {"B": 2}, "gives": {"Fuse": 1}}]
    packed = [
        Event(kind, at, "O", "B") for kind, at in (("operation_started", 100), ("operation_finished", 116))
    ]
    late = work("finished", 120, "mount", scrapped=2)
    state = after(work("started", 0, "mount"), packed, late, shop=panels(steps=steps))
    assert (level(state, "Box"), level(state, "Fuse"), state.actuals()[1].pieces) == (4, 17, 8)


@pytest.mark.parametrize("rework", [["test"], ["repair"], ["mount", "test"], ["test", "repair", "test"]])
def test_a_piece_gives_once_at_a_step(rework):
    test = {**TEST, "gives": {"Box": 1}, "fails": {"chance": 0.1, "rework": rework}}
    steps = [{**MOUNT, "uses": {}, "gives": {"PCB": 1}}, test, *([REPAIR] if "repair" in rework else [])]
    events = [*MOUNTED, *did("test", 100, 150, reworked=3)]
    assert level(after(events, shop=panels(steps=steps)), "Box") == 8 + 7
    for number, step in enumerate(rework, start=2):
        events += did(step, 100 * number, 100 * number + 60)
    state = after(events, shop=panels(steps=steps))
    assert (level(state), level(state, "Box"), left(state)) == (22, 18, [])


def test_plans_take_the_expected_scrap_off_what_a_step_gives():
    half = {**TEST, "fails": {"chance": 0.5, "scrap": 0.25}}
    shop = panels(steps=[MOUNT, half, {**PACK, "gives": {"Fuse": 1}}])
    # A piece survives with s = 1/2 + 3/8 s, which is 4/5.
    assert after(shop=shop).jobs["O"].gives("pack") == {"Fuse": 8}
    assert after(MOUNTED, did("test", 100, 150), shop=shop).jobs["O"].gives("pack") == {"Fuse": 10}
    assert after(MOUNTED, did("test", 100, 150, reworked=5), shop=shop).jobs["O"].gives("pack") == {"Fuse": 9}


def test_a_finish_of_some_pieces_says_what_came_of_those():
    state = after(MOUNTED, did("test", 100, 120, quantity=4, scrapped=1, reworked=1))
    assert sorted(left(state)) == [("pack", 9), ("repair#2", 1), ("test", 10), ("test#2", 1)]
    assert state.jobs["O"].duration("test", "B") == 30


def test_good_pieces_and_failed_ones_that_make_up_the_lot_finish_it():
    state = after(MOUNTED, did("test", 100, 150, pieces=8, scrapped=2))
    assert (left(state), kinds(state)) == ([("pack", 8)], ["counted_good_only"])


def test_an_optional_step_that_nobody_called_for_is_taken_as_rework():
    state = after(MOUNTED, did("test", 100, 150), did("repair", 150, 173, pieces=1))
    assert (state.actuals()[2].step, level(state, "Fuse"), kinds(state)[0]) == ("repair#2", 8, "extra_step")


def test_impossible_figures_are_refused_with_place_and_cause():
    state = after(FAILED, did("repair", 150, 213))
    events = [
        work("finished", 300, "test", scrapped=11),
        work("finished", 300, "test", scrapped=6, reworked=5),
        work("finished", 300, "strip", gave={"PBC": 1}),
        Event("parts_received", 300, part="Bax", quantity=1),
        of_pcb("parts_ordered", 300, 1),
        work("finished", 300, "repair", step="repair"),
    ]
    jobs = {name: job.spec for name, job in state.jobs.items()}
    assert list(map(str, event_faults(state.shop, list(enumerate(events)), jobs))) == [
        "events[0].scrapped: is 11, but O has only 10 pieces",
        "events[1].reworked: 6 scrapped and 5 reworked are 11, but O has only 10 pieces",
        "events[2].gave.PBC: unknown part 'PBC'; did you mean 'PCB'?",
        "events[3].part: unknown part 'Bax'; did you mean 'Box'?",
        "events[4].due: is required, because PCB has no lead_time",
    ]
    too_many = work("finished", 300, "test", scrapped=4)
    assert [
        str(*book_faults(state, "e", each)) for each in (too_many, of_pcb("delivery_moved", 300, due=400))
    ] == [
        "e.scrapped: is 4, but O has only 3 pieces at test#2",
        "e.part: PCB has no outstanding delivery; report a parts_ordered",
    ]
    apply(state, too_many)
    assert (state.jobs["O"].good, kinds(state)) == (6, ["impossible_count"])


def any_event(chance, at):
    def sometimes(*values):
        return chance.choice([None, None, *values])

    what, roll = chance.choice(list(AT)), chance.random()
    job = chance.choice(["R", "R2"] if what == "strip" else ["O", "O", "O2"])
    if roll < 0.12:
        kind = chance.choice(["parts_received", "stock_counted", "parts_ordered", "delivery_moved"])
        return of_pcb(kind, at, chance.randint(1, 9), due=at + 40)
    if roll < 0.17:
        changes = chance.choice([{"quantity": chance.randint(1, 12)}] * 3 + [{"steps": [PACK, MOUNT]}])
        return chance.choice(
            [Event("job_changed", at, job, changes=changes)] * 4 + [Event("job_cancelled", at, job)]
        )
    kind = chance.choice(["started"] * 3 + ["finished"] * 5 + ["paused", "progressed", "setup"])
    event = work(kind, at, what, step=sometimes(what) or "")._replace(job=job)
    if kind == "finished":
        outcome = {"scrapped": sometimes(1, 4), "reworked": sometimes(1, 3), "gave": sometimes({"PCB": 2})}
        return event._replace(**outcome, pieces=sometimes(None, None, 3))
    if kind == "setup":
        return event._replace(type="setup_started")
    return event._replace(pieces=None if kind == "started" else chance.randint(0, 10))


@for_seeds(40)
def test_parts_and_pieces_are_conserved_and_survive_a_checkpoint_whatever_is_reported(seed):
    chance = random.Random(seed)
    data = panels(
        {"deliveries": [{"at": 300, "quantity": 6}]},
        steps=[MOUNT, {**TEST, "gives": {"Box": 0.5}}, REPAIR, PACK],
        strip={**STRIP, "wait": chance.choice([0, 50])},
        routes=chance.choice(["open", "in-order"]),
        setup_rule=chance.choice(["attached", "anticipatory"]),
    )
    data["products"][0]["steps"][3] = {**PACK, "uses": {"PCB": 0.5}}
    data["jobs"] += [{**job, "id": job["id"] + "2", "quantity": 4} for job in data["jobs"]]
    shop, at, events = Shop(parse_scenario(data)), 0, []
    for _ in range(40):
        events.append(any_event(chance, at := at + chance.choice([0, 1, 20, 70])))
    state, stored = opening_state(shop), opening_state(shop)
    assert_conserved(state, movements_of(shop, events, state))
    for number, event in enumerate(events):
        if number % 5 == seed % 5:
            stored = load_state(shop, json.loads(json.dumps(dump_state(stored))))
        apply(stored, event)
        assert_sound(stored)
    assert json.dumps(dump_state(stored)) == json.dumps(dump_state(state))
    for job in state.jobs.values():
        assert job.good + job.shortfall == job.spec.quantity
        assert all(job.pieces(step) > 0 for step in job.to_do())
    assert all(each.scrapped + each.reworked <= (each.pieces or 0) for each in state.actuals())
    assert all(each.quantity > 0 for each in Supply(state).short)


@for_seeds(40)
def test_slips_leave_the_stock_and_the_pieces_of_the_true_history(seed):
    """Starts go missing, and any report may be doubled. The truth is counted here, apart from the books."""
    chance, at, events = random.Random(seed), 0, []
    truth = {"PCB": 12, "Fuse": 99, "Box": 8}

    def report(what, minutes, **outcome):
        nonlocal at
        start, finish = did(what, at, at := at + minutes, **outcome)
        for event in [start] * (chance.random() < 0.6) + [finish]:
            events.extend([event, event._replace(at=event.at + 1)][: chance.choice([1, 1, 2])])
        at += 5

    good = tested = 10
    report("strip", 60, gave={"PCB": (recovered := chance.randint(0, 10))})
    report("mount", 100)
    while tested:
        scrapped = chance.randint(0, tested // 3)
        reworked = chance.randint(0, tested - scrapped)
        report("test", 5 * tested, scrapped=scrapped, reworked=reworked)
        good, tested, truth["Fuse"] = good - scrapped, reworked, truth["Fuse"] - reworked
        if reworked:
            report("repair", 3 + 20 * reworked)
    report("pack", 2 * good)
    truth["PCB"] += recovered - 10
    truth["Box"] -= (good + 1) // 2
    shop = panels()
    shop["parts"][1]["stock"] = 99
    state = after(events, shop=shop)
    assert ({part: level(state, part) for part in truth}, state.jobs["O"].good, state.open_jobs) == (
        truth,
        good,
        {},
    )


@pytest.mark.parametrize("count", ["pieces", "quantity"])
def test_a_doubled_finish_of_some_pieces_scraps_them_once(count):
    finishes = [work("finished", at, "test", scrapped=4, **{count: 7}) for at in (135, 136)]
    assert left(after(MOUNTED, finishes)) == [("test", 10), ("pack", 6)]


def test_failed_pieces_were_worked_on_whatever_the_count_says():
    state = after(
        MOUNTED, Event("setup_started", 100, "O", "B"), work("finished", 110, "test", pieces=0, scrapped=2)
    )
    assert (state.jobs["O"].good, state.jobs["O"].duration("test", "B")) == (8, 40)


def test_a_last_test_whose_finish_is_missing_does_not_close_its_job():
    shop = panels(steps=(TEST, REPAIR), strip={"id": "strip", "times": {"B": 6}})
    reports = [work("started", 0, "test"), Event("operation_started", 50, "R", "B")]
    assert "O" in after(*reports, shop=shop).open_jobs
    assert "O" not in after(*reports, work("finished", 51, "test"), shop=shop).open_jobs
    sent_back = after(*reports, work("finished", 51, "test", reworked=2), shop=shop)
    assert sent_back.jobs["O"].to_do() == ["repair#2", "test#2"]
