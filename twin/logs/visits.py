"""Which bookings make one visit of a job to a station: a split booking, and not a return."""

import numpy as np

from twin.logs.arrays import (
    Flags,
    Floats,
    Ints,
    group_numbers,
    group_starts,
    low_medians,
    running_max,
    sorted_by,
    sums,
)
from twin.logs.log import BREAKDOWN, RUN, SETUP, Bookings, Log

# Pieces are lost on the way and made in excess, so a second lot's worth is well over one lot.
SECOND_LOT = 1.6
_NEARLY, _EXACTLY = 0.1, 1e-9


def crew_bookings(log: Log) -> Flags:
    """Those that only repeat another person's booking of the same work, rather than add pieces to it."""
    bookings = log.bookings
    keys = bookings.job.codes, bookings.station.codes, bookings.unit, bookings.kind, bookings.step.codes
    groups, first = group_numbers(*keys, bookings.start, bookings.end)
    pieces, lot = bookings.pieces, np.append(log.orders.quantity, np.nan)[bookings.job.codes]
    is_whole = (pieces == pieces[first][groups]) & ~(pieces < lot)
    repeats: Flags = (first[groups] != np.arange(len(groups))) & ((pieces == 0) | is_whole)
    return repeats


def repeated_counts(log: Log) -> Flags:
    """Those that state the whole lot again, straight after a booking of the same work that did so."""
    bookings, repeats = log.bookings, np.zeros(len(log.bookings), bool)
    pieces, lot = bookings.pieces, np.append(log.orders.quantity, np.nan)[bookings.job.codes]
    at = np.flatnonzero(pieces > 0)
    at = at[np.argsort(bookings.job.codes[at], kind="stable")]
    keys = bookings.job.codes, bookings.station.codes, bookings.step.codes, bookings.is_rework, pieces
    repeats[at] = ~group_starts(*(key[at] for key in keys)) & (pieces[at] >= lot[at] * SECOND_LOT / 2)
    # Pieces that were sent to rework come again.
    repeats[at[1:]] &= ~(bookings.reworked[at[:-1]] >= pieces[at[1:]])
    return repeats


def visits_of(log: Log, pieces: Floats) -> Ints:
    """Each booking's visit, numbered by job and then by time. A breakdown has -1.

    Args:
        log: Its bookings are in order of time.
        pieces: How many each booking adds.
    """
    at = np.flatnonzero(log.bookings.kind != BREAKDOWN)
    bookings, pieces = log.bookings.take(at), pieces[at]
    job, leader = bookings.job.codes, _leaders(bookings)
    work = job, bookings.station.codes, bookings.step.codes[leader], bookings.is_rework[leader]
    groups, first = group_numbers(*work)
    order = np.argsort(groups, kind="stable")
    starts = group_starts(groups[order])
    is_run = bookings.kind[order] == RUN
    was_away = _was_away(bookings, groups, order, starts)
    # A setup belongs to the work after it, so a visit can end only with a run.
    may_begin = np.append(False, is_run[:-1]) & ~starts & (leader[order] >= order)
    totals = sums(groups, pieces, len(first))
    cuts = was_away & may_begin & (totals == 0)[groups[order]]
    lots = _lot_sizes(log.orders.quantity, job[first], totals, work[3][first])
    bounds = np.append(np.flatnonzero(starts), len(order))
    has_returned = sums(groups[order], was_away & may_begin, len(first)) > 0
    could_be_more = (totals >= SECOND_LOT * lots) | (has_returned & (totals >= lots))
    for group in np.flatnonzero(could_be_more & (np.diff(bounds) > 1)).tolist():
        span = slice(bounds[group], bounds[group + 1])
        cuts[span] = _cuts_by_pieces(pieces[order[span]], may_begin[span], was_away[span], lots[group])
    # Rework is for a few pieces, so each round of it is a visit, however little it counts.
    is_again = was_away | np.roll(bookings.reworked[order] > 0, 1)
    begins = starts | cuts | (work[3][order] & may_begin & is_again)
    firsts = order[begins]
    numbers = np.empty(len(firsts), np.int32)
    numbers[sorted_by(job[firsts], firsts)] = np.arange(len(firsts))
    visits = np.full(len(log.bookings), -1, np.int32)
    visits[at[order]] = numbers[np.cumsum(begins) - 1]
    return visits


