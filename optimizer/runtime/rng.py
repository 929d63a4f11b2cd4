"""Random numbers for kernels: SplitMix64, with its state in an array that the caller owns."""

import hashlib
import math

import numpy as np
from numpy.typing import NDArray

from optimizer.jit.compilation import subroutine

Rng = NDArray[np.uint64]

# Padding keeps two threads' states off one cache line.
_STATE_WORDS = 16


def new_rng(seed: int, index: int = 0) -> Rng:
    """One of the independent generators that belong to `seed`."""
    digest = hashlib.blake2b(f"{seed}/{index}".encode(), digest_size=8).digest()
    return np.full(_STATE_WORDS, int.from_bytes(digest, "little"), np.uint64)


@subroutine
def _bits(rng: Rng) -> int:
    """31 random bits."""
    rng[8] += np.uint64(0x9E3779B97F4A7C15)
    mixed = rng[8]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(mixed >> np.uint64(33))  # type: ignore[return-value]


@subroutine
def uniform(rng: Rng) -> float:
    """A number strictly between 0 and 1."""
    return (_bits(rng) + 0.5) * 2.0**-31


@subroutine
def randint(rng: Rng, limit: int) -> int:
    """An integer from 0 to `limit` - 1."""
    return (_bits(rng) * limit) >> 31


@subroutine
def acceptance_threshold(rng: Rng, amplitude: float) -> float:
    """How much worse a move may be and still be accepted.

    It is the paper's R²/2, for R drawn from the Rayleigh distribution of scale `amplitude`. That is
    exponential, so this is the Metropolis rule of simulated annealing at the temperature `amplitude`².
    """
    return -amplitude * amplitude * math.log(uniform(rng))
