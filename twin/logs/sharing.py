"""How much work each booking stands for, when a unit is closed, down, or booked by several at once."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from twin.logs.arrays import Flags, Floats, Ints, group_numbers, members, sums
from twin.logs.log import BREAKDOWN, Bookings
from twin.time.calendar import Calendar

Calendars = Mapping[str, Sequence[Calendar]]
# Work that has had its expected time already keeps this much of its claim on a shared stretch.
_LEAST_CLAIM = 1e-4
_LEAST_JOINT = 3


class Spans(NamedTuple):
    """Spans of time that do not overlap, in order."""

    begin: Floats
    end: Floats

    @classmethod
    def covering(cls, begin: Floats, end: Floats) -> "Spans":
        order = np.argsort(begin[end > begin], kind="stable")
        begin, end = begin[end > begin][order], np.maximum.accumulate(end[end > begin][order])
        is_first = begin > np.append(-np.inf, end[:-1])
        return cls(begin[is_first], end[np.roll(is_first, -1)])

    def hold(self, times: Floats) -> Flags:
        inside: Flags = times < np.append(self.end, -np.inf)[np.searchsorted(self.begin, times, "right") - 1]
        return inside

    def within(self, start: Floats, end: Floats) -> Floats:
        """How much of each span from `start` to `end` these cover."""
        if not len(self.begin):
            return np.zeros(len(start))
        totals = np.cumsum(self.end - self.begin)
        edges = np.column_stack(self).ravel()
        covered = np.column_stack([totals - self.end + self.begin, totals]).ravel()
        lengths: Floats = np.interp(end, edges, covered) - np.interp(start, edges, covered)
        return lengths


def outages_of(bookings: Bookings, unit: int) -> Spans:
    """Of one station's bookings, the breakdowns of a unit. One that names no unit stops them all."""
    its = (bookings.kind == BREAKDOWN) & ((bookings.unit == unit) | (bookings.unit == 0) | (unit == 0))
    return Spans.covering(bookings.start[its], bookings.end[its])


def closed_spans(calendar: Calendar | None, begin: float, end: float) -> Spans:
    closed = calendar.closed_between(math.floor(begin) - 1, math.ceil(end) + 1) if calendar else []
    return Spans(*np.array(closed, np.float64).reshape(-1, 2).T)


def shared_work(
    bookings: Bookings, claimants: Ints, expected: Floats, units: Mapping[str, int], calendars: Calendars
) -> tuple[Floats, Flags]:
    """Each booking's working time, and whether it had to share some.

    Args:
        bookings: In order of time.
        claimants: For each booking, the work that it is part of, or -1 if it takes no time of its own.
        expected: For each claimant, how long it should take, on any scale. NaN where nothing is known.
        units: How many each station has, if not 1.
        calendars: The hours of each station's units, if it ever closes.
    """
    work, is_shared = np.zeros(len(bookings)), np.zeros(len(bookings), bool)
    for at, capacity, calendar, outages in _pools(bookings, units, calendars):
        if len(at := at[claimants[at] >= 0]):
            own, local = np.unique(claimants[at], return_inverse=True)
            pool = _Pool(bookings.start[at], bookings.end[at], calendar, outages)
            work[at], is_shared[at] = pool.shares(capacity, local, expected[own])
    return work, is_shared


def _pools(
    bookings: Bookings, units: Mapping[str, int], calendars: Calendars
) -> Iterator[tuple[Ints, int, Calendar | None, Spans]]:
    """The bookings that compete for the same units: each unit's where all name theirs, else a station's."""
    for at in members(bookings.station.codes):
        station = bookings.station.at(at[0]) or ""
        count, hours, its = units.get(station, 1), calendars.get(station, ()), bookings.take(at)
        named = its.unit[its.kind != BREAKDOWN]
        if count > 1 and np.all((named > 0) & (named <= count)):
            for unit in np.unique(named).tolist():
                calendar = hours[unit - 1] if unit <= len(hours) else None
                yield at[its.unit == unit], 1, calendar, outages_of(its, unit)
        else:
            # With several units, a breakdown of one of them need not have stopped this work.
            stops = its if count == 1 else its.take((its.unit == 0) & (its.job.codes < 0))
            yield at, count, hours[0] if hours else None, outages_of(stops, 0)


