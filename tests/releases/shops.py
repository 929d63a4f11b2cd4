"""Small synthetic scenarios of format 1. Recordings rest on them, so add to them but change none."""

import random


def drawn(name, jobs, stations, seed, **fields):
    """A shop of four products in which the last third of the jobs are returns."""
    draw = random.Random(seed).random  # The one method whose sequence Python promises to keep.

    def between(low, high):
        return low + int(draw() * (high - low + 1))

    machines = [f"M{number}" for number in range(1, stations + 1)]
    models = ["A", "B", "C", "D"]
    return {
        "format": 1,
        "name": name,
        "time_unit": "min",
        "stations": [{"id": machine} for machine in machines],
        "products": [
            {"id": model, "times": {machine: between(4, 40) for machine in machines}} for model in models
        ],
        "setups": {
            machine: {old: {new: between(3, 25) for new in models if new != old} for old in models}
            for machine in machines
        },
        "jobs": [
            {
                "id": f"J{number}",
                "kind": "return" if 3 * number > 2 * jobs else "order",
                "product": models[between(0, 3)],
                "due": between(15 * stations, 30 * (jobs + stations)),
            }
            for number in range(1, jobs + 1)
        ],
        **fields,
    }


def with_units(shop):
    shop["stations"][1] |= {"units": 2, "set_up_for": ["A", "B:return"]}
    shop["stations"][2] |= {"units": 3, "set_up_for": "C"}
    return shop


def with_shifts(shop):
    """Friday noon before the change to summer time, so that work pauses over a short weekend."""
    weekdays = ["mon", "tue", "wed", "thu", "fri"]
    shop["stations"][2]["shifts"] = [{"from": "22:00", "to": "15:00"}]
    return shop | {
        "start": "2026-03-27T11:00:00",
        "timezone": "Europe/Berlin",
        "shifts": [
            {"days": weekdays, "from": "08:00", "to": "16:00", "breaks": [{"from": "12:00", "to": "12:30"}]}
        ],
        "holidays": ["2026-03-30"],
        "overtime": [{"from": "2026-03-28T08:00", "to": "2026-03-28T10:00"}],
        "maintenance": [{"from": "2026-03-27T13:00", "to": "2026-03-27T13:40", "station": "M2", "unit": 1}],
    }


def with_precedence(shop):
    first, second, third, _ = shop["products"]
    first["precedence"] = [["M1", "M2"], ["M2", "M3"]]
    first["return_precedence"] = [["M3", "M2"]]
    second["precedence"] = [["M2", "M3"], ["M2", "M4"]]
    third["return_times"] = {"M1": 5, "M3": 0, "M4": 12}
    del third["times"]["M2"]
    return shop


def with_families(shop):
    for product, family in zip(shop["products"], ["Home", "Home", "Pro", "Pro"], strict=True):
        product["family"] = family
    for number, station in enumerate(shop["stations"]):
        station["default_setup"] = 6 + 3 * number
    keys = {"Home": {"Pro": 20}, "A": {"B": 2, "D": 7}, "C:return": {"Home:order": 31}}
    return shop | {"setups": {"M2": keys}}


def with_arrivals(shop):
    for number, job in enumerate(shop["jobs"]):
        job |= {"release": 22 * (number * 5 % len(shop["jobs"])), "weight": (1, 2.5, 3)[number % 3]}
        job["due"] = job["release"] + job["due"] // 2 + 60
    shop["jobs"][1] |= {"quantity": 2, "known_at": 10}
    del shop["jobs"][2]["due"]
    return shop


def with_pins(shop):
    pins = [
        {"job": "J1", "station": "M2", "start": 150, "unit": 2},
        {"job": "J2", "station": "M3", "unit": 3},
        {"job": "J3", "station": "M3", "start": 420},
    ]
    return with_units(shop) | {"pins": pins}


def with_chance(shop):
    shop["stations"][0] |= {"failures": {"mtbf": 200, "mttr": 15}}
    shop["stations"][1] |= {"failures": {"mtbf": 300, "mttr": 25}, "noise": {"processing_cv": 0.4}}
    return shop | {"noise": {"processing_cv": 0.2, "setup_cv": 0.1}}


def with_events(shop):
    rush = {"id": "Rush", "product": "B", "due": 260, "weight": 4}
    events = [
        {"type": "breakdown", "at": 35, "station": "M2", "unit": 1, "duration": 40},
        {"type": "job_added", "at": 50, "job": rush},
        {"type": "pinned", "at": 55, "job": "Rush", "station": "M3", "start": 130},
        {"type": "pinned", "at": 55, "job": "Rush", "station": "M2", "start": 900},
        {"type": "unpinned", "at": 70, "job": "Rush", "station": "M2"},
        {"type": "due_changed", "at": 80, "job": "J1", "due": 150},
        {"type": "breakdown", "at": 100, "station": "M3"},
        {"type": "job_cancelled", "at": 120, "job": "J5"},
        {"type": "repaired", "at": 125, "station": "M3"},
    ]
    return shop | {"events": events}


def without_setups(shop):
    return shop | {"setups": {}, "flow_rule": False}


def disturbed(name, seed, **fields):
    return with_events(with_chance(with_arrivals(with_units(drawn(name, 9, 4, seed, **fields)))))


def everything():
    """Every field of format 1, with ids that a spreadsheet or YAML could take for something else."""
    shop = with_pins(with_shifts(with_families(with_precedence(disturbed("everything", 20)))))
    shop["pins"][2]["start"] = 1000
    shop["stations"][0]["name"] = "Gravür, Halle 1"
    shop["jobs"][5] |= {"id": "007", "due": "2026-03-28"}
    shop["jobs"][7]["id"] = "=1+1"
    return shop | {"description": 'Synthetic; with "every" field.', "setup_rule": "anticipatory"}


SHOPS = {
    shop["name"]: shop
    for shop in (
        drawn("tiny", 3, 3, 1),
        drawn("attached", 8, 4, 2),
        drawn("anticipatory", 8, 4, 3, setup_rule="anticipatory"),
        drawn("cumulative", 7, 4, 4, setup_rule="cumulative"),
        drawn("large", 30, 7, 5),
        without_setups(drawn("classic", 6, 6, 6)),
        with_units(drawn("units", 9, 4, 7)),
        with_shifts(with_units(drawn("shifts", 9, 4, 8))),
        with_pins(drawn("pins", 8, 4, 9)),
        with_precedence(drawn("precedence", 9, 4, 10)),
        drawn("end-to-end", 8, 4, 11, routes="end-to-end"),
        with_families(drawn("families", 9, 4, 12)),
        with_arrivals(drawn("arrivals", 9, 4, 13)),
        drawn("noisy", 8, 4, 14, noise={"processing_cv": 0.25, "setup_cv": 0.2}),
        disturbed("disturbed", 15),
        with_shifts(disturbed("disturbed-on-shifts", 16, setup_rule="anticipatory", routes="end-to-end")),
        everything(),
    )
}
