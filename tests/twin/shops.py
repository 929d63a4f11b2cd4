"""Shops for the tests: one small enough to check by hand, and random ones with every feature."""

import random

from tests.twin.parts import with_parts
from tests.twin.routings import with_routings
from tests.twin.staff import with_operators
from twin import parse_scenario
from twin.model.events import Event
from twin.model.plans import Operation
from twin.model.shop import Shop
from twin.state import fold, opening_state

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]


def tiny_data(**changes):
    """Two stations, an order and a return. Only M2 has setups: 75 from SP1 to SP2, 130 back."""
    return {
        "stations": [{"id": "M1"}, {"id": "M2"}],
        "products": [
            {"id": "SP1", "times": {"M1": 10, "M2": 200}},
            {"id": "SP2", "times": {"M1": 10, "M2": 180}},
        ],
        "setups": {"M2": {"SP1": {"SP2": 75}, "SP2": {"SP1": 130}}},
        "jobs": [
            {"id": "J1", "kind": "order", "product": "SP1", "due": 400},
            {"id": "J2", "kind": "return", "product": "SP2", "due": 200},
        ],
        **changes,
    }


def tiny(**changes):
    return parse_scenario(tiny_data(**changes))


def tiny_plan():
    """The flow rule puts J2 first on M2, so J1 ends at 180 + 130 + 200 = 510, late by 110."""
    return [
        Operation("J1", "M1", 0, 0, 10),
        Operation("J2", "M2", 0, 0, 180),
        Operation("J2", "M1", 0, 180, 190),
        Operation("J1", "M2", 130, 310, 510),
    ]


def one_station(jobs, time=100, station=None, **changes):
    """Orders of one product, given as dicts without id and product."""
    return parse_scenario(
        {
            "stations": [{"id": "M", **(station or {})}],
            "products": [{"id": "P", "times": {"M": time}}],
            "jobs": [{"id": f"J{number}", "product": "P", **job} for number, job in enumerate(jobs, 1)],
            **changes,
        }
    )


def state_after(scenario, *events):
    """Events are Events, or the tuples of their first fields."""
    return fold(opening_state(Shop(scenario)), [Event(*event) for event in events])


def times(operations):
    return sorted((each.job, each.station, each.setup, each.start, each.end) for each in operations)


def random_shop(
    seed,
    *,
    rule=None,
    disturbed=False,
    calendars=True,
    units=True,
    steps=False,
    operators=False,
    parts=False,
    failures=True,
):
    """A small shop in minutes. Skipped stations, zero times, precedence, lots and weights come by chance.

    With `steps`, so do repeat visits, alternatives, waits and the rest of a real routing. With `operators`,
    people do the work, and in a `disturbed` shop they fall ill. With `parts`, which brings `steps`, work uses
    and gives scarce parts and, unless `failures` is off, is reworked and scrapped.
    """
    chance = random.Random(seed)
    rule = rule or chance.choice(["attached", "anticipatory"])
    plain = rule == "cumulative"
    stations = [f"M{number}" for number in range(1, chance.randint(2, 4) + 1)]
    products = [f"P{number}" for number in range(1, chance.randint(1, 4) + 1)]
    data = {
        "time_unit": "min",
        "setup_rule": rule,
        "flow_rule": chance.random() < 0.8,
        "routes": chance.choice(["open", "open", "end-to-end"]),
        "stations": [_station(chance, name, products, plain, units, disturbed) for name in stations],
        "products": [_product(chance, name, stations) for name in products],
        "setups": {
            station: {a: {b: chance.choice([0, 5, 20, 45]) for b in products if a != b} for a in products}
            for station in stations
        },
        "jobs": [_job(chance, f"J{number}", products, plain) for number in range(chance.randint(1, 6))],
    }
    if calendars and not plain and chance.random() < 0.5:
        _add_calendar(chance, data)
    if disturbed:
        _add_disturbances(chance, data, stations, products)
    scenario = with_routings(random.Random(f"steps {seed}"), data) if steps or parts else parse_scenario(data)
    if parts:
        scenario = with_parts(random.Random(f"parts {seed}"), scenario, disturbed, failures)
    return with_operators(random.Random(f"operators {seed}"), scenario, disturbed) if operators else scenario


def _station(chance, name, products, plain, units, disturbed):
    station = {"id": name, "default_setup": chance.choice([0, 0, 15])}
    if not plain and units and chance.random() < 0.3:
        station["units"] = chance.randint(2, 3)
    if not plain and chance.random() < 0.3:
        station["set_up_for"] = chance.choice(products)
    if disturbed and chance.random() < 0.4:
        station["failures"] = {"mtbf": 150, "mttr": 25}
    return station


def _product(chance, name, stations):
    visited = [station for station in stations if chance.random() < 0.85] or stations[:1]
    product = {"id": name, "times": {station: chance.choice([0, 5, 10, 30, 60, 95]) for station in visited}}
    if len(stations) == 4 and chance.random() < 0.5:
        product["precedence"] = [chance.sample(stations[1:3], 2)]
    return product


def _job(chance, name, products, plain):
    job = {
        "id": name,
        "kind": chance.choice(["order", "return"]),
        "product": chance.choice(products),
        "release": 0 if plain else chance.choice([0, 0, 30, 100, 240]),
        "due": chance.choice([None, 60, 200, 500]),
        "quantity": chance.choice([1, 1, 2]),
        "weight": chance.choice([1, 1, 2, 0.5]),
    }
    return {**job, "known_at": 0} if chance.random() < 0.3 else job


def _add_calendar(chance, data):
    data.update(start="2026-03-27T08:00", timezone="Europe/Berlin")
    lunch = [{"from": "09:00", "to": "09:30"}]
    data["shifts"] = [{"days": WEEKDAYS, "from": "08:00", "to": "12:00", "breaks": lunch}]
    if chance.random() < 0.3:
        chance.choice(data["stations"])["shifts"] = [{"from": "22:00", "to": "02:30"}]
    data["maintenance"] = [
        {"station": chance.choice(data["stations"])["id"], "unit": 1, "from": 20, "to": 45}
    ]


def _add_disturbances(chance, data, stations, products):
    data["noise"] = {"processing_cv": chance.choice([0, 0.5]), "setup_cv": chance.choice([0, 0.5])}

    def at():
        return chance.randrange(0, 250, 5)

    def any_job():
        return chance.choice(data["jobs"])["id"]

    pinned = chance.choice(data["jobs"])
    route = next(product["times"] for product in data["products"] if product["id"] == pinned["product"])
    rush = {"id": "rush", "product": chance.choice(products), "due": 100, "weight": 5}
    events = [
        {"type": "breakdown", "at": at(), "station": chance.choice(stations), "duration": 40},
        {"type": "breakdown", "at": at(), "station": chance.choice(stations), "unit": 1, "duration": 15},
        {"type": "repaired", "at": at(), "station": chance.choice(stations)},
        {"type": "job_added", "at": at(), "job": rush},
        {"type": "job_cancelled", "at": at(), "job": any_job()},
        {"type": "due_changed", "at": at(), "job": any_job(), "due": at()},
        {
            "type": "pinned",
            "at": at(),
            "job": pinned["id"],
            "station": chance.choice(list(route)),
            "start": at(),
        },
    ]
    data["events"] = [event for event in events if chance.random() < 0.6]
