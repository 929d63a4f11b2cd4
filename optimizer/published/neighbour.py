"""The neighbourhood of equation 16: add a small value to some keys, or subtract one."""

import numpy as np
from numpy.typing import NDArray

from optimizer.jit.compilation import kernel
from optimizer.published.keys import Keys
from optimizer.runtime.rng import randint, uniform

# The paper changes "some" keys; its figures show two of a sequence and two of a route.
NUDGED = 4


@kernel
def nudge(keys: Keys, rng: NDArray[np.uint64]) -> None:
    for _ in range(NUDGED):
        key = randint(rng, len(keys))
        change = uniform(rng) / 10
        keys[key] = min(1.0, max(0.0, keys[key] + (change if uniform(rng) < 0.5 else -change)))
