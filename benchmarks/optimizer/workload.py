"""Seeded runs whose processor time is compared between versions.

It prints their names, and then for each name that it reads, the time and the front of that run, as JSON.

Another version's interpreter runs this file, so it uses only what release 0.1.0 has.
"""

import json
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import twin
from optimizer import Budget, Job, Operation, Problem, Station, solve
from optimizer.research.generator import random_problem

Front = list[tuple[int, int]]


def job_shop(jobs: int, stations: int, seed: int) -> Problem:
    """A classic job shop: each job visits every station in an order of its own, for 1 to 99."""
    random = np.random.default_rng(seed)
    operations = tuple(
        Operation(job, station, int(random.integers(1, 100)))
        for job in range(jobs)
        for station in random.permutation(stations).tolist()
    )
    arcs = tuple((index - 1, index) for index in range(len(operations)) if index % stations)
    shop = (Station(np.zeros((1, 1), np.int32)),) * stations
    return Problem((Job(),) * jobs, shop, operations, arcs, objective="makespan")


def _planned(case: str, iterations: int) -> Front:
    front = twin.plan(twin.load_scenario(case), iterations=iterations, threads=1).front
    return [(plan.makespan, plan.total_tardiness) for plan in front]


def _solved(problem: Problem, iterations: int) -> Front:
    front = solve(replace(problem, budget=Budget(iterations=iterations)), threads=1).front
    return [(schedule.makespan, schedule.total_tardiness) for schedule in front]


def _runs(seed: int) -> Iterator[tuple[str, Callable[[int], Front]]]:
    for case in ("case-3", "case-6"):
        yield case, partial(_planned, case)
    for jobs, stations in ((10, 6), (30, 9), (200, 13)):
        yield f"{jobs}x{stations}", partial(_solved, random_problem(jobs, stations, seed))
    yield "30x9, cumulative", partial(_solved, random_problem(30, 9, seed, "cumulative"))
    for jobs, stations in ((15, 15), (30, 20)):
        yield f"job shop {jobs}x{stations}", partial(_solved, job_shop(jobs, stations, seed))


def main(seed: int, iterations: int) -> None:
    runs = dict(_runs(seed))
    for run in runs.values():
        run(1)
    print(json.dumps(list(runs)), flush=True)
    for name in sys.stdin:
        began = time.process_time()
        front = runs[name.strip()](iterations)
        print(json.dumps([time.process_time() - began, front]), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
