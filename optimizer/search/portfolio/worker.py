"""A worker (the paper's particle), and one run of simulated annealing (its damped vibration)."""

import math
from enum import Enum, auto
from itertools import count
from typing import NamedTuple

import numpy as np

from optimizer.decode.decoder import Plan
from optimizer.runtime.budget import RunningBudget
from optimizer.search.archive import points_of
from optimizer.search.context import SearchContext
from optimizer.search.cost import CostWeights
from optimizer.search.graph.static_graph import StaticGraph, with_locked_order
from optimizer.search.portfolio.trajectory import new_trajectory
from optimizer.search.starts.bottleneck import book_bottleneck

# One slice in so many goes to single moves: more where the graph only approximates the problem.
_SHIFTS_WHEN_PLAIN, _SHIFTS_OTHERWISE = 12, 4
# A single move has nothing to repair its damage, so it runs colder than ruin and recreate.
_SHIFT_AMPLITUDE = 0.5
# The last tenth of a run cools to zero: until then, small gains are passed over.
_SETTLING = 0.1
# The work that inserting new jobs takes for each operation, and that cooling fully takes for each pair.
_JOB_INSERTION_WORK, _DAMPING_WORK = 10_000, 500
_MOST_PATH_EFFORT = 100_000_000


class Origin(Enum):
    """Where an annealing run starts."""

    ARCHIVE = auto()
    BETTER = auto()  # of the archive and a dense schedule
    DENSE = auto()
    BOTTLENECK = auto()  # a dense schedule around the bottleneck's cheapest path


class AnnealingRun(NamedTuple):
    """One descent from a first temperature to none.

    See `SearchContext` for `tardiness_weight`, `reheat` and `cap`.
    """

    tardiness_weight: float
    origin: Origin
    reheat: float = 1.0
    cap: int | None = None
    path_noise: float = 0.0
    lock: float = 0.8  # the share of the run for which the bottleneck keeps its path
    is_last: bool = False  # goes on although the bounds are met


class Worker:
    """Makes one run after another, with its own random numbers and its own archive."""

    def __init__(self, context: SearchContext, index: int) -> None:
        self.trajectory = new_trajectory(context, index)
        self.archive = self.trajectory.archive
        self._context = context

    def make_run(self, run: AnnealingRun, start: Plan, budget: RunningBudget) -> None:
        """Anneal until the budget is spent, or what the run aims at has reached its bound."""
        context, weights = self._context, self._context.weights(run.tardiness_weight, run.cap)
        weights = context.tie_weights(weights) if run.is_last else weights
        self.trajectory.begin_run(run.is_last)
        locked, params = (
            self._start(run, weights, start, budget),
            context.ruin_recreate_params(run.tardiness_weight),
        )
        paid_for = min(1.0, math.sqrt(budget.expected_work() / (_DAMPING_WORK * context.size**2)))
        first, last = context.amplitudes(run.tardiness_weight, run.reheat * paid_for)
        shifts = _SHIFTS_WHEN_PLAIN if context.data.is_plain else _SHIFTS_OTHERWISE
        for number in count(1):
            progress = budget.progress()
            if progress >= 1 or (not run.is_last and self._has_reached_bound(run)):
                return
            # Equation 15, with the damping that brings the last amplitude as the budget ends.
            amplitude = first * (last / first) ** progress * min(1.0, (1 - progress) / _SETTLING)
            is_locked = locked is not None and progress < run.lock
            static = locked if is_locked else context.static
            if static is None:
                self.trajectory.shift(weights, amplitude, budget.slice(), budget)
            elif number % shifts == 0 and not is_locked and self.trajectory.has_single_moves:
                self.trajectory.shift(weights, _SHIFT_AMPLITUDE * amplitude, budget.slice(), budget)
            else:
                self.trajectory.ruin_and_recreate(static, weights, params, amplitude, budget.slice(), budget)

    def _has_reached_bound(self, run: AnnealingRun) -> bool:
        points, bounds = points_of(self.archive), self._context.bounds
        if self.archive.header["pin_lateness"][0]:
            return False
        if run.tardiness_weight == 0:
            return points[0][0] <= bounds.makespan
        makespan, tardiness = points[-1]
        is_short = self._context.problem.objective == "tardiness" or makespan <= bounds.makespan
        return is_short and tardiness <= bounds.total_tardiness

    def _start(
        self, run: AnnealingRun, weights: CostWeights, start: Plan, budget: RunningBudget
    ) -> StaticGraph | None:
        """Take up the run's first schedule. Returns the graph that locks its bottleneck, if it has one."""
        context, trajectory, least = self._context, self.trajectory, self.trajectory.adopt(start, weights)
        if run.origin is Origin.ARCHIVE:
            return None
        if run.origin is Origin.BOTTLENECK and (locked := self._start_on_path(run, weights, budget)):
            return locked
        if run.origin is Origin.BETTER and context.static and context.has_new_work:
            work = int(min(budget.expected_work() / 10, _JOB_INSERTION_WORK * context.size))
            least = trajectory.ruin_and_recreate(
                context.static, weights, context.job_insertion_params(run.tardiness_weight), 0.0, work, budget
            )
            start = trajectory.plan[0].copy(), trajectory.plan[1].copy(), trajectory.plan[2].copy()
        building = self._building(run, budget)
        built = trajectory.build(context.data, self.archive, run.tardiness_weight, weights, building)
        budget.spent += building.spent
        if run.origin is Origin.BETTER and least <= built:
            trajectory.adopt(start, weights)
        return None

    def _start_on_path(
        self, run: AnnealingRun, weights: CostWeights, budget: RunningBudget
    ) -> StaticGraph | None:
        context, trajectory = self._context, self.trajectory
        if context.static is None:
            return None
        effort, to_beat = (
            int(min(budget.expected_work() / 10, _MOST_PATH_EFFORT)),
            points_of(self.archive)[0][0],
        )
        booking = book_bottleneck(context, int(trajectory.rng.max()), run.path_noise, to_beat, effort)
        if booking is None:
            return None
        building = self._building(run, budget)
        # Lateness against a booking is no fault, so these schedules go to an archive that nobody reads.
        trajectory.build(
            booking.data, context.new_archive(), 0.0, weights._replace(pin_lateness=0.0), building
        )
        budget.spent += building.spent
        options = context.data.operations["options_from"][trajectory.plan[0]].astype(np.int64)
        return with_locked_order(
            context.static, options[context.data.options["station"][options] == booking.station]
        )

    def _building(self, run: AnnealingRun, budget: RunningBudget) -> RunningBudget:
        """Where there is no time to move every operation often, more is gained by building well."""
        least = self._context.params(run.tardiness_weight).building_share
        share = min(0.5, least + 5 * self._context.size**2 / max(budget.expected_work(), 1))
        return budget.part(share, share)
