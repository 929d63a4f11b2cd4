"""Multi-objective vibration damping optimisation as published: Figure 3, and equations 14 to 16."""

import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.data.builder import Tables
from optimizer.decode.decoder import evaluate
from optimizer.decode.timing import Floor
from optimizer.jit.compilation import kernel
from optimizer.problem import Problem
from optimizer.published.keys import Indices, Keys, Reader, read_keys
from optimizer.published.neighbour import nudge
from optimizer.published.population import Population, survivors
from optimizer.published.search import Search, run
from optimizer.result import Result
from optimizer.runtime.rng import uniform
from optimizer.runtime.stopwatch import OutOfTimeError


class Vibration(NamedTuple):
    """A0, σ, γ and L. The defaults are the paper's tuned values."""

    amplitude: float = 5
    sigma: float = 5
    damping: float = 50
    moves: int = 60

    def acceptance(self, iteration: int) -> float:
        """The chance that a neighbour that is no better is taken, counting iterations from 0."""
        amplitude = self.amplitude * math.exp(-self.damping * iteration / 2)  # equation 15
        return 1 - math.exp(-(amplitude**2) / (2 * self.sigma**2))  # equation 14


TUNED = Vibration()


def solve(problem: Problem, threads: int | None = None, vibration: Vibration = TUNED) -> Result:
    return run(problem, "movdo-published", partial(vibrate, vibration))


def vibrate(vibration: Vibration, search: Search, population: Population, iteration: int) -> Population:
    moved = Population(population.keys.copy(), population.scores.copy())
    acceptance, neighbour = vibration.acceptance(iteration), np.empty(moved.keys.shape[1])
    shop = search.tables, search.floor, search.reader
    # An iteration is long, so the moves of one that runs out of time still count.
    with suppress(OutOfTimeError):
        for keys, score in zip(moved.keys, moved.scores, strict=True):
            for done in range(0, vibration.moves, search.batch):
                search.check_in()
                moves = min(search.batch, vibration.moves - done)
                _walk(*shop, search.counted, keys, score, neighbour, moves, acceptance, search.stream)
    return survivors(moved, population)


@kernel
def _walk(
    tables: Tables,
    floor: Floor,
    reader: Reader,
    counted: Indices,
    keys: Keys,
    score: Indices,
    neighbour: Keys,
    moves: int,
    acceptance: float,
    stream: NDArray[np.uint64],
) -> None:
    """Steps 3 to 7 of Figure 3, for one particle."""
    for _ in range(moves):
        for key in range(len(keys)):
            neighbour[key] = keys[key]
        nudge(neighbour, stream)
        read_keys(reader, neighbour)
        objectives = evaluate(tables, floor, reader.order, reader.units)
        first, second = objectives[counted[0]], objectives[counted[1]]
        dominates = first <= score[0] and second <= score[1] and (first < score[0] or second < score[1])
        if dominates or uniform(stream) < acceptance:
            score[0], score[1] = first, second
            for key in range(len(keys)):
                keys[key] = neighbour[key]
