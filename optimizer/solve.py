"""The one entry to every algorithm."""

from importlib import import_module

from optimizer.errors import ProblemError
from optimizer.problem import Problem
from optimizer.result import Result, Schedule

# Named, not imported: each back end loads a heavy library.
ALGORITHMS = {
    "movdo": "optimizer.search.movdo",
    "movdo-published": "optimizer.published.movdo",
    "nsga2": "optimizer.published.nsga2",
    "moaco": "optimizer.published.moaco",
    "mocs": "optimizer.published.mocs",
    "epsilon": "optimizer.exact.epsilon",
    "cpsat": "optimizer.exact.cpsat",
}


def solve(problem: Problem, algorithm: str = "movdo", threads: int | None = None) -> Result:
    """Find the front of `problem`, on `threads` cores (all of them by default)."""
    if algorithm not in ALGORITHMS:
        raise ProblemError(f"unknown algorithm {algorithm!r}; choose from {', '.join(ALGORITHMS)}")
    result: Result = import_module(ALGORITHMS[algorithm]).solve(problem, threads)
    return result


def keep_order(problem: Problem) -> Schedule:
    """Keep the warm start's order and units, and place what it misses behind the kept work, densely.

    What precedence, the flow rule, a claim or a pin needs earlier is pulled forward, and nothing else moves.
    """
    # Imported here because they load Numba.
    from optimizer.construct.repair import mend
    from optimizer.data.builder import tabulate

    return mend(problem, tabulate(problem))
