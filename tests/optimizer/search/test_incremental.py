"""Each incremental evaluation equals the full one."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from optimizer import CycleError
from optimizer.bounds.estimate import estimate
from optimizer.construct.repair import mend
from optimizer.data.builder import tabulate
from optimizer.decode.decoder import decode, plan_of, times_of
from optimizer.jit.compilation import kernel
from optimizer.runtime.rng import new_stream
from optimizer.search.context import Landscape
from optimizer.search.graph.disjunctive_graph import new_network, overrun_through, undo, unlink
from optimizer.search.graph.insertion import insert, price
from optimizer.search.graph.ruin import ruin
from optimizer.search.graph.ruin_recreate import rebuild
from optimizer.search.local_search.annealing import vibrate
from optimizer.search.local_search.sequence import new_sequence
from tests.optimizer.shops import assert_sound, mixed_problem

SEEDS = st.integers(0, 10**6)


class Walk:
    def __init__(self, problem):
        try:
            self.tables = tabulate(problem)
            order, units = plan_of(self.tables, mend(problem, self.tables))
        except CycleError:
            assume(False)
        self.landscape = Landscape(problem, self.tables, estimate(self.tables, 1000), order)
        self.sequence, self.stream = new_sequence(self.tables), new_stream(problem.seed)
        self.sequence.trial[:], self.sequence.trial_units[:] = order, units
        self.aim, self.style = self.landscape.aim(0.5), self.landscape.style(0.5)._replace(width=12)

    def schedule(self):
        return decode(self.tables, self.sequence.trial, self.sequence.trial_units)

    def vibrate(self, work):
        state = self.landscape.new_archive(), self.stream, self.aim
        return vibrate(self.tables, self.sequence, *state, self.landscape.mix(), 3.0, work)[1]

    def rebuild(self, work):
        facts = self.landscape.facts
        self.network = new_network(facts, self.sequence.trial, self.sequence.trial_units)
        state = self.landscape.new_archive(), self.stream, self.aim
        return rebuild(self.tables, facts, self.network, self.sequence.floor, *state, self.style, 3.0, work)[
            1
        ]


def plain_problem(seed):
    """One for which the network is exact."""
    problem = mixed_problem(seed, jobs=8, stations=5)
    stations = [
        s._replace(units=tuple(unit._replace(closed=()) for unit in s.units)) for s in problem.stations
    ]
    problem = replace(problem, stations=tuple(stations), setup_rule=("attached", "anticipatory")[seed % 2])
    assume(tabulate(problem).is_plain)
    return problem


@settings(max_examples=150, derandomize=True, deadline=None)
@given(SEEDS, st.sampled_from([Walk.vibrate, Walk.rebuild]))
def test_a_walk_ends_on_a_sound_schedule_whose_score_it_knows(seed, method):
    problem = mixed_problem(seed, jobs=9, stations=6, pins=seed % 3 == 0)
    assume(method is Walk.vibrate or problem.setup_rule != "cumulative")
    walk = Walk(problem)
    score = method(walk, 500_000)
    assert_sound(problem, walk.schedule())
    assert score == pytest.approx(walk.vibrate(0))


def longest_overruns(walk):
    """For each operation, the most that a path through it runs past a deadline, by plain recursion."""
    schedule, operations, overruns = walk.schedule(), walk.tables.operations, {}
    deadlines = -walk.network.nodes["tail"][len(operations) :]
    holds_job, next_in_job, next_on_unit = walk.landscape.problem.setup_rule == "attached", {}, {}
    for index in walk.sequence.trial[::-1].tolist():
        job, unit = operations["job"][index], walk.sequence.trial_units[index]
        paths = [schedule.end[index] - deadlines[job]]
        for other, holds in ((next_in_job.get(job), holds_job), (next_on_unit.get(unit), True)):
            if other is not None:
                idle = schedule.start[other] - holds * schedule.setup[other] - schedule.end[index]
                paths.append(overruns[other] - idle)
        overruns[index], next_in_job[job], next_on_unit[unit] = max(paths), index, index
    return overruns


@kernel
def rebuild_once(tables, facts, network, stream, aim, style):
    """The last operation put back or -1, and the overrun through it and its follower on the unit."""
    ruin(tables, facts, network, stream, aim, style)
    for taken in range(network.window[0].removed):
        if not insert(tables, facts, network, stream, aim, style, taken):
            return -1, 0
    last = network.removals[network.window[0].removed - 1].index
    return last, overrun_through(network, last)


@kernel
def price_where_it_is(tables, facts, network, index):
    node = network.nodes[index]
    unlink(tables, facts, network, index)
    return price(tables, facts, network, index, node.job_before, node.unit_before)


@kernel
def undo_it(network):
    undo(network)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(SEEDS)
def test_heads_and_tails_are_exact_after_a_walk(seed):
    walk = Walk(plain_problem(seed))
    walk.rebuild(300_000)
    nodes = walk.network.nodes[: walk.landscape.size]
    assert nodes["end"].tolist() == walk.schedule().end.tolist()
    assert dict(enumerate(nodes["end"] + nodes["tail"] - nodes["duration"])) == longest_overruns(walk)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(SEEDS)
def test_an_insertion_knows_its_overrun_and_can_be_undone(seed):
    walk = Walk(plain_problem(seed))
    walk.rebuild(50_000)
    network = walk.network
    before = network.nodes.tolist(), network.order.tolist(), network.units.tolist()
    style = walk.style._replace(jitter=0.0, width=walk.landscape.size)
    last, overrun = rebuild_once(walk.tables, walk.landscape.facts, network, walk.stream, walk.aim, style)
    if last >= 0:
        assert overrun == longest_overruns(walk)[last]
    undo_it(network)
    assert (network.nodes.tolist(), network.order.tolist(), network.units.tolist()) == before


@settings(max_examples=200, derandomize=True, deadline=None)
@given(SEEDS)
def test_the_price_of_a_place_is_what_taking_it_costs(seed):
    walk = Walk(plain_problem(seed))
    walk.rebuild(50_000)
    network, schedule, overruns = walk.network, walk.schedule(), longest_overruns(walk)
    index = seed % walk.landscape.size
    follower = int(network.nodes["unit_after"][index])
    without = network.order[network.order != index]
    setups_without = times_of(walk.tables, without, network.units)[0][0].sum()
    overrun, added = price_where_it_is(walk.tables, walk.landscape.facts, network, index)
    assert added == schedule.setup.sum() - setups_without
    assert overruns[index] <= overrun <= max(overruns[index], overruns.get(follower, -np.inf))
