"""Which swings a run makes, wave after wave, given its budget and the front so far."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from optimizer.front import Point
from optimizer.search.context import Landscape
from optimizer.search.portfolio.worker import Origin, Swing

# With less work than this for each operation, a warm start is refined rather than rivalled.
_REPLAN_WORK = 1_500_000
# The work of one swing, for each pair of operations. Beyond it, another swing gains more than a longer one.
_BRIEF_SWING, _SWING, _SWING_WITHOUT_SETUPS = 1_000, 8_000, 100_000
_MOST_WAVES = 200
# A reheat keeps the outline of a schedule, and a shake keeps less of it.
_REHEAT, _SHAKE = 0.4, 0.6
# Under a cap on makespan, the search is mostly for tardiness.
_CAPPED_LEANING = 0.8


class Wave(NamedTuple):
    share: float  # of the whole budget
    swings: list[Swing]


def capped(makespan: int, heat: float = _SHAKE) -> Swing:
    """A swing for the least tardiness within this makespan."""
    return Swing(_CAPPED_LEANING, Origin.ARCHIVE, heat, makespan)


class Course:
    """`work` is the whole budget's, and `width` is how many particles can swing side by side."""

    def __init__(
        self, landscape: Landscape, work: float, width: int, front: Callable[[], list[Point]]
    ) -> None:
        self._landscape, self._problem = landscape, landscape.problem
        self._work, self._width, self._front = work, width, front
        self._lanes = max(2, width)
        self._makespan_swings = self._tardiness_swings = 0
        objective = self._problem.objective
        self._leaning = {"makespan": 0.0, "tardiness": 1.0, "both": float(self._problem.preference)}[
            objective
        ]

    def waves(self) -> Iterator[Wave]:
        is_short = self._work < _REPLAN_WORK * self._landscape.size
        if self._problem.warm_start and (is_short or self._problem.change_price):
            yield from self._replan()
        elif self._problem.objective == "both":
            yield from self._ends(0.7)
            yield from self._middle(0.3)
        else:
            yield from self._ends(0.8)
            yield Wave(0.2, [Swing(self._leaning, Origin.ARCHIVE, _REHEAT)] * self._lanes)

    def last_swing(self) -> Swing:
        """Once nothing better exists, this looks among the equals for the one that is best to work to."""
        cap = None if self._problem.objective == "tardiness" else self._front()[0][0]
        return Swing(0.9, Origin.ARCHIVE, _REHEAT, cap, is_last=True)

    def _waves_that_fit(self, share: float, work_per_pair: int) -> float:
        return share * self._work / (self._lanes * work_per_pair * self._landscape.size**2)

    def _replan(self) -> Iterator[Wave]:
        objective = self._problem.objective
        swings = [Swing(self._leaning, Origin.BETTER, _REHEAT)] * self._width
        if objective == "makespan" or (objective == "both" and self._width > 1):
            origin = Origin.BETTER if self._problem.change_price else Origin.BOTTLENECK
            swings[1:2] = [Swing(0.0, origin, _REHEAT if origin is Origin.BETTER else 1.0)]
        ends = (0.0, 1.0) if objective == "both" else (self._leaning,)
        yield Wave(0.85 - 0.15 * (objective == "both"), swings)
        lanes = range(max(self._width, len(ends)))
        yield Wave(1.0, [Swing(ends[lane % len(ends)], Origin.ARCHIVE, _REHEAT / 4) for lane in lanes])

    def _ends(self, share: float) -> Iterator[Wave]:
        """Waves for the two ends of the front: fresh swings and shakes of the best, in turn."""
        # A brief first wave settles an easy problem, and leaves a good plan should the run be cancelled.
        if (brief_waves := self._waves_that_fit(1.0, _BRIEF_SWING)) > 5:
            scouting = min(1 / brief_waves, 0.03)
            yield Wave(scouting, self._end_swings(0, is_fresh=True))
            share, self._makespan_swings, self._tardiness_swings = share - scouting, 0, 0
        swing_work = _SWING if self._landscape.has_setups else _SWING_WITHOUT_SETUPS
        waves = max(1, min(math.floor(self._waves_that_fit(share, swing_work)), _MOST_WAVES))
        for wave in range(waves):
            yield Wave(share / waves, self._end_swings(wave, is_fresh=wave % 2 == 0))

    def _end_swings(self, wave: int, is_fresh: bool) -> list[Swing]:
        swings, objective = [], self._problem.objective
        for turn in range(wave * self._lanes, (wave + 1) * self._lanes):
            is_for_tardiness = objective == "tardiness" or (objective == "both" and turn % 5 % 2 == 1)
            swings.append(self._for_tardiness(is_fresh) if is_for_tardiness else self._for_makespan(is_fresh))
        return swings

    def _for_makespan(self, is_fresh: bool) -> Swing:
        shortest, bound = self._front()[0][0], self._landscape.bounds.makespan
        if shortest <= bound:
            return self._for_tardiness(is_fresh) if is_fresh else capped(shortest)
        if not is_fresh:
            return Swing(0.0, Origin.ARCHIVE, _SHAKE)
        number, self._makespan_swings = self._makespan_swings, self._makespan_swings + 1
        if number % 2:
            return Swing(0.0, Origin.DENSE)
        # The further the best is from the bound, the more paths there are that could beat it.
        noise = min(min(number, 8) / 8 * (shortest - bound), self._landscape.typical_setup)
        return Swing(0.0, Origin.BOTTLENECK, path_noise=noise, lock=0.25 if number % 4 else 0.8)

    def _for_tardiness(self, is_fresh: bool) -> Swing:
        front, bounds = self._front(), self._landscape.bounds
        if front[0][1] <= bounds.total_tardiness and front[0][0] > bounds.makespan:
            return self._for_makespan(is_fresh)
        if front[-1][1] <= bounds.total_tardiness:
            # What is left to find is that tardiness in a shorter plan.
            return Swing(0.3, Origin.DENSE) if is_fresh else Swing(0.6, Origin.ARCHIVE)
        if not is_fresh:
            return Swing(1.0, Origin.ARCHIVE, _SHAKE)
        self._tardiness_swings += 1
        return Swing(1.0, Origin.BETTER if self._tardiness_swings == 1 else Origin.DENSE)

    def _middle(self, share: float) -> Iterator[Wave]:
        """The least tardiness under caps that are spread over the front, and the planner's own preference."""
        waves = max(1, min(round(self._waves_that_fit(share, _BRIEF_SWING)), 12))
        for wave in range(waves):
            front, bounds = self._front(), self._landscape.bounds
            (shortest, latest), longest = front[0], front[-1][0]
            if latest <= bounds.total_tardiness:
                yield Wave(share * (waves - wave) / waves, [Swing(0.0, Origin.ARCHIVE, _SHAKE)] * self._lanes)
                return
            # Steps of the golden ratio leave no large gap, wherever they stop.
            places = [(turn * 0.618 % 1) ** 2 for turn in range(wave * self._lanes, (wave + 1) * self._lanes)]
            swings = [capped(shortest + round(place * (longest - shortest))) for place in places]
            if wave % 3 == 0:
                swings[-1] = Swing(self._leaning, Origin.ARCHIVE, _REHEAT)
            if wave == 0 and shortest > bounds.makespan:
                swings[0] = Swing(0.0, Origin.ARCHIVE, _REHEAT)
            yield Wave(share / waves, swings)
