"""The one immutable problem that every algorithm takes.

Jobs, stations, operations and a station's units are named by their index. Time is an integer.

An operation runs on one unit of its station. With `ready` the time at which that unit is free and
`free` the time at which the job is free, and `advance(t, work)` skipping the unit's closed spans:

    attached      start >= advance(max(ready, free), setup)
    anticipatory  start >= max(advance(ready, setup), free)
    cumulative    start >= max(ready, free), and both are held until end + setup

`start` is always an instant at which the unit is open, `end` is `advance(start, duration)`, and the
setup fills the open time just before `start`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.errors import ProblemError

SetupRule = Literal["attached", "anticipatory", "cumulative"]
Objective = Literal["both", "makespan", "tardiness"]


class Flow(IntEnum):
    """At one station, no FOLLOWS operation starts before every LEADS operation has ended."""

    FREE = 0
    LEADS = 1
    FOLLOWS = 2


class Job(NamedTuple):
    """`release` is when the job is first free: in a running shop, after its frozen work."""

    release: int = 0
    due: int | None = None
    weight: int = 1
    is_return: bool = False


class Operation(NamedTuple):
    """One visit of a job to a station. `earliest` and `pinned_start` bound the processing, not the setup."""

    job: int
    station: int
    duration: int
    setup_class: int = 0
    flow: Flow = Flow.FREE
    earliest: int = 0
    pinned_start: int | None = None
    pinned_unit: int | None = None


class Unit(NamedTuple):
    """One bench of a station.

    `setup_class` is what it was last set up for; with None, its first operation has no setup.
    `closed` holds sorted, disjoint, non-touching [from, to) spans, and it is open after the last.
    `claimed` is an operation whose setup has begun here: it runs first, with no further setup.
    """

    ready: int = 0
    setup_class: int | None = None
    closed: tuple[tuple[int, int], ...] = ()
    claimed: int | None = None


class Station(NamedTuple):
    """`setups[a, b]` changes a unit over from class a to class b. Stations may share one matrix."""

    setups: NDArray[np.int32]
    units: tuple[Unit, ...] = (Unit(),)


class Placement(NamedTuple):
    """An operation and the unit of its station that runs it."""

    operation: int
    unit: int = 0


@dataclass(frozen=True)
class Budget:
    """When to stop: at whichever limit comes first, or as soon as `cancelled` says so.

    Only a budget of iterations alone gives the same result on every machine.
    """

    seconds: float | None = None
    iterations: int | None = None
    cancelled: Callable[[], bool] | None = None

    def __post_init__(self) -> None:
        if self.seconds is None and self.iterations is None:
            raise ProblemError("a budget needs seconds or iterations")
        if self.seconds is not None and not 0 <= self.seconds < float("inf"):
            raise ProblemError(f"a time limit must be finite and not negative, not {self.seconds}")
        if self.iterations is not None and self.iterations < 0:
            raise ProblemError(f"iterations must not be negative, not {self.iterations}")


@dataclass(frozen=True, eq=False)
class Problem:
    """An open shop to schedule for makespan and total weighted tardiness.

    `precedence` holds (before, after) operations of one job. `makespan_floor` is the end of frozen work.
    `warm_start` lists operations in the order of an earlier plan; it may miss some, and may break the
    flow rule or precedence, in which case it is mended. `change_price` is charged, as time, for each
    operation of the warm start that no longer follows the same one of them on its unit.
    `preference` steers the chosen plan from the least makespan (0) to the least tardiness (1).
    With `intervals`, the exact algorithms search only a grid of that many across the front.
    """

    jobs: tuple[Job, ...]
    stations: tuple[Station, ...]
    operations: tuple[Operation, ...]
    precedence: tuple[tuple[int, int], ...] = ()
    setup_rule: SetupRule = "attached"
    makespan_floor: int = 0
    warm_start: tuple[Placement, ...] = ()
    change_price: int = 0
    objective: Objective = "both"
    preference: float = 0.5
    budget: Budget = Budget(seconds=2.0)
    seed: int = 0
    intervals: int | None = None
