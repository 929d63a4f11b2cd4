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


def record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


OPERATION = record(
    job="u4",
    station="u4",
    setup_class="u4",
    setup_row="u4",  # where the setups from this operation's class begin in `ProblemData.setups`
    duration="i8",
    earliest="i8",
    pinned_start="i8",  # or NEVER
    needed_by="i8",  # the first pin that is this operation or waits for it, or NEVER
    flow="i4",
    fixed_unit="i4",  # by a pin or a claim, or NONE
    home_unit="i4",  # where it goes unless there is a reason to move it
    warm_unit="i4",  # or NONE
    warm_previous="i4",  # what it follows on its unit in the warm start, or NONE
    predecessors_from="u4",  # these four delimit its part of `ProblemData.links`
    predecessors_to="u4",
    successors_from="u4",
    successors_to="u4",
)
JOB = record(release="i8", due="i8", weight="i8", work="i8", visits_from="i8", visits_to="i8")
STATION = record(
    units_from="i8", units_to="i8", visits_from="i8", visits_to="i8", classes="i8", work="i8", leads="i8"
)
UNIT = record(station="i8", ready="i8", setup_row="i8", claimed="i8", first_span="i8", cumulative_from="i8")
SPAN = record(closes="i8", opens="i8")


class ProblemData(NamedTuple):
    """A checked problem. `is_plain` says that timing needs only durations, setups and earliest starts."""

    operations: Records
    jobs: Records
    stations: Records
    units: Records
    setups: NDArray[np.int32]  # a row of zeros, then every matrix row by row
    closed: Records  # each calendar ends with a span at NEVER
    links: NDArray[np.uint32]  # predecessors and successors
    visits: NDArray[np.uint32]  # operations by station, then by job
    pins: NDArray[np.uint32]  # operations with a pinned start, by that time
    setup_rule: int
    makespan_floor: int
    longest_setup: int
    is_plain: bool
    is_constrained: bool  # some orders are ruled out
    has_warm_start: bool
