"""The small made-up workshop that `init` writes."""

from twin.scenario import Scenario, parse_scenario

_STARTER = {
    "name": "my-workshop",
    "description": "A made-up example. Replace its rows by your own.",
    "time_unit": "min",
    "start": "2026-03-23T08:00",
    "timezone": "Europe/Berlin",
    "routes": "end-to-end",
    "noise": {"processing_cv": 0.1, "setup_cv": 0.1},
    "shifts": [
        {
            "days": ["mon", "tue", "wed", "thu", "fri"],
            "from": "08:00",
            "to": "16:00",
            "breaks": [{"from": "12:00", "to": "12:30"}],
        }
    ],
    "holidays": ["2026-04-03", "2026-04-06"],
    "maintenance": [{"from": "2026-03-24T08:00", "to": "2026-03-24T09:00", "station": "Solder", "unit": 2}],
    "stations": [
        {"id": "Engrave", "name": "Chassis engraving", "default_setup": 2},
        {
            "id": "Solder",
            "name": "Board soldering",
            "units": 2,
            "default_setup": 10,
            "failures": {"mtbf": 2400, "mttr": 20},
        },
        {"id": "Wire", "name": "Wiring harness", "default_setup": 5},
        {"id": "Test", "name": "Quality control", "default_setup": 3},
    ],
    "products": [
        {"id": "SP1", "family": "Home", "times": {"Engrave": 1, "Solder": 8, "Wire": 3, "Test": 2}},
        {
            "id": "SP2",
            "family": "Home",
            "times": {"Engrave": 1, "Solder": 9, "Wire": 4, "Test": 3},
            "return_times": {"Engrave": 1, "Solder": 5, "Test": 4},
        },
        {
            "id": "SP3",
            "family": "Pro",
            "times": {"Engrave": 2, "Solder": 14, "Wire": 6, "Test": 5},
            "precedence": [["Solder", "Wire"]],
        },
    ],
    "setups": {
        "Solder": {"Home": {"Pro": 20}, "Pro": {"Home": 15}},
        "Test": {"Home": {"Pro": 8}, "Pro": {"Home": 6}},
    },
    "jobs": [
        # Its note makes the shop one of format 2, which has sheets for routings and people, and in which
        # a due date without a time is the end of that day.
        {
            "id": "A-101",
            "product": "SP1",
            "quantity": 12,
            "due": "2026-03-23T13:00",
            "notes": {"customer": "Customer A"},
        },
        {"id": "A-102", "product": "SP3", "quantity": 8, "due": "2026-03-23T14:00", "weight": 3},
        {"id": "A-103", "product": "SP2", "quantity": 15, "due": "2026-03-24T12:00"},
        {"id": "A-104", "product": "SP3", "quantity": 10, "due": "2026-03-24T16:00"},
        {"id": "A-105", "product": "SP1", "quantity": 20},
        {"id": "R-201", "kind": "return", "product": "SP2", "quantity": 2, "due": "2026-03-23T16:00"},
        {"id": "R-202", "kind": "return", "product": "SP1", "quantity": 3, "due": "2026-03-24T16:00"},
    ],
    "events": [{"type": "breakdown", "at": "2026-03-23T13:00", "station": "Wire", "duration": 30}],
}


def starter_scenario() -> Scenario:
    return parse_scenario(_STARTER)
