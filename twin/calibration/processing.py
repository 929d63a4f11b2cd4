"""One station's processing times."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from statistics import fmean
from typing import Any

from twin.calibration.estimates import Drift, Evidence, Scatter, common_factor, grouped
from twin.calibration.history import Observation
from twin.calibration.nominal import nominal_processing, nominal_setup, time_key, time_per_piece
from twin.limits import MAX_DURATION
from twin.model.shop import Shop


def processing_scatter(observations: Sequence[Observation], shop: Shop, hidden: float) -> Scatter:
    """`hidden` is how much of its nominal setup a duration includes. Such durations scatter with both."""
    bare = (each for each in observations if not hidden or (each.before and not nominal_setup(shop, each)))
    groups = grouped(bare, partial(time_key, shop)).values()
    return Scatter.within([(each.processing, each.quantity) for each in group] for group in groups)


def fit_processing(
    observations: Sequence[Observation],
    shop: Shop,
    products: dict[str, dict[str, Any]],
    cv: float,
    hidden: float,
) -> Iterator[Drift]:
    """Writes into `products`, the scenario's plain data by id. A product that was not seen keeps its time."""
    known = (each for each in observations if each.before or not hidden)
    found = {
        key: (_evidence(group, shop, cv, hidden), time_per_piece(shop, group[0]) or 0)
        for key, group in grouped(known, partial(time_key, shop)).items()
    }
    factor = common_factor(found.values())
    for (station, product, field), (evidence, current) in found.items():
        time = min(MAX_DURATION, max(min(1, current), round(evidence.shrunk_toward(current * factor))))
        if time != current:
            products[product][field][station] = time
            subject = product if field == "times" else f"{product}:return"
            significant = evidence.contradicts(current)
            yield Drift(
                "processing", station, subject, evidence.samples, current, evidence.mean, time, significant
            )


def _evidence(group: Sequence[Observation], shop: Shop, cv: float, hidden: float) -> Evidence:
    setups = [hidden * nominal_setup(shop, each) for each in group]
    times = [(each.processing - setup) / each.quantity for each, setup in zip(group, setups, strict=True)]
    # The longer the setup that had to be taken out, the less a duration says about the processing.
    weights = [
        1 / (1 + (setup / max(1, nominal_processing(shop, each))) ** 2)
        for each, setup in zip(group, setups, strict=True)
    ]
    return Evidence(len(group), max(0.0, fmean(times, weights)), cv / math.sqrt(sum(weights)))
