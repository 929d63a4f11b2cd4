"""From samples and a current value to a new value."""

import math
from collections.abc import Callable, Hashable, Iterable
from statistics import NormalDist
from typing import NamedTuple, TypeVar

import numpy as np

from twin.logs.arrays import Floats, Ints, sums
from twin.logs.lot_times import EVIDENT, small_sample_factor

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)

# The current value counts as this many samples.
PRIOR_SAMPLES = 3
_LEAST_DRIFT = 0.03
_LEAST_FOR_A_TREND = 5
_ENOUGH_FOR_NOISE = 60
MOST_DOUBT = 4
_FALSE_ALARMS = 0.02


class Evidence(NamedTuple):
    """The mean of some samples, and its standard error as a share of it."""

    samples: int
    mean: float
    error: float

    def distance(self, value: float) -> float:
        """From `value`, in standard errors."""
        ratio = math.log(self.mean / value) if self.mean > 0 and value > 0 else float(self.mean != value)
        return abs(ratio) / max(self.error, 1e-9)

    def contradicts(self, value: float) -> bool:
        is_material = abs(self.mean - value) > _LEAST_DRIFT * value
        return self.samples >= PRIOR_SAMPLES and is_material and self.distance(value) >= EVIDENT

    def shrunk_toward(self, prior: float) -> float:
        """What chance explains counts for nothing (James-Stein), and few samples for little unless clear."""
        distance = self.distance(prior)
        trust = 1 - 1 / distance**2 if distance > 1 else 0
        if not self.contradicts(prior):
            trust *= self.samples / (self.samples + PRIOR_SAMPLES)
        if prior > 0 and self.mean > 0:
            return prior * math.pow(self.mean / prior, trust)
        return prior + trust * (self.mean - prior)


def caution_for(values: int) -> float:
    """By how much errors are widened, so that chance seldom makes even one of so many values look changed."""
    return max(1.0, NormalDist().inv_cdf(1 - _FALSE_ALARMS / 2 / max(1, values)) / EVIDENT)


def ratio_of_totals(observed: Floats, expected: Floats, cv: float, caution: float = 1) -> Evidence:
    """Large lots count for more, so the total is kept. The error is by `cv`, or by their own scatter."""
    total, count = float(expected.sum()), len(observed)
    ratio = max(0.0, float(observed.sum()) / total)
    error = cv * math.sqrt(expected @ expected) / total
    if count > 1 and ratio:
        misses = observed - ratio * expected
        error = max(error, math.sqrt(misses @ misses * count / (count - 1)) / (ratio * total))
    return Evidence(count, ratio, error * caution)


def common_factor(totals: Iterable[tuple[Evidence, float]]) -> float:
    """How much longer than their current values a station's times all are; 1 unless that is evident.

    Each is given as its ratio to the current value, with the work that the current value expects of it.
    """
    figures = [(each.mean, each.error, work) for each, work in totals if work > 0]
    if len(figures) < _LEAST_FOR_A_TREND:
        return 1.0
    ratios, errors, works = np.array(figures).T
    trend = ratio_of_totals(ratios * works, works, 0)
    by_chance = math.hypot(*(errors * works)) / works.sum()
    trend = trend._replace(error=max(by_chance, trend.error * small_sample_factor(len(figures) - 1)))
    return trend.shrunk_toward(1.0) if trend.contradicts(1.0) else 1.0


def fitted_ratio(evidence: Evidence, factor: float) -> tuple[float, bool]:
    """By how much a value changes, given its station's common `factor`, and whether that is clear."""
    if factor == 1 or (evidence.contradicts(factor) and not evidence.contradicts(1.0)):
        return evidence.shrunk_toward(1.0), evidence.contradicts(1.0)
    return evidence.shrunk_toward(factor), True


class Scatter(NamedTuple):
    """Squared deviations of logarithms from their groups' means, and the degrees of freedom in them."""

    squares: float = 0.0
    freedom: int = 0

    @classmethod
    def within(cls, groups: Ints, times: Floats, expected: Floats, grain: float) -> "Scatter":
        """`grain` is the step in which the times were recorded."""
        is_timed = (times > 0) & (expected > 0)
        groups, times, expected = groups[is_timed], times[is_timed], expected[is_timed]
        _, groups, sizes = np.unique(groups, return_inverse=True, return_counts=True)
        logs = np.log(times / expected)
        squares = np.sum((logs - (sums(groups, logs) / sizes)[groups]) ** 2)
        # Times recorded in whole steps also scatter by rounding, which is no noise of the work.
        is_rounded = sums(groups, np.abs(times / grain - np.round(times / grain)) > 1e-6) == 0
        rounding = np.sum(((1 - 1 / sizes) * is_rounded)[groups] * (grain / times) ** 2 / 12)
        return cls(float(squares - rounding), len(times) - len(sizes))

    @property
    def cv(self) -> float:
        """The coefficient of variation of a lognormal that scatters so."""
        return math.sqrt(math.expm1(min(4.6, max(0.0, self.squares) / self.freedom))) if self.freedom else 0.0

    @property
    def evidence(self) -> Evidence:
        return Evidence(
            self.freedom, self.cv, small_sample_factor(self.freedom) / math.sqrt(2 * max(1, self.freedom))
        )

    def working_cv(self, current: float) -> float:
        """The noise for standard errors. While few samples show it, it is taken as higher."""
        found = self.cv * min(MOST_DOUBT, small_sample_factor(self.freedom))
        return found if self.freedom >= _ENOUGH_FOR_NOISE else max(current, found)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups
