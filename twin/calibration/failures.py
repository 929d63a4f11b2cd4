"""Mean times between failures and to repair. Both are exponential, so n samples give an error of 1/√n."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean

from twin.calibration.changes import Change, Drift
from twin.calibration.estimates import PRIOR_SAMPLES, Evidence
from twin.calibration.history import ObservedOutage
from twin.limits import MAX_DURATION, MAX_TIME
from twin.scenario import Station

_BOUNDS = {"mtbf": (1, MAX_TIME), "mttr": (0.01, MAX_DURATION)}


def failure_changes(station: Station, outages: Sequence[ObservedOutage], watched: float) -> Iterator[Change]:
    """A station without failures gets them only after a few breakdowns."""
    repairs, stated = [each.repair for each in outages if each.repair], station.failures
    if stated is None and len(repairs) < PRIOR_SAMPLES:
        return
    running, found = max(1.0, watched - sum(each.lost for each in outages)), {}
    # Without a breakdown, all that is known is that the next took at least this long.
    if outages or (stated and running > stated.mtbf):
        found["mtbf"] = _exponential(len(outages) or 1, running / (len(outages) or 1))
    if repairs:
        found["mttr"] = _exponential(len(repairs), fmean(repairs))
    drifts = [_drift(station, name, evidence) for name, evidence in found.items()]
    # They are accepted together, so one that is unclear stays beside one that is clear.
    is_clear = any(drift.significant for drift in drifts)
    yield from (Change(each) for each in drifts if each.after != each.before and each.significant == is_clear)


def _exponential(samples: int, mean: float) -> Evidence:
    return Evidence(samples, mean, 1 / math.sqrt(samples))


def _drift(station: Station, name: str, evidence: Evidence) -> Drift:
    current, (least, most) = getattr(station.failures, name, None), _BOUNDS[name]
    fitted = evidence.mean if current is None else evidence.shrunk_toward(current)
    after = fitted if fitted == current else min(most, max(least, float(f"{fitted:.4g}")))
    significant = current is None or evidence.contradicts(current)
    return Drift(name, station.id, "", evidence.samples, current, evidence.mean, after, significant)
