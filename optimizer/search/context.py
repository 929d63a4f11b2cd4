"""What all the workers of one search know about their problem, and the parameters scaled to it."""

import math
from functools import cached_property
from itertools import accumulate

import numpy as np

from optimizer.bounds.estimate import Estimate
from optimizer.construct.dispatch import DispatchRule
from optimizer.construct.repair import rank_by_due_date
from optimizer.data.records import CUMULATIVE, NEVER, Integers, ProblemData
from optimizer.data.supply import supply_of
from optimizer.features import Feature, binding_features
from optimizer.front import usual_weight_of
from optimizer.problem import Problem
from optimizer.result import Schedule
from optimizer.search.archive import Archive, new_archive
from optimizer.search.cost import CostWeights
from optimizer.search.graph.disjunctive_graph import MOST_REMOVED
from optimizer.search.graph.ruin_params import RuinRecreateParams
from optimizer.search.graph.static_graph import new_static_graph
from optimizer.search.local_search.annealing import MoveMix
from optimizer.search.params import SearchParams, blend, tuned_params
from optimizer.search.support import GRAPH

# A makespan over a cap costs this much more than one traded freely against tardiness.
_CAP_WEIGHT = 2.0
# What keeping an operation or an operator in place is worth among equals, in `time_scale`s of a job's end.
_TIE_PRICE = 0.05
# The same, for not buying what one operation uses.
_PURCHASE_PRICE = 2.0
# A ruin for parts spans much of the order, so in a shop with more operations than this it is drawn less.
_CHEAP_SUPPLY_RUINS = 300
# To reserve a part, dispatch goes through all who use or give it for every choice that it weighs.
_MOST_RIVALS = 400
# Reserved parts leave units idle, which pays only from this weight on tardiness.
_RESERVES_FROM = 0.25


