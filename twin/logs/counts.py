"""What a log's quantities count: an order's pieces, a booking's, or a running total."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from twin.logs.arrays import Flags, Floats, Ints, group_starts, sorted_by, sums
from twin.logs.log import RUN
from twin.logs.records import Records

# Some rows are odd in any log, so a column's meaning is told by a share of its operations.
_FEW, _MOST = 0.1, 0.9
_LEAST_RUNNING_TOTALS = 3
# A running total ends at the lot, less its rejects.
_NEARLY_ALL = 0.75


class _Runs:
    """The stated counts of each job's runs at one step and station, in order."""

    def __init__(self, records: Records, counts: Floats) -> None:
        at = np.flatnonzero((counts > 0) & (records.kind == RUN) & ~records.is_rework)
        keys = records.job.codes, records.station.codes, records.step.codes
        self.at: Ints = at[sorted_by(*(key[at] for key in keys))]
        self.starts: Flags = group_starts(*(key[self.at] for key in keys))
        self.group, self.counts = np.cumsum(self.starts) - 1, counts[self.at]
        self.jobs = records.job.codes[self.at][self.starts]
        self.rises = np.where(self.starts, 0, np.diff(self.counts, prepend=0))
        self.is_split = np.bincount(self.group) > 1
        self.varies = sums(self.group, self.rises != 0) > 0
        self.totals = sums(self.group, self.counts)


def with_plain_quantity_settled(records: Records, known: Floats, note: Callable[[str], None]) -> Records:
    """A column called Quantity may give the order's on every row, or the pieces of each booking.

    `known` are the quantities that a scenario gives the jobs, by their codes, or NaN.
    """
    runs = _Runs(records, records.quantity)
    if not len(runs.at):
        return records
    lots, firsts = known[runs.jobs], runs.counts[runs.starts]
    add_up = np.sum(runs.is_split & (runs.totals == lots)) > np.sum(runs.is_split & (firsts == lots))
    if add_up or runs.varies.sum() > _FEW * runs.is_split.sum():
        note(
            "is taken as the pieces of each booking; if it is the order's, name it as quantity with --column"
        )
        return replace(records, done=records.quantity, quantity=np.full(len(records), np.nan))
    if np.any((runs.jobs[1:] == runs.jobs[:-1]) & (firsts[1:] != firsts[:-1])):
        note("differs between a job's operations, and is taken as the pieces of each")
        return replace(records, done=records.quantity, quantity=_largest_of_job(records))
    return records


def _largest_of_job(records: Records) -> Floats:
    largest = np.full(len(records.job.names) + 1, np.nan)
    np.fmax.at(largest, records.job.codes, records.quantity)
    return largest[records.job.codes]


def without_running_totals(records: Records, known: Floats, note: Callable[[str], None]) -> Records:
    """Pieces that only ever rise, up to the lot, and would add up to more than it, are the total so far."""
    runs = _Runs(records, records.done)
    if runs.varies.sum() < _LEAST_RUNNING_TOTALS:
        return records
    stated, last = records.quantity[runs.at][runs.starts], runs.counts[np.roll(runs.starts, -1)]
    lots = np.where(stated > 0, stated, known[runs.jobs])
    ends_at_lot = (last <= lots) & (last >= _NEARLY_ALL * lots)
    rise_to_lot = (sums(runs.group, runs.rises < 0) == 0) & ends_at_lot & (runs.totals > lots)
    # Equal counts that stay below the lot speak against it too.
    judged = runs.varies | (runs.is_split & ~ends_at_lot)
    if np.sum(rise_to_lot & judged) < _MOST * judged.sum():
        return records
    note("is taken as a running total of each operation's pieces")
    done = records.done.copy()
    done[runs.at] = np.where(runs.starts | (runs.rises < 0), runs.counts, runs.rises)
    return replace(records, done=done)
