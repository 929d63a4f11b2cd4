"""A worker's current solution, and the kernels that change it."""

import math
from functools import cached_property

from optimizer.construct.partial_schedule import PartialSchedule, new_partial_schedule
from optimizer.data.records import ProblemData, Workforce
from optimizer.data.staffing import prices_operator_changes
from optimizer.data.supply import supply_of
from optimizer.data.workforce import no_wishes, pooled_until, without_pools
from optimizer.decode.decoder import Plan
from optimizer.runtime.budget import RunningBudget
from optimizer.runtime.rng import new_rng
from optimizer.search.archive import Archive
from optimizer.search.context import SearchContext
from optimizer.search.cost import CostWeights
from optimizer.search.graph.disjunctive_graph import DisjunctiveGraph, new_graph
from optimizer.search.graph.ruin_params import RuinRecreateParams
from optimizer.search.graph.ruin_recreate import ruin_and_recreate
from optimizer.search.graph.static_graph import StaticGraph
from optimizer.search.local_search.annealing import anneal
from optimizer.search.local_search.sequence import new_sequence
from optimizer.search.staffed.annealing import anneal_with_operators
from optimizer.search.staffed.workspace import new_workspace
from optimizer.search.starts.dense import build_starts

# With operators, how much longer a pass takes where anything has closed hours.
_CALENDAR_PACE = 1.4


class Trajectory:
    """The current solution, `plan`.

    Each method leaves its last plan there, offers all that it sees to `archive`, and returns a cost.
    """

    has_single_moves = True

    def __init__(self, context: SearchContext, index: int) -> None:
        self.archive = context.new_archive()
        self.rng = new_rng(context.problem.seed, index)
        self._context, self._data = context, context.data
        self._sequence, self._move_mix = new_sequence(context.data), context.move_mix()
        self._graph: DisjunctiveGraph | None = None
        self.plan: Plan = self._sequence.trial, self._sequence.trial_units, no_wishes(context.data)

    @cached_property
    def _partial(self) -> PartialSchedule:
        return new_partial_schedule(self._data)

    def begin_run(self, breaks_ties: bool) -> None:
        """A run is about to begin, which may be the one that only breaks ties."""

    def adopt(self, plan: Plan, weights: CostWeights) -> float:
        self.plan[0][:], self.plan[1][:], self.plan[2][:] = plan
        return anneal(self._data, self._sequence, self.archive, self.rng, weights, self._move_mix, 0.0, 0)[1]

    def shift(self, weights: CostWeights, amplitude: float, work: int, budget: RunningBudget) -> float:
        """Anneal by single moves."""
        arrays, pace = (self._sequence, self.archive, self.rng), self._context.pace
        done, score = anneal(self._data, *arrays, weights, self._move_mix, amplitude, math.ceil(work / pace))
        budget.spent += round(done * pace)
        return score

    def ruin_and_recreate(
        self,
        static: StaticGraph,
        weights: CostWeights,
        params: RuinRecreateParams,
        amplitude: float,
        work: int,
        budget: RunningBudget,
    ) -> float:
        """Anneal by ruin and recreate."""
        self._graph = self._graph or new_graph(static, *self.plan[:2])
        arrays, pace = (self._sequence.state, self.archive, self.rng), self._context.pace
        graph = self._graph._replace(ranks=static.ranks)
        done, score = ruin_and_recreate(
            self._data, graph, *arrays, weights, params, amplitude, math.ceil(work / pace)
        )
        budget.spent += round(done * pace)
        return score

    def build(
        self,
        data: ProblemData,
        archive: Archive,
        tardiness_weight: float,
        weights: CostWeights,
        budget: RunningBudget,
    ) -> float:
        """Take up the best of many dense schedules of `data`, and offer them to this `archive`."""
        rule, least = self._context.rule(tardiness_weight, budget.expected_work()), math.inf
        arrays, ranking = (self._partial, self.plan, archive, self.rng), self._context.ranking
        if supply := supply_of(data):
            data = data._replace(supply=supply._replace(bills=supply.bills.copy()))
        while budget.progress() < 1 or (least == math.inf and not budget.is_stopped()):
            done, least, rule = build_starts(data, *arrays, weights, ranking, rule, least, budget.slice())
            budget.spent += done
        return least


class StaffedTrajectory(Trajectory):
    """The current solution of a problem with operators or parts, which only ruin and recreate changes."""

    has_single_moves = False

    def __init__(self, context: SearchContext, index: int, workforce: Workforce, static: StaticGraph) -> None:
        super().__init__(context, index)
        self._space, self._ranks = new_workspace(context.data, workforce, self.plan), static.ranks
        self._workforce = self._pooled = self._named = without_pools(workforce)
        if len(workforce.operators) and not prices_operator_changes(context.problem):
            self._pooled = pooled_until(context.data, workforce, context.first_makespan)

    def begin_run(self, breaks_ties: bool) -> None:
        """Who of a pool does what matters only among equal plans."""
        self._workforce = self._named if breaks_ties else self._pooled

    def adopt(self, plan: Plan, weights: CostWeights) -> float:
        self.plan[0][:], self.plan[1][:], self.plan[2][:] = plan
        arrays, params = (
            (self._space, self._ranks, self.archive, self.rng),
            self._context.ruin_recreate_params(0.0),
        )
        return anneal_with_operators(self._data, self._named, *arrays, weights, params, 0.0, 0)[1]

    def ruin_and_recreate(
        self,
        static: StaticGraph,
        weights: CostWeights,
        params: RuinRecreateParams,
        amplitude: float,
        work: int,
        budget: RunningBudget,
    ) -> float:
        pace = self._context.pace * (_CALENDAR_PACE if len(self._data.closed) > 1 else 1)
        arrays = self._workforce, self._space, static.ranks, self.archive, self.rng
        done, score = anneal_with_operators(
            self._data, *arrays, weights, params, amplitude, math.ceil(work / pace)
        )
        budget.spent += round(done * pace)
        return score


def new_trajectory(context: SearchContext, index: int) -> Trajectory:
    if context.data.workforce is None or context.static is None:
        return Trajectory(context, index)
    return StaffedTrajectory(context, index, context.data.workforce, context.static)
