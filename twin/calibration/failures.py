"""Mean times between failures and to repair. Both are exponential, so n samples give an error of 1/√n."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from twin.calibration.estimates import PRIOR_SAMPLES, Drift, Evidence
from twin.calibration.history import ObservedOutage
from twin.limits import MAX_DURATION, MAX_TIME


def fit_failures(
    station: dict[str, Any], outages: Sequence[ObservedOutage], watched: float
) -> Iterator[Drift]:
    """Writes into the station's plain data. One without failures gets them only after a few breakdowns."""
    repairs = [each.repair for each in outages if each.repair]
    if "failures" not in station and len(repairs) < PRIOR_SAMPLES:
        return
    failures = station.setdefault("failures", {})
    running = max(1.0, watched - sum(each.lost for each in outages))
    if outages:
        yield from _set(station, "mtbf", _exponential(len(outages), running / len(outages)), 1, MAX_TIME)
    elif running > failures["mtbf"]:
        # The next breakdown has yet to come, so all that is known is that it took at least this long.
        yield from _set(station, "mtbf", _exponential(1, running), 1, MAX_TIME)
    if repairs:
        yield from _set(station, "mttr", _exponential(len(repairs), fmean(repairs)), 0.01, MAX_DURATION)


def _exponential(samples: int, mean: float) -> Evidence:
    return Evidence(samples, mean, 1 / math.sqrt(samples))


def _set(
    station: dict[str, Any], name: str, evidence: Evidence, least: float, most: float
) -> Iterator[Drift]:
    current = station["failures"].get(name)
    fitted = evidence.mean if current is None else evidence.shrunk_toward(current)
    if fitted != current:
        fitted = station["failures"][name] = min(most, max(least, float(f"{fitted:.4g}")))
        significant = current is None or evidence.contradicts(current)
        yield Drift(name, station["id"], "", evidence.samples, current, evidence.mean, fitted, significant)
