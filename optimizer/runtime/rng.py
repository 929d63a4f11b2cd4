"""Random numbers for kernels: SplitMix64, with its state in an array that the caller owns."""

import hashlib
import math

import numpy as np
from numpy.typing import NDArray

from optimizer.jit.compilation import subroutine

Stream = NDArray[np.uint64]

# Padding keeps two threads' states off one cache line.
_STATE_WORDS = 16


def new_stream(seed: int, index: int = 0) -> Stream:
    """One of the independent streams that belong to `seed`."""
    digest = hashlib.blake2b(f"{seed}/{index}".encode(), digest_size=8).digest()
    return np.full(_STATE_WORDS, int.from_bytes(digest, "little"), np.uint64)


@subroutine
def _bits(stream: Stream) -> int:
    """31 random bits."""
    stream[8] += np.uint64(0x9E3779B97F4A7C15)
    mixed = stream[8]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(mixed >> np.uint64(33))  # type: ignore[return-value]


@subroutine
def uniform(stream: Stream) -> float:
    """A number strictly between 0 and 1."""
    return (_bits(stream) + 0.5) * 2.0**-31


@subroutine
def below(stream: Stream, limit: int) -> int:
    """An integer from 0 to `limit` - 1."""
    return (_bits(stream) * limit) >> 31


@subroutine
def rayleigh_energy(stream: Stream, amplitude: float) -> float:
    """The energy R²/2 of a swing R drawn from the Rayleigh distribution whose scale is `amplitude`."""
    return -amplitude * amplitude * math.log(uniform(stream))
