"""However events arrive and wherever checkpoints fall, the state is that of one fold from the start."""

from random import Random

import pytest

from api.usecases.live.ingestion import take_events
from api.usecases.live.shops import open_shop, update_shop
from api.usecases.reading.history import read_history
from api.usecases.reading.variance import list_deviations
from db.eventlog import folding, maintenance
from db.eventlog.sort_keys import sort_key_of
from db.eventlog.states import Lookback, read_live_shop
from db.queries.shops import change_shop
from twin import parse_scenario
from twin.model.events import RANK, Event
from twin.model.shop import Shop
from twin.planning import keep_plan
from twin.state import fold, opening_state
from twin.state.serialization import dump_job, dump_state

STATIONS = ("A", "B", "C")


def workshop(rule="attached", **times):
    return {
        "setup_rule": rule,
        "stations": [
            {"id": "A", "default_setup": 2},
            {"id": "B", "units": 2, "default_setup": 3},
            {"id": "C"},
        ],
        "products": [
            {"id": "P", "times": {"A": 4, "B": 5, "C": 2}},
            {"id": "Q", "times": {"A": 3, "C": 6, **times}},
        ],
        "jobs": [{"id": "J0", "product": "P", "due": 30}],
    }


def chaos(random, jobs):
    """Jobs that mostly go through their stations, amid every kind of report that a floor should not make."""
    events, routes = [], {"J0": STATIONS}
    for number in range(jobs):
        name, at, product = f"J{number}", 20 * number, random.choice("PQ") if number else "P"
        routes[name] = STATIONS if product == "P" else ("A", "C")
        if number:
            job = {"id": name, "product": product, "kind": random.choice(["order", "return"]), "due": at + 40}
            events.append({"type": "job_added", "at": at + random.choice([0, 0, 0, 15]), "job": job})
        for station in random.sample(routes[name], len(routes[name])):
            for kind in ("setup_started", "operation_started", "operation_finished"):
                at += random.randint(0, 4)
                if random.random() < (0.95 if kind == "operation_finished" else 0.6):
                    events.append({"type": kind, "at": at, "job": name, "station": station})
    for _ in range(2 * jobs):
        job = random.choice(list(routes))
        where = {"job": job, "station": random.choice(routes[job])}
        unit = random.choice([{"station": "A"}, {"station": "B"}, {"station": "B", "unit": 2}])
        odd = [
            {"type": random.choice(["setup_started", "operation_started", "operation_finished"]), **where},
            {"type": "breakdown", "duration": random.randint(0, 30), **unit},
            {"type": "repaired", **unit},
            {"type": "due_changed", "job": job, "due": random.choice([None, random.randint(0, 500)])},
            {"type": "job_cancelled", "job": job},
            {"type": "pinned", **where, "unit": 1},
            {"type": "unpinned", **where},
        ]
        events.append({**random.choice(odd), "at": random.randint(0, 20 * jobs)})
    return [{**event, "id": f"{random.getrandbits(40):x}"} for event in events]


def arrival_order(random, events):
    """Late by anything from a little to the whole history. A job is added before it is reported on."""
    spread = random.choice([0, 50, 10_000])
    pending = sorted(events, key=lambda event: event["at"] + random.uniform(0, spread))
    added = {event["job"]["id"]: event for event in events if event["type"] == "job_added"}
    ordered = []
    for event in pending:
        name = event["job"]["id"] if event["type"] == "job_added" else event.get("job")
        ordered += [added.pop(name)] if name in added else []
        ordered += [] if event["type"] == "job_added" else [event]
    return ordered


def as_facts(state):
    worked = {
        name: dump_job(job) for name, job in state.jobs.items() if job.visits or name in state.open_jobs
    }
    early = {job: [e for e in each if e.type != "due_changed"] for job, each in state.early_events.items()}
    facts = {**dump_state(state), "jobs": worked, "early_events": {job: e for job, e in early.items() if e}}
    return {**facts, "deviations": None, "scenario": state.shop.scenario}


