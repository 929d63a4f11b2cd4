"""Random numbers that belong to an operation or a unit, so that two policies meet the same day."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from hashlib import blake2b
from itertools import count
from math import exp, expm1, lgamma, log, log1p, sqrt
from statistics import NormalDist

from twin.scenario.entries import Failures, Noise

_NORMAL = NormalDist()
_RESOLUTION = 2**52
# Rounding to whole units moves a mean by less than this share of it, if it is this many units or more.
_NEGLIGIBLE_BIAS, _LONG_ENOUGH = 0.001, 30
# A binomial count is never drawn from further than this many standard deviations below its mean.
_FAR_TAIL = 10


def uniform(*owner: object) -> float:
    """A number in (0, 1) that depends on its owner alone, and not on what was drawn before."""
    return _uniform("\0".join(map(str, owner)))


def _uniform(key: str) -> float:
    return (int.from_bytes(blake2b(key.encode(), digest_size=8).digest()) % _RESOLUTION + 0.5) / _RESOLUTION


def binomial(pieces: int, chance: float, *owner: object) -> int:
    """How many of the `pieces` have a `chance` come true. It never falls as the pieces or the chance rise."""
    if chance <= 0 or chance >= 1:
        return pieces if chance >= 1 else 0
    mean, share = pieces * chance, uniform(*owner)
    hits = max(0, int(mean - _FAR_TAIL * (1 + sqrt(mean * (1 - chance)))))
    ways = lgamma(pieces + 1) - lgamma(hits + 1) - lgamma(pieces - hits + 1)
    mass = exp(ways + hits * log(chance) + (pieces - hits) * log1p(-chance))
    # Rounding may leave the masses just short of 1, so the walk also ends where they vanish.
    while hits < pieces and share > mass > 1e-18 * (hits > mean):
        share -= mass
        mass *= (pieces - hits) / (hits + 1) * chance / (1 - chance)
        hits += 1
    return hits


class Lognormal:
    """True durations around a stated mean. An operation draws the same quantile at any of its stations.

    They are whole units and average the mean, so one of a unit or two may come out as 0.
    """

    def __init__(self, cv: float, *owner: object) -> None:
        self._sigma = sqrt(log1p(cv * cv))
        self._shift = -(self._sigma**2) / 2
        self._owner = "\0".join(map(str, owner))

    @property
    def varies(self) -> bool:
        return self._sigma > 0

    def duration(self, job: str, step: str, mean: int) -> int:
        if not (self._sigma and mean):
            return mean
        return self._quantile(_uniform(f"{self._owner}\0{step}\0{job}"), mean)

    def remaining(self, job: str, step: str, mean: int, worked: int) -> int:
        """What is left of a duration that is known to have lasted `worked` already."""
        duration = self.duration(job, step, mean)
        if duration < worked and self._sigma and mean:
            ruled_out = _NORMAL.cdf((log(worked / self._centre(mean)) - self._shift) / self._sigma)
            share = ruled_out + (1 - ruled_out) * uniform(self._owner, step, "", job, "again")
            duration = self._quantile(min(share, 1 - 1e-12), mean)
        return max(0, duration - worked)

    def _quantile(self, share: float, mean: int) -> int:
        return round(self._centre(mean) * exp(self._shift + self._sigma * _NORMAL.inv_cdf(share)))

    def _centre(self, mean: int) -> float:
        return mean if mean >= _LONG_ENOUGH else _before_rounding(mean, _rounded_lognormal, self._sigma)


@lru_cache(maxsize=4096)
def _before_rounding(mean: float, after_rounding: Callable[..., float], *shape: float) -> float:
    """The mean to draw with, so that the rounded values average `mean`."""
    if mean >= _LONG_ENOUGH or abs(after_rounding(mean, *shape) - mean) <= _NEGLIGIBLE_BIAS * mean:
        return mean
    low, high = 0.0, mean + 1
    while high - low > 1e-6:
        middle = (low + high) / 2
        low, high = (middle, high) if after_rounding(middle, *shape) < mean else (low, middle)
    return high


def _rounded_exponential(mean: float) -> float:
    """The mean of its rounded values, none of which is under 1."""
    return 1 + exp(-1.5 / mean) / -expm1(-1 / mean)


def _rounded_lognormal(mean: float, sigma: float) -> float:
    """The mean of its rounded values: the sum of the chances to reach each whole unit, and the far tail."""
    logs, far = NormalDist(log(mean) - sigma**2 / 2, sigma), 4 * _LONG_ENOUGH
    beyond = mean * (1 - logs.cdf(log(far) - sigma**2)) - far * (1 - logs.cdf(log(far)))
    return sum(1 - logs.cdf(log(units + 0.5)) for units in range(far)) + beyond


def noises(noise: Noise, seed: int) -> tuple[Lognormal, Lognormal]:
    """The draws of setups, and those of processing."""
    return (
        Lognormal(noise.setup_cv, seed, "setup"),
        Lognormal(noise.processing_cv, seed, "processing"),
    )


def breakdowns(failures: Failures, *owner: object) -> Iterator[tuple[int, int]]:
    """A unit's open time until each next breakdown, and the time to repair it. Both are exponential."""
    mtbf, mttr = (_before_rounding(mean, _rounded_exponential) for mean in (failures.mtbf, failures.mttr))
    for number in count():
        running = -mtbf * log(uniform(*owner, number, "running"))
        repair = -mttr * log(uniform(*owner, number, "repair"))
        yield max(1, round(running)), max(1, round(repair))
