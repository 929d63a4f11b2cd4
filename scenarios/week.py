"""Draws `alarm-panel-week`: the alarm-panel workshop with real routings, people and parts, for one week."""

from datetime import datetime
from random import Random
from typing import Any

from scenarios.draws import between, one_of
from twin.model.shop import Shop
from twin.scenario import Scenario, parse_scenario
from twin.scenario.routing_book import RoutingBook
from twin.time.calendar import Calendar

Data = dict[str, Any]
MINUTE, HOUR = 60, 3600
OPEN_DAILY = 8 * HOUR
BOTTLENECK, LOAD = "Test", 0.85
RETURN_SHARE = 0.25
# Of the week's jobs, this share is waiting on Monday morning. The others arrive by Thursday's first break.
BACKLOG_SHARE, ARRIVALS_END = 0.2, 3 * OPEN_DAILY + 2 * HOUR
LOTS = {"order": (4, 5, 6, 8, 10, 10, 12, 12, 15, 20, 24), "return": (1, 1, 2, 3, 5)}
# Working time from a job's release to its due date, before that is put off to the next noon or evening.
ALLOWANCE_RANGE = (4 * HOUR, 12 * HOUR)
CUSTOMERS = [f"Customer {letter}" for letter in "ABCDEFGH"]
# Each family's models, and how much longer than a home panel's its pieces take.
FAMILIES = {"Home": (range(1, 5), 1.0), "Pro": (range(5, 9), 1.25), "Radio": (range(9, 11), 1.1)}

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
DAY_SHIFT = {"days": WEEKDAYS, "from": "07:30", "to": "16:00", "breaks": [{"from": "11:30", "to": "12:00"}]}
STATIONS: list[Data] = [
    {"id": "Engrave", "name": "Chassis engraving", "default_setup": 120, "attended": "setup"},
    {
        "id": "Hand",
        "name": "Hand soldering",
        "units": 2,
        "default_setup": 180,
        "shifts": [{"unit": 2, "days": WEEKDAYS, "from": "07:30", "to": "11:30"}],
    },
    {"id": "Wave", "name": "Wave soldering", "attended": "setup"},
    {"id": "Test", "name": "Electrical test"},
    {"id": "Coat", "name": "Coating booth", "default_setup": 120},
    {"id": "Power", "name": "Power supply", "default_setup": 120},
    {"id": "Terminals", "name": "Terminals, fuse and tamper switch", "default_setup": 90},
    {"id": "Harness", "name": "Wiring harness", "default_setup": 180},
    {"id": "Keypad", "name": "Keypad and display", "default_setup": 90},
    {"id": "Dialler", "name": "Dialler module", "default_setup": 60},
    {"id": "Firmware", "name": "Firmware", "default_setup": 60, "attended": "setup"},
    {
        "id": "BurnIn",
        "name": "Burn-in racks",
        "units": 4,
        "attended": "none",
        "shifts": [{"from": "00:00", "to": "24:00"}],
        "noise": {"processing_cv": 0},
    },
    {"id": "QC", "name": "Quality control", "default_setup": 120},
]
# Only W1 can run the tester, W3 has Wednesday afternoon off, and W6 works short days.
OPERATORS: list[Data] = [
    {"id": "W1", "skills": ["Test", "Firmware", "QC"]},
    {"id": "W2", "skills": ["Hand", "Wave", "Coat", "Engrave"]},
    {
        "id": "W3",
        "skills": ["Harness", "Power", "Terminals"],
        "absences": [{"from": datetime(2026, 3, 25, 12), "to": datetime(2026, 3, 25, 16)}],
    },
    {"id": "W4", "skills": ["Engrave", "Power", "Terminals", "Keypad", "Dialler"]},
    {"id": "W5", "skills": ["QC", "Firmware", "Coat", "Keypad", "Harness"]},
    {
        "id": "W6",
        "skills": ["Hand", "Wave", "Dialler", "Terminals"],
        "shifts": [DAY_SHIFT | {"to": "14:00"}],
    },
]
# The week's orders need 680 of each. The last boards have to come from returns, and some supplies be bought.
PARTS: list[Data] = [
    {
        "id": "Board",
        "name": "Main board",
        "stock": 260,
        "deliveries": [
            {"at": datetime(2026, 3, 24, 10), "quantity": 200},
            {"at": datetime(2026, 3, 25, 10), "quantity": 200},
        ],
        "lead_time": 72 * HOUR,
    },
    {
        "id": "PSU",
        "name": "Power supply",
        "stock": 300,
        "deliveries": [{"at": datetime(2026, 3, 24, 13), "quantity": 280}],
        "lead_time": 24 * HOUR,
    },
]
QUALITY_CONTROL = {"chance": 0.01, "rework": ["repair", "inspect"], "scrap": 0.1}


