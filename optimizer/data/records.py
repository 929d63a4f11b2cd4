"""The form in which kernels read a problem: arrays of named records.

Units are numbered across the whole shop. Unsigned fields are indices that are never absent, which
spares Numba its check for a negative index.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Integers = NDArray[np.int64]

# Casts for kernels, where a NumPy scalar is just an integer of that width.
unsigned = cast("Callable[[int], int]", np.uint32)
signed = cast("Callable[[int], int]", np.int64)

NONE = -1
NEVER = 2**60
ATTACHED, ANTICIPATORY, CUMULATIVE = 0, 1, 2
FREE, LEADS, FOLLOWS = 0, 1, 2
UNATTENDED, FOR_SETUP, THROUGHOUT = 0, 1, 2


def record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# A station that can do an operation. Where no operation has alternatives, the two have the same index.
OPTION = record(
    operation="u4",
    station="u4",
    setup_class="u4",
    setup_row="u4",  # where the setups from this class begin in `ProblemData.setups`
    duration="i8",
    flow="i4",
    choices="i4",  # how many options its operation has
)
OPERATION = record(
    job="u4",
    options_from="u4",
    options_to="u4",
    arc_slot="i4",  # its number among those that wait for another job, or NONE
    earliest="i8",
    wait="i8",
    offsets_row="i8",  # where its row of `ProblemData.option_offsets` begins
    shortest="i8",  # of its options' durations
    pinned_start="i8",  # or NEVER
    needed_by="i8",  # the first pin that is this operation or waits for it, or NEVER
    fixed_unit="i4",  # by a pin or a claim, or NONE
    home_unit="i4",  # where it goes unless there is a reason to move it
    warm_unit="i4",  # or NONE
    warm_previous="i4",  # what it follows on its unit in the warm start, or NONE
    predecessors_from="u4",  # these six delimit its part of `ProblemData.links`; other jobs' come last
    foreign_predecessors_from="u4",
    predecessors_to="u4",
    successors_from="u4",
    foreign_successors_from="u4",
    successors_to="u4",
)
JOB = record(
    release="i8",
    due="i8",
    weight="i8",
    work="i8",  # its shortest durations and its waits
    operations_from="i8",  # these two delimit its part of `ProblemData.job_operations`
    operations_to="i8",
)
STATION = record(
    units_from="i8",
    units_to="i8",
    options_from="i8",  # these two delimit its part of `ProblemData.station_options`
    options_to="i8",
    classes="i8",
    work="i8",  # to be expected, if each operation is shared equally among its options
    sole_work="i8",  # of the operations that have no other station
    leads="i8",  # how many of its options lead
)
UNIT = record(station="i8", ready="i8", setup_row="i8", claimed="i8", first_span="i8", cumulative_from="i8")
SPAN = record(closes="i8", opens="i8")
OPERATOR = record(
    ready="i8",
    first_span="i8",
    last_station="i8",  # or NONE
    pool_from="i8",  # these two delimit their pool's part of `Workforce.members`
    pool_to="i8",
)
POST = record(  # a unit as operators see it
    attendance="i8",
    operators_from="i8",  # these two delimit its part of `Workforce.candidates`
    operators_to="i8",
)
DUTY = record(  # an operation as operators see it
    warm_operator="i4",  # or NONE
    pin_row="i4",  # its row of `Workforce.pins`
)
PART = record(
    buyable_from="i8",  # or NEVER
    may_buy="i8",  # how much, in all
    must_buy="i8",  # what is used beyond all stock, deliveries and gives
    lots_from="i8",  # these three delimit its part of `Supply.lots`; those that are given come last
    given_from="i8",
    lots_to="i8",
    movements_from="i8",  # these three delimit its part of `Supply.part_movements`
    guarded_to="i8",  # the uses up to here must not be starved, since later gives may depend on them
    movements_to="i8",
)
LOT = record(time="i8", amount="i8", operation="i8")  # the stock or a delivery has NONE for an operation
MOVEMENT = record(operation="u4", part="u4", amount="i8", is_given="i8")
BILL = record(  # an operation as parts see it
    uses_from="u4",  # these three delimit its part of `Supply.movements`
    gives_from="u4",
    gives_to="u4",
    safe_place="u4",  # in an order that supplies every operation
    used="i8",  # a bit for each part; with many parts, some share one
    moved="i8",  # the same, for what it uses or gives
    wanted_by="i8",  # a guess at when other jobs need its job to be complete, or NEVER
    work_beyond="i8",  # and at their work
    claim="i8",  # jobs with lower claims get parts first, where dispatch reserves them
    bias="i8",  # what a search has added to its job's claim, and so to its time to the due date
)


class Supply(NamedTuple):
    """The scarce parts of a problem, numbered afresh, and the operations that use and give them."""

    parts: Records
    lots: Records  # by part: its stock, its deliveries by time, and what operations give
    bills: Records  # by operation
    movements: Records  # by operation
    part_movements: NDArray[np.uint32]  # by part, in the order of `safe_place`


class Workforce(NamedTuple):
    """The operators of a problem, and what they may attend.

    A pool is those who have the same hours and may attend the same work, and so can stand in for each other.
    """

    operators: Records
    members: NDArray[np.uint32]  # the operators, by pool
    posts: Records  # by unit
    duties: Records  # by operation
    candidates: NDArray[np.uint32]  # for each unit those who may run it, the least versatile first
    skills: NDArray[np.bool_]  # by unit and operator
    pins: NDArray[np.bool_]  # by row and operator: whom a pin allows. The first row allows all.
    change_price: int


class ProblemData(NamedTuple):
    """A checked problem. `is_plain` says that it has only the features in `support.PLAIN`.

    A problem with operators or scarce parts has both a `workforce` and a `supply`, of which one may be empty.
    Any other has neither, and kernels are compiled apart for the two kinds. A subroutine that takes either as
    an argument of its own, and tests that for None, is compiled without the branch that does not apply.
    """

    operations: Records
    options: Records  # by operation
    jobs: Records
    stations: Records
    units: Records
    setups: NDArray[np.int32]  # a row of zeros, every matrix row by row, and a row for each setup left
    closed: Records  # each calendar ends with a span at NEVER
    links: NDArray[np.uint32]  # predecessors and successors
    option_offsets: NDArray[np.int32]  # see `option_of`
    station_options: NDArray[np.uint32]
    job_operations: NDArray[np.uint32]  # in the order of their first options' stations
    pins: NDArray[np.uint32]  # operations with a pinned start, by that time
    workforce: Workforce | None
    supply: Supply | None
    setup_rule: int
    makespan_floor: int
    longest_setup: int
    is_plain: bool
    is_constrained: bool  # some orders are ruled out
    has_warm_start: bool
    has_alternatives: bool  # `without_routings` expects these two last
    has_lags: bool  # waits, or arcs between jobs
