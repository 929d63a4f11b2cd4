"""Seeded, synthetic shops in which parts are scarce: orders wait for deliveries, purchases and returns."""

from random import Random
from typing import Any

from twin import Scenario, parse_scenario

Data = dict[str, Any]
STATIONS = ("Strip", "Mount", "Wire", "Power", "Test", "Pack")
MODELS, ORDERS, RETURNS = 6, 20, 14
BOARDS = ("BoardA", "BoardB", "BoardC")
# In minutes: a little more than all the work takes.
SPAN = 2400
STOCK_SHARE = 0.15


def _product(chance: Random, number: int, fails: bool) -> Data:
    """Two fittings go in any order between the board and the test. A return gives a board and a supply."""
    board = BOARDS[number % len(BOARDS)]

    def step(name: str, station: str, *after: str, **more: object) -> Data:
        return {"id": name, "times": {station: chance.randint(3, 9)}, "after": after, **more}

    failure = {"fails": {"chance": 0.06, "rework": ["repair", "test"], "scrap": 0.1}} if fails else {}
    return {
        "id": f"P{number}",
        "steps": [
            step("mount", "Mount", uses={board: 1}),
            step("wire", "Wire", "mount"),
            step("power", "Power", "mount", uses={"Supply": 1}),
            step("test", "Test", "wire", "power", **failure),
            step("pack", "Pack", "test"),
            *([step("repair", "Strip", optional=True, fixed=10)] if fails else []),
        ],
        "return_steps": [
            step("open", "Pack"),
            step("take-supply", "Power", "open", gives={"Supply": 0.6}),
            step("strip", "Strip", "open"),
            step("check", "Test", "strip", gives={board: 0.7}),
        ],
    }


def _job(chance: Random, name: str, kind: str, arrives: bool) -> Data:
    release = chance.randrange(SPAN * 2 // 3) if arrives and chance.random() < 0.6 else 0
    allowance = chance.randint(400, 1000 if arrives else SPAN) * (2 if kind == "return" else 1)
    return {
        "id": name,
        "kind": kind,
        "product": f"P{chance.randrange(MODELS)}",
        "quantity": chance.randint(3, 10),
        "release": release,
        "due": release + allowance,
    }


def _part(chance: Random, name: str, jobs: list[Data], products: list[Data]) -> Data:
    """Stock and two deliveries cover what the returns should leave open. A last, late one covers the rest."""

    def total(kind: str, steps: str, amounts: str) -> float:
        by_id = {product["id"]: product for product in products}
        own = (job for job in jobs if job["kind"] == kind)
        return sum(
            job["quantity"] * step.get(amounts, {}).get(name, 0)
            for job in own
            for step in by_id[job["product"]][steps]
        )

    demand, recovered = (
        round(total("order", "steps", "uses")),
        round(total("return", "return_steps", "gives")),
    )
    stock = round(STOCK_SHARE * demand)
    lot = max(1, -(-(demand - stock - recovered) // 2))
    dates = chance.randrange(SPAN // 8, SPAN // 3), chance.randrange(SPAN // 3, SPAN * 2 // 3)
    deliveries = [{"at": at, "quantity": lot} for at in dates] + [{"at": SPAN, "quantity": recovered + 1}]
    return {"id": name, "stock": stock, "deliveries": deliveries}


def _shop(seed: int, is_disturbed: bool) -> Data:
    chance = Random(f"scarce {seed}")
    products = [_product(chance, number, is_disturbed) for number in range(MODELS)]
    jobs = [_job(chance, f"O{number}", "order", is_disturbed) for number in range(ORDERS)]
    jobs += [_job(chance, f"R{number}", "return", is_disturbed) for number in range(RETURNS)]
    names = [product["id"] for product in products]
    return {
        "time_unit": "min",
        "flow_rule": False,
        "stations": [{"id": name, "default_setup": 5} for name in STATIONS],
        "parts": [_part(chance, name, jobs, products) for name in (*BOARDS, "Supply")],
        "products": products,
        "setups": {
            station: {a: {b: chance.randint(5, 25) for b in names if b != a} for a in names}
            for station in STATIONS
        },
        "jobs": jobs,
        "noise": {"processing_cv": 0.2},
    }


def waiting_for_returns(seed: int) -> Scenario:
    """All jobs are there from the start, and nothing can be bought. Yields and times are drawn."""
    return parse_scenario(_shop(seed, is_disturbed=False))


def with_rework_and_purchases(seed: int) -> Scenario:
    """Jobs also arrive, tests fail, power supplies must be bought, and a delivery of boards is late."""
    data = _shop(seed, is_disturbed=True)
    data["parts"][-1] |= {"deliveries": [], "lead_time": SPAN // 6}
    board = data["parts"][seed % len(BOARDS)]
    at = board["deliveries"][0]["at"]
    late = {"type": "delivery_moved", "at": at - 60, "part": board["id"], "due": at + SPAN // 8}
    return parse_scenario(data | {"events": [late]})


def with_plenty(scenario: Scenario) -> Scenario:
    """The same shop with more of every part than it can use."""
    parts = tuple(part.model_copy(update={"stock": 10_000}) for part in scenario.parts)
    return scenario.model_copy(update={"parts": parts})