def _leaders(bookings: Bookings) -> Ints:
    """The booking that says what each is for: a run itself, and for a setup the job's next run there."""
    order = sorted_by(bookings.job.codes, bookings.station.codes)
    place = np.cumsum(group_starts(bookings.job.codes[order], bookings.station.codes[order]))
    positions, is_run = np.arange(len(order)), bookings.kind[order] != SETUP
    chosen = positions
    before = np.maximum.accumulate(np.where(is_run, positions, 0))
    after = np.minimum.accumulate(np.where(is_run, positions, len(order) - 1)[::-1])[::-1]
    for nearest in (before, after):
        chosen = np.where(is_run[nearest] & (place[nearest] == place), nearest, chosen)
    leaders = np.empty_like(order)
    leaders[order] = order[chosen]
    return leaders


def _was_away(bookings: Bookings, groups: Ints, order: Ints, starts: Flags) -> Flags:
    """By `order`: whether the job began other work in the gap between its group's last booking and this."""
    by_job = np.argsort(bookings.job.codes, kind="stable")
    position = np.empty_like(by_job)
    position[by_job] = np.arange(len(by_job))
    # A scan of no length, or a setup that is made ahead, does not show that the job was there.
    is_presence = (bookings.kind == RUN) & (bookings.end > bookings.start)
    latest = np.maximum.accumulate(np.where(is_presence[by_job], np.arange(len(by_job)), -1))
    other = np.append(-1, latest)[position[order]]
    left_at = np.roll(running_max(starts, bookings.end[order]), 1)
    is_between = other > np.roll(position[order], 1)
    away: Flags = ~starts & is_between & (bookings.start[by_job[other]] >= left_at)
    away &= groups[by_job[other]] != groups[order]
    return away


def _lot_sizes(quantities: Floats, jobs: Ints, totals: Floats, is_rework: Flags) -> Floats:
    """For each group: its order's quantity, or else what most of the job's other work has counted."""
    counted = (totals > 0) & ~is_rework
    usual = low_medians(jobs[counted], totals[counted], len(quantities))
    return np.where(quantities > 0, quantities, usual)[jobs]


def _cuts_by_pieces(pieces: Floats, may_begin: Flags, was_away: Flags, lot: float) -> Flags:
    """Where each further lot's worth begins: as near as can be, and best after the job was away."""
    shares, cuts = (pieces / lot).tolist(), np.zeros(len(pieces), bool)
    left, done, best = sum(shares), 0.0, None
    for at, (share, may, away) in enumerate(zip(shares, may_begin.tolist(), was_away.tolist(), strict=True)):
        if may and away and _is_over(done, left):
            cuts[at], done, best = True, 0.0, None
        elif may and best is None and done > 1 - _EXACTLY and left >= SECOND_LOT - 1:
            best = at
        if share and best is not None:
            cuts[best], done, best = True, 0.0, None
        done, left = done + share, left - share
    return cuts


def _is_over(done: float, left: float) -> bool:
    """Whether a visit has ended, given the lots' worth done in it and yet to be done at its station."""
    if done > 1 - _EXACTLY:
        return True
    is_nearly_whole = done >= SECOND_LOT / 2 and left >= SECOND_LOT - 1
    # A log that begins in the midst of a visit has only the end of it.
    was_begun_before = round(left) > 0 and _is_whole(left) and not _is_whole(done + left)
    return is_nearly_whole or was_begun_before


def _is_whole(lots: float) -> bool:
    return abs(lots - round(lots)) < _NEARLY
