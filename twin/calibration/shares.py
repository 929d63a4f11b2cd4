"""A share of some pieces, such as those that failed, from the counts of their lots."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from twin.calibration.estimates import MOST_DOUBT, Evidence
from twin.logs.arrays import Floats
from twin.logs.lot_times import small_sample_factor

_CONFIDENCE = NormalDist().inv_cdf(0.975)


class Share(NamedTuple):
    """So many `hits` among so many `pieces`.

    Attributes:
        lots: How many they came in. Of those, `lots_hit` had a hit, and `lots_missed` a piece that was none.
        clustering: How many pieces tell as much as one would, if they did not fail together by the lot.
    """

    hits: float
    pieces: float
    lots: int
    lots_hit: int
    lots_missed: int
    clustering: float

    @classmethod
    def of(cls, hits: Floats, pieces: Floats) -> "Share":
        """By lot. At least one has pieces."""
        hits, pieces = np.minimum(hits, pieces)[pieces > 0], pieces[pieces > 0]
        share, count = hits.sum() / pieces.sum(), len(pieces)
        clustering = 1.0
        if count > 1 and 0 < share < 1:
            scatter = np.sum((hits - share * pieces) ** 2) * count / (count - 1)
            clustering = max(1.0, float(scatter / (pieces.sum() * share * (1 - share))))
        counts = int(np.sum(hits > 0)), int(np.sum(hits < pieces))
        return cls(float(hits.sum()), float(pieces.sum()), count, *counts, clustering)

    @property
    def mean(self) -> float:
        return self.hits / self.pieces

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's, for 95%."""
        spread = _CONFIDENCE**2 * self.clustering / self.pieces
        middle = self.mean + spread / 2
        half = math.sqrt(spread * (self.mean * (1 - self.mean) + spread / 4))
        return max(0.0, (middle - half) / (1 + spread)), min(1.0, (middle + half) / (1 + spread))

    def against(self, stated: float, caution: float = 1) -> Evidence:
        """As far from `stated` as their likelihood ratio says, which holds for rare hits too.

        One lot alone would refute a share of 0 or 1, so there only the lots that do so count as samples.
        """
        if stated in (0, 1):
            return Evidence(self.lots_missed if stated else self.lots_hit, self.mean, 0)
        sides = (self.mean, stated), (1 - self.mean, 1 - stated)
        deviance = 2 * self.pieces * sum(seen * math.log(seen / expected) for seen, expected in sides if seen)
        # The clustering is itself estimated from the lots, so that few of them make it doubtful.
        clustering = 1 + (self.clustering - 1) * min(MOST_DOUBT, small_sample_factor(self.lots - 1)) ** 2
        distance = math.sqrt(max(0.0, deviance) / clustering) / caution
        apart = Evidence(self.lots, self.mean, 1).distance(stated)
        return Evidence(self.lots, self.mean, apart / distance if distance else math.inf)


def to_three_figures(share: float) -> float:
    rounded = float(f"{share:.3g}")
    return rounded if rounded % 1 else int(rounded)
