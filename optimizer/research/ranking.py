"""Whether algorithms really differ: Friedman's rank test, and Wilcoxon's test for each pair."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

SIGNIFICANCE = 0.05


class Duel(NamedTuple):
    """Blocks won, tied and lost by `first`, and the two-sided p-value after Holm's correction."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    p_value: float
    winner: str | None


class Ranking(NamedTuple):
    """Rank 1 is the best. `p_value` is the chance of ranks this uneven if all the algorithms were alike."""

    blocks: int
    mean_ranks: dict[str, float]
    p_value: float
    duels: list[Duel]


def rank(scores: Mapping[str, Sequence[float]]) -> Ranking:
    """Rank algorithms by a score, the higher the better, that each has for the same blocks."""
    names = list(scores)
    # Rounded, so that equal fronts tie whatever the order in which their areas were summed.
    table = np.round(np.array([scores[name] for name in names], dtype=np.float64), 9)
    ranks = stats.rankdata(-table, axis=0)
    pairs = list(combinations(range(len(names)), 2))
    leads = [table[first] - table[second] for first, second in pairs]
    corrected = holm([_wilcoxon(lead) for lead in leads])
    duels = [
        _duel(names[first], names[second], lead, p_value)
        for (first, second), lead, p_value in zip(pairs, leads, corrected, strict=True)
    ]
    mean_ranks = dict(zip(names, ranks.mean(axis=1).tolist(), strict=True))
    return Ranking(table.shape[1], mean_ranks, _friedman(ranks), duels)


def holm(p_values: Sequence[float]) -> list[float]:
    corrected, running = [1.0] * len(p_values), 0.0
    for position, index in enumerate(np.argsort(p_values)):
        running = max(running, p_values[index] * (len(p_values) - position))
        corrected[index] = min(running, 1.0)
    return corrected


def _friedman(ranks: NDArray[np.float64]) -> float:
    """The form that allows ties. SciPy's own refuses two algorithms, and divides by zero when all tie."""
    centred = ranks - (len(ranks) + 1) / 2
    spread = np.square(centred).sum()
    if spread == 0:
        return 1.0
    return float(
        stats.chi2.sf((len(ranks) - 1) * np.square(centred.sum(axis=1)).sum() / spread, len(ranks) - 1)
    )


def _wilcoxon(lead: NDArray[np.float64]) -> float:
    return float(stats.wilcoxon(lead[lead != 0]).pvalue) if np.count_nonzero(lead) > 1 else 1.0


def _duel(first: str, second: str, lead: NDArray[np.float64], p_value: float) -> Duel:
    is_ahead = (np.sign(lead) * stats.rankdata(np.abs(lead)))[lead != 0].sum() > 0
    winner = None if p_value >= SIGNIFICANCE else first if is_ahead else second
    return Duel(
        first, second, int((lead > 0).sum()), int((lead == 0).sum()), int((lead < 0).sum()), p_value, winner
    )
