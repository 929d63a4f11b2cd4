"""A history from a production log, with all the anomalies that real ones have."""

from collections.abc import Iterator

import numpy as np

from twin.calibration.history import UNKNOWN, Catalogue, History, Measured, ObservedOutage
from twin.calibration.log_jobs import matched_jobs
from twin.calibration.log_outcomes import outcomes_in_log
from twin.calibration.log_work import StepWork
from twin.calibration.presence import presence_in
from twin.logs import BREAKDOWN, Log, Operations
from twin.logs.arrays import (
    Flags,
    Ints,
    group_starts,
    members,
    sorted_by,
)
from twin.logs.operations import Visits
from twin.logs.sharing import Calendars, Spans
from twin.model.shop import Shop

_GRAINS = (60, 1)


def history_in_log(shop: Shop, log: Log) -> History:
    jobs, catalogue = matched_jobs(log, shop), Catalogue(shop)
    log, calendars = jobs.log, log.axis.calendars(shop.scenario)
    units = {station.id: station.units for station in shop.scenario.stations}
    visits = Visits(log)
    work = StepWork(jobs, visits, catalogue)
    presence = presence_in(log, shop)
    operations = visits.operations(units, presence.calendars, work.expected)
    is_fitted, unit_length = work.screened(operations, presence.is_unsure), log.axis.unit_length
    before, is_plain = _states_before(log, operations, work.state, units)
    observations = Measured(
        catalogue,
        source=operations.first,
        records=work.rows,
        mode=work.mode,
        pieces=work.pieces,
        start=operations.start,
        processing=operations.work / unit_length,
        before=before,
        setup=np.where(is_plain & (not shop.setup_rule.trails), operations.setup / unit_length, np.nan),
        is_shared=operations.is_shared,
    )
    bookings = log.bookings
    records = log.rows - int(np.sum(bookings.kind == BREAKDOWN))
    history = History(observations.take(is_fitted).expected_by(shop), log.label, log.anomalies, records)
    history.may_hide_setups, history.grain = bool(np.isnan(operations.setup).all()), _grain(log)
    history.outcomes = list(outcomes_in_log(shop, log, operations, work))
    history.outages = list(outages_in(log, calendars))
    # A log without a single breakdown probably does not record them.
    if history.outages:
        begin, end = round(bookings.start[0]), round(bookings.end.max())
        history.watched = {
            station: sum(calendar.open_between(begin, end) for calendar in its) / unit_length
            for station, its in calendars.items()
        }
    return history


def _states_before(
    log: Log, operations: Operations, states: Ints, units: dict[str, int]
) -> tuple[Ints, Flags]:
    """What each one's unit did before, where the log shows that, and whether it then kept its unit."""
    bookings = log.bookings
    counts = np.array([units.get(name, 0) for name in bookings.station.names], np.int32)[
        bookings.station.codes
    ]
    unit = np.where(counts == 1, 1, np.where(bookings.unit <= counts, bookings.unit, 0))
    at = np.flatnonzero((operations.of_booking >= 0) & (unit > 0))
    # Of rows that take no time at one instant, the one that had the setup came first on its unit.
    is_idle = (bookings.end[at] == bookings.start[at]) & ~(operations.setup[operations.of_booking[at]] > 0)
    at = at[sorted_by(bookings.station.codes[at], unit[at], bookings.start[at], bookings.end[at], is_idle)]
    own, is_first = operations.of_booking[at], group_starts(bookings.station.codes[at], unit[at])
    takes_over = is_first | group_starts(own)
    previous = np.roll(own, 1)
    is_clear = ~is_first & ~operations.is_shared[previous] & ~operations.is_rework[previous]
    before = np.full(len(operations), UNKNOWN, np.int32)
    before[own[takes_over][::-1]] = np.where(is_clear, states[previous], UNKNOWN)[takes_over][::-1]
    before[operations.is_shared] = UNKNOWN
    is_plain: Flags = np.bincount(own[takes_over], minlength=len(operations)) == 1
    return before, is_plain


def _grain(log: Log) -> float:
    """The step in which its times are given, or the scenario's unit if that is larger."""
    times = np.concatenate([log.bookings.start, log.bookings.end])
    seconds = next((each for each in _GRAINS if not np.any(times % each)), 0) if log.axis.origin else 0
    return max(1.0, seconds / log.axis.unit_length)


def outages_in(log: Log, calendars: Calendars) -> Iterator[ObservedOutage]:
    """Rows that overlap on a unit, as when each order books the same breakdown, are one."""
    down, unit_length = log.bookings.take(log.bookings.kind == BREAKDOWN), log.axis.unit_length
    for at in members(down.station.codes, down.unit):
        station, unit = down.station.at(at[0]) or "", down.unit[at[0]]
        if its := calendars.get(station):
            calendar = its[unit - 1] if 0 < unit <= len(its) else its[0]
            for begin, end in zip(
                *(each.tolist() for each in Spans.covering(down.start[at], down.end[at])), strict=True
            ):
                lost = calendar.open_between(round(begin), round(end))
                yield ObservedOutage(station, (end - begin) / unit_length, lost / unit_length)
