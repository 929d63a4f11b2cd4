"""What follows from the chances that steps fail: how many pieces survive, and how much rework to expect."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from twin.limits import MAX_REWORK_ROUNDS


class Failure(NamedTuple):
    """Each piece fails with `chance`. Of those the share `scrap` is lost; the rest go through `rework`."""

    chance: float
    rework: tuple[str, ...]
    scrap: float

    @property
    def rework_chance(self) -> float:
        return self.chance * (1 - self.scrap)


# By step, for those of one routing that can fail.
Failures = Mapping[str, Failure]
_SETTLED = 1e-16


def survival(failures: Failures) -> dict[str, float]:
    """By step that can lose a piece, the chance that a piece gets through it and all of its rework."""
    chances = dict.fromkeys(_losing(failures), 1.0)
    for _ in range(MAX_REWORK_ROUNDS):
        before = dict(chances)
        for step in chances:
            failure, through = failures[step], 1.0
            for name in failure.rework:
                through *= before.get(name, 1)
            chances[step] = 1 - failure.chance + failure.rework_chance * through
        if all(before[step] - chance <= _SETTLED for step, chance in chances.items()):
            break
    return chances


def expected_rework(failures: Failures) -> dict[str, dict[str, float]]:
    """By step that can fail: how often a piece is then expected to come to each step as rework."""
    steps, calls = _calls(failures, survival(failures))
    visits = term = calls
    for _ in range(MAX_REWORK_ROUNDS - 1):
        term = term @ calls
        visits = visits + term
        if term.max(initial=0) <= _SETTLED:
            break
    return {
        step: {steps[column]: float(visits[row, column]) for column in np.flatnonzero(visits[row])}
        for row, step in enumerate(steps)
        if step in failures
    }


def endless_loop(failures: Failures) -> list[str]:
    """The steps of a loop that scraps nothing, and on average calls for as much rework as it gets done."""
    losing = _losing(failures)
    steps, calls = _calls({step: each for step, each in failures.items() if step not in losing}, {})
    if calls.sum(axis=1).max(initial=0) < 1:
        return []
    reaches = calls > 0
    for through in range(len(steps)):
        reaches |= np.outer(reaches[:, through], reaches[through])
    for loop in dict.fromkeys(tuple(np.flatnonzero(row)) for row in reaches & reaches.T):
        if loop and np.abs(np.linalg.eigvals(calls[np.ix_(loop, loop)])).max() > 1 - 1e-9:
            return [steps[index] for index in loop]
    return []


def _losing(failures: Failures) -> list[str]:
    """The steps at which, or in whose rework, a piece can be scrapped."""
    found = {step for step, failure in failures.items() if failure.chance and failure.scrap}
    sending = {step: failure.rework for step, failure in failures.items() if failure.rework_chance}
    while more := {step for step in sending.keys() - found if not found.isdisjoint(sending[step])}:
        found |= more
    return [step for step in failures if step in found]


def _calls(failures: Failures, survives: Mapping[str, float]) -> tuple[list[str], np.ndarray]:
    """The steps concerned, and how many visits to each a piece's visit to each calls for directly."""
    steps = list(dict.fromkeys([*failures, *(name for each in failures.values() for name in each.rework)]))
    place, calls = {step: index for index, step in enumerate(steps)}, np.zeros((len(steps), len(steps)))
    for step, failure in failures.items():
        arriving = failure.rework_chance
        for name in failure.rework:
            calls[place[step], place[name]] += arriving
            arriving *= survives.get(name, 1)
    return steps, calls
