"""The ε-constraint method, over any solver that can minimise one objective under caps on both."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from optimizer.problem import Objective
from optimizer.result import Bounds, Schedule

Goal = Literal["makespan", "tardiness"]

# When the two ends cannot be proven, what time is left goes to this many intervals between them.
FALLBACK_INTERVALS = 3


class Subproblem(NamedTuple):
    """One solve: minimise `goal` within the caps, from `hint`, with `share` of the time that is left."""

    goal: Goal
    makespan_cap: int | None
    tardiness_cap: int | None
    hint: Schedule
    share: float


class Attempt(NamedTuple):
    """What one solve found, and a value of its goal that nothing within its caps can beat."""

    schedules: list[Schedule]
    bound: int


def value_of(schedule: Schedule, goal: Goal) -> int:
    return schedule.makespan if goal == "makespan" else schedule.total_tardiness


@dataclass
class Sweep:
    """A walk along the front, one subproblem at a time.

    `found` holds every schedule met so far, and must begin with at least one. `bounds` rise as it goes.
    """

    minimize: Callable[[Subproblem], Attempt]
    is_over: Callable[[], bool]
    found: list[Schedule]
    bounds: Bounds

    def run(self, objective: Objective, intervals: int | None = None) -> bool:
        """Search the front, or only a grid of `intervals` across it. True if it is proven complete."""
        if objective != "both":
            return self._end(objective, share=1.0)
        ends_proven = all([self._end("makespan", share=0.35), self._end("tardiness", share=0.55)])
        if intervals is not None:
            return self._grid(intervals) and ends_proven
        if not ends_proven:
            self._grid(FALLBACK_INTERVALS)
        return self._walk()

    def _end(self, goal: Goal, share: float) -> bool:
        """Minimise one objective without caps. True if its optimum is proven."""
        bound = self._solve(goal, None, None, share)
        self.bounds = self.bounds._replace(**{"makespan" if goal == "makespan" else "total_tardiness": bound})
        return bound >= value_of(self._best(goal), goal)

    def _walk(self) -> bool:
        """From the least makespan, each point gives the cap on tardiness that finds the next."""
        if not (self._end("makespan", share=1.0) and self._end("tardiness", share=1.0)):
            return False
        cap = None
        while self._settle(cap, share=1.0):
            tardiness = self._best("makespan", None, cap).total_tardiness
            if tardiness <= self.bounds.total_tardiness:
                return True
            cap = tardiness - 1
        return False

    def _grid(self, intervals: int) -> bool:
        """Solve at evenly spaced caps. True if every point is settled and no cap is passed over."""
        settled = self._settle(None, share=1 / (2 * intervals + 1))
        least, most = self._best("tardiness").total_tardiness, self._best("makespan").total_tardiness
        reached = most
        for left in reversed(range(intervals)):
            cap = least + (most - least) * left // intervals
            if cap < reached:
                settled = self._settle(cap, share=1 / (2 * left + 1.5)) and settled and cap == reached - 1
                reached = self._best("makespan", None, cap).total_tardiness
        return settled

    def _settle(self, tardiness_cap: int | None, share: float) -> bool:
        """Find the least makespan under the cap, and then the least tardiness at that makespan."""
        is_end = tardiness_cap is None
        bound = self.bounds.makespan if is_end else self._solve("makespan", None, tardiness_cap, share)
        point = self._best("makespan", None, tardiness_cap)
        least_tardiness = self._solve("tardiness", point.makespan, None, share)
        point = self._best("tardiness", point.makespan)
        return bound >= point.makespan and least_tardiness >= point.total_tardiness

    def _solve(self, goal: Goal, makespan_cap: int | None, tardiness_cap: int | None, share: float) -> int:
        """The bound on `goal` within the caps, after trying to reach it."""
        bound = self.bounds.makespan if goal == "makespan" else self.bounds.total_tardiness
        hint = self._best(goal, makespan_cap, tardiness_cap)
        if value_of(hint, goal) <= bound or self.is_over():
            return bound
        attempt = self.minimize(Subproblem(goal, makespan_cap, tardiness_cap, hint, share))
        self.found += attempt.schedules
        return max(bound, attempt.bound)

    def _best(
        self, goal: Goal, makespan_cap: int | None = None, tardiness_cap: int | None = None
    ) -> Schedule:
        within = (
            schedule
            for schedule in self.found
            if schedule.makespan <= (math.inf if makespan_cap is None else makespan_cap)
            and schedule.total_tardiness <= (math.inf if tardiness_cap is None else tardiness_cap)
        )
        return min(within, key=lambda s: (value_of(s, goal), s.makespan, s.total_tardiness))
