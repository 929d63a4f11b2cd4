"""Call every kernel of the default algorithm once, which compiles it or loads it from the cache."""

from dataclasses import replace

import numpy as np

from optimizer.bounds.estimate import estimate
from optimizer.construct.partial_schedule import clear, new_draft
from optimizer.construct.repair import mend
from optimizer.data.builder import tabulate
from optimizer.decode.decoder import evaluate, plan_of
from optimizer.problem import Budget, Job, Operation, Problem, Station
from optimizer.runtime.stopping import Allowance
from optimizer.search.archive import absorb
from optimizer.search.context import Landscape
from optimizer.search.enumeration import enumerate_orders, new_enumeration
from optimizer.search.portfolio.worker import Origin, Particle, Swing


def run_every_kernel() -> None:
    problem = Problem(
        jobs=(Job(due=1), Job(due=1)),
        stations=(Station(np.ones((2, 2), np.int32)),),
        operations=(Operation(0, 0, 1, 0), Operation(1, 0, 1, 1)),
    )
    tables = tabulate(problem)
    plan, draft = plan_of(tables, mend(problem, tables)), new_draft(tables)
    clear(tables, draft)
    evaluate(tables, draft.floor, *plan)
    estimate(tabulate(replace(problem, setup_rule="cumulative")), 1000)
    landscape = Landscape(problem, tables, estimate(tables, 1000), plan[0])
    particle, archive = Particle(landscape, 0), landscape.new_archive()
    particle.swing(Swing(0.5, Origin.DENSE, is_last=True), plan, Allowance.of(Budget(iterations=1)))
    absorb(archive, particle.archive)
    enumerate_orders(tables, new_enumeration(tables), archive, landscape.aim(0.5), 1)
