"""Random draws that stay the same from one version of Python to the next, as only `random()` promises to."""

from collections.abc import Sequence
from random import Random
from typing import TypeVar

T = TypeVar("T")


def between(random: Random, low: int, high: int) -> int:
    return low + int(random.random() * (high - low + 1))


def one_of(random: Random, choices: Sequence[T]) -> T:
    return choices[between(random, 0, len(choices) - 1)]
