"""The stopping criterion: a budget of work and time as it is being spent."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import TypeVar

from optimizer.problem import Budget

# Kernels count their work in nanoseconds of a typical core, so that an iteration is about a millisecond.
WORK_PER_ITERATION = 1_000_000
_LONGEST_SLICE = 4 * WORK_PER_ITERATION
_SLICES = 24
_POLL_SECONDS = 0.01

Outcome = TypeVar("Outcome")


class OutOfTimeError(Exception):
    """Leaves work that cannot be finished within the budget. It never reaches a caller of `solve`."""


@dataclass
class RunningBudget:
    """So much work or so many seconds from now, whichever runs out first. Either may be infinite.

    `whole` is the budget that this is a part of. Setting `stop` ends it and all its parts.
    """

    work: float
    seconds: float
    whole: "RunningBudget | Budget"
    spent: int = 0
    stop: threading.Event = field(default_factory=threading.Event)
    began: float = field(default_factory=time.perf_counter)

    @classmethod
    def of(cls, budget: Budget) -> "RunningBudget":
        work = math.inf if budget.iterations is None else min(budget.iterations, 10**12) * WORK_PER_ITERATION
        return cls(work, math.inf if budget.seconds is None else budget.seconds, budget)

    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    def is_stopped(self) -> bool:
        if isinstance(self.whole, RunningBudget):
            return self.stop.is_set() or self.whole.is_stopped()
        if self.whole.cancelled is not None and self.whole.cancelled():
            self.stop.set()
        return self.stop.is_set()

    def seconds_left(self) -> float:
        return max(0.0, self.seconds - self.elapsed())

    def is_over(self) -> bool:
        """Whether the time is up or the run is cancelled, whatever work is left."""
        return self.seconds_left() == 0 or self.is_stopped()

    def check_in(self) -> None:
        if self.is_over():
            raise OutOfTimeError

    def progress(self) -> float:
        """The share used; 1 or more when it is time to stop."""
        if self.work <= 0 or self.seconds <= 0 or self.is_stopped():
            return 1.0
        return max(self.spent / self.work, self.elapsed() / self.seconds)

    def expected_work(self, cores: int = 1) -> float:
        """About how much work is left."""
        return max(0.0, min(self.work - self.spent, (self.seconds - self.elapsed()) * 1e9 * cores, 1e18))

    def slice(self) -> int:
        """The work for one kernel call: short enough to keep to the limit and to cool in small steps."""
        whole = min(self.work, self.seconds * 1e9)
        usual = min(_LONGEST_SLICE, max(whole / _SLICES, min(whole / 4, 400_000)))
        return max(1, math.ceil(min(usual, self.expected_work())))

    def part(self, work_share: float, time_share: float) -> "RunningBudget":
        """Shares of what is left, counted from now."""
        return RunningBudget(
            (self.work - self.spent) * work_share, (self.seconds - self.elapsed()) * time_share, self
        )

    def supervise(self, work: Callable[[], Outcome], stop: Callable[[], object]) -> Outcome:
        """Run a solver on another thread, so that this one can `stop` it: on time, on request, on Ctrl-C."""
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(work)
            try:
                while not self.is_over() and not wait([running], _POLL_SECONDS).done:
                    pass
            finally:
                # A solver that is still starting up can miss the first call.
                while not running.done():
                    stop()
                    wait([running], _POLL_SECONDS)
            return running.result()
