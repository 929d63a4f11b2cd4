"""Seeded, synthetic shops in which parts are scarce: about a fifth of what is used is in stock."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from twin import Scenario, parse_scenario

_FAMILIES = 6
_MEAN_TIME, _MEAN_SETUP = 50, 25


class Shape(NamedTuple):
    """A kind of shop.

    returns, subassemblies: the shares of the jobs that give parts; subassemblies use parts too.
    routes: `line` visits stations in their order, `mixed` in an order for each job, and `open` in any.
    """

    jobs: int = 20
    stations: int = 6
    parts: int = 4
    returns: float = 0.0
    subassemblies: float = 0.0
    routes: str = "mixed"
    has_setups: bool = True
    operators: int = 0


SHAPES = {
    "returns feed a line": Shape(parts=3, returns=0.4, routes="line"),
    "deliveries, no setups": Shape(has_setups=False),
    "subassemblies": Shape(parts=5, returns=0.2, subassemblies=0.3),
    "open shop": Shape(stations=5, returns=0.4, routes="open"),
    "4 operators": Shape(returns=0.4, operators=4),
}
LARGE = Shape(jobs=200, stations=13, parts=100, returns=0.3, subassemblies=0.15)


def scarce_shop(shape: Shape, seed: int) -> Scenario:
    """Each job is a product of its own, in one of a few families, and skips about one station in five."""
    random, stations = np.random.default_rng(seed), [f"M{number + 1}" for number in range(shape.stations)]
    returns, makers = round(shape.returns * shape.jobs), round(shape.subassemblies * shape.jobs)
    parts = [f"X{number + 1}" for number in range(shape.parts)]
    made = parts[: shape.parts * 2 // 5 if makers else 0]
    raw = parts[len(made) :]
    crowding = max(1.0, shape.stations / (shape.operators or shape.stations))
    length = 0.8 * shape.jobs * (_MEAN_TIME + _MEAN_SETUP * shape.has_setups / 2) * crowding
    products, jobs = [], []
    for number in range(shape.jobs):
        steps, is_return = _steps(random, shape, stations, number < returns), number < returns
        if is_return:
            _move(random, steps[1:], "gives", raw)
        elif number < returns + makers:
            _move(random, steps[:-1], "uses", raw)
            steps[-1]["gives"] = {made[number % len(made)]: int(random.integers(1, 4))}
        else:
            _move(random, steps[:-1], "uses", parts)
        family = f"F{random.integers(_FAMILIES) + 1}"
        products.append({"id": f"P{number + 1}", "family": family, "steps": steps})
        job: dict[str, Any] = {"id": f"J{number + 1}", "product": f"P{number + 1}"}
        if is_return:
            products[-1] |= {"steps": [steps[0] | {"gives": {}}], "return_steps": steps}
            job["kind"] = "return"
        elif number >= returns + makers:
            job |= {"due": round(length * random.uniform(0.3, 0.9)), "weight": int(random.integers(1, 4))}
        jobs.append(job)
    return parse_scenario(
        {
            "format": 2,
            "name": f"scarce-{shape.jobs}x{shape.stations}-{seed}",
            "flow_rule": False,
            "routes": "open" if shape.routes == "open" else "in-order",
            "stations": [{"id": station} for station in stations],
            "setups": {station: _setups(random) for station in stations if shape.has_setups},
            "operators": [{"id": "W", "count": shape.operators}] * bool(shape.operators),
            "parts": _parts(random, parts, products, length),
            "products": products,
            "jobs": jobs,
        }
    )


def _steps(
    random: np.random.Generator, shape: Shape, stations: list[str], is_return: bool
) -> list[dict[str, Any]]:
    visited = random.permutation(len(stations))[: max(3, random.binomial(len(stations), 0.8))].tolist()
    route = sorted(visited, reverse=is_return) if shape.routes == "line" else visited
    return [
        {"id": f"s{place}", "times": {stations[station]: int(random.integers(1, 2 * _MEAN_TIME))}}
        for place, station in enumerate(route, 1)
    ]


def _move(random: np.random.Generator, steps: list[dict[str, Any]], field: str, parts: list[str]) -> None:
    """Let some of these steps use or give one to three of a part: up to three parts, or six among many."""
    count = random.integers(1, min(len(parts), 3 if len(parts) < 10 else 6) + 1)
    for part in random.choice(parts, count, replace=False).tolist():
        steps[random.integers(len(steps))].setdefault(field, {})[part] = int(random.integers(1, 4))


def _setups(random: np.random.Generator) -> dict[str, dict[str, int]]:
    families = [f"F{number + 1}" for number in range(_FAMILIES)]
    return {
        before: {after: int(random.integers(1, 2 * _MEAN_SETUP)) for after in families if after != before}
        for before in families
    }


def _parts(
    random: np.random.Generator, parts: list[str], products: list[dict[str, Any]], length: float
) -> list[dict[str, Any]]:
    """What stock and gives leave lacking comes in up to three deliveries, or for every fourth is bought."""
    totals = {"uses": Counter[str](), "gives": Counter[str]()}
    for product in products:
        for step in product.get("return_steps", product["steps"]):
            for field, total in totals.items():
                total.update(step.get(field, {}))
    listed = []
    for number, part in enumerate(parts, 1):
        stock = totals["uses"][part] // 5
        lacking = max(0, totals["uses"][part] - stock - totals["gives"][part])
        times = sorted(random.choice(range(round(0.15 * length), round(0.75 * length)), 3, False).tolist())
        amounts = np.bincount(random.integers(3, size=lacking), minlength=3).tolist()
        deliveries = [{"at": at, "quantity": n} for at, n in zip(times, amounts, strict=True) if n]
        supply = {"lead_time": times[1]} if number % 4 == 0 else {"deliveries": deliveries}
        listed.append({"id": part, "stock": stock} | supply)
    return listed
