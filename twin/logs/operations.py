"""The rule that turns bookings into operations: added up, shared, and told from return visits."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from twin.logs.arrays import Flags, Floats, Ints, group_starts, sorted_by, stated_sums, sums
from twin.logs.log import RUN, SETUP, Log
from twin.logs.sharing import Calendars, shared_work
from twin.logs.visits import crew_bookings, repeated_counts, visits_of


@dataclass(frozen=True)
class Operations:
    """Each visit of a job to a station, in order of job and time. Codes and times are those of the log.

    Attributes:
        first: Its first run booking, or its first setup if it has no run.
        bookings: How many it has.
        begin: When it was first booked, its setup included.
        start: When its first run began.
        work: Its processing time: its runs added up, less closed hours, breakdowns and others' shares.
        setup: The same of its setups. NaN where the log does not give them.
        done: Good pieces, or NaN if not stated. So with `rejected` and `reworked`.
        counted: All the pieces that its bookings report, or 0.
        pieces: Those; or else what its order had left, or had sent to it as rework; or else NaN.
        gave: By part of the log, or NaN if not stated.
        is_shared: It shared its unit with other bookings.
        is_damaged: A row that may be its own, or was booked jointly with it, was of no use.
        of_booking: For each booking, its operation, or -1 for a breakdown.
        booking_work: For each booking, the working time that it adds.
    """

    job: Ints
    station: Ints
    step: Ints
    unit: Ints
    is_rework: Flags
    first: Ints
    bookings: Ints
    begin: Floats
    start: Floats
    end: Floats
    work: Floats
    setup: Floats
    done: Floats
    rejected: Floats
    reworked: Floats
    counted: Floats
    pieces: Floats
    gave: Floats
    is_shared: Flags
    is_damaged: Flags
    of_booking: Ints
    booking_work: Floats

    def __len__(self) -> int:
        return len(self.job)


class Visits:
    """A log's bookings by visit, before their time is shared out. One who knows the routings may regroup."""

    def __init__(self, log: Log) -> None:
        self.log = log
        self._is_crew = crew_bookings(log)
        self._is_recount = self._is_crew | repeated_counts(log)
        self._pieces = np.where(self._is_recount, 0, log.bookings.pieces)
        self.regroup(visits_of(log, self._pieces))

    def regroup(self, of_booking: Ints) -> None:
        """Make these the visits. Their numbers must leave no gap."""
        self.of_booking = of_booking
        self._at = np.flatnonzero(of_booking >= 0)
        self._visit = of_booking[self._at]
        ranked = self._at[sorted_by(self._visit, self.log.bookings.kind[self._at])]
        self.first = ranked[group_starts(of_booking[ranked])]
        self.counted = sums(self._visit, self._pieces[self._at], len(self.first))

    @property
    def pieces(self) -> Floats:
        quantities = self.log.orders.quantity[self.log.bookings.job.codes[self.first]]
        return np.where(self.counted > 0, self.counted, self._present(quantities))

    def _present(self, quantities: Floats) -> Floats:
        """Less what the job's earlier visits scrapped. Rework has the pieces that were last sent to it."""
        bookings, first = self.log.bookings, self.first
        if self.counted.all() or not ((bookings.rejected > 0).any() or (bookings.reworked > 0).any()):
            return quantities
        order = sorted_by(bookings.job.codes[first], bookings.start[first], bookings.end[first])
        starts, places = group_starts(bookings.job.codes[first][order]), np.arange(len(order))
        opening = np.maximum.accumulate(places * starts)
        lost, sent = (
            np.nan_to_num(self._total(each))[order] for each in (bookings.rejected, bookings.reworked)
        )
        lost_before = np.cumsum(lost) - lost
        left = np.maximum(1, quantities[order] - lost_before + lost_before[opening])
        sender = np.append(-1, np.maximum.accumulate(np.where(sent > 0, places, -1))[:-1])
        is_sent = bookings.is_rework[first][order] & (sender >= opening)
        present = np.empty(len(order))
        present[order] = np.where(is_sent, sent[sender], left)
        return present

    def operations(
        self, units: Mapping[str, int], calendars: Calendars, expected: Floats | None = None
    ) -> Operations:
        """A joint booking is shared by each visit's `expected` time, or else by its pieces."""
        bookings, first, pieces = self.log.bookings, self.first, self.pieces
        is_stated = ~np.isnan(bookings.duration) & ~self._is_crew & (self.of_booking >= 0)
        # A visit's setups claim time apart from its runs, and nothing is expected of them.
        claimants = self.of_booking + (bookings.kind == SETUP) * len(first)
        claimants[self._is_crew | is_stated] = -1
        claims = np.append(pieces if expected is None else expected, np.full(len(first), np.nan))
        work, is_shared = shared_work(bookings, claimants, claims, units, calendars)
        work[is_stated] = bookings.duration[is_stated]
        return Operations(
            job=bookings.job.codes[first],
            station=bookings.station.codes[first],
            step=bookings.step.codes[first],
            unit=bookings.unit[first],
            is_rework=bookings.is_rework[first],
            first=first,
            bookings=np.bincount(self._visit, minlength=len(first)),
            begin=-self._largest(-bookings.start),
            start=bookings.start[first],
            end=self._largest(bookings.end),
            work=self._total(work * (bookings.kind == RUN)),
            setup=self._setups(work),
            done=self._total(np.where(self._is_recount, np.nan, bookings.done)),
            rejected=self._total(np.where(self._is_recount, np.nan, bookings.rejected)),
            reworked=self._total(np.where(self._is_recount, np.nan, bookings.reworked)),
            counted=self.counted,
            pieces=pieces,
            gave=np.array([self._total(np.where(self._is_recount, np.nan, each)) for each in bookings.gave.T])
            .reshape(-1, len(first))
            .T,
            is_shared=self._total(is_shared.astype(np.float64)) > 0,
            is_damaged=self._total(self.log.is_damaged.astype(np.float64)) > 0,
            of_booking=self.of_booking,
            booking_work=work,
        )

    def _total(self, values: Floats) -> Floats:
        return stated_sums(self._visit, values[self._at], len(self.first))

    def _largest(self, values: Floats) -> Floats:
        largest = np.full(len(self.first), -np.inf)
        np.maximum.at(largest, self._visit, values[self._at])
        return largest

    def _setups(self, work: Floats) -> Floats:
        """At a station that books setups as rows, a visit without such a row had none."""
        bookings = self.log.bookings
        is_setup = bookings.kind == SETUP
        is_booked = np.isin(bookings.station.codes, np.unique(bookings.station.codes[is_setup]))
        stated = np.where(self._is_crew, np.nan, bookings.setup)
        if self.log.columns.keys() & {"setup", "setup_start"}:
            return self._total(np.where(is_setup, work, stated))
        return self._total(np.where(is_booked, work * is_setup, np.nan))


def operations_of(
    log: Log, units: Mapping[str, int] | None = None, calendars: Calendars | None = None
) -> Operations:
    """The operations that a log's bookings add up to.

    Args:
        log: As it was read.
        units: How many bookings each station can work on at once, if not 1. More than that share its time.
        calendars: The hours of each station's units, on the log's axis. Without them it never closes.
    """
    return Visits(log).operations(units or {}, calendars or {})
