"""However events arrive and wherever checkpoints fall, the state is that of one fold from the start."""

from contextlib import nullcontext
from random import Random

import pytest
from sqlalchemy import update

from api.usecases.live import ingestion
from api.usecases.live.ingestion import take_events
from api.usecases.live.shops import open_shop, update_shop
from api.usecases.reading.history import read_history
from api.usecases.reading.variance import list_deviations
from db import tables
from db.eventlog import folding, maintenance
from db.eventlog.sort_keys import sort_key_of
from db.eventlog.states import NO_LOOKBACK, Lookback, read_live_shop
from db.queries.shops import change_shop
from twin import InputError, parse_scenario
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


ROUTING = [
    {"id": "test1", "times": {"A": 2}},
    {"id": "coat", "times": {"B": 3, "C": 4}, "after": ["test1"], "wait": 45},
    {"id": "test2", "times": {"A": 3}, "after": ["coat"]},
    {"id": "cure", "times": {"B": 1, "C": 1}, "after": ["test2"], "wait": 150},
]


def routed_workshop(rule="attached", **times):
    """P has real steps. Given `times`, it has a longer test, and another name for its last step."""
    data = workshop(rule, **times)
    changed = [{**ROUTING[0], "times": {"A": 5}}, *ROUTING[1:3], {**ROUTING[3], "id": "dry"}]
    data["products"][0] = {"id": "P", "steps": changed if times else ROUTING}
    return data


def routed_chaos(random, jobs):
    """As `chaos`, with repeat visits, alternatives, waits, jobs' own steps, and jobs that wait for jobs."""
    events = [event for event in chaos(random, jobs) if event.get("station") != "B" or "job" not in event]
    products = {"J0": "P"} | {e["job"]["id"]: e["job"]["product"] for e in events if e["type"] == "job_added"}
    for event in events:
        if event["type"] == "job_added":
            job, number = event["job"], int(event["job"]["id"][1:])
            job["after"] = [
                f"J{each}" for each in random.sample(range(number), min(number, random.randrange(3)))
            ]
            if job["product"] == "P" and random.random() < 0.3:
                job["steps"] = ROUTING
    for number, name in enumerate(products):
        for step in ROUTING[2:] if products[name] == "P" else ():
            report = {"job": name, "station": random.choice(list(step["times"])), "id": f"{name}{step['id']}"}
            report |= {"step": step["id"]} if random.random() < 0.5 else {}
            events.append(
                {"type": "operation_finished", "at": 20 * number + random.randint(25, 40), **report}
            )
    return events


OWN_STEPS = [
    {"id": "A", "times": {"A": 3}},
    {"id": "pack", "times": {"B": 2, "C": 1}, "after": ["A"], "wait": 7},
]


def damaged(reports):
    """As `reports`, with pauses, counts, changed jobs, work off the route, and doubled or late reports."""

    def with_damage(random, jobs):
        events = reports(random, jobs)
        for event in events:
            if event["type"] == "job_added":
                event["job"]["quantity"] = 3
        work = [event for event in events if event["type"].startswith("operation") and event["job"] != "J0"]
        for number, report in enumerate(random.choices(work, k=7 * jobs)):
            job, pieces = {"job": report["job"]}, random.randint(0, 3)
            where = {**job, "station": report["station"]}
            # On a coarse grid, so that the two ways to change a due date often share an instant.
            redated = {**job, "due": random.choice([None, number]), "at": 150 * random.randrange(3)}
            odd = [
                report,
                {"type": "operation_paused", **where, **random.choice([{}, {"pieces": pieces}])},
                {"type": "operation_progressed", **where, "pieces": pieces},
                {"type": random.choice(["operation_started", "operation_finished"]), **job, "station": "B"},
                {"type": "job_changed", **job, "quantity": random.randint(1, 5), "weight": 2},
                {"type": "job_changed", **job, "release": random.randint(0, 20 * jobs)},
                {"type": "job_changed", **redated},
                {"type": "due_changed", **redated},
            ]
            if number % 3 == 0 and not any(
                e["type"].endswith("pinned") and e["job"] == job["job"] for e in events
            ):
                odd.append({"type": "job_changed", **job, "steps": OWN_STEPS})
            chosen, at = random.choice(odd), report["at"] + random.choice([0, 1, 3, 40, 200])
            timed = {**chosen, "at": at} if "due" not in chosen else chosen
            events.append({**timed, "id": f"{random.getrandbits(40):x}"})
        return events

    return with_damage


