"""The neighbourhood of equation 16: add a small value to some keys, or subtract one."""

import numpy as np
from numpy.typing import NDArray

from optimizer.jit.compilation import kernel
from optimizer.published.keys import Keys
from optimizer.runtime.rng import below, uniform

# The paper changes "some" keys; its figures show two of a sequence and two of a route.
NUDGED = 4


@kernel
def nudge(keys: Keys, stream: NDArray[np.uint64]) -> None:
    for _ in range(NUDGED):
        key = below(stream, len(keys))
        change = uniform(stream) / 10
        keys[key] = min(1.0, max(0.0, keys[key] + (change if uniform(stream) < 0.5 else -change)))
