"""A log's visits as work on the steps of routings, and which of it can be fitted."""

import numpy as np

from twin.calibration.history import UNKNOWN, Catalogue, exact_times
from twin.calibration.log_jobs import MatchedJobs
from twin.calibration.log_steps import steps_of_bookings
from twin.calibration.nominal import JobRouting
from twin.logs import RUN, Log, Operations
from twin.logs.arrays import (
    Flags,
    Floats,
    Ints,
    Labels,
    group_numbers,
    group_starts,
    running_max,
    sums,
)
from twin.logs.operations import Visits
from twin.logs.visits import SECOND_LOT


class StepWork:
    """Regroups the visits, so that each is all of a job's work on one step at one station.

    Attributes:
        mode: Each one's number in the catalogue, or -1.
        state: What it leaves its unit set up for.
        rows: How many rows of the file it is made of.
        expected: The processing that the scenario expects, or NaN.
        is_rework: It is booked as that, or is a step that the routing has only as that.
    """

    def __init__(self, jobs: MatchedJobs, visits: Visits, catalogue: Catalogue) -> None:
        self._jobs, self._visits, self._log = jobs, visits, jobs.log
        bookings, (steps, is_called) = jobs.log.bookings, steps_of_bookings(jobs, visits)
        passes, largest = self._regroup(steps, is_called | bookings.is_rework)
        first, self.catalogue = visits.first, catalogue
        self.is_rework = (is_called | bookings.is_rework)[first]
        has_pieces = (visits.counted > 0) | (jobs.log.orders.quantity[bookings.job.codes[first]] == 1)
        has_pieces |= bookings.is_rework[first] & (bookings.reworked > 0).any()
        self._is_unforeseen = self.is_rework & ~(is_called[first] & has_pieces)
        self._job, self._station, self._step = (
            bookings.job.codes[first],
            bookings.station.codes[first],
            steps.codes[first],
        )
        self._is_repeated = passes > 1
        # A lot that passes twice where its routing has one step is still one lot.
        lots = jobs.log.orders.quantity[self._job]
        is_recounted = self._is_repeated & ~(visits.counted < SECOND_LOT * lots) & (largest > 0)
        self.pieces = np.nan_to_num(np.where(is_recounted, largest, visits.pieces), nan=1)
        sorts, samples = group_numbers(jobs.numbers[self._job], self._station, self._step)
        found = [self._looked_up(at, steps, catalogue) for at in first[samples].tolist()]
        self._anomaly = Labels(
            tuple(str(each[0]) if isinstance(each[0], str) else "" for each in found), sorts
        ).renamed(str)
        self.mode = np.array([-1 if isinstance(each[0], str) else each[0] for each in found], np.int32)[sorts]
        self.state = np.array([each[1] for each in found], np.int32)[sorts]
        self._wait = np.array([each[2] for each in found], np.float64)[sorts]
        is_known = (self.mode >= 0) & ~self._is_unforeseen
        self.expected = np.full(len(first), np.nan)
        modes = [mode for _, mode in catalogue.modes]
        self.expected[is_known] = exact_times(modes, self.mode[is_known], self.pieces[is_known])
        at = np.flatnonzero(visits.of_booking >= 0)
        once = (
            at[np.unique(bookings.row[at], return_index=True)[1]] if "setup_start" in jobs.log.columns else at
        )
        self.rows = np.bincount(visits.of_booking[once], minlength=len(first))

    def _regroup(self, steps: Labels, is_rework: Flags) -> tuple[Ints, Floats]:
        """For each new visit: of how many it is made, and the most pieces that one of those counted."""
        visits, bookings = self._visits, self._log.bookings
        at = np.flatnonzero(visits.of_booking >= 0)
        old, counted = visits.of_booking[at], visits.counted
        apart = np.where(is_rework[visits.first][old] | (steps.codes[at] <= 0), old, -1)
        new, firsts = group_numbers(
            bookings.job.codes[at], bookings.station.codes[at], steps.codes[at], apart
        )
        of_booking = visits.of_booking.copy()
        of_booking[at] = new
        visits.regroup(of_booking)
        largest, is_work = (
            np.zeros(len(firsts)),
            (bookings.kind[at] == RUN) & (bookings.end[at] > bookings.start[at]),
        )
        np.maximum.at(largest, new, counted[old])
        parts = group_numbers(new[is_work], old[is_work])[1]
        return np.bincount(new[is_work][parts], minlength=len(firsts)), largest

    def _looked_up(self, booking: int, steps: Labels, catalogue: Catalogue) -> tuple[int | str, int, int]:
        """Its mode or its anomaly, its setup state, and the wait after it."""
        bookings, shop = self._log.bookings, catalogue.shop
        job, station = (
            self._jobs.routings[self._jobs.numbers[bookings.job.codes[booking]]],
            bookings.station.at(booking),
        )
        if station is None or station not in shop.stations:
            return "unknown_station", UNKNOWN, 0
        if not isinstance(job, JobRouting):
            return job, UNKNOWN, 0
        step = steps.at(booking)
        wait = job.routing.steps[step].wait if job.routing and step in job.routing.steps and step else 0
        return catalogue.mode(job, step, station), catalogue.state(job.setup_state(shop, step, station)), wait

    def screened(self, operations: Operations, is_unsure: Flags) -> Flags:
        """Which can be fitted. The others, and what is odd about these, are counted as anomalies."""
        log, is_fitted = self._log, np.ones(len(operations), bool)
        is_counted = operations.counted > 0
        left_out = {kind: self._anomaly.codes == code for code, kind in enumerate(self._anomaly.names)} | {
            "rework": self._is_unforeseen,
            "damaged": operations.is_damaged,
            "operator_away": np.isin(np.arange(len(operations)), operations.of_booking[is_unsure]),
            "split_lot": self._is_split(operations) & ~is_counted & ~self.is_rework,
            "wait_inside": self._holds_its_wait(operations),
        }
        for kind, are_odd in left_out.items():
            self._count(kind, are_odd & is_fitted)
            is_fitted &= ~are_odd
        self._count("repeat_visit", self._is_repeated & is_fitted)
        self._count("station_overlap", operations.is_shared & is_fitted)
        self._count("job_overlap", _overlap_their_job(log, operations) & is_fitted)
        return is_fitted

    def is_whole_lot(self, operations: Operations) -> Flags:
        """Those of a known step whose pieces are known, whatever their times."""
        is_unknown = self._is_split(operations) & (operations.counted == 0) & ~self.is_rework
        is_unknown |= np.isnan(operations.pieces) | self._is_unforeseen | operations.is_damaged
        is_whole: Flags = (self.mode >= 0) & ~is_unknown
        return is_whole

    def _count(self, kind: str, are_odd: Flags) -> None:
        log, first = self._log, self._visits.first
        culprits = {"unknown_station": log.bookings.station, "unknown_job": log.bookings.job}

        def label(at: int) -> str:
            name = log.orders.product.at(self._job[at]) if kind == "unknown_product" else None
            name = culprits[kind].at(first[at]) if kind in culprits else name
            return log.label(first[at]) + (f": {name[:60]!r}" if name else "")

        log.anomalies.add_all(kind, are_odd, label)

    def _is_split(self, operations: Operations) -> Flags:
        """Whether other stations did some of its step."""
        steps = group_numbers(self._job, self._step)[0]
        is_part = ~self.is_rework & (operations.work > 0) & (self._step > 0)
        split: Flags = (sums(steps, is_part) > 1)[steps]
        return split

    def _holds_its_wait(self, operations: Operations) -> Flags:
        """Whether it was booked out only after its rest. That shows only where the rest dwarfs the work."""
        bookings = self._log.bookings
        at = np.flatnonzero((operations.of_booking >= 0) & (bookings.kind == RUN))
        spans = sums(operations.of_booking[at], (bookings.end - bookings.start)[at], len(operations))
        is_long = spans / self._log.axis.unit_length >= self._wait + self.expected / 2
        # A weekend within it makes it long as well, but adds no work.
        is_slow = operations.work / self._log.axis.unit_length > 2 * self.expected
        holds: Flags = (self._wait > 2 * self.expected) & is_long & is_slow
        return holds


def _overlap_their_job(log: Log, operations: Operations) -> Flags:
    """Those with a run that began while their job was at work on another."""
    bookings, overlap = log.bookings, np.zeros(len(operations), bool)
    at = np.flatnonzero(bookings.kind == RUN)
    at = at[np.argsort(bookings.job.codes[at], kind="stable")]
    starts, own = group_starts(bookings.job.codes[at]), operations.of_booking[at]
    is_early = ~starts & (bookings.start[at] < np.roll(running_max(starts, bookings.end[at]), 1))
    overlap[own[is_early & group_starts(own)]] = True
    return overlap