def staffed_workshop(rule="attached", **times):
    """Given `times`, Anna has other hours."""
    data = workshop(rule, **times)
    data["stations"][1]["attended"] = "setup"
    anna = {"id": "Anna", "skills": ["A", "B"], "absences": [{"from": 90 + 50 * len(times), "to": 180}]}
    return {**data, "operators": [anna, {"id": "Pool", "count": 2}]}


def staffed_chaos(random, jobs):
    """As `chaos`, with any operator or none on each report, and with handovers, absences and returns."""
    events, names = chaos(random, jobs), ["Anna", "Pool", "Pool-1", "Pool-2"]
    for report in [event for event in events if event["type"].startswith(("setup", "operation"))]:
        report |= random.choice([{}, {"operator": random.choice(names)}])
        somebody = {"operator": random.choice(names), "at": report["at"] + random.randint(0, 3)}
        odd = [
            {**report, "type": "operation_handed_over"},
            {"type": "operator_absent", "duration": random.choice([None, 2, 30]), **somebody},
            {"type": "operator_back", **somebody},
        ]
        events += [{**random.choice(odd), "id": f"{report['id']}+"}] * (random.random() < 0.3)
    return events


def stocked_workshop(rule="attached", **times):
    """Given `times`, a delivery is later and there is another."""
    data = workshop(rule, **times)
    deliveries = [
        {"at": 60 + 90 * len(times), "quantity": 9, "id": "first"},
        *[{"at": 300, "quantity": 4}] * len(times),
    ]
    steps = [
        {"id": "A", "times": {"A": 2}, "uses": {"PCB": 1}},
        {"id": "B", "times": {"B": 2}, "gives": {"Box": 0.7}, "wait": 30},
        {"id": "C", "times": {"C": 1}, "uses": {"Box": 0.5}, "fails": {"chance": 0.2}, "after": ["B"]},
    ]
    data["products"][0] = {"id": "P", "steps": steps}
    return {
        **data,
        "parts": [{"id": "PCB", "stock": 8, "deliveries": deliveries, "lead_time": 40}, {"id": "Box"}],
    }


def stocked_chaos(random, jobs):
    """As `chaos`, with receipts, counts and purchases, and finishes that say what came of the work."""
    events = chaos(random, jobs)
    for event in list(events):
        if event["type"] == "job_added":
            event["job"]["quantity"] = 40
        elif event["type"] == "operation_finished" and event["job"] != "J0":
            event |= random.choice([{}, {"scrapped": 1}, {"reworked": 1}, {"gave": {"Box": 25}}])
            kind = random.choice(["parts_received", "stock_counted", "parts_ordered"])
            stated = {"part": "PCB", "quantity": random.randint(1, 60), "id": f"{event['id']}+"}
            events += [{"type": kind, "at": event["at"] + random.randint(0, 9), **stated}] * (
                random.random() < 0.4
            )
    return events


def arrival_order(random, events):
    """Late by anything from a little to the whole history. A job is added before it is reported on."""
    spread = random.choice([0, 50, 10_000])
    pending = sorted(events, key=lambda event: event["at"] + random.uniform(0, spread))
    added = {event["job"]["id"]: event for event in events if event["type"] == "job_added"}
    ordered = []

    def add(name):
        if event := added.pop(name, None):
            for predecessor in event["job"].get("after", ()):
                add(predecessor)
            ordered.append(event)

    for event in pending:
        add(event["job"]["id"] if event["type"] == "job_added" else event.get("job"))
        ordered += [] if event["type"] == "job_added" else [event]
    return ordered


def as_facts(state):
    worked = {
        name: dump_job(job) for name, job in state.jobs.items() if job.visits or name in state.open_jobs
    }
    early = {job: [e for e in each if e.type != "due_changed"] for job, each in state.early_events.items()}
    facts = {**dump_state(state), "jobs": worked, "early_events": {job: e for job, e in early.items() if e}}
    return {**facts, "deviations": None, "scenario": state.shop.scenario}


@pytest.mark.parametrize(
    ("workshop", "chaos", "seed"),
    [
        (workshop, reports, seed)
        for workshop, chaos in ((workshop, chaos), (routed_workshop, routed_chaos))
        for reports, seeds in ((chaos, range(8)), (damaged(chaos), range(3, 6)))
        for seed in seeds
    ]
    + [(staffed_workshop, staffed_chaos, seed) for seed in range(3)]
    + [(stocked_workshop, stocked_chaos, seed) for seed in range(2)],
)
def test_any_arrival_order_and_any_checkpoints_give_the_state_of_one_fold(
    database, monkeypatch, seed, workshop, chaos
):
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


