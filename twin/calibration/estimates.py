"""From samples and a current value to a new value."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from statistics import fmean, stdev
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)

# The current value counts as this many samples.
PRIOR_SAMPLES = 3
# A difference of this many standard errors is taken as real. It is high, since a shop has hundreds of values.
EVIDENT = 3.5
_LEAST_DRIFT = 0.03
_LEAST_FOR_A_TREND = 5


class Drift(NamedTuple):
    """A value that calibration changed. `observed` is what the samples alone say."""

    parameter: str
    station: str
    subject: str
    samples: int
    before: float | None
    observed: float | None
    after: float
    significant: bool

    @property
    def change(self) -> float | None:
        return self.after / self.before - 1 if self.before else None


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
        """Few samples count for little, and those that chance explains for nothing (James-Stein)."""
        distance = self.distance(prior)
        trust = self.samples / (self.samples + PRIOR_SAMPLES) * (1 - 1 / distance**2 if distance > 1 else 0)
        if prior > 0 and self.mean > 0:
            return prior * math.pow(self.mean / prior, trust)
        return prior + trust * (self.mean - prior)


def common_factor(pairs: Iterable[tuple[Evidence, float]]) -> float:
    """How much longer than their current values a station's times all are; 1 unless that is evident."""
    logs = [
        math.log(evidence.mean / current) for evidence, current in pairs if evidence.mean > 0 and current > 0
    ]
    if len(logs) < _LEAST_FOR_A_TREND:
        return 1.0
    trend = Evidence(len(logs), math.exp(fmean(logs)), stdev(logs) / math.sqrt(len(logs)))
    return trend.shrunk_toward(1.0) if trend.distance(1.0) >= EVIDENT else 1.0


class Scatter(NamedTuple):
    """Squared deviations of logarithms from their groups' means, and the degrees of freedom in them."""

    squares: float = 0.0
    freedom: int = 0

    @classmethod
    def within(cls, groups: Iterable[Sequence[tuple[float, float]]]) -> "Scatter":
        """Each sample is a duration and the size of its lot."""
        squares, freedom = 0.0, 0
        for group in groups:
            logs = [math.log(time / size) for time, size in group if time > 0]
            if len(logs) > 1:
                middle = fmean(logs)
                # Times recorded in whole units also scatter by rounding, which the simulation adds itself.
                is_rounded = all(float(time).is_integer() for time, _ in group)
                rounding = fmean(1 / (12 * time**2) for time, _ in group if time > 0) if is_rounded else 0
                squares += sum((each - middle) ** 2 for each in logs) - rounding * (len(logs) - 1)
                freedom += len(logs) - 1
        return cls(squares, freedom)

    @property
    def cv(self) -> float:
        """The coefficient of variation of a lognormal that scatters so."""
        return math.sqrt(math.expm1(min(4.6, max(0.0, self.squares) / self.freedom))) if self.freedom else 0.0

    @property
    def evidence(self) -> Evidence:
        return Evidence(self.freedom, self.cv, 1 / math.sqrt(2 * max(1, self.freedom)))

    def working_cv(self, current: float, enough: int) -> float:
        """The noise for standard errors: no less than the `current` one until there are `enough` samples."""
        return self.cv if self.freedom >= enough else max(current, self.cv)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups
