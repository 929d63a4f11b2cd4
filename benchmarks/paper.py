"""The exact back ends against brute force, and how well every algorithm of the paper keeps a time limit."""

import sys
import time
from dataclasses import replace

from optimizer import Budget, Problem, Result, UnsupportedError, solve
from optimizer.problem import SetupRule
from optimizer.research.generator import random_problem
from tests.optimizer.brute_force import exact_front

RULES: tuple[SetupRule, ...] = ("attached", "anticipatory", "cumulative")
EXACT = ("epsilon", "cpsat")
PUBLISHED = ("movdo-published", "nsga2", "moaco", "mocs")
SIZES = ((10, 6), (30, 9), (200, 13))
SEEDS = 3
LIMIT = 1.0


def timed(problem: Problem, algorithm: str, seconds: float) -> tuple[Result, float]:
    began = time.perf_counter()
    result = solve(replace(problem, budget=Budget(seconds)), algorithm)
    return result, time.perf_counter() - began


def fronts_agree() -> bool:
    problems = [random_problem(4, 3, seed, rule) for rule in RULES for seed in range(SEEDS)]
    truths = [exact_front(problem) for problem in problems]
    print("| 4×3, three rules | proven and equal to brute force | slowest (s) |\n|---|---|---|")
    all_agree = True
    for algorithm in EXACT:
        runs = [timed(problem, algorithm, 60) for problem in problems]
        agreed = sum(
            result.status == "optimal" and [(s.makespan, s.total_tardiness) for s in result.front] == truth
            for (result, _), truth in zip(runs, truths, strict=True)
        )
        print(f"| {algorithm} | {agreed} of {len(runs)} | {max(seconds for _, seconds in runs):.2f} |")
        all_agree &= agreed == len(runs)
    return all_agree


def limits_kept() -> bool:
    problems = {f"{jobs}×{stations}": random_problem(jobs, stations) for jobs, stations in SIZES}
    print(f"\n| seconds taken, of {LIMIT:g} | {' | '.join(problems)} |\n|---|---|---|---|")
    slowest = 0.0
    for algorithm in (*EXACT, *PUBLISHED):
        cells = []
        for problem in problems.values():
            try:
                seconds = timed(problem, algorithm, LIMIT)[1]
            except UnsupportedError:
                cells.append("refused")
            else:
                cells.append(f"{seconds:.3f}")
                slowest = max(slowest, seconds)
        print(f"| {algorithm} | {' | '.join(cells)} |")
    return slowest <= 1.1 * LIMIT + 0.05


def main() -> None:
    for algorithm in (*EXACT, *PUBLISHED):
        timed(random_problem(2, 2), algorithm, 0.01)
    sys.exit(0 if all([fronts_agree(), limits_kept()]) else 1)


if __name__ == "__main__":
    main()
