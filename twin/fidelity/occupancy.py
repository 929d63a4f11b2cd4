"""When a station was in use, and how long jobs lay about although it was free."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from twin.logs import BREAKDOWN, Log, Operations
from twin.logs.arrays import Floats, Ints, group_numbers, group_starts, members, running_max, sums
from twin.logs.sharing import Calendars, Spans, closed_spans

# A unit that stands idle for less than this share of a usual booking is between two jobs, and not free.
_HANDOVER = 0.2


class Waiting(NamedTuple):
    """By operation: the time after it, and within it, in which its job had no booking, on the log's axis.

    A job's first operation also has the time since the job's release.

    Attributes:
        whole: All of that time.
        unexplained: The part that passed before the next station was last open with a unit free.
    """

    whole: Floats
    unexplained: Floats


def occupancy(start: Floats, end: Floats) -> tuple[Floats, Floats, Ints]:
    """Stretches, as their beginnings and ends, and how many of the spans cover each."""
    edges, places = np.unique(np.concatenate([start, end]), return_inverse=True)
    changes = sums(places, np.repeat([1, -1], len(start)), len(edges))
    return edges[:-1], edges[1:], np.cumsum(changes)[:-1].astype(np.int64)


def waiting_in(
    log: Log, operations: Operations, releases: Floats, units: Mapping[str, int], calendars: Calendars
) -> Waiting:
    """`releases` goes by job. `units` and `calendars` are as `operations_of` takes them."""
    bookings = log.bookings
    rows = np.flatnonzero(operations.of_booking >= 0)
    rows = rows[np.argsort(bookings.job.codes[rows], kind="stable")]
    job = bookings.job.codes[rows]
    is_first = group_starts(job)
    since = np.where(is_first, releases[job], np.roll(running_max(is_first, bookings.end[rows]), 1))
    owner = operations.of_booking[np.where(is_first, rows, np.roll(rows, 1))]
    gaps = bookings.start[rows] - since, _last_free(log, units, calendars)[rows] - since
    return Waiting(*(sums(owner, np.maximum(0, each), len(operations)) for each in gaps))


def _last_free(log: Log, units: Mapping[str, int], calendars: Calendars) -> Floats:
    """By booking: the last moment up to its start at which its station could have taken it on."""
    bookings = log.bookings
    last_free = bookings.start.copy()
    for rows in members(bookings.station.codes):
        station = bookings.station.at(rows[0]) or ""
        start, end = bookings.start[rows], bookings.end[rows]
        own = group_numbers(start, end, bookings.kind[rows] == BREAKDOWN)[1]
        begins, ends, level = occupancy(start[own], end[own])
        is_full = level >= units.get(station, 1)
        closed = closed_spans(next(iter(calendars.get(station, ())), None), bookings.start[0], end.max())
        handover = _HANDOVER * float(np.median(end - start)) + 1e-6
        blocked = Spans.covering(
            np.append(begins[is_full], closed.begin), np.append(ends[is_full], closed.end) + handover
        )
        began = np.append(blocked.begin, np.inf)[np.searchsorted(blocked.begin, start, "right") - 1]
        last_free[rows] = np.where(blocked.hold(start), began, start)
    return last_free
