"""Budgets in work and in time, and how they are cut into parts and slices."""

import math
import threading
import time
from dataclasses import dataclass, field

from optimizer.problem import Budget

# Kernels count their work in nanoseconds of a typical core, so that an iteration is about a millisecond.
WORK_PER_ITERATION = 1_000_000
_LONGEST_SLICE = 4 * WORK_PER_ITERATION
_SLICES = 24


@dataclass
class Allowance:
    """So much work or so many seconds from now, whichever runs out first. Either may be infinite.

    Setting `stop` ends it and all its parts.
    """

    work: float
    seconds: float
    whole: "Allowance | Budget"
    spent: int = 0
    stop: threading.Event = field(default_factory=threading.Event)
    began: float = field(default_factory=time.perf_counter)

    @classmethod
    def of(cls, budget: Budget) -> "Allowance":
        work = math.inf if budget.iterations is None else min(budget.iterations, 10**12) * WORK_PER_ITERATION
        return cls(work, math.inf if budget.seconds is None else budget.seconds, budget)

    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    def is_stopped(self) -> bool:
        if isinstance(self.whole, Allowance):
            return self.stop.is_set() or self.whole.is_stopped()
        if self.whole.cancelled is not None and self.whole.cancelled():
            self.stop.set()
        return self.stop.is_set()

    def progress(self) -> float:
        """The share used; 1 or more when it is time to stop."""
        if self.work <= 0 or self.seconds <= 0 or self.is_stopped():
            return 1.0
        return max(self.spent / self.work, self.elapsed() / self.seconds)

    def expected_work(self, cores: int = 1) -> float:
        """About how much work is left."""
        return max(0.0, min(self.work - self.spent, (self.seconds - self.elapsed()) * 1e9 * cores, 1e18))

    def slice(self) -> int:
        """The work for one kernel call: short enough to keep to the limit and to damp in small steps."""
        whole = min(self.work, self.seconds * 1e9)
        usual = min(_LONGEST_SLICE, max(whole / _SLICES, min(whole / 4, 400_000)))
        return max(1, math.ceil(min(usual, self.expected_work())))

    def part(self, work_share: float, time_share: float) -> "Allowance":
        """Shares of what is left, counted from now."""
        return Allowance(
            (self.work - self.spent) * work_share, (self.seconds - self.elapsed()) * time_share, self
        )
