"""Shops with one part, X, that are small enough to run by hand."""

from twin import parse_scenario

TAKE = {"id": "take", "times": {"A": 10}, "uses": {"X": 1}}
GIVE = {"id": "give", "times": {"B": 10}, "gives": {"X": 1}}


def stocked(jobs, stock=0, deliveries=(), lead_time=None, parts=(), stations="AB", **changes):
    """In minutes, without the flow rule. Each job has its own `steps`, which go in order."""
    return parse_scenario(
        {
            "time_unit": "min",
            "flow_rule": False,
            "routes": "in-order",
            "stations": [each if isinstance(each, dict) else {"id": each} for each in stations],
            "parts": [{"id": "X", "stock": stock, "deliveries": deliveries, "lead_time": lead_time}, *parts],
            "products": [],
            "jobs": [{"id": f"J{number}", **job} for number, job in enumerate(jobs, 1)],
            **changes,
        }
    )
