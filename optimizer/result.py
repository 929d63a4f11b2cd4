"""The one result that every algorithm gives."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Status = Literal["optimal", "feasible"]


@dataclass(frozen=True, eq=False)
class Schedule:
    """A time and a unit for every operation.

    order: the operations, each after all that it waits for.
    unit, setup, start, end: by operation. `unit` counts within its station; `start` and `end` bound the
        processing.
    makespan, total_tardiness: the objectives, which include waits. Tardiness is weighted.
    missed_pins: the operations that start after their pinned time.
    station: by operation, the station that runs it.
    operator: by operation, who attends it, or -1 for nobody.
    """

    order: NDArray[np.int64]
    unit: NDArray[np.int64]
    setup: NDArray[np.int64]
    start: NDArray[np.int64]
    end: NDArray[np.int64]
    makespan: int
    total_tardiness: int
    missed_pins: tuple[int, ...] = ()
    station: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    operator: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))


class Bounds(NamedTuple):
    """Lower bounds: no schedule of the problem does better than either figure."""

    makespan: int
    total_tardiness: int


@dataclass(frozen=True)
class Result:
    """What an algorithm found.

    front: the non-dominated schedules, sorted by makespan.
    chosen: the place in `front` of `best`, the one that suits the problem's preference.
    bounds: on both objectives.
    status: `optimal` only when the front is proven complete.
    seconds, iterations: what the search used.
    """

    front: tuple[Schedule, ...]
    chosen: int
    bounds: Bounds
    status: Status
    seconds: float
    iterations: int = 0

    @property
    def best(self) -> Schedule:
        return self.front[self.chosen]
