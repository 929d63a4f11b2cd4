"""Which bookings ran on while the person who made them was at other work."""

from collections.abc import Mapping

import numpy as np

from twin.logs.arrays import Flags, sorted_by
from twin.logs.log import BREAKDOWN, Bookings

# An overlap of less than this share of a booking is a late scan.
_LATE_SCAN = 0.2
# So many of a person's next bookings are set against each.
_LOOK_AHEAD = 8


def left_alone(bookings: Bookings, units: Mapping[str, int]) -> Flags:
    """Those during which their person began work at another station, or on another unit.

    The work that they went to is not marked: someone who assembles while their mill runs has left the mill.
    """
    rows = np.flatnonzero((bookings.operator.codes >= 0) & (bookings.kind != BREAKDOWN))
    # Of two that begin together, the longer is the one that is left.
    rows = rows[sorted_by(bookings.operator.codes[rows], bookings.start[rows], -bookings.end[rows])]
    person, station, job = (each.codes[rows] for each in (bookings.operator, bookings.station, bookings.job))
    start, end, elsewhere = bookings.start[rows], bookings.end[rows], np.zeros(len(rows))
    has_units = np.array([units.get(name, 1) > 1 for name in bookings.station.names], bool)[station]
    for step in range(1, min(_LOOK_AHEAD + 1, len(rows))):
        one, other = slice(None, -step), slice(step, None)
        # Orders with equal stamps share a booking.
        is_other_unit = (
            has_units[one]
            & (job[one] != job[other])
            & ((start[one] != start[other]) | (end[one] != end[other]))
        )
        is_apart = (person[one] == person[other]) & ((station[one] != station[other]) | is_other_unit)
        elsewhere[one] += is_apart * np.maximum(0, np.minimum(end[one], end[other]) - start[other])
    is_left = np.zeros(len(bookings), bool)
    is_left[rows] = elsewhere > _LATE_SCAN * (end - start)
    return is_left
