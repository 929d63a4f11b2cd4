"""One order of operations, and the kernels that change it."""

import math
from functools import cached_property

from optimizer.construct.partial_schedule import Draft, new_draft
from optimizer.data.records import Integers, Tables
from optimizer.runtime.rng import new_stream
from optimizer.runtime.stopping import Allowance
from optimizer.search.archive import Archive
from optimizer.search.context import Landscape
from optimizer.search.cost import Aim
from optimizer.search.graph.disjunctive_graph import Network, new_network
from optimizer.search.graph.graph_data import Facts
from optimizer.search.graph.ruin_params import Style
from optimizer.search.graph.ruin_recreate import rebuild
from optimizer.search.local_search.annealing import vibrate
from optimizer.search.local_search.sequence import new_sequence
from optimizer.search.starts.dense import build_starts

Plan = tuple[Integers, Integers]


class Walker:
    """Each method leaves its last plan in `plan`, offers all that it sees to `archive`, and gives a score."""

    def __init__(self, landscape: Landscape, index: int) -> None:
        self.archive = landscape.new_archive()
        self.stream = new_stream(landscape.problem.seed, index)
        self._landscape, self._tables = landscape, landscape.tables
        self._sequence, self._mix = new_sequence(landscape.tables), landscape.mix()
        self._network: Network | None = None
        self.plan: Plan = self._sequence.trial, self._sequence.trial_units

    @cached_property
    def _draft(self) -> Draft:
        return new_draft(self._tables)

    def adopt(self, plan: Plan, aim: Aim) -> float:
        self.plan[0][:], self.plan[1][:] = plan
        return vibrate(self._tables, self._sequence, self.archive, self.stream, aim, self._mix, 0.0, 0)[1]

    def shift(self, aim: Aim, amplitude: float, work: int, allowance: Allowance) -> float:
        """Walk by single moves."""
        state, pace = (self._sequence, self.archive, self.stream), self._landscape.pace
        done, score = vibrate(self._tables, *state, aim, self._mix, amplitude, math.ceil(work / pace))
        allowance.spent += round(done * pace)
        return score

    def rebuild(
        self, facts: Facts, aim: Aim, style: Style, amplitude: float, work: int, allowance: Allowance
    ) -> float:
        """Walk by ruin and rebuild."""
        self._network = self._network or new_network(facts, *self.plan)
        state, pace = (self._network, self._sequence.floor, self.archive, self.stream), self._landscape.pace
        done, score = rebuild(self._tables, facts, *state, aim, style, amplitude, math.ceil(work / pace))
        allowance.spent += round(done * pace)
        return score

    def build(
        self, tables: Tables, archive: Archive, leaning: float, aim: Aim, allowance: Allowance
    ) -> float:
        """Take up the best of many dense schedules of `tables`, and offer them to this `archive`."""
        rule, least = self._landscape.rule(leaning, allowance.expected_work()), math.inf
        state, ranking = (self._draft, self._sequence, archive, self.stream), self._landscape.ranking
        while allowance.progress() < 1 or (least == math.inf and not allowance.is_stopped()):
            done, least, rule = build_starts(tables, *state, aim, ranking, rule, least, allowance.slice())
            allowance.spent += done
        return least
