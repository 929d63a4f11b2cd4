"""Setups in a log that does not give them.

If a row's duration includes its setup, the same product takes longer after a long changeover than after a
short one. The slope of duration on nominal setup is then near 1, and otherwise 0.
"""

import numpy as np

from twin.calibration.estimates import Evidence
from twin.calibration.history import Observations
from twin.logs.arrays import members
from twin.logs.lot_times import EVIDENT

_LEAST_SLOPE = 0.3
_LEAST_FREEDOM = 8


def are_setups_inside(observations: Observations) -> bool:
    slope = setup_slope(observations, trimmed_percent=5)
    return slope is not None and slope.mean > _LEAST_SLOPE and slope.error < 1 / EVIDENT


def setup_slope(observations: Observations, trimmed_percent: int = 0) -> Evidence | None:
    """By weighted least squares, with a pace of its own for each product, step and station."""
    seen = observations.take(observations.has_before)
    if not seen.nominal_setup.any():
        return None
    setups, durations, freedom = [], [], -1
    for at in members(seen.place):
        nominal = seen.nominal[at]
        size = nominal / nominal.min() if nominal.all() else seen.pieces[at]
        setup, duration = seen.nominal_setup[at] / size, seen.processing[at] / size
        if trimmed_percent:
            edges = np.percentile(duration, [trimmed_percent, 100 - trimmed_percent], method="nearest")
            duration = np.clip(duration, *edges)
        # Noise grows with the work, so long rows count for less.
        scale = np.maximum(np.hypot(setup, nominal.min()), 1)
        setups.append((setup - np.average(setup, weights=scale**-2)) / scale)
        durations.append((duration - np.average(duration, weights=scale**-2)) / scale)
        freedom += len(at) - 1
    if freedom < _LEAST_FREEDOM:
        return None
    across, up = np.concatenate(setups), np.concatenate(durations)
    spread = float(across @ across)
    slope = float(across @ up) / spread if spread > 1e-9 else 0.0
    if slope <= 0:
        return None
    error = float(np.sqrt(np.sum((up - slope * across) ** 2) / freedom / spread))
    return Evidence(freedom + 1, slope, error / slope)