def order_steps(random: Random, family: str) -> list[Data]:
    """The board and the chassis are made ready in any order, and meet at the wiring. Few need repair."""

    def step(name: str, seconds: dict[str, float], *after: str, **more: object) -> Data:
        scale = FAMILIES[family][1] * between(random, 90, 110) / 100
        times = {station: round(time * scale, 1) for station, time in seconds.items()}
        return {"id": name, "times": times, "after": after, **more}

    fittings = [step("power", {"Power": 75}, "engrave", uses={"PSU": 1})]
    fittings += [step("terminals", {"Terminals": 60}, "engrave"), step("keypad", {"Keypad": 65}, "engrave")]
    fittings += [] if family == "Home" else [step("dialler", {"Dialler": 45}, "engrave")]
    # A radio module would not survive the wave.
    solder = (
        step("solder", {"Hand": 190})
        if family == "Radio"
        else step(
            "solder", {"Hand": 190, "Wave": 45}, fixed={"Wave": 10 * MINUTE}, setup={"Wave": 20 * MINUTE}
        )
    )
    return [
        step("engrave", {"Engrave": 22}),
        solder | {"uses": {"Board": 1}},
        step("board-test", {"Test": 50}, "solder", setup=4 * MINUTE),
        step("coat", {"Coat": 25}, "board-test", fixed=3 * MINUTE, wait=2 * HOUR),
        *fittings,
        step("wire", {"Harness": 100}, "coat", *(fitting["id"] for fitting in fittings)),
        step("flash", {"Firmware": 35}, "wire"),
        step("final-test", {"Test": 70}, "flash", setup=3 * MINUTE),
        step("burn-in", {"BurnIn": 0}, "final-test", fixed=90 * MINUTE),
        step("inspect", {"QC": 70}, "burn-in", fails=QUALITY_CONTROL),
        {"id": "repair", "times": {"Hand": 8 * MINUTE}, "optional": True},
    ]


def return_steps() -> list[Data]:
    """A returned panel is wiped and stripped, and its engraving erased. Most boards and supplies are good."""
    return [
        {"id": "inspect", "times": {"QC": 150}},
        {"id": "wipe", "times": {"Firmware": 40}, "after": ["inspect"]},
        {"id": "unwire", "times": {"Harness": 70}, "after": ["wipe"]},
        {"id": "take-power", "times": {"Power": 50}, "after": ["unwire"], "gives": {"PSU": 0.85}},
        {"id": "take-keypad", "times": {"Keypad": 40}, "after": ["unwire"]},
        {
            "id": "board-test",
            "times": {"Test": 90},
            "setup": 4 * MINUTE,
            "after": ["unwire"],
            "gives": {"Board": 0.7},
        },
        {"id": "erase", "times": {"Engrave": 45}, "after": ["take-power", "take-keypad"]},
    ]


def workshop(random: Random) -> Data:
    return {
        "name": "alarm-panel-week",
        "description": "Synthetic. A week of the alarm-panel workshop on shifts, with real routings: "
        "soldering by hand or by wave, a test before and after a coat that must dry, "
        "a burn-in by the lot, and six operators. Returns give boards and power supplies, "
        "and quality control sends some panels back.",
        "start": datetime(2026, 3, 23, 7, 30),
        "timezone": "Europe/Berlin",
        "shifts": [DAY_SHIFT],
        "stations": STATIONS,
        "operators": OPERATORS,
        "parts": PARTS,
        "products": [
            {
                "id": f"SP{model}",
                "family": name,
                "steps": order_steps(random, name),
                "return_steps": return_steps(),
            }
            for name, (models, _) in FAMILIES.items()
            for model in models
        ],
        "noise": {"processing_cv": 0.1, "setup_cv": 0.1},
    }


