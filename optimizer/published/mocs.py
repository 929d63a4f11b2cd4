"""Multi-objective cuckoo search on the paper's random keys."""

import math

import numpy as np

from optimizer.problem import Problem
from optimizer.published.keys import Keys
from optimizer.published.population import SIZE, Population, survivors
from optimizer.published.search import Search, run
from optimizer.result import Result

DISCOVERY = 0.25
STEP_SIZE = 0.01
LEVY_EXPONENT = 1.5


def solve(problem: Problem, threads: int | None = None) -> Result:
    return run(problem, "mocs", lay_eggs)


def lay_eggs(search: Search, population: Population, iteration: int) -> Population:
    """A Lévy flight from each nest; then discovered keys move along the gap between two nests."""
    random, nests = search.random, population.keys
    flown = nests + STEP_SIZE * _levy_steps(random, nests.shape) * (nests - nests[0])
    population = _hatch(search.score(flown), population)
    nests = population.keys
    is_discovered = random.random(nests.shape) < DISCOVERY
    gaps = nests[random.permutation(SIZE)] - nests[random.permutation(SIZE)]
    return _hatch(search.score(nests + random.random((SIZE, 1)) * gaps * is_discovered), population)


def _hatch(eggs: Population, nests: Population) -> Population:
    """An egg that is no worse takes over its own nest; one that is better in part competes with all of them.

    Were every egg to compete with all, near copies of the best would fill every nest in a few iterations.
    """
    takes_over = (eggs.scores <= nests.scores).all(axis=1)
    competes = (eggs.scores < nests.scores).any(axis=1) | takes_over
    return survivors(
        Population(eggs.keys[competes], eggs.scores[competes]),
        Population(nests.keys[~takes_over], nests.scores[~takes_over]),
    )


def _levy_steps(random: np.random.Generator, shape: tuple[int, ...]) -> Keys:
    """Mantegna's method."""
    beta = LEVY_EXPONENT
    above = math.gamma(1 + beta) * math.sin(math.pi * beta / 2)
    randint = math.gamma((1 + beta) / 2) * beta * 2 ** ((beta - 1) / 2)
    steps: Keys = random.normal(0, (above / randint) ** (1 / beta), shape)
    steps /= np.abs(random.standard_normal(shape)) ** (1 / beta)
    return steps