def test_a_stamp_that_is_borne_out_reaches_the_checkpoints_of_what_is_dated_after_it(database, long_shop):
    shop, far = long_shop[0], 10**8
    jobs = [
        {"type": "job_added", "at": n * far, "job": {"id": f"F{n}", "product": "P"}} for n in range(2, 200)
    ]
    take_events(database, shop, jobs, 200)
    work = {"job": "J0", "station": "B"}
    assert take_events(database, shop, [{"type": "operation_started", "at": far, **work}], 1)["set_aside"]
    read_live_shop(database, int(shop))
    take_events(database, shop, [{"type": "breakdown", "at": far + 1, "station": "C"}], 1)
    assert read_live_shop(database, int(shop), 10**11).state.jobs["J0"].busy.start == far


RESTS = {"id": "first", "steps": [{"id": "cure", "times": {"A": 1}, "wait": 9000}]}
FOLLOWS = {"id": "second", "steps": [{"id": "fit", "times": {"B": 1}}], "after": ["first"]}


@pytest.mark.parametrize("named_early", [False, True])
def test_a_job_archived_while_it_rests_holds_back_one_that_is_added_much_later(
    database, long_shop, named_early
):
    shop, _ = long_shop
    cured = {"id": "cured", "type": "operation_finished", "at": 30, "job": "first", "station": "A"}
    take_events(database, shop, [{"type": "job_added", "at": 10, "job": RESTS}, cured], 9)
    read_live_shop(database, int(shop))

    def start_after(*events):
        take_events(database, shop, list(events), 9)
        live = read_live_shop(database, int(shop), None, NO_LOOKBACK)
        plan = keep_plan(live.state, live.at, None, history=False)
        return next(each.begin for each in plan.operations if each.job == "second")

    early = [{"type": "job_changed", "at": 2000, "job": "second", "weight": 2}] if named_early else []
    assert start_after({"type": "job_added", "at": 4000, "job": FOLLOWS}, *early) == 9030
    # The correction lies many checkpoints before the successor, and no later event names its job.
    corrected = [{"type": "voided", "at": 0, "event": "cured"}, {**cured, "id": "later", "at": 35}]
    assert start_after(*corrected) == 9035


@pytest.mark.parametrize("checkpoints", ["valid", "stale", "late in the batch", "of another version"])
def test_a_report_is_judged_by_the_true_state_whatever_the_checkpoints_hold(
    database, long_shop, monkeypatch, checkpoints
):
    """Either of two steps at B could be meant, until one of them is done."""
    shop, _ = long_shop
    job = {"id": "two", "steps": [{"id": name, "times": {"B": 1}} for name in "xy"]}
    done = {"type": "operation_finished", "at": 30, "job": "two", "station": "B", "step": "x"}
    vague = {"type": "operation_started", "at": 8000, "job": "two", "station": "B"}
    take_events(database, shop, [{"type": "job_added", "at": 10, "job": job}], 9)
    with pytest.raises(InputError, match="could mean step 'x' or 'y'"):
        take_events(database, shop, [vague], 9)
    if checkpoints != "late in the batch":
        take_events(database, shop, [done], 9)
    if checkpoints in ("valid", "of another version"):
        read_live_shop(database, int(shop))
    if checkpoints == "of another version":
        with database.writing() as connection:
            connection.execute(
                update(tables.checkpoints).filter_by(shop=int(shop)).values(state=b"unreadable")
            )
            change_shop(connection, int(shop), fold_version=1)
    monkeypatch.setattr(ingestion, "up_to_date", lambda *_: nullcontext())
    batch = [vague, *([done] if checkpoints == "late in the batch" else [])]
    take_events(database, shop, batch, 9)
    assert read_live_shop(database, int(shop)).state.jobs["two"].busy.step == "y"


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
    events += [each._replace(microseconds=random.choice([1, 256, 86_399_999_999])) for each in events]
    assert sorted(events, key=sort_key_of) == sorted(events, key=lambda event: event.order)
    # Stored sort keys hold these ranks: another order needs a migration.
    released = (
        "operation_finished repaired shop_updated breakdown job_added due_changed unpinned pinned "
        "job_cancelled setup_started operation_started voided"
    )
    assert [RANK[kind] for kind in released.split()] == list(range(12))
