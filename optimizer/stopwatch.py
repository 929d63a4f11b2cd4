"""What is left of a budget."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from optimizer.problem import Budget

POLL_SECONDS = 0.01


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

    @contextmanager
    def watching(self, stop: Callable[[], None]) -> Iterator[None]:
        """Call `stop` from another thread once the budget is over, to reach a solver that is at work."""
        finished = threading.Event()

        def watch() -> None:
            while not finished.wait(POLL_SECONDS):
                if self.is_over():
                    stop()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            finished.set()
            watcher.join()
