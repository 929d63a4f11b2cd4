"""Random numbers that belong to an operation or a unit, so that two policies meet the same day."""

from collections.abc import Iterator
from hashlib import blake2b
from itertools import count
from math import exp, log, log1p, sqrt
from statistics import NormalDist

from twin.scenario.entries import Failures, Noise

_NORMAL = NormalDist()
_RESOLUTION = 2**52


def uniform(*owner: object) -> float:
    """A number in (0, 1) that depends on its owner alone, and not on what was drawn before."""
    return _uniform("\0".join(map(str, owner)))


def _uniform(key: str) -> float:
    return (int.from_bytes(blake2b(key.encode(), digest_size=8).digest()) % _RESOLUTION + 0.5) / _RESOLUTION


class Lognormal:
    """True durations around a stated mean. An operation draws the same quantile at any of its stations."""

    def __init__(self, cv: float, *owner: object) -> None:
        self._sigma = sqrt(log1p(cv * cv))
        self._shift = -(self._sigma**2) / 2
        self._owner = "\0".join(map(str, owner))

    def duration(self, job: str, step: str, mean: int) -> int:
        if not (self._sigma and mean):
            return mean
        return self._quantile(_uniform(f"{self._owner}\0{step}\0{job}"), mean)

    def remaining(self, job: str, step: str, mean: int, worked: int) -> int:
        """What is left of a duration that is known to have lasted `worked` already."""
        duration = self.duration(job, step, mean)
        if duration < worked and self._sigma and mean:
            ruled_out = _NORMAL.cdf((log(worked / mean) - self._shift) / self._sigma)
            share = ruled_out + (1 - ruled_out) * uniform(self._owner, step, "", job, "again")
            duration = self._quantile(min(share, 1 - 1e-12), mean)
        return max(0, duration - worked)

    def _quantile(self, share: float, mean: int) -> int:
        return round(mean * exp(self._shift + self._sigma * _NORMAL.inv_cdf(share))) or 1


def noises(noise: Noise, seed: int) -> tuple[Lognormal, Lognormal]:
    """The draws of setups, and those of processing."""
    return (
        Lognormal(noise.setup_cv, seed, "setup"),
        Lognormal(noise.processing_cv, seed, "processing"),
    )


def breakdowns(failures: Failures, *owner: object) -> Iterator[tuple[int, int]]:
    """A unit's open time until each next breakdown, and the time to repair it. Both are exponential."""
    for number in count():
        running = -failures.mtbf * log(uniform(*owner, number, "running"))
        repair = -failures.mttr * log(uniform(*owner, number, "repair"))
        yield max(1, round(running)), max(1, round(repair))
