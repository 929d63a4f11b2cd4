"""How many units each station has."""

import numpy as np

from twin.fidelity.occupancy import occupancy
from twin.limits import MAX_UNITS
from twin.logs import BREAKDOWN, Log
from twin.logs.arrays import Floats, Ints, group_numbers, members
from twin.logs.sharing import Spans

# One more unit must have been in use for this share of the station's busy time, and so many times.
_LEAST_SHARE, _LEAST_TIMES = 0.04, 3
# An overlap shorter than this share of a usual booking is a late scan.
_LATE_SCAN = 0.2


def units_in(log: Log) -> dict[int, int]:
    """By station: the highest unit that the log names, or else the orders that were often there at once.

    Orders with equal stamps count as one, since they may share a booking.
    """
    bookings, units = log.bookings, {}
    rows = np.flatnonzero(bookings.kind != BREAKDOWN)
    for places in members(bookings.station.codes[rows]):
        at = rows[places]
        named = int(bookings.unit[at].max())
        at = at[group_numbers(bookings.start[at], bookings.end[at])[1]]
        count = named or _at_once(bookings.job.codes[at], bookings.start[at], bookings.end[at])
        units[int(bookings.station.codes[at[0]])] = min(count, MAX_UNITS)
    return units


def _at_once(job: Ints, start: Floats, end: Floats) -> int:
    shortest = _LATE_SCAN * float(np.median(end - start))
    # Two people on one order need one unit: with the orders laid end to end, each one's spans are joined.
    first, period = start.min(), end.max() - start.min() + 1
    apart = Spans.covering(start - first + job * period, end - first + job * period)
    begins, ends, level = occupancy(apart.begin % period, apart.end % period)
    busy, units = (ends - begins)[level > 0].sum(), 1
    while units < MAX_UNITS:
        since, until = Spans.covering(begins[level > units], ends[level > units])
        lengths = (until - since)[until - since > shortest]
        is_usual = lengths.sum() > _LEAST_SHARE * busy and len(lengths) >= _LEAST_TIMES
        if not (is_usual or lengths.sum() > busy / 4):
            break
        units += 1
    return units