@pytest.mark.parametrize("seed", range(8))
def test_any_arrival_order_and_any_checkpoints_give_the_state_of_one_fold(database, monkeypatch, seed):
    random, rule = Random(seed), ("attached", "anticipatory")[seed % 2]
    monkeypatch.setattr(maintenance, "SEGMENT", random.choice([5, 12, 30]))
    scenario = parse_scenario(workshop(rule))
    shop, events, sent = open_shop(database, scenario)["id"], arrival_order(random, chaos(random, 16)), []
    update_shop(database, shop, parse_scenario(workshop(rule, B=1)), random.randint(0, 400))
    while events:
        size = random.randint(1, 40)
        batch, events = events[:size], events[size:]
        sent += batch
        wrong = random.choice([event for event in sent if event["type"] != "job_added"] or [None])
        take_events(
            database, shop, batch + ([{"type": "voided", "at": 0, "event": wrong["id"]}] if wrong else []), 99
        )
        if not events or random.random() < 0.4:
            assert as_facts(read_live_shop(database, int(shop)).state) == as_facts(
                read_history(database, shop).state
            )
    whole, at = read_history(database, shop), random.randint(0, 300)
    listed = list_deviations(database, shop, 0, 10_000)["deviations"]
    assert [each for each in listed if each["kind"] != "flow_rule"] == [
        each._asdict() for each in reversed(whole.state.deviations)
    ]
    then = fold(opening_state(Shop(scenario)), (event for event in whole.events if event.at <= at))
    assert as_facts(read_live_shop(database, int(shop), at).state) == as_facts(then)
    live = read_live_shop(database, int(shop))
    plans = (keep_plan(state, live.at, None, history=False) for state in (live.state, whole.state))
    assert len({frozenset(plan.operations) for plan in plans}) == 1


def steady(first, last):
    for number in range(first, last):
        at, name = 20 * number, f"N{number}"
        yield {
            "id": f"{name}+",
            "type": "job_added",
            "at": at,
            "job": {"id": name, "product": "Q", "due": at},
        }
        for station, begin, end in (("A", 1, 4), ("C", 5, 11)):
            for kind, time in (("operation_started", begin), ("operation_finished", end)):
                where = {"job": name, "station": station}
                yield {"id": f"{name}{station}{kind}", "type": kind, "at": at + time, **where}


@pytest.fixture
def long_shop(database, monkeypatch):
    """2,000 events, and a list that is told the length of each segment that is folded from then on."""
    monkeypatch.setattr(maintenance, "SEGMENT", 50)
    shop = open_shop(database, parse_scenario(workshop()))["id"]
    take_events(database, shop, list(steady(0, 400)), 2000)
    folded, apply = [], folding.apply
    monkeypatch.setattr(folding, "apply", lambda state, event: (folded.append(event), apply(state, event)))
    return shop, folded


@pytest.mark.parametrize(
    "late",
    [
        {"type": "breakdown", "at": 22, "station": "A", "duration": 1},
        {"type": "due_changed", "at": 0, "job": "N3", "due": 9999},
        {"type": "operation_finished", "at": 75, "job": "N1", "station": "A"},
        {"type": "voided", "at": 8000, "event": "N2Aoperation_started"},
    ],
    ids=lambda event: event["type"],
)
def test_an_event_at_the_very_start_refolds_only_until_its_effect_dies_out(database, long_shop, late):
    shop, folded = long_shop
    take_events(database, shop, [late], 1)
    state = read_live_shop(database, int(shop)).state
    assert len(folded) <= 4 * maintenance.SEGMENT
    assert as_facts(state) == as_facts(read_history(database, shop).state)


@pytest.mark.parametrize(
    "late",
    [
        {"type": "voided", "at": 0, "event": "N2Coperation_finished"},
        {"type": "voided", "at": 0, "event": "N2+"},
        {"type": "job_added", "at": 0, "job": {"id": "forgotten", "product": "P", "kind": "return"}},
    ],
)
def test_an_event_whose_effect_lasts_reaches_the_present(database, long_shop, late):
    shop, _ = long_shop
    before = as_facts(read_live_shop(database, int(shop)).state)
    take_events(database, shop, [late], 1)
    assert (
        before
        != as_facts(read_live_shop(database, int(shop)).state)
        == as_facts(read_history(database, shop).state)
    )


def test_a_long_history_gives_only_its_latest_closed_jobs(database, long_shop):
    shop = int(long_shop[0])
    assert len(read_live_shop(database, shop, None, Lookback(800, 6)).closed) == 400
    assert read_live_shop(database, shop, None, Lookback(799, 6)).closed == ["N397", "N398", "N399"]


def test_checkpoints_of_another_version_are_folded_again(database, long_shop):
    shop, folded = long_shop
    with database.writing() as connection:
        change_shop(connection, int(shop), fold_version=0)
    assert as_facts(read_live_shop(database, int(shop)).state) == as_facts(read_history(database, shop).state)
    assert len(folded) >= 2000


def test_sort_keys_sort_as_events_do_and_their_stored_form_stays():
    random = Random(0)
    kinds = [kind for kind in RANK if kind != "due_changed"]
    ids = ["a", "B", "a1", "é", "z", "𝔸", "\uffe0", "10", "9"]
    events = [Event(random.choice(kinds), random.choice([0, 255, 256, 10**12]), id=i) for i in ids * 30]
    assert sorted(events, key=sort_key_of) == sorted(events, key=lambda event: event.order)
    # Stored sort keys hold these ranks: another order needs a migration.
    assert " ".join(RANK) == (
        "operation_finished repaired shop_updated breakdown job_added due_changed unpinned pinned "
        "job_cancelled setup_started operation_started voided"
    )
