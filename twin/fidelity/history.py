"""When a log's jobs came and went, and which of them a replay can afford."""

from dataclasses import dataclass

import numpy as np

from twin.logs import Log, Operations
from twin.logs.arrays import Flags, Floats, Ints, group_starts

# A replay's effort counts its operations, each of which costs as much again for so many that are open.
_OPEN_FOR_DOUBLE = 400
_MOST_EFFORT = 12_000
_MOST_REPLICATIONS = 5


@dataclass(frozen=True)
class History:
    """By job, on the log's axis. A job that has no operation has NaN.

    Attributes:
        release: As the log states it, or else its first booking.
        end: Of its last booking.
        sizes: How many operations it has.
    """

    log: Log
    operations: Operations
    release: Floats
    end: Floats
    sizes: Ints

    @classmethod
    def of(cls, log: Log, operations: Operations) -> "History":
        firsts, count = np.flatnonzero(group_starts(operations.job)), len(log.orders)
        release, end = np.full(count, np.nan), np.full(count, np.nan)
        jobs = operations.job[firsts]
        release[jobs] = np.fmin(np.minimum.reduceat(operations.begin, firsts), log.orders.release[jobs])
        end[jobs] = np.maximum.reduceat(operations.end, firsts)
        return cls(log, operations, release, end, np.bincount(operations.job, minlength=count))

    @property
    def flow_times(self) -> Floats:
        return self.end - self.release

    @property
    def jobs(self) -> Ints:
        """Those that have operations, in order of release."""
        return np.argsort(self.release, kind="stable")[: np.count_nonzero(self.sizes)]

    def rows_of(self, jobs: Ints) -> list[range]:
        """Each one's operations."""
        lasts = np.cumsum(self.sizes)[jobs]
        return list(map(range, (lasts - self.sizes[jobs]).tolist(), lasts.tolist()))

    @property
    def is_whole(self) -> Flags:
        """By job: whether it lies far enough inside the log's period not to have been cut by its edges."""
        margin = np.nanquantile(self.flow_times, 0.9)
        first, last = self.operations.begin.min(), self.operations.end.max()
        inside: Flags = (self.release >= first + margin) & (self.release <= last - margin)
        return inside if 3 * inside.sum() >= len(self.jobs) else self.sizes > 0


@dataclass(frozen=True)
class Window:
    """The `jobs` of a replay, in order of release. The first `warm_up` only fill the shop."""

    jobs: Ints
    warm_up: int
    replications: int

    @property
    def judged(self) -> Ints:
        return self.jobs[self.warm_up :]


def window_of(history: History, jobs: Ints) -> Window:
    """All these `jobs`, which are in order of release, or the latest if a replay of all would be slow."""
    sizes, release, end = history.sizes[jobs], history.release[jobs], history.end[jobs]
    by_end = np.argsort(end)
    closed = np.append(0, np.cumsum(sizes[by_end]))[np.searchsorted(end[by_end], release)]

    def effort(chosen: Flags) -> float:
        open_operations = np.minimum(np.cumsum(sizes) - closed, np.cumsum(sizes * chosen))
        return float((sizes * chosen) @ (1 + open_operations / _OPEN_FOR_DOUBLE))

    places, count = np.arange(len(jobs)), len(jobs)
    while count > 1 and effort(places >= len(jobs) - count) > _MOST_EFFORT:
        count = int(count * 0.9)
    first = len(jobs) - count
    # Jobs that were under way when the window opens, up to half as many as it has.
    earlier = np.flatnonzero(end[:first] > release[first])[-count // 2 :]
    chosen = (places >= first) | np.isin(places, earlier)
    replications = int(np.clip(_MOST_EFFORT // effort(chosen), 1, _MOST_REPLICATIONS))
    return Window(jobs[chosen], len(earlier), replications)
