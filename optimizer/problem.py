"""The one immutable problem that every algorithm takes.

Jobs, stations, operations, operators, parts and a station's units go by their index. Time is an integer.

An operation runs on one unit of its station, or of one of its alternatives. Let `ready` be the time at which
that unit is free, and `free` the latest end plus wait of the job's earlier operations and of the operation's
predecessors, or else the job's release. With `advance(t, work)` skipping the unit's closed spans:

    attached      start >= advance(max(ready, free), setup)
    anticipatory  start >= max(advance(ready, setup), free)
    cumulative    start >= max(ready, free), and both are held until end + setup

`start` is always an instant at which the unit is open, `end` is `advance(start, duration)`, and the
setup fills the open time just before `start`. A job is complete at its last end plus wait.

With operators, attended work also holds one who may run its unit, and who is free from `ready` on as well.
It advances on their joint calendar, which is closed whenever the unit is closed or the operator is away.
The station's attendance says which work that is:

    all    The setup and the processing. `start` is a jointly open instant, and the hold lasts until `end`.
    setup  The setup alone. It fills the jointly open time just before `start`, and the hold lasts until that
           time ends. `start` and the processing go by the unit's calendar. With no setup, nobody is held.
    none   Nothing.

What an operation `uses` leaves the stock at its `start`; its setup needs no parts. What it `gives` enters at
its end plus wait, and a delivery at its time, both in time for a start at that instant. At every instant `t`
before a part's `buyable_from`:

    stock + delivered by t + given by t >= used by t

From `buyable_from` on, what is lacking is bought. Operations that take no time do not supply themselves or
each other in a circle: in `Schedule.order`, each has its parts from those before it.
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
Attendance = Literal["all", "setup", "none"]


class Flow(IntEnum):
    """A role in the flow rule: at one station, no FOLLOWS starts before every LEADS has ended."""

    FREE = 0
    LEADS = 1
    FOLLOWS = 2


class Job(NamedTuple):
    """A job: one order or return, which is at one station at a time.

    release: when it is first free; in a running shop, after its frozen work.
    due: when it should be complete, or None if it cannot be late.
    weight: what each unit of its tardiness counts.
    is_return: a label. The flow rule goes by each operation's `flow`.
    """

    release: int = 0
    due: int | None = None
    weight: int = 1
    is_return: bool = False


class Operation(NamedTuple):
    """One step of a job, at a station.

    job, station: indices into the problem's `jobs` and `stations`.
    duration: the processing time, without the setup.
    setup_class: its row and column in the station's `setups`.
    flow: its role in the flow rule at that station.
    earliest: the processing does not start before this. The setup may.
    pinned_start: when the processing must start, or None.
    pinned_unit: the unit of the station that must run it, or None.
    """

    job: int
    station: int
    duration: int
    setup_class: int = 0
    flow: Flow = Flow.FREE
    earliest: int = 0
    pinned_start: int | None = None
    pinned_unit: int | None = None


class Alternative(NamedTuple):
    """A further station that can do an operation, whose own fields are its first option. One option is run.

    operation: an index into the problem's `operations`. It has no pin and no claim.
    station: one that no other option of the operation names.
    duration, setup_class, flow: as in `Operation`, for this station. The flow rule binds only the option
        that is run.
    """

    operation: int
    station: int
    duration: int
    setup_class: int = 0
    flow: Flow = Flow.FREE


class Unit(NamedTuple):
    """One of a station's parallel machines or workplaces.

    ready: when it is first free.
    setup_class: what it was last set up for. With None, its first operation has no setup.
    closed: sorted, disjoint, non-touching [from, to) spans. It is open after the last.
    claimed: an operation whose setup has begun here, which runs first. It has no further setup, unless
        `Problem.setups_left` gives it one.
    """

    ready: int = 0
    setup_class: int | None = None
    closed: tuple[tuple[int, int], ...] = ()
    claimed: int | None = None


class Station(NamedTuple):
    """A group of units that do the same work in the same times.

    setups: `setups[a, b]` changes a unit over from class a to class b. Stations may share one matrix.
    units: at least one.
    """

    setups: NDArray[np.int32]
    units: tuple[Unit, ...] = (Unit(),)


class Operator(NamedTuple):
    """A person, who attends one operation at a time.

    skills: the stations that they may run, or None for all.
    ready: when they are first free.
    closed: when they are away, in the form of `Unit.closed`. They are there after the last span.
    last_station: where they last worked, if anywhere. Among equal plans, people stay where they are.
    barred_units: (station, unit) that they may not run although they have the skill, such as a unit with
        which they share no hours.
    """

    skills: tuple[int, ...] | None = None
    ready: int = 0
    closed: tuple[tuple[int, int], ...] = ()
    last_station: int | None = None
    barred_units: tuple[tuple[int, int], ...] = ()


class Part(NamedTuple):
    """Something that operations use and give, in whole amounts.

    stock: what is there from the start.
    deliveries: (time, amount), in any order.
    buyable_from: the instant from which any amount can be had, or None if it cannot be bought. Among equal
        plans, less is bought.
    """

    stock: int = 0
    deliveries: tuple[tuple[int, int], ...] = ()
    buyable_from: int | None = None


class Placement(NamedTuple):
    """An entry of a warm start: an operation, and the unit of its station that ran it."""

    operation: int
    unit: int = 0


@dataclass(frozen=True)
class Budget:
    """When to stop: at whichever limit comes first.

    seconds: of the clock.
    iterations: for `movdo`, each is about a millisecond of one core. Only a budget of iterations alone gives
        the same result on every machine.
    cancelled: is polled, and ends the run with the best so far when it returns True.

    Raises ProblemError if neither limit is given, or one is negative.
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
    """A shop to schedule for makespan and total weighted tardiness. It is checked when it is solved.

    jobs, stations, operations: the shop. A job's operations go in any order that `precedence` allows.
    precedence: (before, after) operations, of one job or of two. Direct arcs are enough.
    setup_rule: what a setup holds; see the module.
    makespan_floor: the end of frozen work, below which no makespan lies.
    warm_start: operations in the order of an earlier plan. It may miss some, and is repaired where it breaks
        the flow rule or precedence.
    change_price: a time, charged for each operation of the warm start that is on another unit, follows
        another of them, or has another operator.
    objective: the whole front, or the best schedule for one objective.
    preference: steers the chosen plan from the least makespan (0) to the least tardiness (1).
    budget, seed: of the search.
    intervals: the exact algorithms search only a grid of this many across the front.
    alternatives: further stations for operations.
    waits: (operation, length). When the operation ends its job rests that long, closed hours included, and
        holds no unit.
    warm_stations: (operation, station) for the placements of the warm start that are on an alternative.
    operators: the people. Without any, nothing needs one.
    attendance: by station, which work needs an operator. If it is empty, all does.
    pinned_operators: (operation, operators), of whom one must attend it if anyone does. Such an operation
        has no alternatives.
    warm_operators: (operation, operator) for placements of the warm start. One who may no longer attend the
        operation is replaced.
    setups_left: (operation, length) for claimed operations whose setup was broken off.
    parts: what operations use and give. There must be an order in which every operation is supplied.
    uses, gives: (operation, part, amount). Each names an operation and a part together at most once.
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
    alternatives: tuple[Alternative, ...] = ()
    waits: tuple[tuple[int, int], ...] = ()
    warm_stations: tuple[tuple[int, int], ...] = ()
    operators: tuple[Operator, ...] = ()
    attendance: tuple[Attendance, ...] = ()
    pinned_operators: tuple[tuple[int, tuple[int, ...]], ...] = ()
    warm_operators: tuple[tuple[int, int], ...] = ()
    setups_left: tuple[tuple[int, int], ...] = ()
    parts: tuple[Part, ...] = ()
    uses: tuple[tuple[int, int, int], ...] = ()
    gives: tuple[tuple[int, int, int], ...] = ()
