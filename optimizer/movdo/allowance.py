"""Budgets in work and in time, and how they are cut into shares and slices."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

# Kernels count their work in nanoseconds of a typical core, so that an iteration is about a millisecond.
WORK_PER_ITERATION = 1_000_000
_LONGEST_SLICE = 4 * WORK_PER_ITERATION


@dataclass
class Allowance:
    """So much work or so many seconds from now, whichever runs out first. Either may be infinite."""

    work: float
    seconds: float
    stop: threading.Event
    cancelled: Callable[[], bool] | None = None
    spent: int = 0
    began: float = field(default_factory=time.perf_counter)

    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    def progress(self) -> float:
        """The share used; 1 or more when it is time to stop."""
        if self.cancelled is not None and self.cancelled():
            self.stop.set()
        if self.stop.is_set() or self.work <= 0 or self.seconds <= 0:
            return 1.0
        return max(self.spent / self.work, self.elapsed() / self.seconds)

    def expected_work(self, cores: int = 1) -> float:
        """About how much work is left."""
        return max(0.0, min(self.work - self.spent, (self.seconds - self.elapsed()) * 1e9 * cores))

    def slice(self) -> int:
        """The work for one kernel call: short enough to keep to the limit and to damp in small steps."""
        whole = min(self.work, self.seconds * 1e9)
        return math.ceil(min(_LONGEST_SLICE, max(whole / 24, min(whole / 6, 200_000), 1)))

    def part(self, work_share: float, time_share: float) -> "Allowance":
        """Shares of what is left, counted from now."""
        work, seconds = self.work - self.spent, self.seconds - self.elapsed()
        return Allowance(work * work_share, seconds * time_share, self.stop, self.cancelled)
