"""One station's processing times."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from twin.calibration.changes import Change, Drift
from twin.calibration.editing import can_have_time_per_lot
from twin.calibration.estimates import Evidence, Scatter, common_factor, fitted_ratio, ratio_of_totals
from twin.calibration.history import Observations
from twin.calibration.nominal import Place
from twin.limits import MAX_DURATION
from twin.logs.arrays import Floats, Ints, members
from twin.logs.lot_times import EVIDENT, Line, free_line, through_totals
from twin.model.shop import Shop
from twin.scenario.routing import Mode

# A time per lot matters if it puts some lot off by this share.
_LEAST_MISS = 0.03


class _Lots(NamedTuple):
    """The lots of one step at one station.

    Attributes:
        at: Their indexes among the station's observations.
        work: Their processing, without any setup that it held.
        expected: What the scenario expects of each, rounded up as far as the work seems to have been.
        line: Their own times per lot and per piece, if they clearly contradict the stated time per lot.
        hint: The time per lot that they suggest, clearly or not.
    """

    place: Place
    mode: Mode
    at: Ints
    pieces: Floats
    work: Floats
    expected: Floats
    line: Line | None
    hint: float


class StationTimes:
    """`hidden` is how much of its nominal setup a duration includes, and `grain` how finely it was taken."""

    def __init__(
        self, observations: Observations, shop: Shop, hidden: float, grain: float, caution: float
    ) -> None:
        self._seen = seen = observations.take(observations.has_before) if hidden else observations
        self._shop, self._hidden, self._grain = shop, hidden * seen.nominal_setup, grain
        self._caution = caution
        self._lots = [self._lots_of(at) for at in members(seen.place)]

    def _lots_of(self, at: Ints) -> _Lots:
        seen = self._seen
        (place, mode), pieces, work = (
            seen.stated(at[0]),
            seen.pieces[at],
            seen.processing[at] - self._hidden[at],
        )
        exact, rounding = seen.exact[at], seen.nominal[at] - seen.exact[at]
        rounded = np.clip((work.sum() - exact.sum()) / rounding.sum(), 0, 1) if rounding.sum() > 0 else 0
        line = free_line(pieces, np.maximum(0, work - rounded * rounding), self._grain)
        hint = line.fixed if line else mode.fixed
        line = line and line._replace(error=line.error * self._caution)
        if line and not (_contradicts(line, mode, pieces, self._grain) and self._may_have(place)):
            line = None
        return _Lots(place, mode, at, pieces, work, exact + rounded * rounding, line, hint)

    def _may_have(self, place: Place) -> bool:
        return can_have_time_per_lot(self._shop.products[place.product], place.field)

    def scatter(self) -> Scatter:
        """About the lots' own line where they have one, or a wrong time per lot would pass for noise."""
        seen, expected = self._seen, self._seen.nominal.copy()
        for lots in self._lots:
            if lots.line or not lots.expected.any():
                expected[lots.at] = lots.line.at(lots.pieces) if lots.line else lots.pieces
        is_bare = (self._hidden == 0) & ~seen.is_shared
        return Scatter.within(seen.place[is_bare], seen.processing[is_bare], expected[is_bare], self._grain)

    def changes(self, cv: float) -> Iterator[Change]:
        """A step that was not seen keeps its times."""
        timed = [(lots, self._ratio(lots, lots.expected, cv)) for lots in self._lots if lots.expected.any()]
        factor = common_factor((ratio, float(lots.expected.sum())) for lots, ratio in timed)
        for lots, ratio in timed:
            if lots.line:
                yield from _changes(lots, lots.line, lots.line, True)
            else:
                fitted, is_clear = fitted_ratio(ratio, factor)
                yield from _changes(lots, _scaled(lots, ratio.mean), _scaled(lots, fitted), is_clear)
        for lots in (lots for lots in self._lots if not lots.expected.any()):
            found = self._ratio(lots, lots.pieces, cv)
            observed, fitted_line = Line(0, found.mean), Line(0, found.shrunk_toward(0))
            yield from _changes(lots, lots.line or observed, lots.line or fitted_line, found.contradicts(0))

    def _ratio(self, lots: _Lots, expected: Floats, cv: float) -> Evidence:
        # A setup that had to be taken out leaves its noise behind, so such a lot counts for less.
        noisy = np.hypot(expected, self._hidden[lots.at])
        trust = (expected / noisy) ** 2
        more = float(np.linalg.norm(trust * noisy) / np.linalg.norm(trust * expected))
        return ratio_of_totals(trust * lots.work, trust * expected, cv * more, self._caution)


def _contradicts(line: Line, mode: Mode, pieces: Floats, grain: float) -> bool:
    """Whether its time per lot differs from the stated one beyond chance, and by enough to matter."""
    # Where all the time is per lot, it is a time per piece that would be news.
    stated = mode.fixed if mode.time else float(line.at(pieces).mean())
    least = max(grain, EVIDENT * line.error, _LEAST_MISS * float(line.at(pieces).min()))
    return abs(line.fixed - stated) > least


def _scaled(lots: _Lots, ratio: float) -> Line:
    """The times by which the lots take `ratio` as long.

    The time per piece takes up the difference. Where it cannot, or lots of different sizes speak for that,
    both change in proportion.
    """
    mode = lots.mode
    time = mode.time + (ratio - 1) * float(lots.expected.sum() / lots.pieces.sum())
    is_even = abs(lots.hint - mode.fixed * ratio) < abs(lots.hint - mode.fixed)
    if mode.fixed and (is_even or time <= 0 or not mode.time):
        return Line(mode.fixed * ratio, mode.time * ratio)
    return Line(mode.fixed, max(0.0, time))


def _changes(lots: _Lots, observed: Line, fitted: Line, is_clear: bool) -> Iterator[Change]:
    place, mode = lots.place, lots.mode
    fixed = _rounded(fitted.fixed, mode.fixed, 0, may_vanish=bool(fitted.per_piece))
    if lots.line:
        fitted = through_totals(lots.pieces, fitted.at(lots.pieces), fixed)
    # As many decimals as the largest lot needs.
    digits = max(0, math.ceil(math.log10(lots.pieces.max())))
    time = _rounded(fitted.per_piece, mode.time, digits, may_vanish=bool(fixed))
    figures = (
        ("processing", mode.time, observed.per_piece, time),
        ("fixed", mode.fixed, observed.fixed, fixed),
    )
    for parameter, before, seen, after in figures:
        if after != before:
            drift = Drift(
                parameter, place.station, place.subject, len(lots.at), before, seen, after, is_clear
            )
            yield Change(drift, place[:3])


def _rounded(time: float, current: float, digits: int, may_vanish: bool) -> float:
    """To so many decimals, or to three figures at least where `current` has decimals. No work vanishes."""
    if math.isclose(time, current):
        return current
    if current % 1:
        digits = max(digits, 1, 2 - math.floor(math.log10(time or current)))
    least = 10**-digits if current and not may_vanish else 0
    rounded = min(MAX_DURATION, max(least, round(time, digits)))
    return rounded if rounded % 1 else int(rounded)
