"""Multi-objective vibration damping optimisation as published: Figure 3, and equations 14 to 16."""

import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.data.records import ProblemData
from optimizer.decode.decoder import evaluate
from optimizer.decode.state import DecoderState
from optimizer.jit.compilation import kernel
from optimizer.problem import Problem
from optimizer.published.keys import Indices, Keys, Reader, read_keys
from optimizer.published.neighbour import nudge
from optimizer.published.population import Population, survivors
from optimizer.published.search import Search, run
from optimizer.result import Result
from optimizer.runtime.budget import OutOfTimeError
from optimizer.runtime.rng import uniform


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
    shop = search.data, search.state, search.reader
    # An iteration is long, so the moves of one that runs out of time still count.
    with suppress(OutOfTimeError):
        for keys, score in zip(moved.keys, moved.scores, strict=True):
            for done in range(0, vibration.moves, search.batch):
                search.check_in()
                moves = min(search.batch, vibration.moves - done)
                _walk(*shop, search.counted, keys, score, neighbour, moves, acceptance, search.rng)
    return survivors(moved, population)


@kernel
def _walk(
    data: ProblemData,
    state: DecoderState,
    reader: Reader,
    counted: Indices,
    keys: Keys,
    score: Indices,
    neighbour: Keys,
    moves: int,
    acceptance: float,
    rng: NDArray[np.uint64],
) -> None:
    """Steps 3 to 7 of Figure 3, for one particle."""
    for _ in range(moves):
        for key in range(len(keys)):
            neighbour[key] = keys[key]
        nudge(neighbour, rng)
        read_keys(reader, neighbour)
        objectives = evaluate(data, state, reader.order, reader.units)
        first, second = objectives[counted[0]], objectives[counted[1]]
        dominates = first <= score[0] and second <= score[1] and (first < score[0] or second < score[1])
        if dominates or uniform(rng) < acceptance:
            score[0], score[1] = first, second
            for key in range(len(keys)):
                keys[key] = neighbour[key]
