"""The portfolio: which annealing runs are made, epoch after epoch, given the budget and the front so far."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from optimizer.features import Feature
from optimizer.front import Point, tardiness_weight_of
from optimizer.search.context import SearchContext
from optimizer.search.portfolio.worker import AnnealingRun, Origin

# With less work than this for each operation, a warm start is refined rather than rivalled.
_REPLAN_WORK = 1_500_000
# The work of one run, for each pair of operations. Beyond it, another run gains more than a longer one.
_BRIEF_RUN, _RUN, _LONG_RUN = 1_000, 8_000, 100_000
_MOST_EPOCHS = 200
# How far a run from the archive is reheated: to improve its start, and to get away from it.
_REHEAT, _PERTURBATION = 0.4, 0.6
# Under a cap on makespan, the search is mostly for tardiness.
_CAPPED_TARDINESS_WEIGHT = 0.8


class Epoch(NamedTuple):
    """Runs that are made side by side, after which their archives are merged."""

    share: float  # of the whole budget
    runs: list[AnnealingRun]


def capped(makespan: int, reheat: float = _PERTURBATION) -> AnnealingRun:
    """A run for the least tardiness within this makespan."""
    return AnnealingRun(_CAPPED_TARDINESS_WEIGHT, Origin.ARCHIVE, reheat, makespan)


class EpochPlanner:
    """Splits a budget between runs and objectives.

    `work` is the whole budget's, and `width` is how many workers can run side by side.
    """

    def __init__(
        self, context: SearchContext, work: float, width: int, front: Callable[[], list[Point]]
    ) -> None:
        self._context, self._problem = context, context.problem
        self._work, self._width, self._front = work, width, front
        self._slots = max(2, width)
        self._makespan_runs = self._tardiness_runs = 0
        self._tardiness_weight = tardiness_weight_of(self._problem.objective, self._problem.preference)

    def epochs(self) -> Iterator[Epoch]:
        is_short = self._work < _REPLAN_WORK * self._context.size
        if self._problem.warm_start and (is_short or self._problem.change_price):
            yield from self._replan()
        elif self._problem.objective == "both":
            yield from self._ends(0.7)
            yield from self._middle(0.3)
        else:
            yield from self._ends(0.8)
            yield Epoch(0.2, [AnnealingRun(self._tardiness_weight, Origin.ARCHIVE, _REHEAT)] * self._slots)

    def last_run(self) -> AnnealingRun:
        """The run that breaks ties once the bounds are met: jobs that end early, and little setup."""
        cap = None if self._problem.objective == "tardiness" else self._front()[0][0]
        return AnnealingRun(0.9, Origin.ARCHIVE, _REHEAT, cap, is_last=True)

    def _epochs_that_fit(self, share: float, work_per_pair: int) -> float:
        return share * self._work / (self._slots * work_per_pair * self._context.size**2)

    def _replan(self) -> Iterator[Epoch]:
        objective = self._problem.objective
        runs = [AnnealingRun(self._tardiness_weight, Origin.BETTER, _REHEAT)] * self._width
        if objective == "makespan" or (objective == "both" and self._width > 1):
            origin = Origin.BETTER if self._problem.change_price else Origin.BOTTLENECK
            runs[1:2] = [AnnealingRun(0.0, origin, _REHEAT if origin is Origin.BETTER else 1.0)]
        ends = (0.0, 1.0) if objective == "both" else (self._tardiness_weight,)
        yield Epoch(0.85 - 0.15 * (objective == "both"), runs)
        slots = range(max(self._width, len(ends)))
        yield Epoch(
            1.0, [AnnealingRun(ends[slot % len(ends)], Origin.ARCHIVE, _REHEAT / 4) for slot in slots]
        )

    def _ends(self, share: float) -> Iterator[Epoch]:
        """Epochs for the two ends of the front: fresh runs and perturbations of the best, in turn."""
        # A brief first epoch settles an easy problem, and leaves a good plan should the run be cancelled.
        if (brief_epochs := self._epochs_that_fit(1.0, _BRIEF_RUN)) > 5:
            probe = min(1 / brief_epochs, 0.03)
            yield Epoch(probe, self._end_runs(0, is_fresh=True))
            share, self._makespan_runs, self._tardiness_runs = share - probe, 0, 0
        # A run seldom changes who waits for a delivery, so with parts several fresh ones gain more.
        settles_soon = self._context.has_setups or Feature.PARTS in self._context.features
        run_work = _RUN if settles_soon else _LONG_RUN
        epochs = max(1, min(math.floor(self._epochs_that_fit(share, run_work)), _MOST_EPOCHS))
        for epoch in range(epochs):
            yield Epoch(share / epochs, self._end_runs(epoch, is_fresh=epoch % 2 == 0))

    def _end_runs(self, epoch: int, is_fresh: bool) -> list[AnnealingRun]:
        runs, objective = [], self._problem.objective
        for turn in range(epoch * self._slots, (epoch + 1) * self._slots):
            is_for_tardiness = objective == "tardiness" or (objective == "both" and turn % 5 % 2 == 1)
            runs.append(self._for_tardiness(is_fresh) if is_for_tardiness else self._for_makespan(is_fresh))
        return runs

    def _for_makespan(self, is_fresh: bool) -> AnnealingRun:
        shortest, bound = self._front()[0][0], self._context.bounds.makespan
        if shortest <= bound:
            return self._for_tardiness(is_fresh) if is_fresh else capped(shortest)
        if not is_fresh:
            return AnnealingRun(0.0, Origin.ARCHIVE, _PERTURBATION)
        number, self._makespan_runs = self._makespan_runs, self._makespan_runs + 1
        if number % 2:
            return AnnealingRun(0.0, Origin.DENSE)
        # The further the best is from the bound, the more paths there are that could beat it.
        noise = min(min(number, 8) / 8 * (shortest - bound), self._context.typical_setup)
        return AnnealingRun(0.0, Origin.BOTTLENECK, path_noise=noise, lock=0.25 if number % 4 else 0.8)

    def _for_tardiness(self, is_fresh: bool) -> AnnealingRun:
        front, bounds = self._front(), self._context.bounds
        if front[0][1] <= bounds.total_tardiness and front[0][0] > bounds.makespan:
            return self._for_makespan(is_fresh)
        if front[-1][1] <= bounds.total_tardiness:
            # What is left to find is that tardiness in a shorter plan.
            return AnnealingRun(0.3, Origin.DENSE) if is_fresh else AnnealingRun(0.6, Origin.ARCHIVE)
        if not is_fresh:
            return AnnealingRun(1.0, Origin.ARCHIVE, _PERTURBATION)
        self._tardiness_runs += 1
        return AnnealingRun(1.0, Origin.BETTER if self._tardiness_runs == 1 else Origin.DENSE)

    def _middle(self, share: float) -> Iterator[Epoch]:
        """The least tardiness under caps that are spread over the front, and the planner's own preference."""
        epochs = max(1, min(round(self._epochs_that_fit(share, _BRIEF_RUN)), 12))
        for epoch in range(epochs):
            front, bounds = self._front(), self._context.bounds
            (shortest, latest), longest = front[0], front[-1][0]
            if latest <= bounds.total_tardiness:
                yield Epoch(
                    share * (epochs - epoch) / epochs,
                    [AnnealingRun(0.0, Origin.ARCHIVE, _PERTURBATION)] * self._slots,
                )
                return
            # Steps of the golden ratio leave no large gap, wherever they stop.
            places = [
                (turn * 0.618 % 1) ** 2 for turn in range(epoch * self._slots, (epoch + 1) * self._slots)
            ]
            runs = [capped(shortest + round(place * (longest - shortest))) for place in places]
            if epoch % 3 == 0:
                runs[-1] = AnnealingRun(self._tardiness_weight, Origin.ARCHIVE, _REHEAT)
            if epoch == 0 and shortest > bounds.makespan:
                runs[0] = AnnealingRun(0.0, Origin.ARCHIVE, _REHEAT)
            yield Epoch(share / epochs, runs)
