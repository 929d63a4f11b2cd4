"""Means with confidence intervals, kept in memory that does not grow with the replications."""

from math import ceil, inf, sqrt
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

CONFIDENCE = 0.95
# The completion of a job that is not delivered.
NEVER = 2**62
_DIGITS = 6


class Interval(NamedTuple):
    """A mean with its confidence interval."""

    mean: float
    low: float
    high: float

    def within(self, least: float = 0, most: float = inf) -> "Interval":
        """Cut to the values that the figure can take, which loses no coverage."""
        return Interval(*(min(max(value, least), most) for value in self))

    @property
    def excludes_zero(self) -> bool:
        return self.low > 0 or self.high < 0


class Tally:
    """The running mean and variance of each column (Welford), which is exact for equal values."""

    def __init__(self, columns: int) -> None:
        self.count = 0
        self._mean, self._squares = np.zeros(columns), np.zeros(columns)

    def add(self, row: NDArray[np.float64]) -> None:
        self.count += 1
        step = row - self._mean
        self._mean += step / self.count
        self._squares += step * (row - self._mean)

    def intervals(self, together: int = 1) -> list[Interval]:
        """Student's. A single replication shows no spread, so its interval has no width.

        They are widened so that so many hold `together` (Bonferroni).
        """
        margins = np.zeros_like(self._mean)
        if self._squares.any():
            from scipy.special import stdtrit  # Slow to import.

            errors = np.sqrt(self._squares / (self.count - 1) / self.count)
            margins = stdtrit(self.count - 1, 1 - (1 - CONFIDENCE) / (2 * together)) * errors
        rows = zip(self._mean.tolist(), margins.tolist(), strict=True)
        return [_rounded(mean, mean - margin, mean + margin) for mean, margin in rows]


def chance(successes: int, count: int, is_certain: bool) -> Interval:
    """Wilson's interval, which stays honest when all or none succeed."""
    share, z = successes / count, 0 if is_certain else NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    centre = share + z * z / (2 * count)
    margin = z * sqrt(share * (1 - share) / count + z * z / (4 * count * count))
    scale = 1 + z * z / count
    return _rounded(share, (centre - margin) / scale, (centre + margin) / scale).within(0, 1)


def percentile(values: NDArray[np.int64], share: float) -> int:
    """The least of the values that at least this share of them do not exceed."""
    return nth_least(values, ceil(round(share * len(values), 9)))


def unless_never(time: int) -> int | None:
    return None if time == NEVER else time


def nth_least(values: NDArray[np.int64], rank: int) -> int:
    return int(np.partition(values, rank - 1)[rank - 1])


def _rounded(*values: float) -> Interval:
    # Adding 0.0 turns a negative zero into a plain one.
    return Interval(*(round(value, _DIGITS) + 0.0 for value in values))
