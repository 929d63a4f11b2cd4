"""One station's processing times."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from twin.calibration.estimates import EVIDENT, Drift, Evidence, Scatter, common_factor, grouped
from twin.calibration.history import Observation
from twin.limits import MAX_DURATION
from twin.model.shop import Shop

_LEAST_FOR_A_LINE = 8


class _Lots(NamedTuple):
    """The lots of one step at one station, each figure per piece and as a weighted mean.

    Attributes:
        observed: Their processing.
        nominal: What the scenario expects of it, with the time per lot and its rounding.
        per_lot: What one unit of time per lot comes to.
    """

    observed: Evidence
    nominal: float
    per_lot: float


def processing_scatter(observations: Sequence[Observation], shop: Shop, hidden: float) -> Scatter:
    """`hidden` is how much of its nominal setup a duration includes. Such durations scatter with both."""
    bare = (each for each in observations if not hidden or (each.before and not each.nominal_setup(shop)))
    scatters = [_scatter(group) for group in grouped(bare, lambda each: each.place).values()]
    return Scatter(sum(each.squares for each in scatters), sum(each.freedom for each in scatters))


def _scatter(group: Sequence[Observation]) -> Scatter:
    """Lots with two times scatter about their own line, or a wrong time per lot would pass for noise."""
    durations = [each.processing for each in group]
    if not _has_line(group):
        return Scatter.within([list(zip(durations, (each.size for each in group), strict=True))])
    squares, freedom = Scatter.within([list(zip(durations, _on_line(group, durations), strict=True))])
    return Scatter(squares, max(0, freedom - 1))


def _has_line(group: Sequence[Observation]) -> bool:
    """Whether the lots have a time per lot and one per piece, and differ in size."""
    mode = group[0].mode
    return bool(mode.time and mode.fixed) and len({each.quantity for each in group}) > 1


def _on_line(group: Sequence[Observation], durations: Sequence[float]) -> list[float]:
    """Each lot's duration on the straight line that fits them best, long ones counting for less."""
    quantities = [each.quantity for each in group]
    line = np.polyfit(quantities, durations, 1, w=[1 / each.nominal for each in group])
    return [max(0.5, float(each)) for each in np.polyval(line, quantities)]


def fit_processing(
    observations: Sequence[Observation],
    shop: Shop,
    products: dict[str, dict[str, Any]],
    cv: float,
    hidden: float,
) -> Iterator[Drift]:
    """Writes into `products`, the scenario's plain data by id. A step that was not seen keeps its times."""
    groups = grouped((each for each in observations if each.before or not hidden), lambda each: each.place)
    found = {place: _lots(group, shop, cv, hidden) for place, group in groups.items()}
    factor = common_factor((lots.observed, lots.nominal) for lots in found.values())
    for place, group in groups.items():
        mode, lots, largest = group[0].mode, found[place], max(each.quantity for each in group)
        line = _time_per_lot(group, shop, cv, hidden)
        samples, significant = len(group), lots.observed.contradicts(lots.nominal) or line is not None
        fixed = line.shrunk_toward(mode.fixed) if line else mode.fixed
        fitted = _split(group[0], lots, fixed, lots.observed.shrunk_toward(lots.nominal * factor))
        observed = _split(group[0], lots, line.mean if line else fixed, lots.observed.mean)
        # A whole time per piece gains decimals only on clear evidence, and never in format 1.
        digits = math.ceil(math.log10(largest)) if significant and shop.scenario.format > 1 else 0
        for parameter, figure, current in (
            ("processing", "times", mode.time),
            ("fixed", "fixed", mode.fixed),
        ):
            value = _rounded(fitted[figure], current, digits if figure == "times" else 0)
            if value != current:
                place.write(products, figure, value)
                yield Drift(
                    parameter,
                    place.station,
                    place.subject,
                    samples,
                    current,
                    observed[figure],
                    value,
                    significant,
                )


def _lots(group: Sequence[Observation], shop: Shop, cv: float, hidden: float) -> _Lots:
    # The longer the setup that had to be taken out, the less a duration says about the processing.
    trust = [1 / (1 + (hidden * each.nominal_setup(shop) / max(1, each.nominal)) ** 2) for each in group]
    # A small lot is mostly time per lot, and says little about the time per piece.
    weights = [share * (each.quantity / each.size) ** 2 for share, each in zip(trust, group, strict=True)]
    observed = fmean([_bare(each, shop, hidden) / each.quantity for each in group], weights)
    nominals = [each.nominal / each.quantity for each in group]
    return _Lots(
        Evidence(len(group), max(0.0, observed), cv / math.sqrt(sum(trust))),
        nominals[0] if len(set(nominals)) == 1 else fmean(nominals, weights),
        fmean([1 / each.quantity for each in group], weights),
    )


def _bare(observation: Observation, shop: Shop, hidden: float) -> float:
    return observation.processing - hidden * observation.nominal_setup(shop)


def _time_per_lot(group: Sequence[Observation], shop: Shop, cv: float, hidden: float) -> Evidence | None:
    """What lots of different sizes say of a stated time per lot, if they clearly contradict it."""
    mode, quantities = group[0].mode, [each.quantity for each in group]
    if len(group) < _LEAST_FOR_A_LINE or not _has_line(group):
        return None
    durations = [_bare(each, shop, hidden) for each in group]
    expected = np.array(_on_line(group, durations))
    # Noise grows with the work, and a lot's time is rounded by up to a unit.
    line, covariance = np.polyfit(
        quantities, durations, 1, w=1 / np.hypot(cv * expected, 0.5), cov="unscaled"
    )
    fixed, error = float(line[1]), math.sqrt(covariance[1, 1])
    evidence = Evidence(len(group), max(0.0, fixed), error / max(fixed, mode.fixed))
    is_clear = abs(fixed - mode.fixed) > max(1, EVIDENT * error) and evidence.contradicts(mode.fixed)
    return evidence if is_clear else None


def _split(sample: Observation, lots: _Lots, fixed: float, per_piece: float) -> dict[str, float]:
    """The time per piece and per lot that make the lots take `per_piece`.

    The first takes up what `fixed` leaves. Where it cannot, both change in proportion.
    """
    mode = sample.mode
    time = mode.time + (per_piece - lots.nominal) - (fixed - mode.fixed) * lots.per_lot
    if mode.fixed and (time <= 0 or not mode.time):
        return {"times": mode.time * per_piece / lots.nominal, "fixed": mode.fixed * per_piece / lots.nominal}
    return {"times": max(0.0, time) if lots.nominal != mode.time else per_piece, "fixed": fixed}


def _rounded(time: float, current: float, digits: int) -> float:
    """To so many decimals, or to three figures at least where `current` has decimals. No work vanishes."""
    if math.isclose(time, current):
        return current
    if current % 1:
        digits = max(digits, 1, 2 - math.floor(math.log10(time or current)))
    least = 10**-digits if current else 0
    return min(MAX_DURATION, max(least, round(time, digits or None)))
