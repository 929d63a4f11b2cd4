"""The waits after steps, which stand in for the time that neither work, queues nor closed hours explain."""

from typing import NamedTuple

import numpy as np

from twin.fidelity.history import History
from twin.fidelity.occupancy import Waiting
from twin.logs.arrays import Floats, Ints, sums

# The mean wait after all steps of a trade counts as so many samples of each one's.
_PRIOR_SAMPLES = 5
# A wait under this share of its step's work is left out.
_SLIGHT = 0.05


class Waits(NamedTuple):
    """By step, on the log's axis: the mean of the unexplained waiting after it, and of all waiting."""

    unexplained: Floats
    whole: Floats

    def times(self, factor: float) -> Floats:
        return np.minimum(factor * self.unexplained, self.whole)


def waits_in(history: History, waiting: Waiting, steps: Ints, trades: Ints) -> Waits:
    """`steps` goes by operation, and `trades` by step."""
    operations = history.operations
    # Nothing follows a job's last operation.
    counts = sums(steps, operations.job == np.append(operations.job[1:], -1))

    def means(times: Floats) -> Floats:
        totals = sums(steps, times)
        of_trade = sums(trades, totals) / np.maximum(1, sums(trades, counts))
        return (totals + _PRIOR_SAMPLES * of_trade[trades]) / (counts + _PRIOR_SAMPLES)

    unexplained, work = means(waiting.unexplained), sums(steps, operations.work, len(trades))
    is_slight = unexplained * np.bincount(steps) < _SLIGHT * work
    return Waits(np.where(is_slight, 0, unexplained), means(waiting.whole))
