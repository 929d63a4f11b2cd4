"""Non-dominated sorting and crowding distance, by which all four algorithms keep their best."""

from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import NDArray

# The paper gives no size; this one is the same for all four.
SIZE = 50


class Population(NamedTuple):
    """A row of keys and a row of the two objectives for each member."""

    keys: NDArray[np.float64]
    scores: NDArray[np.int64]


def survivors(*populations: Population) -> Population:
    """The best of them all, best first: by rank, and within a rank the least crowded."""
    scores = np.concatenate([population.scores for population in populations])
    ranks = moocore.pareto_rank(scores)
    best = np.lexsort((-crowding_distances(scores, ranks), ranks))[:SIZE]
    return Population(np.concatenate([population.keys for population in populations])[best], scores[best])


def crowding_distances(scores: NDArray[np.int64], ranks: NDArray[np.int64]) -> NDArray[np.float64]:
    """The sides of the box between a member's two neighbours in its rank, as shares of the rank's extent."""
    # With two objectives, a rank sorted by one is sorted by the other as well, in reverse.
    order = np.lexsort((scores[:, 0], ranks))
    points, layer = scores[order], ranks[order]
    first, last = np.searchsorted(layer, layer), np.searchsorted(layer, layer, side="right") - 1
    position = np.arange(len(order))
    inner = position[(first < position) & (position < last)]
    extent = np.maximum(np.abs(points[last[inner]] - points[first[inner]]), 1)
    distances = np.full(len(order), np.inf)
    distances[order[inner]] = (np.abs(points[inner + 1] - points[inner - 1]) / extent).sum(axis=1)
    return distances
