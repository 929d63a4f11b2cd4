"""NSGA-II on the paper's random keys."""

import numpy as np

from optimizer.problem import Problem
from optimizer.published.keys import Keys
from optimizer.published.neighbour import nudge
from optimizer.published.population import SIZE, Population, survivors
from optimizer.published.search import Search, run
from optimizer.result import Result

# The paper lists these three values in an order that cannot be meant: a mutation rate of 2.
CROSSOVER = 0.8
MUTATION = 0.3
TOURNAMENT = 2


def solve(problem: Problem, threads: int | None = None) -> Result:
    return run(problem, "nsga2", breed)


def breed(search: Search, population: Population, iteration: int) -> Population:
    couples = round(CROSSOVER * SIZE / 2)
    mothers, fathers = _winners(search, population, couples), _winners(search, population, couples)
    from_mother = search.random.integers(0, 2, mothers.shape, dtype=np.bool_)
    mutants = _winners(search, population, round(MUTATION * SIZE))
    for mutant in mutants:
        nudge(mutant, search.rng)
    children = (np.where(from_mother, mothers, fathers), np.where(from_mother, fathers, mothers), mutants)
    return survivors(search.score(np.concatenate(children)), population)


def _winners(search: Search, population: Population, count: int) -> Keys:
    """The population is sorted, so the lowest index wins a tournament."""
    winners: Keys = population.keys[search.random.integers(0, SIZE, (count, TOURNAMENT)).min(axis=1)]
    return winners
