"""Multi-objective ant colony optimisation, in the continuous form that the paper's two parameters belong to.

The sorted population is the pheromone: an ant follows one member, and draws each key around that member's.
"""

import numpy as np

from optimizer.jit.compilation import kernel
from optimizer.problem import Problem
from optimizer.published.keys import Keys
from optimizer.published.population import SIZE, Population, survivors
from optimizer.published.search import Search, run
from optimizer.result import Result

FITNESS_TO_PHEROMONE = 0.7
DEVIATION_RATE = 1.0


def solve(problem: Problem, threads: int | None = None) -> Result:
    return run(problem, "moaco", send_ants)


def send_ants(search: Search, population: Population, iteration: int) -> Population:
    pheromone = np.exp(-0.5 * (np.arange(SIZE) / (FITNESS_TO_PHEROMONE * SIZE)) ** 2)
    guides = population.keys[search.random.choice(SIZE, SIZE, p=pheromone / pheromone.sum())]
    distances = np.zeros_like(guides)
    for guide, distance in zip(guides, distances, strict=True):
        search.check_in()
        _add_distances(guide, population.keys, distance)
    deviations = DEVIATION_RATE * distances / (SIZE - 1)
    return survivors(
        search.score(guides + deviations * search.random.standard_normal(guides.shape)), population
    )


@kernel
def _add_distances(guide: Keys, members: Keys, distance: Keys) -> None:
    for member in range(len(members)):
        for key in range(len(guide)):
            distance[key] += abs(members[member, key] - guide[key])
