"""The frame that the four algorithms share: a random start, one decoder, one budget, one result."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import moocore
import numpy as np

from optimizer.bounds import lower_bounds
from optimizer.data.builder import build_data
from optimizer.decode.decoder import decode
from optimizer.decode.state import new_state
from optimizer.features import Feature, refuse_features
from optimizer.front import build_result
from optimizer.problem import Budget, Problem
from optimizer.published.keys import Keys, new_reader, read_keys, score_all
from optimizer.published.population import SIZE, Population, survivors
from optimizer.research.generator import random_problem
from optimizer.result import Result, Schedule
from optimizer.runtime.budget import OutOfTimeError, RunningBudget
from optimizer.runtime.rng import new_rng

SUPPORTED = frozenset(
    {
        Feature.RELEASES,
        Feature.CLOSED_SPANS,
        Feature.INITIAL_SETUPS,
        Feature.EARLIEST_STARTS,
        Feature.WORK_UNDER_WAY,
        Feature.REPEAT_VISITS,
        Feature.CUMULATIVE_SETUPS,
    }
)

# With a single objective both scores are that one, so that to dominate is simply to be better.
COUNTED = {"both": (0, 1), "makespan": (0, 0), "tardiness": (1, 1)}

# Sorting steps between two looks at the clock: a few milliseconds.
BATCH_WORK = 2_000_000


class Search:
    def __init__(self, problem: Problem) -> None:
        self.budget = RunningBudget.of(problem.budget)
        self.check_in = self.budget.check_in
        self.data = build_data(problem)
        self.state = new_state(self.data)
        self.reader = new_reader(self.data, len(problem.jobs), len(problem.stations))
        self.counted = np.array(COUNTED[problem.objective])
        self.random = np.random.default_rng(problem.seed % 2**63)
        self.rng = new_rng(problem.seed, 0)
        work = len(problem.operations) * (len(problem.jobs) + len(problem.stations))
        self.batch = max(1, BATCH_WORK // max(1, work))

    def score(self, keys: Keys) -> Population:
        """Keys that have left the range from 0 to 1 are put back on its edge."""
        keys, scores = keys.clip(0, 1), np.empty((len(keys), 2), np.int64)
        for first in range(0, len(keys), self.batch):
            self.check_in()
            batch = slice(first, first + self.batch)
            score_all(self.data, self.state, self.reader, keys[batch], scores[batch])
        return Population(keys, np.ascontiguousarray(scores[:, self.counted]))

    def schedule(self, keys: Keys) -> Schedule:
        read_keys(self.reader, keys)
        return decode(self.data, self.reader.order.copy(), self.reader.units)


Iterate = Callable[[Search, Population, int], Population]

_compiled: set[str] = set()


def run(problem: Problem, algorithm: str, iterate: Iterate) -> Result:
    """Repeat `iterate` until the budget is spent. Compiling comes first, and is not counted."""
    refuse_features(problem, algorithm, SUPPORTED)
    if algorithm not in _compiled:
        for rule in ("attached", "cumulative"):
            _evolve(replace(random_problem(3, 2, setup_rule=rule), budget=Budget(iterations=1)), iterate)
        _compiled.add(algorithm)
    return _evolve(problem, iterate)


def _evolve(problem: Problem, iterate: Iterate) -> Result:
    search, bounds = Search(problem), lower_bounds(problem)
    start = search.random.random((SIZE, 2 * len(problem.operations)))
    # Until it is scored, the first member stands for them all.
    population, iterations = Population(start[:1], np.zeros((1, 2), np.int64)), 0
    with suppress(OutOfTimeError):
        population = survivors(search.score(start))
        while problem.operations and iterations != problem.budget.iterations:
            search.check_in()
            population = iterate(search, population, iterations)
            iterations += 1
    front = population.keys[moocore.is_nondominated(population.scores)]
    schedules = [search.schedule(keys) for keys in front]
    return build_result(problem, schedules, bounds, search.budget.elapsed(), iterations)