class SearchContext:
    """The problem, its bounds and its scale.

    `time_scale` is the time that a typical operation takes with its setup: the size of one move's effect.
    A `tardiness_weight` runs from 0, all for makespan, to 1, all for tardiness.
    """

    def __init__(self, problem: Problem, data: ProblemData, estimate: Estimate, first: Schedule) -> None:
        self.problem, self.data = problem, data
        self.bounds, self.station_ends, self._station_prices = estimate
        self.size = len(data.operations)
        self.has_new_work = 0 < len(problem.warm_start) < self.size
        self.first_makespan = first.makespan
        self.features = binding_features(problem)
        self.static = new_static_graph(data, first) if self.features <= GRAPH else None
        duration = float(data.operations["shortest"].sum()) / self.size
        self.typical_setup = _typical_setup(data)
        self.time_scale = max(1.0, duration + self.typical_setup / 2)
        self.has_setups = self.typical_setup > duration / 10
        # Kernels count work as if every array were in the cache, and a large shop's are not.
        self.pace = 1 + min(self.size / 5000, 5)
        self._params: dict[float, SearchParams] = {}
        self.usual_weight = usual_weight_of(problem)
        self._dated_weight = max(1.0, float(data.jobs["weight"][data.jobs["due"] < NEVER].sum()))
        supply = supply_of(data)
        self._uses = supply.movements["amount"][supply.movements["is_given"] == 0] if supply else np.ones(1)
        self._can_reserve = supply is not None and np.bincount(supply.movements["part"]).max() <= _MOST_RIVALS

    @cached_property
    def ranking(self) -> Integers:
        return rank_by_due_date(self.data)

    def new_archive(self) -> Archive:
        price = self.problem.change_price
        tie_price, move_price = (
            math.ceil(_TIE_PRICE * self.time_scale),
            round(self.time_scale * len(self.data.jobs)),
        )
        # One part bought outweighs the other ties, as far as 64 bits allow.
        purchase_price = min(len(self.data.jobs) * (self.first_makespan + 1), NEVER // int(self._uses.sum()))
        return new_archive(
            self.data, price, round(price * self.usual_weight), tie_price, move_price, purchase_price
        )

    def tie_weights(self, weights: CostWeights) -> CostWeights:
        """For a run that only breaks ties: a move counts as it does in the archive, and a purchase more."""
        jobs = len(self.data.jobs)
        return weights._replace(moves=weights.job_ends * self.time_scale * jobs, bought=weights.bought * jobs)

    def params(self, tardiness_weight: float) -> SearchParams:
        if tardiness_weight not in self._params:
            ends = tuned_params(self.features, self.has_setups)
            self._params[tardiness_weight] = blend(*ends, tardiness_weight)
        return self._params[tardiness_weight]

    def weights(self, tardiness_weight: float, cap: int | None = None) -> CostWeights:
        """Weights in units of time. With a `cap`, any makespan up to it is as good as another."""
        tuned, jobs, units = self.params(tardiness_weight), len(self.data.jobs), len(self.data.units)
        makespan = max(1.0 - tardiness_weight, 0.001) if cap is None else _CAP_WEIGHT
        tardiness = max(tardiness_weight, 0.0001) / self._dated_weight
        job_ends = tuned.job_ends / jobs
        spare = (self.bounds.makespan - self.station_ends[self.data.units["station"]]) / self.time_scale
        criticality = (0.14 + 0.86 * np.exp(-np.maximum(spare, 0) / 2)) ** (1 - tardiness_weight)
        # A cumulative setup is paid again by each later operation, and these sums already count that.
        summed = jobs if self.data.setup_rule == CUMULATIVE else 1
        return CostWeights(
            pin_lateness=1000.0 + 100.0 * self.problem.change_price / self.time_scale,
            makespan=makespan,
            tardiness=tardiness,
            changes=(makespan + tardiness * self.usual_weight) * self.problem.change_price
            + job_ends * _TIE_PRICE * self.time_scale,
            job_ends=job_ends,
            setup_cost=tuned.setup_cost / units**tardiness_weight / summed,
            overrun=tuned.overrun,
            moves=job_ends * _TIE_PRICE * self.time_scale,
            target=self.bounds.makespan if cap is None else cap,
            setup_prices=criticality,
            work_prices=tuned.work_cost * criticality * self._station_prices[self.data.units["station"]],
            bought=job_ends * _PURCHASE_PRICE * self.time_scale / float(self._uses.mean()),
        )

    def ruin_recreate_params(self, tardiness_weight: float) -> RuinRecreateParams:
        tuned, time_scale = self.params(tardiness_weight), self.time_scale
        *totals, whole = accumulate((tuned.slices, tuned.routes, tuned.queues, tuned.clusters))
        slices, routes, queues = (total / whole for total in totals)
        return RuinRecreateParams(
            most_removed=round(tuned.most_removed),
            width=min(round(tuned.width * len(self.data.units)), 600),
            widening=round(tuned.widening, 6),
            critical_share=tuned.critical_share,
            slice_share=slices,
            route_share=routes,
            queue_share=queues,
            leeway=(1.0 - tardiness_weight) ** 2,
            jitter=tuned.jitter * time_scale,
            longest_first=tuned.longest_first / time_scale,
            busiest_first=0.45,
            by_time=0.08 / time_scale,
            slack_value=tuned.slack_value,
            setup_value=tuned.setup_value,
            work_value=tuned.work_value,
            change_value=float(self.problem.change_price),
            noise=tuned.noise * time_scale,
            margin=tuned.margin * time_scale,
            margin_per_threshold=tuned.margin_per_threshold,
            head_share=round(tuned.head_share),
            justified_share=tuned.justified_share if Feature.OPERATORS in self.features else 0.0,
            supply_share=tuned.supply_share * min(1.0, _CHEAP_SUPPLY_RUINS / self.size),
            pull=tuned.pull * time_scale,
            parts_first=tuned.parts_first,
        )

    def job_insertion_params(self, tardiness_weight: float) -> RuinRecreateParams:
        """Parameters that only move whole routes, to insert new jobs that wait behind all the rest."""
        longest_route = int((self.data.jobs["operations_to"] - self.data.jobs["operations_from"]).max())
        return self.ruin_recreate_params(tardiness_weight)._replace(
            most_removed=min(2 * max(len(self.data.stations), longest_route) + 1, MOST_REMOVED),
            width=self.size,
            critical_share=1.0,
            slice_share=0.0,
            route_share=1.0,
            supply_share=0.0,
        )

    def rule(self, tardiness_weight: float, work: float) -> DispatchRule:
        """A first guess at a good dispatch rule. It looks only as far down a queue as `work` pays for."""
        return DispatchRule(
            setup=0.5,
            urgency=0.001 + 0.05 * tardiness_weight,
            work_left=0.06 * tardiness_weight - 0.031,
            noise=self.time_scale / 20,
            patience=self.time_scale / 20,
            window=int(min(max(work / (25 * self.size), 16), 4096)),
            reserves=bool(self._can_reserve and tardiness_weight >= _RESERVES_FROM),
        )

    def move_mix(self) -> MoveMix:
        # In a small shop every move is worth pricing, and a cumulative setup is not one between neighbours.
        is_gated = self.size > 30 and self.data.setup_rule != CUMULATIVE
        has_units = len(self.data.units) > len(self.data.stations) or self.data.has_alternatives
        shares = (50, 62, 80, 86, 88) if has_units else (58, 73, 92, 98, 100)
        return MoveMix(*shares, 4 * self.typical_setup if is_gated else math.inf)

    def amplitudes(self, tardiness_weight: float, reheat: float) -> tuple[float, float]:
        """The first and last amplitude of a run: the square roots of its temperatures.

        A `reheat` of 1 forgets the start, and 0 only refines it.
        """
        tuned = self.params(tardiness_weight)
        first = tuned.final_temperature * (tuned.initial_temperature / tuned.final_temperature) ** reheat
        return math.sqrt(first * self.time_scale), math.sqrt(tuned.final_temperature * self.time_scale)


def _typical_setup(data: ProblemData) -> float:
    """The mean of the changeovers that cost anything, in a sample of them."""
    listed = data.options[data.station_options]
    before, after = listed[:-1], listed[1:]
    setups = data.setups[(before["setup_row"] + after["setup_class"])[before["station"] == after["station"]]]
    return float(setups.sum()) / max(1, int(np.count_nonzero(setups)))
