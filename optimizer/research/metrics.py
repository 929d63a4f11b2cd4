"""How good a front is: the paper's indices (section 4.5), and hypervolume and IGD+, on one common scale."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import NDArray

Point = tuple[float, float]
Points = NDArray[np.float64]

# Hypervolume is measured up to here, so that the worst point on the scale still counts for something.
REFERENCE = 1.1


class Metrics(NamedTuple):
    """More is better for `nps`, `dm` and `hypervolume`, less for the rest. One point has no spacing."""

    nps: int
    mid: float
    sm: float | None
    dm: float
    hypervolume: float
    igd_plus: float


@dataclass(frozen=True, eq=False)
class Scale:
    """Each objective runs from 0 at the best value in any of the compared fronts to 1 at the worst."""

    ideal: Points
    extent: Points
    best_known: Points

    @classmethod
    def over(cls, fronts: Iterable[Sequence[Point]]) -> "Scale":
        points = np.array([point for front in fronts for point in front], dtype=np.float64)
        ideal = points.min(axis=0)
        extent = np.maximum(points.max(axis=0) - ideal, 1)
        return cls(ideal, extent, _non_dominated((points - ideal) / extent))

    def measure(self, front: Sequence[Point]) -> Metrics:
        points = _non_dominated((np.array(front, dtype=np.float64) - self.ideal) / self.extent)
        return Metrics(
            nps=len(points),
            mid=float(np.linalg.norm(points, axis=1).mean()),
            sm=_spacing(points),
            dm=float(np.linalg.norm(points[-1] - points[0])),
            hypervolume=float(moocore.hypervolume(points, ref=[REFERENCE, REFERENCE])) / REFERENCE**2,
            igd_plus=float(moocore.igd_plus(points, ref=self.best_known)),
        )


def _non_dominated(points: Points) -> Points:
    kept: Points = np.unique(moocore.filter_dominated(points), axis=0)
    return kept


def _spacing(points: Points) -> float | None:
    """How far the gaps between neighbours stray from their mean, as a share of it: 0 is even."""
    if len(points) < 2:
        return None
    gaps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    return float(np.abs(gaps - gaps.mean()).mean() / gaps.mean())