def promised(calendar: Calendar, open_time: int) -> int:
    """The first noon break or end of a shift at which so much of the week's open time has passed."""
    half_day = OPEN_DAILY // 2
    return calendar.advance(0, min(-(-open_time // half_day) * half_day, 5 * OPEN_DAILY))


def special_jobs(calendar: Calendar) -> list[Data]:
    """A sample that is built once, and the first series, which waits until the sample has passed."""
    steps = [
        {"id": "solder", "times": {"Hand": 900}, "fixed": 20 * MINUTE},
        {"id": "wire", "times": {"Harness": 600}, "after": ["solder"]},
        {"id": "flash", "times": {"Firmware": 60}, "fixed": 30 * MINUTE, "after": ["wire"]},
        {"id": "type-test", "times": {"Test": 300}, "setup": 10 * MINUTE, "after": ["flash"]},
        {"id": "burn-in", "times": {"BurnIn": 0}, "fixed": 12 * HOUR, "after": ["type-test"]},
        {"id": "inspect", "times": {"QC": 600}, "after": ["burn-in"]},
    ]
    sample = {"id": "SAMPLE", "quantity": 2, "steps": steps, "due": promised(calendar, OPEN_DAILY + HOUR)}
    series = {"id": "SERIES", "product": "SP10", "quantity": 12, "after": ["SAMPLE"]}
    series |= {"release": calendar.advance(0, OPEN_DAILY + MINUTE), "due": promised(calendar, 3 * OPEN_DAILY)}
    return [
        sample | {"notes": {"customer": CUSTOMERS[2], "remark": "Sample of a new radio firmware"}},
        series | {"notes": {"customer": CUSTOMERS[2], "remark": "Build once the sample has passed"}},
    ]


def bottleneck_work(data: Data, jobs: list[Data]) -> int:
    """The jobs' processing there, with a setup for every visit."""
    scenario = parse_scenario(data | {"jobs": jobs})
    routings = RoutingBook(scenario)
    return sum(
        mode.duration(job.quantity) + (mode.setup_state.own_setup or 0)
        for job in scenario.jobs
        for step in routings.of(job).steps.values()
        if (mode := step.modes.get(BOTTLENECK))
    )


def lots(random: Random, data: Data, work: int) -> list[Data]:
    """Orders and returns, until they give the bottleneck so much work."""
    drawn = []
    while work > 0:
        kind = "return" if random.random() < RETURN_SHARE else "order"
        lot = {
            "kind": kind,
            "product": one_of(random, data["products"])["id"],
            "quantity": one_of(random, LOTS[kind]),
        }
        work -= bottleneck_work(data, [lot | {"id": "drawn"}])
        drawn.append(lot)
    return drawn


def arrivals(random: Random, calendar: Calendar, drawn: list[Data]) -> list[Data]:
    waiting = round(BACKLOG_SHARE * len(drawn))
    moments = [0] * waiting + sorted(
        MINUTE * between(random, 1, ARRIVALS_END // MINUTE) for _ in drawn[waiting:]
    )
    jobs, numbers = [], {"order": 1000, "return": 5000}
    for lot, moment in zip(drawn, moments, strict=True):
        numbers[lot["kind"]] += 1
        dates = {
            "release": calendar.advance(0, moment),
            "due": promised(calendar, moment + between(random, *ALLOWANCE_RANGE)),
        }
        name = f"{lot['kind'][0].upper()}{numbers[lot['kind']]}"
        jobs.append({"id": name, **lot, **dates, "notes": {"customer": one_of(random, CUSTOMERS)}})
    return jobs


def disturbances(calendar: Calendar) -> list[Data]:
    """A rush order on Tuesday, the wave down on Wednesday, and the tester down on Thursday."""
    rush_at, wave_at, test_at = (
        calendar.advance(0, day * OPEN_DAILY + minutes * MINUTE)
        for day, minutes in ((1, 130), (2, 50), (3, 290))
    )
    rush = {"id": "RUSH", "product": "SP6", "quantity": 8, "weight": 3, "release": rush_at}
    rush |= {"due": promised(calendar, 2 * OPEN_DAILY + HOUR), "notes": {"customer": CUSTOMERS[0]}}
    return [
        {"type": "job_added", "at": rush_at, "job": rush},
        {"type": "breakdown", "at": wave_at, "station": "Wave", "duration": 150 * MINUTE},
        {"type": "breakdown", "at": test_at, "station": BOTTLENECK, "duration": 40 * MINUTE},
    ]


def alarm_panel_week(seed: int = 4) -> Scenario:
    random = Random(seed)
    data = workshop(random)
    calendar = Shop(parse_scenario(data | {"jobs": []})).calendars[BOTTLENECK][0]
    special, events = special_jobs(calendar), disturbances(calendar)
    work = round(LOAD * 5 * OPEN_DAILY) - bottleneck_work(data, [*special, events[0]["job"]])
    jobs = sorted(
        [*special, *arrivals(random, calendar, lots(random, data, work))],
        key=lambda job: job.get("release", 0),
    )
    return parse_scenario(data | {"jobs": jobs, "events": events})
