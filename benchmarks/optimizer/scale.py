"""From a dozen operations to 26,000."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

from benchmarks.optimizer.report import Options, Row, gap_row, peak_megabytes, spread
from benchmarks.optimizer.shops import family_shop, shop
from optimizer.jit.compilation import compile_kernels
from optimizer.problem import SetupRule
from optimizer.research.generator import random_problem
from tests.optimizer.brute_force import exact_front
from twin import Scenario, plan

RULES: tuple[SetupRule, ...] = ("attached", "anticipatory", "cumulative")
# A large shop's ten seconds also hold translating, validating and simulating its front.
LARGE_SECONDS, LARGE_SEARCH_SECONDS = 10, 5


class Run(NamedTuple):
    over_bare_work: float
    seconds: float
    megabytes: float


def near_the_bound(options: Options) -> Iterator[Row]:
    for kind, limit in (("case-5", 0.005), ("case-6", 0.005), ("30x9", 0.03)):
        proposals = [
            plan(shop(kind, seed), time_limit=5, objective="makespan", seed=seed, threads=options.threads)
            for seed in options.seeds
        ]
        gaps = [proposal.best.makespan / proposal.bounds.makespan - 1 for proposal in proposals]
        yield gap_row(f"{kind}, makespan, 5 s", gaps, limit, "the bound")


def tiny_shops(options: Options) -> Iterator[Row]:
    exact, seconds = [], []
    for seed in options.seeds:
        for rule, (jobs, stations) in zip(
            RULES[seed % 3 :] + RULES[: seed % 3], ((4, 3), (3, 4), (6, 2)), strict=True
        ):
            proposal = plan(shop(f"{jobs}x{stations}", seed, rule), time_limit=1, threads=options.threads)
            front = [(each.makespan, each.total_tardiness) for each in proposal.front]
            truth = exact_front(random_problem(jobs, stations, seed, rule))  # type: ignore[no-untyped-call]
            exact.append(front == truth)
            seconds.append(proposal.seconds)
    measured = f"{sum(exact)} of {len(exact)} equal to brute force; seconds: {spread(seconds, '.3f')}"
    yield Row("12 operations, 1 s", "the exact front", measured, all(exact))


def large_shops(options: Options) -> Iterator[Row]:
    runs = _in_a_process_of_their_own(200, options)
    gaps, megabytes = [run.over_bare_work for run in runs], runs[-1].megabytes
    target = "within 6% of the busiest station's bare work; under 500 MB"
    is_met = max(gaps) <= 0.06 and megabytes < 500
    yield Row("200x13, makespan, 10 s", target, f"{spread(gaps)}; {megabytes:.0f} MB", is_met)
    runs = _in_a_process_of_their_own(2000, options)
    seconds, megabytes = [run.seconds for run in runs], runs[-1].megabytes
    measured = (
        f"seconds, validation included: {spread(seconds, '.1f')}; {megabytes:.0f} MB; "
        f"over the bare work: {spread([run.over_bare_work for run in runs])}"
    )
    is_met = max(seconds) <= 5 and megabytes < 1000
    yield Row("2,000x13, setups by family, 2 s", "a valid plan in 5 s; under 1 GB", measured, is_met)


def front_of_a_large_shop(name: str, make: Callable[[int], Scenario], options: Options) -> Row:
    """For a shop with operators or parts, made from each seed. Its peak of memory is its own process's."""
    with ProcessPoolExecutor(1, get_context("spawn"), compile_kernels, (True,)) as pool:
        runs = [pool.submit(_plan_front, make, seed, options.threads).result() for seed in options.seeds]
    gaps, seconds, megabytes = zip(*runs, strict=True)
    measured = (
        f"seconds, validation included: {spread(seconds, '.1f')}; {max(megabytes):.0f} MB; "
        f"makespan over its bound: {spread(gaps)}"
    )
    is_met = max(seconds) <= LARGE_SECONDS and max(megabytes) < 500
    target = f"a valid front in {LARGE_SECONDS} s; under 500 MB"
    return Row(f"{name}, {LARGE_SEARCH_SECONDS} s", target, measured, is_met)


def _plan_front(make: Callable[[int], Scenario], seed: int, threads: int) -> tuple[float, float, float]:
    scenario, began = make(seed), time.perf_counter()
    proposal = plan(scenario, time_limit=LARGE_SEARCH_SECONDS, seed=seed, threads=threads)
    seconds, megabytes = (time.perf_counter() - began, peak_megabytes())
    return proposal.front[0].makespan / proposal.bounds.makespan - 1, seconds, megabytes


def _in_a_process_of_their_own(jobs: int, options: Options) -> list[Run]:
    """So that the peak of memory is theirs."""
    with ProcessPoolExecutor(1, get_context("spawn"), compile_kernels) as pool:
        return [pool.submit(_run_large, jobs, seed, options.threads).result() for seed in options.seeds]


def _run_large(jobs: int, seed: int, threads: int) -> Run:
    scenario = shop("200x13", seed) if jobs == 200 else family_shop(jobs, 13, seed)
    settings = {"time_limit": 10, "objective": "makespan"} if jobs == 200 else {"time_limit": 2}
    began = time.perf_counter()
    shortest = plan(scenario, seed=seed, threads=threads, **settings).front[0].makespan
    seconds, megabytes = (time.perf_counter() - began, peak_megabytes())
    return Run(shortest / _bare_work(scenario) - 1, seconds, megabytes)


def _bare_work(scenario: Scenario) -> int:
    times = {product.id: product.times for product in scenario.products}
    return max(sum(times[job.product][station.id] for job in scenario.jobs) for station in scenario.stations)
