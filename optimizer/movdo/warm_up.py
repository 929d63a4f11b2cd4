"""Call every kernel of the default algorithm once, which compiles it or loads it from the cache."""

import math
import threading
from dataclasses import replace

import numpy as np

from optimizer.bounds.estimate import estimate
from optimizer.decoder import plan_of
from optimizer.mending import mend, rank_by_due_date
from optimizer.movdo.allowance import Allowance
from optimizer.movdo.archive import absorb
from optimizer.movdo.landscape import Landscape, scales
from optimizer.movdo.particle import Particle
from optimizer.problem import Job, Operation, Problem, Station
from optimizer.result import Bounds
from optimizer.tables import tabulate


def run_every_kernel() -> None:
    problem = Problem(
        jobs=(Job(due=1), Job(due=1)),
        stations=(Station(np.ones((2, 2), np.int32)),),
        operations=(Operation(0, 0, 1, 0), Operation(1, 0, 1, 1)),
    )
    tables = tabulate(problem)
    kept = mend(problem, tables)
    estimate(tables, 1000)
    estimate(tabulate(replace(problem, setup_rule="cumulative")), 1000)
    landscape = Landscape(problem, tables, Bounds(0, 0), rank_by_due_date(tables), *scales(tables))
    particle = Particle(landscape, 0)
    particle.swing(0.5, None, 1.0, True, Allowance(1000, math.inf, threading.Event()))
    particle.adopt(plan_of(tables, kept), landscape.aim(0.5))
    absorb(landscape.new_archive(), particle.archive)