class _Pool:
    """Time is cut into stretches, in each of which the same bookings are under way."""

    def __init__(self, start: Floats, end: Floats, calendar: Calendar | None, outages: Spans) -> None:
        closed = closed_spans(calendar, start.min(), end.max())
        edges = np.unique(np.concatenate([start, end, *closed, *outages]))
        self._first, self._last = np.searchsorted(edges, start), np.searchsorted(edges, end)
        self._length = np.where(outages.hold(edges[:-1]), 0, np.diff(edges))
        self._is_closed = closed.hold(edges[:-1])
        # Closed hours that a booking began or ended in evidently did not stop it.
        opens, closes = np.append(closed.end, -np.inf), np.append(closed.begin, np.inf)
        begun_in = np.searchsorted(closed.begin, start) - 1
        ended_in = np.searchsorted(closed.end, end, "right")
        head = np.clip(opens[begun_in], start, end)
        tail = np.clip(closes[ended_in], head, end)
        self._head, self._tail = np.searchsorted(edges, head), np.searchsorted(edges, tail)

    def _under_way(self, weights: Floats) -> Floats:
        """For each stretch, the sum over the bookings at work in it."""
        size = len(self._length) + 1

        def covered(first: Ints, last: Ints) -> Floats:
            return np.cumsum(sums(first, weights, size) - sums(last, weights, size))[:-1]

        return covered(self._first, self._last) - self._is_closed * covered(self._head, self._tail)

    def _gathered(self, rates: Floats | Flags) -> Floats:
        """For each booking, the sum over the stretches in which it is at work."""
        amounts = self._length * rates
        total, closed = (np.append(0, np.cumsum(each)) for each in (amounts, amounts * self._is_closed))
        gathered: Floats = total[self._last] - total[self._first] - (closed[self._tail] - closed[self._head])
        return np.maximum(gathered, 0)

    def shares(self, capacity: int, claimants: Ints, expected: Floats) -> tuple[Floats, Flags]:
        """A crowded stretch goes to its bookings by the work that each still lacks."""
        part = self._parts_of_a_unit(capacity, claimants, expected)
        is_crowded = self._under_way(part) > capacity + 0.5
        alone, crowded = part * self._gathered(~is_crowded), part * self._gathered(is_crowded)
        if not crowded.any():
            return alone, part < 1
        total = alone.sum() + capacity * self._length[is_crowded].sum()
        weights = _claims(sums(claimants, alone), sums(claimants, crowded), expected, total)[claimants]
        claimed = np.maximum(self._under_way(part * weights), _LEAST_CLAIM / 1000)
        shares = part * weights * self._gathered(is_crowded * capacity / claimed)
        return alone + _capped(shares, crowded), (crowded > 0) | (part < 1)

    def _parts_of_a_unit(self, capacity: int, claimants: Ints, expected: Floats) -> Floats:
        """Where there are several units, work that begins and ends together may yet have been on one.

        Equal lots that begin together also end together, so it shows only if most such lots are unequal.
        """
        whole, length = np.ones(len(claimants)), self._gathered(np.ones(len(self._length)))
        if capacity == 1:
            return whole
        begins, ends = np.full(len(expected), len(self._length)), np.zeros(len(expected), int)
        np.minimum.at(begins, claimants, self._first)
        np.maximum.at(ends, claimants, self._last)
        joint, first = group_numbers(self._first, self._last, begins[claimants], ends[claimants])
        needs = np.nan_to_num(expected, nan=1.0)[claimants]
        is_other = (claimants != claimants[first][joint]) & (length > 0)
        is_unequal = is_other & (needs != needs[first][joint])
        if is_unequal.sum() < _LEAST_JOINT or 2 * is_unequal.sum() < is_other.sum():
            return whole
        rates = np.maximum(needs, _LEAST_CLAIM) / np.maximum(sums(claimants, length), 1e-9)[claimants]
        parts: Floats = rates / sums(joint, rates)[joint]
        return parts


def _claims(alone: Floats, crowded: Floats, expected: Floats, total: float) -> Floats:
    """Each claimant's part of its crowded time that it needs, at the pace of the work that was alone."""
    is_known = expected > 0
    is_gauge = is_known & (crowded == 0) & (alone > 0)
    if is_gauge.any():
        pace = np.median(alone[is_gauge] / expected[is_gauge])
    else:
        booked = alone + crowded
        pace = total * booked[is_known].sum() / booked.sum() / max(expected[is_known].sum(), 1e-9)
    needs = (pace * expected - alone) / np.where(crowded > 0, crowded, 1)
    usual = np.median(needs[is_known & (crowded > 0)]) if np.any(is_known & (crowded > 0)) else 1.0
    return np.clip(np.where(np.isnan(expected), usual, needs), _LEAST_CLAIM, 1e3)


def _capped(shares: Floats, most: Floats) -> Floats:
    """On several units, none gets more than its own time. What that frees goes to the others."""
    capped = np.minimum(shares, most)
    room = most - capped
    freed: float = shares.sum() - capped.sum()
    return capped + room * min(1.0, freed / room.sum()) if freed > 0 and room.any() else capped
