"""Which swings a run makes, wave after wave, given its budget and the front so far."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from optimizer.front import Point
from optimizer.movdo.landscape import TUNE, Landscape
from optimizer.movdo.particle import Origin, Swing

# With less work than this for each operation, a warm start is refined rather than rivalled.
_REPLAN_WORK = 1_500_000


class Wave(NamedTuple):
    share: float  # of the whole budget
    swings: list[Swing]


class Course:
    """`work` is the whole budget's, and `width` is how many particles swing side by side."""

    def __init__(
        self, landscape: Landscape, work: float, width: int, front: Callable[[], list[Point]]
    ) -> None:
        self._landscape, self._problem = landscape, landscape.problem
        self._work, self._width, self._front = work, width, front
        self._makespan_swings = self._tardiness_swings = 0
        objective = self._problem.objective
        self._leaning = {"makespan": 0.0, "tardiness": 1.0, "both": self._problem.preference}[objective]

    def waves(self) -> Iterator[Wave]:
        is_short = self._work < _REPLAN_WORK * self._landscape.size
        if self._problem.warm_start and (is_short or self._problem.change_price):
            yield from self._replan()
        elif self._problem.objective == "both":
            yield from self._ends(TUNE["ends"])
            yield from self._middle(1 - TUNE["ends"])
        else:
            yield from self._ends(0.8)
            yield Wave(0.2, [Swing(self._leaning, Origin.ARCHIVE, TUNE["reheat"])] * self._width)

    def last_swing(self) -> Swing:
        """Once nothing better exists, this looks among the equals for the one that is best to work to."""
        cap = None if self._problem.objective == "tardiness" else self._front()[0][0]
        return Swing(0.9, Origin.ARCHIVE, 0.3, cap, is_last=True)

    def _replan(self) -> Iterator[Wave]:
        heat, objective = TUNE["warm"], self._problem.objective
        refine = Swing(self._leaning, Origin.BETTER, heat)
        if objective == "tardiness" or (objective == "both" and self._width == 1):
            yield Wave(0.7, [refine] * self._width)
        else:
            rival = (
                refine._replace(leaning=0.0) if self._problem.change_price else Swing(0.0, Origin.BOTTLENECK)
            )
            yield Wave(TUNE["w1"], [refine, rival, *[refine] * (self._width - 2)])
        ends = (0.0, 1.0) if objective == "both" else (self._leaning,)
        swings = [Swing(ends[lane % len(ends)], Origin.ARCHIVE, heat / 2) for lane in range(self._width)]
        yield Wave(1-TUNE["w1"], swings if self._width > 1 else [Swing(end, Origin.ARCHIVE, 0.0) for end in ends])

    def _ends(self, share: float) -> Iterator[Wave]:
        """A small shop is better served by many fresh swings than by a long one."""
        width, objective = max(2, self._width), self._problem.objective
        fitting = share * self._work / (width * TUNE["cycle"] * self._landscape.size**2)
        waves = max(1, min(math.floor(fitting), 200))
        for wave in range(waves):
            turns = range(wave * width, (wave + 1) * width)
            for_tardiness = [
                objective == "tardiness" or (objective == "both" and turn % 3 == 1) for turn in turns
            ]
            yield Wave(
                share / waves, [self._for_tardiness() if it else self._for_makespan() for it in for_tardiness]
            )

    def _for_makespan(self) -> Swing:
        shortest = self._front()[0][0]
        if shortest <= self._landscape.bounds.makespan:
            self._makespan_swings += 1
            return (
                self._for_tardiness()
                if self._makespan_swings % 2
                else Swing(0.8, Origin.ARCHIVE, 0.8, shortest)
            )
        number, self._makespan_swings = self._makespan_swings, self._makespan_swings + 1
        if number % TUNE["usepath"] == TUNE["usepath"] - 1:
            return Swing(0.0, Origin.BETTER if number == 1 else Origin.DENSE)
        noise = TUNE["pathn"] * min(number, 8) / 8 * (shortest - self._landscape.bounds.makespan)
        return Swing(
            0.0,
            Origin.BOTTLENECK,
            path_noise=min(noise, self._landscape.typical_setup),
            lock=0.8 if number % 4 == 0 else 0.25,
        )

    def _for_tardiness(self) -> Swing:
        self._tardiness_swings += 1
        if self._front()[-1][1] <= self._landscape.bounds.total_tardiness:
            return Swing(0.2, Origin.DENSE) if self._tardiness_swings % 2 else Swing(0.5, Origin.ARCHIVE)
        return Swing(1.0, Origin.BETTER if self._tardiness_swings == 1 else Origin.DENSE)

    def _middle(self, share: float) -> Iterator[Wave]:
        """The least tardiness under caps that are spread over the front, and the planner's own preference."""
        width = max(2, self._width)
        waves = max(1, min(round(share * self._work / (width * 1000 * self._landscape.size**2)), 12))
        for wave in range(waves):
            front = self._front()
            shortest, longest = front[0][0], front[-1][0]
            # Steps of the golden ratio leave no large gap, wherever they stop.
            places = [(turn * 0.618 % 1) ** 2 for turn in range(wave * width, (wave + 1) * width)]
            caps = [shortest + round(place * (longest - shortest)) for place in places]
            swings = [Swing(0.8, Origin.ARCHIVE, 0.6, cap) for cap in caps]
            if wave % 3 == 0:
                swings[-1] = Swing(self._leaning, Origin.ARCHIVE, TUNE["reheat"])
            if wave == 0 and shortest > self._landscape.bounds.makespan:
                swings[0] = Swing(0.0, Origin.ARCHIVE, TUNE["reheat"])
            yield Wave(share / waves, swings)
