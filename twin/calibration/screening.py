"""Which observations can be fitted, and whether their durations hold the setups."""

import math
from collections.abc import Iterator
from statistics import median, median_low

from twin.calibration.estimates import grouped
from twin.calibration.hidden_setups import are_setups_inside
from twin.calibration.history import Anomalies, History, Observation
from twin.model.shop import Shop

_LEAST_TO_JUDGE = 5
# An outlier is this many deviations from its group's median, and at least this factor.
_OUTLIER_DEVIATIONS = 4.5
_OUTLIER_FACTOR = 2
_DEVIATIONS_PER_MEDIAN = 1.4826
# A late scan is at least this factor over the shop's usual pace, beside this share of usual records.
_LATE_FACTOR = 4
_USUAL_SHARE = 0.2
# Too few records to be judged by each other are not believed beyond this factor.
_UNBELIEVED_FACTOR = 10


def screen(history: History, shop: Shop) -> tuple[list[Observation], bool]:
    """The observations to fit, oldest first, and whether each one's `processing` includes its setup."""
    anomalies = history.anomalies
    usable = list(_possible(history.observations, anomalies))
    is_inside = history.may_hide_setups and are_setups_inside(usable, shop)
    for each in usable if history.may_hide_setups else ():
        anomalies.add("setups_inside" if is_inside else "no_setup_times", each.label)
    usable = _without_late_scans(usable, shop, is_inside, anomalies)
    kept = [
        each
        for station in grouped(usable, lambda each: each.station).values()
        for each in _without_wild_setups(_without_outliers(station, shop, is_inside, anomalies), anomalies)
    ]
    return sorted(kept, key=lambda each: each.start), is_inside


def _possible(observations: list[Observation], anomalies: Anomalies) -> Iterator[Observation]:
    for each in observations:
        if each.processing <= 0 < each.nominal:
            anomalies.add("zero_duration", each.label)
        else:
            yield each


def _without_late_scans(
    observations: list[Observation], shop: Shop, is_inside: bool, anomalies: Anomalies
) -> list[Observation]:
    """Judged by the whole shop's pace, for a step's own median fails where few records or most are late."""
    timed = [each for each in observations if each.nominal and (each.before or not is_inside)]
    if len(timed) < _LEAST_TO_JUDGE:
        return observations
    logs = {
        id(each): math.log(each.processing / (each.nominal + (each.nominal_setup(shop) if is_inside else 0)))
        for each in timed
    }
    usual = median_low(logs.values())
    spread = _DEVIATIONS_PER_MEDIAN * median_low(abs(log - usual) for log in logs.values())
    late = set()
    for group in grouped(timed, lambda each: each.place).values():
        near = sum(abs(logs[id(each)] - usual) <= math.log(_OUTLIER_FACTOR) for each in group)
        has_usual = near >= _USUAL_SHARE * len(group)
        if has_usual or len(group) < _LEAST_TO_JUDGE:
            factor = _LATE_FACTOR if has_usual else _UNBELIEVED_FACTOR
            limit = usual + max(_OUTLIER_DEVIATIONS * spread, math.log(factor))
            late |= {id(each) for each in group if logs[id(each)] > limit}
    for each in (each for each in timed if id(each) in late):
        anomalies.add("outlier", each.label)
    return [each for each in observations if id(each) not in late]


def _far_out(groups: list[list[tuple[Observation, float]]]) -> set[int]:
    """The identities of the observations whose ratio to the nominal lies far from the rest of their group."""
    deviations = []
    for group in groups:
        logs = [(id(each), math.log(ratio)) for each, ratio in group if ratio > 0]
        if len(logs) >= _LEAST_TO_JUDGE:
            middle = median(log for _, log in logs)
            deviations += [(identity, abs(log - middle)) for identity, log in logs]
    spread = _DEVIATIONS_PER_MEDIAN * median(deviation for _, deviation in deviations) if deviations else 0
    limit = max(_OUTLIER_DEVIATIONS * spread, math.log(_OUTLIER_FACTOR))
    return {identity for identity, deviation in deviations if deviation > limit}


def _without_outliers(
    station: list[Observation], shop: Shop, is_inside: bool, anomalies: Anomalies
) -> list[Observation]:
    def setup(each: Observation) -> int:
        return each.nominal_setup(shop) if is_inside else 0

    groups = grouped(station, lambda each: (each.place, bool(setup(each)))).values()
    far = _far_out(
        [[(each, each.processing / max(1, each.nominal + setup(each))) for each in group] for group in groups]
    )
    for each in (each for each in station if id(each) in far):
        anomalies.add("outlier", each.label)
    return [each for each in station if id(each) not in far]


def _without_wild_setups(station: list[Observation], anomalies: Anomalies) -> Iterator[Observation]:
    timed = (each for each in station if each.setup and each.before)
    groups = grouped(timed, lambda each: (each.before, each.mode.setup_state)).values()
    far = _far_out([[(each, each.setup or 0) for each in group] for group in groups])
    for each in station:
        if id(each) in far:
            anomalies.add("outlier", f"{each.label} (setup)")
        yield each._replace(setup=None) if id(each) in far else each
