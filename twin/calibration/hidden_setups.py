"""Setups in a log that does not give them.

If a row's duration includes its setup, the same product takes longer after a long changeover than after a
short one. The slope of duration on nominal setup is then near 1, and otherwise 0.
"""

from collections.abc import Sequence

import numpy as np

from twin.calibration.estimates import EVIDENT, Evidence, grouped
from twin.calibration.history import Observation
from twin.model.shop import Shop

_LEAST_SLOPE = 0.3
_LEAST_FREEDOM = 8


def are_setups_inside(observations: Sequence[Observation], shop: Shop) -> bool:
    slope = setup_slope(observations, shop, trimmed_percent=5)
    return slope is not None and slope.mean > _LEAST_SLOPE and slope.error < 1 / EVIDENT


def setup_slope(observations: Sequence[Observation], shop: Shop, trimmed_percent: int = 0) -> Evidence | None:
    """By weighted least squares, with a time per piece of its own for each product, step and station."""
    setups, durations, freedom = [], [], -1
    for group in grouped((each for each in observations if each.before), lambda each: each.place).values():
        setup = np.array([each.nominal_setup(shop) / each.size for each in group])
        duration = np.array([each.processing / each.size for each in group])
        duration = np.clip(
            duration, *np.percentile(duration, [trimmed_percent, 100 - trimmed_percent], method="nearest")
        )
        # Noise grows with the work, so long rows count for less.
        scale = np.maximum(np.hypot(setup, group[0].nominal / group[0].size), 1)
        setups.append((setup - np.average(setup, weights=scale**-2)) / scale)
        durations.append((duration - np.average(duration, weights=scale**-2)) / scale)
        freedom += len(group) - 1
    if freedom < _LEAST_FREEDOM:
        return None
    across, up = np.concatenate(setups), np.concatenate(durations)
    spread = float(across @ across)
    slope = float(across @ up) / spread if spread > 1e-9 else 0.0
    if slope <= 0:
        return None
    error = float(np.sqrt(np.sum((up - slope * across) ** 2) / freedom / spread))
    return Evidence(freedom + 1, slope, error / slope)
