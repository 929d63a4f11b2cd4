"""Each incremental evaluation equals the full one."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from optimizer import CycleError
from optimizer.bounds.estimate import estimate
from optimizer.construct.repair import repair
from optimizer.data.builder import build_data
from optimizer.decode.decoder import decode, plan_of, slots_of
from optimizer.features import Feature, features_of
from optimizer.jit.compilation import kernel
from optimizer.runtime.rng import new_rng
from optimizer.search.context import SearchContext
from optimizer.search.graph.disjunctive_graph import new_graph, undo, unlink
from optimizer.search.graph.insertion import insert, price
from optimizer.search.graph.longest_paths import overrun_through
from optimizer.search.graph.ruin import ruin
from optimizer.search.graph.ruin_recreate import ruin_and_recreate
from optimizer.search.local_search.annealing import anneal
from optimizer.search.local_search.sequence import new_sequence
from tests.optimizer.shops import any_problem, assert_sound

SEEDS = st.integers(0, 10**6)


class Walk:
    def __init__(self, problem):
        try:
            self.data = build_data(problem)
            kept = repair(problem, self.data)
        except CycleError:
            assume(False)
        self.context = SearchContext(problem, self.data, estimate(self.data, 1000), kept)
        self.sequence, self.rng = new_sequence(self.data), new_rng(problem.seed)
        self.plan = self.sequence.trial, self.sequence.trial_units
        self.plan[0][:], self.plan[1][:], _ = plan_of(self.data, kept)
        self.weights, self.params = (
            self.context.weights(0.5),
            self.context.ruin_recreate_params(0.5)._replace(width=12),
        )

    def schedule(self):
        return decode(self.data, *self.plan)

    def anneal(self, work):
        arrays = self.context.new_archive(), self.rng, self.weights
        return anneal(self.data, self.sequence, *arrays, self.context.move_mix(), 3.0, work)[1]

    def ruin_and_recreate(self, work):
        static = self.context.static
        self.graph = new_graph(static, self.sequence.trial, self.sequence.trial_units)
        arrays = self.context.new_archive(), self.rng, self.weights
        return ruin_and_recreate(self.data, self.graph, self.sequence.state, *arrays, self.params, 3.0, work)[
            1
        ]


def plain_problem(seed):
    """One for which the graph is exact."""
    problem = any_problem(seed // 2, jobs=8, stations=5)
    stations = [
        s._replace(units=tuple(unit._replace(closed=()) for unit in s.units)) for s in problem.stations
    ]
    problem = replace(problem, stations=tuple(stations), setup_rule=("attached", "anticipatory")[seed % 2])
    assume(Feature.FLOW_ACROSS_UNITS not in features_of(problem))
    return problem


@settings(max_examples=300, derandomize=True, deadline=None)
@given(SEEDS, st.sampled_from([Walk.anneal, Walk.ruin_and_recreate]))
def test_a_walk_ends_on_a_sound_schedule_whose_score_it_knows(seed, method):
    problem = any_problem(seed, jobs=9, stations=6, pins=seed % 3 == 0)
    assume(method is Walk.anneal or problem.setup_rule != "cumulative")
    walk = Walk(problem)
    score = method(walk, 500_000)
    assert_sound(problem, walk.schedule())
    assert score == pytest.approx(walk.anneal(0))


def longest_overruns(walk):
    """For each operation, the most that a path through it runs past a deadline, by plain recursion."""
    schedule, operations, overruns = walk.schedule(), walk.data.operations, {}
    deadlines = -walk.graph.nodes["tail"][len(operations) :]
    problem, waits = walk.context.problem, dict(walk.context.problem.waits)
    holds_job, next_in_job, next_on_unit = problem.setup_rule == "attached", {}, {}
    for index in walk.sequence.trial[::-1].tolist():
        job, unit = operations["job"][index], walk.sequence.trial_units[index]
        wait = waits.get(index, 0)
        paths = [schedule.end[index] + wait - deadlines[job]]
        by_job = [next_in_job.get(job), *(after for before, after in problem.precedence if before == index)]
        for other, holds, lag in [
            *((other, holds_job, wait) for other in by_job),
            (next_on_unit.get(unit), True, 0),
        ]:
            if other is not None:
                idle = schedule.start[other] - holds * schedule.setup[other] - schedule.end[index] - lag
                paths.append(overruns[other] - idle)
        overruns[index], next_in_job[job], next_on_unit[unit] = max(paths), index, index
    return overruns


@kernel
def rebuild_once(data, graph, rng, weights, params):
    """The last operation put back or -1, and the overrun through it and its follower on the unit."""
    ruin(data, graph, rng, weights, params)
    for taken in range(graph.window[0].removed):
        if not insert(data, graph, rng, weights, params, taken):
            return -1, 0
    last = graph.removals[graph.window[0].removed - 1].index
    return last, overrun_through(graph, last)


@kernel
def price_where_it_is(data, graph, index):
    node = graph.nodes[index]
    unlink(data, graph, index)
    return price(data, graph, index, node.job_before, node.unit_before)


@kernel
def undo_it(data, graph):
    undo(data, graph)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(SEEDS)
def test_heads_and_tails_are_exact_after_a_walk(seed):
    walk = Walk(plain_problem(seed))
    walk.ruin_and_recreate(300_000)
    nodes = walk.graph.nodes[: walk.context.size]
    assert nodes["end"].tolist() == walk.schedule().end.tolist()
    assert dict(enumerate(nodes["end"] + nodes["tail"] - nodes["duration"])) == longest_overruns(walk)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(SEEDS)
def test_an_insertion_knows_its_overrun_and_can_be_undone(seed):
    walk = Walk(plain_problem(seed))
    walk.ruin_and_recreate(50_000)
    graph = walk.graph
    before = graph.nodes.tolist(), graph.order.tolist(), graph.units.tolist()
    params = walk.params._replace(jitter=0.0, width=walk.context.size)
    last, overrun = rebuild_once(walk.data, graph, walk.rng, walk.weights, params)
    if last >= 0:
        assert overrun == longest_overruns(walk)[last]
    undo_it(walk.data, graph)
    assert (graph.nodes.tolist(), graph.order.tolist(), graph.units.tolist()) == before


@settings(max_examples=200, derandomize=True, deadline=None)
@given(SEEDS)
def test_the_price_of_a_place_is_what_taking_it_costs(seed):
    walk = Walk(plain_problem(seed))
    walk.ruin_and_recreate(50_000)
    graph, schedule, overruns = walk.graph, walk.schedule(), longest_overruns(walk)
    index = seed % walk.context.size
    follower = int(graph.nodes["unit_after"][index])
    without = graph.order[graph.order != index]
    setups_without = slots_of(walk.data, (without, graph.units, graph.units[:0]))[0][0].sum()
    overrun, added = price_where_it_is(walk.data, graph, index)
    assert added == schedule.setup.sum() - setups_without
    assert overruns[index] <= overrun <= max(overruns[index], overruns.get(follower, -np.inf))
