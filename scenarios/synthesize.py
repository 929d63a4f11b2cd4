"""Draws the synthetic scenarios. `python -m scenarios.synthesize` rewrites them and the schema."""

from datetime import datetime
from pathlib import Path
from random import Random
from statistics import mean
from typing import Any

from scenarios.draws import between
from scenarios.week import alarm_panel_week
from twin.files import save_scenario, scenario_schema, write_file
from twin.files.json_form import format_json
from twin.model.shop import Shop
from twin.scenario import Scenario, parse_scenario
from twin.time.calendar import Calendar

HOUR = 3600
LOAD = 0.85
RETURN_SHARE = 0.3
SETUP_RANGE = (60, 180)
# Working time from a job's release to its due date. A job that never waits needs about 35 minutes.
ALLOWANCE_RANGE = (45 * 60, 90 * 60)
RUSH_ALLOWANCE = 40 * 60
MODELS = [f"SP{number}" for number in range(1, 11)]
BOTTLENECK = "M2"
# Each station's name, and its shortest and longest time in seconds: within the range of the paper's Table 7.
STATIONS = {
    "M1": ("Chassis engraving", 10, 10),
    "M2": ("Board soldering", 180, 200),
    "M3": ("Power supply", 60, 90),
    "M4": ("Fuse holder", 7, 12),
    "M5": ("Tamper switch", 7, 7),
    "M6": ("Terminal blocks", 15, 15),
    "M7": ("Buzzer", 8, 8),
    "M8": ("Battery leads", 14, 14),
    "M9": ("Wiring harness", 52, 52),
    "M10": ("Keypad and display", 40, 50),
    "M11": ("Dialler module", 30, 30),
    "M12": ("Firmware", 22, 31),
    "M13": ("Quality control", 60, 200),
}
Data = dict[str, Any]


def workshop() -> Data:
    """The stations, models and setups that the day and the fortnight share."""
    random = Random(1)
    stations: list[Data] = [
        {"id": station, "name": name, "default_setup": between(random, *SETUP_RANGE)}
        for station, (name, _, _) in STATIONS.items()
    ]
    for station in stations:
        if station["id"] in ("M1", BOTTLENECK, "M13"):
            station["failures"] = {"mtbf": 16 * HOUR, "mttr": HOUR // 6}
    return {
        "timezone": "Europe/Berlin",
        "routes": "end-to-end",
        "stations": stations,
        "products": [
            {
                "id": model,
                "times": {at: between(random, low, high) for at, (_, low, high) in STATIONS.items()},
            }
            for model in MODELS
        ],
        "setups": {
            station: {
                before: {after: between(random, *SETUP_RANGE) for after in MODELS if after != before}
                for before in MODELS
            }
            for station in STATIONS
        },
        "noise": {"processing_cv": 0.1, "setup_cv": 0.1},
    }


def mean_bottleneck_work(shop: Shop) -> float:
    """A job's processing and setup at the bottleneck, if jobs were taken in the order of their arrival."""
    shares = {shop.routings.setup_state(model, "order"): (1 - RETURN_SHARE) / len(MODELS) for model in MODELS}
    shares |= {shop.routings.setup_state(model, "return"): RETURN_SHARE / len(MODELS) for model in MODELS}
    table = shop.setups[BOTTLENECK]
    setup = sum(
        shares[before] * shares[after] * table.time(before, after) for before in shares for after in shares
    )
    return setup + mean(product.times[BOTTLENECK] for product in shop.products.values())


def arrivals(random: Random, shop: Shop, calendar: Calendar, open_time: int) -> list[Data]:
    """A Poisson stream over the open time, given its count. The first few are waiting when the shop opens."""
    count, waiting = round(LOAD * open_time / mean_bottleneck_work(shop)), 4
    moments = [0] * waiting + sorted(between(random, 0, open_time) for _ in range(count - waiting))
    jobs, numbers = [], {"order": 1000, "return": 5000}
    for moment in moments:
        kind = "return" if random.random() < RETURN_SHARE else "order"
        numbers[kind] += 1
        release = calendar.advance(0, moment)
        due = calendar.advance(release, between(random, *ALLOWANCE_RANGE))
        jobs.append(
            {
                "id": f"{kind[0].upper()}{numbers[kind]}",
                "kind": kind,
                "product": MODELS[between(random, 0, len(MODELS) - 1)],
                "release": release,
                "due": due - due % 60,
            }
        )
    return jobs


def disturbances(random: Random, calendar: Calendar, jobs: list[Data], day: int, begin: int) -> list[Data]:
    """A rush order, a cancellation, a due date brought forward and a breakdown, from `begin` in open time."""

    def moment(hour: int) -> int:
        return calendar.advance(0, begin + hour * HOUR + 60 * between(random, 0, 45))

    def latest_order(at: int) -> Data:
        return [job for job in jobs if job["kind"] == "order" and job["release"] < at][-1]

    rush_at, down_at, cancel_at, hurry_at = moment(1), moment(2), moment(4), moment(5)
    rush = {"id": f"RUSH{day + 1}", "product": MODELS[between(random, 0, len(MODELS) - 1)], "weight": 3}
    rush |= {"release": rush_at, "due": calendar.advance(rush_at, RUSH_ALLOWANCE)}
    hurried_due = calendar.advance(hurry_at, RUSH_ALLOWANCE)
    return [
        {"type": "job_added", "at": rush_at, "job": rush},
        {"type": "breakdown", "at": down_at, "station": BOTTLENECK, "duration": 60 * between(random, 15, 25)},
        {"type": "job_cancelled", "at": cancel_at, "job": latest_order(cancel_at)["id"]},
        {"type": "due_changed", "at": hurry_at, "job": latest_order(hurry_at)["id"], "due": hurried_due},
    ]


def synthesize(head: Data, seed: int, days: int, open_daily: int) -> Scenario:
    random, data = Random(seed), head | workshop()
    shop = Shop(parse_scenario(data | {"jobs": []}))
    calendar = shop.calendars[BOTTLENECK][0]
    jobs = arrivals(random, shop, calendar, days * open_daily)
    events = [
        event
        for day in range(0, days, 3)
        for event in disturbances(random, calendar, jobs, day, day * open_daily)
    ]
    return parse_scenario(data | {"jobs": jobs, "events": events})


def alarm_panel_day() -> Scenario:
    head = {
        "name": "alarm-panel-day",
        "description": "Synthetic. A day of orders and returns for ten alarm-panel models on 13 stations, "
        "with a rush order, a cancellation, a changed due date, breakdowns and noisy times.",
        "start": datetime(2026, 3, 23, 8),
    }
    return synthesize(head, seed=2, days=1, open_daily=7 * HOUR)


def alarm_panel_fortnight() -> Scenario:
    shift = {"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}
    head = {
        "name": "alarm-panel-fortnight",
        "description": "Synthetic. Two weeks of the alarm-panel workshop on weekday shifts with a lunch "
        "break, across the change to summer time.",
        "start": datetime(2026, 3, 23, 8),
        "shifts": [shift | {"breaks": [{"from": "12:00", "to": "12:30"}]}],
    }
    return synthesize(head, seed=3, days=10, open_daily=15 * HOUR // 2)


if __name__ == "__main__":
    folder = Path(__file__).parent
    for scenario in (alarm_panel_day(), alarm_panel_week(), alarm_panel_fortnight()):
        save_scenario(scenario, folder / f"{scenario.name}.json")
    write_file(folder / "scenario.schema.json", format_json(scenario_schema()).encode())
