"""What all the particles of one run know about their problem, and the settings scaled to it."""

import math
from functools import cached_property
from itertools import accumulate

import numpy as np

from optimizer.bounds.estimate import Estimate
from optimizer.construct.dispatch import Rule
from optimizer.construct.repair import rank_by_due_date
from optimizer.data.records import CUMULATIVE, NEVER, Integers, Tables
from optimizer.front import usual_weight_of
from optimizer.problem import Problem
from optimizer.search.archive import Archive, new_archive
from optimizer.search.cost import Aim
from optimizer.search.graph.disjunctive_graph import MOST_REMOVED
from optimizer.search.graph.graph_data import can_rebuild, gather_facts
from optimizer.search.graph.ruin_params import Style
from optimizer.search.local_search.annealing import Mix
from optimizer.search.params import Temperament, blend, temperaments

# A makespan over a cap costs this much more than one traded freely against tardiness.
_CAP_WEIGHT = 2.0
# What keeping an operation in its place is worth when nothing else is at stake, in steps of one job's end.
_TIE_PRICE = 0.05


class Landscape:
    """`step` is the time that a typical operation takes with its setup: the size of one move's effect.

    A leaning runs from 0, all for makespan, to 1, all for tardiness.
    """

    def __init__(self, problem: Problem, tables: Tables, estimate: Estimate, order: Integers) -> None:
        self.problem, self.tables = problem, tables
        self.bounds, self.station_ends = estimate
        self.size = len(tables.operations)
        self.has_new_work = 0 < len(problem.warm_start) < self.size
        self.facts = gather_facts(tables, order) if can_rebuild(tables) else None
        duration = float(tables.jobs["work"].sum()) / self.size
        self.typical_setup = _typical_setup(tables)
        self.step = max(1.0, duration + self.typical_setup / 2)
        self.has_setups = self.typical_setup > duration / 10
        # Kernels count work as if every array were in the cache, and a large shop's are not.
        self.pace = 1 + min(self.size / 5000, 5)
        self._temperaments: dict[float, Temperament] = {}
        self.usual_weight = usual_weight_of(problem)
        self._dated_weight = max(1.0, float(tables.jobs["weight"][tables.jobs["due"] < NEVER].sum()))

    @cached_property
    def ranking(self) -> Integers:
        return rank_by_due_date(self.tables)

    def new_archive(self) -> Archive:
        price = self.problem.change_price
        return new_archive(
            self.tables, price, round(price * self.usual_weight), math.ceil(_TIE_PRICE * self.step)
        )

    def temperament(self, leaning: float) -> Temperament:
        if leaning not in self._temperaments:
            ends = temperaments(self.tables.setup_rule == CUMULATIVE, self.has_setups)
            self._temperaments[leaning] = blend(*ends, leaning)
        return self._temperaments[leaning]

    def aim(self, leaning: float, cap: int | None = None) -> Aim:
        """Weights in units of time. With a `cap`, any makespan up to it is as good as another."""
        temper, jobs, units = self.temperament(leaning), len(self.tables.jobs), len(self.tables.units)
        makespan = max(1.0 - leaning, 0.001) if cap is None else _CAP_WEIGHT
        tardiness = max(leaning, 0.0001) / self._dated_weight
        job_ends = temper.job_ends / jobs
        spare = (self.bounds.makespan - self.station_ends[self.tables.units["station"]]) / self.step
        # A cumulative setup is paid again by each later operation, and these sums already count that.
        summed = jobs if self.tables.setup_rule == CUMULATIVE else 1
        return Aim(
            pin_lateness=1000.0 + 100.0 * self.problem.change_price / self.step,
            makespan=makespan,
            tardiness=tardiness,
            changes=(makespan + tardiness * self.usual_weight) * self.problem.change_price
            + job_ends * _TIE_PRICE * self.step,
            job_ends=job_ends,
            setup_cost=temper.setup_cost / units**leaning / summed,
            overrun=temper.overrun,
            target=self.bounds.makespan if cap is None else cap,
            setup_prices=(0.14 + 0.86 * np.exp(-np.maximum(spare, 0) / 2)) ** (1 - leaning),
        )

    def style(self, leaning: float) -> Style:
        temper, step = self.temperament(leaning), self.step
        *totals, whole = accumulate((temper.slices, temper.routes, temper.queues, temper.clusters))
        slices, routes, queues = (total / whole for total in totals)
        return Style(
            most_removed=round(temper.most_removed),
            width=min(30 * len(self.tables.units), 600),
            widening=0.3,
            critical_share=temper.critical_share,
            slice_share=slices,
            route_share=routes,
            queue_share=queues,
            leeway=(1.0 - leaning) ** 2,
            jitter=temper.jitter * step,
            longest_first=temper.longest_first / step,
            busiest_first=0.45,
            by_time=0.08 / step,
            slack_value=temper.slack_value,
            setup_value=temper.setup_value,
            change_value=float(self.problem.change_price),
            noise=temper.noise * step,
            margin=temper.margin * step,
            margin_per_energy=temper.margin_per_energy,
            head_share=round(temper.head_share),
        )

    def weaving(self, leaning: float) -> Style:
        """A style that only moves whole routes, to work jobs that wait behind all the rest into a plan."""
        return self.style(leaning)._replace(
            most_removed=min(2 * len(self.tables.stations) + 1, MOST_REMOVED),
            width=self.size,
            critical_share=1.0,
            slice_share=0.0,
            route_share=1.0,
        )

    def rule(self, leaning: float, work: float) -> Rule:
        """A first guess at a good dispatch rule. It looks only as far down a queue as `work` pays for."""
        return Rule(
            setup=0.5,
            urgency=0.001 + 0.05 * leaning,
            work_left=0.06 * leaning - 0.031,
            noise=self.step / 20,
            patience=self.step / 20,
            window=int(min(max(work / (25 * self.size), 16), 4096)),
        )

    def mix(self) -> Mix:
        # In a small shop every move is worth pricing, and a cumulative setup is not one between neighbours.
        is_gated = self.size > 30 and self.tables.setup_rule != CUMULATIVE
        has_units = len(self.tables.units) > len(self.tables.stations)
        shares = (50, 62, 80, 86, 88) if has_units else (58, 73, 92, 98, 100)
        return Mix(*shares, 4 * self.typical_setup if is_gated else math.inf)

    def amplitudes(self, leaning: float, heat: float) -> tuple[float, float]:
        """The first and last amplitude of a swing. `heat` 1 forgets a start, and 0 only refines it."""
        temper = self.temperament(leaning)
        first = temper.last_energy * (temper.first_energy / temper.last_energy) ** heat
        return math.sqrt(first * self.step), math.sqrt(temper.last_energy * self.step)


def _typical_setup(tables: Tables) -> float:
    """The mean of the changeovers that cost anything, in a sample of them."""
    operations = tables.operations
    listed = tables.visits[: len(operations)]
    before, after = listed[:-1], listed[1:]
    is_pair = operations["station"][before] == operations["station"][after]
    setups = tables.setups[
        operations["setup_row"][before[is_pair]] + operations["setup_class"][after[is_pair]]
    ]
    return float(setups.sum()) / max(1, int(np.count_nonzero(setups)))
