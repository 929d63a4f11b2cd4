"""The paper's random instances as scenarios."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimizer import ProblemError
from optimizer.problem import SetupRule
from optimizer.research.generator import TABLE_4, TABLE_5, Shape, draw_setups, generate, shape_of
from twin.errors import InputError, unknown
from twin.limits import MAX_STATIONS
from twin.scenario import Scenario, dump_scenario, parse_scenario

TABLES = {"table-4": TABLE_4, "table-5": TABLE_5}

# Every pair of jobs has a setup of its own on every station, and each is a line's worth of the file.
MAX_SETUPS = 2_000_000


def shapes_named(name: str, orders: int | None = None) -> Sequence[Shape]:
    """`table-4` or `table-5`, one shape of them such as `10x6a`, or any size such as `20x5`."""
    printed = TABLES | {shape.name: (shape,) for shape in (*TABLE_4, *TABLE_5)}
    if name in printed:
        if orders is not None:
            raise InputError.at("orders", f"the paper fixes the orders of {name}")
        return printed[name]
    size = re.fullmatch(r"([0-9]{1,9})[x×]([0-9]{1,9})", name)
    if not size:
        raise InputError.at(
            "shape", f"must be JOBSxSTATIONS or one of the paper's: {unknown('shape', name, printed)}"
        )
    jobs, stations = map(int, size.groups())
    if jobs * jobs * stations > MAX_SETUPS or stations > MAX_STATIONS:
        raise InputError.at(
            "shape", f"{name} is over the limit of {MAX_SETUPS:,} setups or {MAX_STATIONS:,} stations"
        )
    try:
        return (shape_of(jobs, stations, orders),)
    except ProblemError as error:
        raise InputError.at("shape", str(error)) from None


def generated(
    shape: Shape,
    seed: int = 0,
    setup_rule: SetupRule = "attached",
    tardiness_factor: float = 0.4,
    due_range: float = 0.6,
) -> Scenario:
    try:
        instance = generate(shape, seed, tardiness_factor, due_range)
    except ProblemError as error:
        raise InputError.at("due dates", str(error)) from None
    stations = [f"M{number + 1}" for number in range(shape.stations)]
    products = [f"P{number + 1}" for number in range(shape.jobs)]
    jobs = zip(products, instance.is_return, instance.due.tolist(), strict=True)
    return parse_scenario(
        {
            "name": instance.name,
            "description": f"Synthetic: drawn with seed {seed}, T = {tardiness_factor} and R = {due_range}.",
            "setup_rule": setup_rule,
            "stations": [{"id": station} for station in stations],
            "products": [
                {"id": product, "times": dict(zip(stations, times, strict=True))}
                for product, times in zip(products, instance.times.tolist(), strict=True)
            ],
            "setups": _setup_entries(instance.setups, stations, products),
            "jobs": [
                {
                    "id": f"J{number}",
                    "kind": "return" if is_return else "order",
                    "product": product,
                    "due": due,
                }
                for number, (product, is_return, due) in enumerate(jobs, start=1)
            ],
        }
    )


def with_drawn_setups(scenario: Scenario, seed: int, low: int, high: int) -> Scenario:
    stations, products = [each.id for each in scenario.stations], [each.id for each in scenario.products]
    setups = draw_setups(np.random.default_rng(seed), len(products), len(stations), low, high)
    return parse_scenario(dump_scenario(scenario) | {"setups": _setup_entries(setups, stations, products)})


def _setup_entries(setups: NDArray[np.int32], stations: list[str], products: list[str]) -> dict[str, Any]:
    return {
        station: {
            before: {after: setup for after, setup in zip(products, row, strict=True) if after != before}
            for before, row in zip(products, matrix, strict=True)
        }
        for station, matrix in zip(stations, setups.tolist(), strict=True)
    }
