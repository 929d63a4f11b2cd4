"""What is left of a budget."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from optimizer.problem import Budget

POLL_SECONDS = 0.01

Outcome = TypeVar("Outcome")


class OutOfTimeError(Exception):
    """Leaves work that cannot be finished within the budget. It never reaches a caller of `solve`."""


class Stopwatch:
    def __init__(self, budget: Budget) -> None:
        self._began = time.perf_counter()
        self._seconds = math.inf if budget.seconds is None else budget.seconds
        self._cancelled = budget.cancelled or (lambda: False)

    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    def seconds_left(self) -> float:
        return max(0.0, self._seconds - self.elapsed())

    def is_over(self) -> bool:
        return self.seconds_left() == 0 or self._cancelled()

    def check_in(self) -> None:
        if self.is_over():
            raise OutOfTimeError

    def supervise(self, work: Callable[[], Outcome], stop: Callable[[], object]) -> Outcome:
        """Run a solver on another thread, so that this one can `stop` it: on time, on request, on Ctrl-C."""
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(work)
            try:
                while not self.is_over() and not wait([running], POLL_SECONDS).done:
                    pass
            finally:
                # A solver that is still starting up can miss the first call.
                while not running.done():
                    stop()
                    wait([running], POLL_SECONDS)
            return running.result()
