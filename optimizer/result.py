"""The one result that every algorithm gives."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Status = Literal["optimal", "feasible"]


@dataclass(frozen=True, eq=False)
class Schedule:
    """Arrays indexed by operation, except `order`, which lists the operations so that each comes
    after all that it waits for. `missed_pins` are the operations that start after their pinned time.
    """

    order: NDArray[np.int64]
    unit: NDArray[np.int64]
    setup: NDArray[np.int64]
    start: NDArray[np.int64]
    end: NDArray[np.int64]
    makespan: int
    total_tardiness: int
    missed_pins: tuple[int, ...] = ()


class Bounds(NamedTuple):
    """No schedule of the problem does better than either figure."""

    makespan: int
    total_tardiness: int


@dataclass(frozen=True)
class Result:
    """`front` is non-dominated and sorted by makespan. It is `optimal` only when proven complete."""

    front: tuple[Schedule, ...]
    chosen: int
    bounds: Bounds
    status: Status
    seconds: float
    iterations: int = 0

    @property
    def best(self) -> Schedule:
        return self.front[self.chosen]
