"""A time per lot and a time per piece, from lots of different sizes."""

import math
from typing import NamedTuple

import numpy as np

from twin.logs.arrays import Floats

# A difference of this many standard errors is taken as real. It is high, since a shop has hundreds of values.
EVIDENT = 3.5
LEAST_FOR_A_LINE = 8
_ROUNDS = 4


class Line(NamedTuple):
    """A lot takes `fixed` + pieces × `per_piece`. `error` is the standard error of `fixed`."""

    fixed: float
    per_piece: float
    error: float = math.inf

    def at(self, pieces: Floats) -> Floats:
        return self.fixed + pieces * self.per_piece


def through_totals(pieces: Floats, work: Floats, fixed: float) -> Line:
    """The line with this time per lot, or as much of it as fits, that keeps the total work."""
    fixed = min(max(0.0, fixed), float(work.mean()))
    return Line(fixed, max(0.0, float((work.sum() - fixed * len(work)) / pieces.sum())))


def free_line(pieces: Floats, work: Floats, grain: float = 1.0) -> Line | None:
    """The best line, if there are lots enough of different sizes. Noise is taken to grow with the work.

    `grain` is the step in which the times were recorded: no line is known better than that allows.
    """
    if len(work) < LEAST_FOR_A_LINE or np.ptp(pieces) == 0 or not work.any():
        return None
    line = through_totals(pieces, work, float(work.min()) / 2)
    for _ in range(_ROUNDS):
        weights = np.maximum(line.at(pieces), work.mean() / 1000) ** -2.0
        middle = np.average(pieces, weights=weights)
        spread = weights @ (pieces - middle) ** 2
        slope = weights @ ((pieces - middle) * work) / spread
        fixed = float(np.average(work, weights=weights) - slope * middle)
        line = Line(max(0.0, fixed), max(0.0, float(slope)))
    # How much each lot moves the time per lot, and by how much it misses the line.
    pulls = weights * (1 / weights.sum() - middle * (pieces - middle) / spread)
    misses = work - fixed - slope * pieces
    variance = weights @ misses**2 / (len(work) - 2)
    by_model, by_lot = variance * np.sum(pulls**2 / weights), np.sum((pulls * misses) ** 2)
    error = math.sqrt(max(by_model, by_lot, grain**2 / 12 * np.sum(pulls**2)))
    return through_totals(pieces, work, fixed)._replace(error=error * small_sample_factor(len(work) - 2))


def small_sample_factor(freedom: int) -> float:
    """By how much Student's t exceeds `EVIDENT`, for an error that was itself estimated (Cornish-Fisher)."""
    z, freedom = EVIDENT, max(1, freedom)
    terms = (z**2 + 1) / 4, (5 * z**4 + 16 * z**2 + 3) / 96, (3 * z**6 + 19 * z**4 + 17 * z**2 - 15) / 384
    return 1 + sum(term / freedom**power for power, term in enumerate(terms, start=1))


def fit_line(pieces: Floats, work: Floats, grain: float = 1.0) -> Line:
    """The lots' times, which add up to their total work. There is a time per lot only if that is evident."""
    line = free_line(pieces, work, grain)
    return line if line and line.fixed > EVIDENT * line.error else through_totals(pieces, work, 0)
