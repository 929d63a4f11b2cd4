"""Solving a problem with an eye on chance: with room for rework, and with uncertain yields pulled forward."""

from collections.abc import Callable
from dataclasses import replace

import optimizer
from optimizer import Problem, Result
from twin.model.plans import Plan
from twin.planning.allowance import leave_room
from twin.planning.extension import Extension
from twin.planning.settings import PlanSettings
from twin.planning.translation import Translation
from twin.planning.yields import pull_returns

Solve = Callable[[Problem], Result]


class Steering:
    """Extends the problems of one translation, as far as `settings` ask and the shop has chances.

    Attributes:
        was_used: The last result is of an extended problem, so its bounds and status are not the shop's.
    """

    def __init__(self, translation: Translation, previous: Plan | None, settings: PlanSettings) -> None:
        self._translation, self._previous, self._settings = translation, previous, settings
        self.was_used = False

    def extended(self, problem: Problem) -> tuple[Extension, Problem]:
        """The second is `problem` itself where there is nothing to add."""
        translation, extension = self._translation, Extension(problem)
        if not any(job.routing.counts_pieces for job in translation.state.open_jobs.values()):
            return extension, problem
        if self._settings.rework_allowance:
            leave_room(extension, translation)
        if self._settings.pull_returns:
            pull_returns(extension, translation)
        index, earlier = translation.index, self._previous.operations if self._previous else ()
        times = {index[each.id]: (each.start, each.end) for each in earlier if each.id in index}
        return extension, extension.problem(times)

    def solve(self, problem: Problem, solve: Solve) -> Result:
        """Schedules of the real work alone. An extension never costs a pin, or the plan itself."""
        extension, extended = self.extended(problem)
        self.was_used = False
        if extended is problem:
            return solve(problem)
        try:
            result = solve(extended)
        except optimizer.ProblemError:
            return solve(problem)
        if missed := self._pins_ahead_missed(problem, result):
            plain = solve(problem)
            if self._pins_ahead_missed(problem, plain) < missed:
                return plain
        self.was_used = True
        front = (extension.cut_back(each, self._translation.end_of) for each in result.front)
        return replace(result, front=tuple(front))

    def _pins_ahead_missed(self, problem: Problem, result: Result) -> int:
        starts = (problem.operations[index].pinned_start or 0 for index in result.best.missed_pins)
        return sum(start >= self._translation.now for start in starts)
