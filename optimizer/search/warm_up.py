"""Call every kernel of the default algorithm once, which compiles it or loads it from the cache."""

from dataclasses import replace

import numpy as np

from optimizer.bounds.estimate import estimate
from optimizer.construct.partial_schedule import clear, new_partial_schedule
from optimizer.construct.purchases import Thrift
from optimizer.construct.repair import repair
from optimizer.construct.seating import with_fewer_moves
from optimizer.data.builder import build_data
from optimizer.decode.decoder import evaluate, plan_of
from optimizer.decode.state import new_state
from optimizer.problem import Alternative, Budget, Job, Operation, Operator, Part, Problem, Station
from optimizer.runtime.budget import RunningBudget
from optimizer.search.archive import absorb
from optimizer.search.context import SearchContext
from optimizer.search.enumeration import enumerate_orders, new_enumeration
from optimizer.search.portfolio.worker import AnnealingRun, Origin, Worker


def run_every_kernel(for_operators: bool) -> None:
    problem = Problem(
        jobs=(Job(due=1), Job(due=1)),
        stations=(Station(np.ones((2, 2), np.int32)),),
        operations=(Operation(0, 0, 1, 0), Operation(1, 0, 1, 1)),
    )
    if for_operators:
        _search(replace(problem, operators=(Operator(), Operator())))
        bought = replace(problem, parts=(Part(0, ((1, 1),), 0),), uses=((0, 0, 1),))
        data = build_data(bought)
        Thrift(data).with_fewer_purchases(repair(bought, data))
        return
    data = build_data(problem)
    clear(data, new_partial_schedule(data))
    evaluate(data, new_state(data), *plan_of(data, repair(problem, data))[:2])
    estimate(build_data(replace(problem, setup_rule="cumulative")), 1000)
    _search(problem)


def _search(problem: Problem) -> None:
    flexible = replace(problem, stations=problem.stations * 2, alternatives=(Alternative(0, 1, 1),))
    estimate(build_data(flexible), 1000)
    data = build_data(problem)
    first = repair(problem, data)
    with_fewer_moves(data, first)
    context = SearchContext(problem, data, estimate(data, 1000), first)
    worker, archive = Worker(context, 0), context.new_archive()
    run, budget = AnnealingRun(0.5, Origin.DENSE, is_last=True), RunningBudget.of(Budget(iterations=1))
    worker.make_run(run, plan_of(data, first), budget)
    absorb(archive, worker.archive)
    enumerate_orders(data, new_enumeration(data), archive, context.weights(0.5), 1)
