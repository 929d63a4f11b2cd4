"""Which observations can be fitted, and whether their durations hold the setups."""

import math
from dataclasses import replace

import numpy as np

from twin.calibration.hidden_setups import are_setups_inside
from twin.calibration.history import History, Observations
from twin.calibration.setups import changeovers
from twin.logs.arrays import Flags, Floats, Ints, group_numbers, low_medians, members, sums
from twin.logs.lot_times import LEAST_FOR_A_LINE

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


def screen(history: History) -> tuple[Observations, bool]:
    """The observations to fit, oldest first, and whether each one's `processing` includes its setup."""

    def count(kind: str, seen: Observations, are_odd: Flags, remark: str = "") -> Observations:
        history.anomalies.add_all(kind, are_odd, lambda at: history.label(seen.source[at]) + remark)
        return seen.take(~are_odd)

    seen = history.observations
    seen = count("zero_duration", seen, (seen.processing <= 0) & (seen.nominal > 0))
    is_inside = history.may_hide_setups and are_setups_inside(seen)
    if history.may_hide_setups:
        count("setups_inside" if is_inside else "no_setup_times", seen, np.ones(len(seen), bool))
    expected = _expected(seen, seen.nominal_setup * is_inside)
    is_late = _late_scans(seen, expected, (seen.nominal > 0) & (seen.has_before | (not is_inside)))
    seen, expected = count("outlier", seen, is_late), expected[~is_late]
    groups = group_numbers(seen.place, (seen.nominal_setup > 0) & is_inside)[0]
    seen = count("outlier", seen, _far_out(seen.station, groups, seen.processing / np.maximum(1, expected)))
    is_wild = _wild_setups(seen)
    count("outlier", seen, is_wild, " (setup)")
    seen = replace(seen, setup=np.where(is_wild, np.nan, seen.setup))
    return seen.take(np.argsort(seen.start, kind="stable")), is_inside


def _expected(seen: Observations, hidden: Floats) -> Floats:
    """What each is judged by: its nominal time, unless a line through its lots' medians fits them far better.

    Otherwise a time per lot that the scenario lacks would make all the small lots look late.
    """
    expected, work = seen.nominal + hidden, seen.processing - hidden
    for at in members(seen.place):
        pieces = seen.pieces[at]
        if len(at) < LEAST_FOR_A_LINE or np.ptp(pieces) == 0 or not seen.nominal[at].all():
            continue
        by_size, third = at[np.argsort(pieces, kind="stable")], len(at) // 3
        ends = [by_size[:third], by_size[-third:]]
        (small, large), (short, long) = (
            [np.median(each[end]) for end in ends] for each in (seen.pieces, work)
        )
        if small < large and short > 0:
            slope = max(0, (long - short) / (large - small))
            line = np.maximum(short + slope * (pieces - small), short * pieces / small * (pieces < small))
            line += hidden[at]
            if 2 * _misses(seen.processing[at], line) < _misses(seen.processing[at], expected[at]):
                expected[at] = line
    return expected


def _misses(processing: Floats, expected: Floats) -> float:
    logs = np.log(processing / expected)
    return float(np.mean(np.abs(logs - np.median(logs))))


def _late_scans(seen: Observations, expected: Floats, is_timed: Flags) -> Flags:
    """Judged by the whole shop's pace, for a step's own median fails where few records or most are late."""
    is_late = np.zeros(len(seen), bool)
    if is_timed.sum() < _LEAST_TO_JUDGE:
        return is_late
    place, logs = seen.place[is_timed], np.log(seen.processing[is_timed] / expected[is_timed])
    logs -= np.quantile(logs, 0.5, method="lower")
    spread = _DEVIATIONS_PER_MEDIAN * np.quantile(np.abs(logs), 0.5, method="lower")
    sizes = np.bincount(place)
    has_usual = sums(place, np.abs(logs) <= math.log(_OUTLIER_FACTOR)) >= _USUAL_SHARE * sizes
    factors = np.select([has_usual, sizes < _LEAST_TO_JUDGE], [_LATE_FACTOR, _UNBELIEVED_FACTOR], np.inf)
    is_late[is_timed] = logs > np.maximum(_OUTLIER_DEVIATIONS * spread, np.log(factors))[place]
    return is_late


def _far_out(stations: Ints, groups: Ints, ratios: Floats) -> Flags:
    """Those whose ratio lies far from the rest of their group, by how their station's groups scatter."""
    is_judged = ratios > 0
    is_judged &= (sums(groups, is_judged) >= _LEAST_TO_JUDGE)[groups]
    stations, groups, logs = stations[is_judged], groups[is_judged], np.log(ratios[is_judged])
    deviations = np.abs(logs - low_medians(groups, logs, 0)[groups])
    spread = _DEVIATIONS_PER_MEDIAN * low_medians(stations, deviations, 0)[stations]
    is_far = np.zeros(len(ratios), bool)
    is_far[is_judged] = deviations > np.maximum(_OUTLIER_DEVIATIONS * spread, math.log(_OUTLIER_FACTOR))
    return is_far


def _wild_setups(seen: Observations) -> Flags:
    """Far from their like, or one of a few that are missing or uncalled for, as when a row is lost."""
    groups, is_timed = changeovers(seen), seen.has_before & ~np.isnan(seen.setup)
    is_odd = is_timed & ((seen.setup > 0) != (seen.nominal_setup > 0))
    is_rare = sums(groups, is_odd) <= _USUAL_SHARE * sums(groups, is_timed)
    is_wild: Flags = _far_out(seen.station, groups, np.where(is_timed, seen.setup, 0))
    is_wild |= is_odd & is_rare[groups]
    return is_wild
