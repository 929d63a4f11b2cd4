"""The entries to the optimizer: a search by any algorithm, and a schedule without search."""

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
    """Find the front of a problem.

    problem: the shop, with its objective and budget.
    algorithm: a key of `ALGORITHMS`.
    threads: how many cores to use; all by default.

    Raises ProblemError if the problem is malformed, CycleError if no order of its operations can run,
    ShortageError if none supplies them all, and UnsupportedError if the algorithm lacks one of its features.
    """
    if algorithm not in ALGORITHMS:
        raise ProblemError(f"unknown algorithm {algorithm!r}; choose from {', '.join(ALGORITHMS)}")
    result: Result = import_module(ALGORITHMS[algorithm]).solve(problem, threads)
    return result


def keep_order(problem: Problem) -> Schedule:
    """Time a problem's warm start without searching, and dispatch what it misses behind the kept work.

    The warm start's order and units are kept. What precedence, the flow rule, a claim, a pin or a lack of
    parts needs earlier is pulled forward, and nothing else moves.

    Raises ProblemError if the problem is malformed, CycleError if no order of its operations can run, and
    ShortageError if none supplies them all.
    """
    # Imported here because they load Numba.
    from optimizer.construct.purchases import Thrift
    from optimizer.construct.repair import repair
    from optimizer.data.builder import build_data

    data = build_data(problem)
    return Thrift(data).with_fewer_purchases(repair(problem, data))
