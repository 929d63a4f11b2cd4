"""A schedule without search."""

from optimizer.problem import Problem
from optimizer.result import Schedule


def keep_order(problem: Problem) -> Schedule:
    """Keep the warm start's order and units, and place what it misses behind the kept work, densely.

    What precedence, the flow rule, a claim or a pin needs earlier is pulled forward, and nothing else moves.
    """
    # Imported here because they load Numba.
    from optimizer.mending import mend
    from optimizer.tables import tabulate

    return mend(problem, tabulate(problem))
