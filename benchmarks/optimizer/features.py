"""How well a time limit is kept, and what a problem pays for the features that it uses."""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from benchmarks.optimizer.report import Options, Row
from optimizer import Budget, Problem, Unit, solve
from optimizer.research.generator import random_problem

SIZES = ((10, 6), (30, 9), (200, 13))
LIMITS = (0.01, 0.1, 1.0)


def time_limits(options: Options) -> Iterator[Row]:
    overruns = {}
    for (jobs, stations), limit in product(SIZES, LIMITS):
        problem = replace(random_problem(jobs, stations, options.seeds[0]), budget=Budget(limit))
        overruns[limit, jobs] = _seconds(problem, options.threads) - limit
    is_met = all(overrun <= 0.1 * limit + 0.05 for (limit, _), overrun in overruns.items())
    measured = f"at most {1000 * max(overruns.values()):.0f} ms over"
    yield Row("Limits of 10 ms to 1 s, 10x6 to 200x13", "kept within 10% plus 50 ms", measured, is_met)


def cost_of_features(options: Options) -> Iterator[Row]:
    """A plain problem has a timing loop of its own. Closing the units long after the end forces the other."""
    plain = replace(
        random_problem(30, 9, options.seeds[0]), budget=Budget(iterations=500), objective="tardiness"
    )
    closing = (Unit(closed=((10**6, 10**7),)),)
    general = replace(plain, stations=tuple(station._replace(units=closing) for station in plain.stations))
    pace, general_pace = (min(_seconds(problem, 1) for _ in range(3)) * 2 for problem in (plain, general))
    measured = f"{pace:.2f} ms plain, {general_pace:.2f} ms with a calendar"
    yield Row("One iteration at 30x9, one core", "about 1 ms", measured, max(pace, general_pace) < 2)


def _seconds(problem: Problem, threads: int) -> float:
    began = time.perf_counter()
    solve(problem, threads=threads)
    return time.perf_counter() - began
