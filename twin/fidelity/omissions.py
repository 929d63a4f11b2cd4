"""What a log shows of a shop and the twin does not have."""

from collections.abc import Iterator

import numpy as np

from twin.fidelity.history import History
from twin.fidelity.occupancy import Waiting
from twin.fidelity.result import Omission
from twin.logs import RUN
from twin.logs.arrays import Flags, Floats, Ints, group_starts, members, running_max, sums
from twin.logs.sharing import Calendars, closed_spans

# Less than this share of the time is not worth a mention.
_SLIGHT = 0.01


def omissions_in(history: History, waiting: Waiting, calendars: Calendars) -> list[Omission]:
    """Of the whole log, the commonest first."""
    found = (*_of_flow(history, waiting), *_of_stations(history, calendars), *_of_records(history))
    return sorted((each for each in found if each.jobs), key=lambda each: -each.jobs)


def omission(kind: str, jobs: Ints, text: str) -> Omission:
    """`jobs` may name a job many times."""
    return Omission(kind, len(np.unique(jobs)), text)


def share_of_work(history: History, chosen: Flags) -> float:
    """That of the `chosen` operations."""
    return _share(history.operations.work[chosen], history.operations.work)


def _share(part: Floats, whole: Floats) -> float:
    total = float(np.nansum(whole))
    return float(part.sum()) / total if total else 0.0


def _of_flow(history: History, waiting: Waiting) -> Iterator[Omission]:
    bookings, operations = history.log.bookings, history.operations
    rows = np.flatnonzero(bookings.kind == RUN)
    rows = rows[np.argsort(bookings.job.codes[rows], kind="stable")]
    job, end = bookings.job.codes[rows], bookings.end[rows]
    is_first = group_starts(job)
    overlap = np.minimum(np.roll(running_max(is_first, end), 1), end) - bookings.start[rows]
    is_overlap = ~is_first & group_starts(bookings.station.codes[rows]) & (overlap > 0)
    yield omission(
        "two_stations_at_once",
        job[is_overlap],
        "Orders were at two stations at once. The twin takes their steps in turn, which is slower.",
    )
    if (share := _share(waiting.unexplained, history.flow_times)) > _SLIGHT:
        yield omission(
            "unexplained_waiting",
            operations.job[waiting.unexplained > _SLIGHT * history.flow_times[operations.job]],
            f"For {share:.0%} of their flow time, orders waited with their next station open and free. "
            "The log does not say why, and the twin knows it only as far as its steps have waits.",
        )


def _of_stations(history: History, calendars: Calendars) -> Iterator[Omission]:
    bookings, operations = history.log.bookings, history.operations
    yield omission(
        "shared_bookings",
        operations.job[operations.is_shared],
        f"Orders shared a unit, in {share_of_work(history, operations.is_shared):.0%} of the work. The twin "
        "gives each its share of the time, one after the other.",
    )
    closed, lengths = np.zeros(len(bookings)), bookings.end - bookings.start
    is_put_aside = np.zeros(len(operations), bool)
    for rows in members(bookings.station.codes):
        hours = calendars.get(bookings.station.at(rows[0]) or "", ())
        start, end = bookings.start[rows], bookings.end[rows]
        closed[rows] = closed_spans(hours[0] if hours else None, start.min(), end.max()).within(start, end)
        if len(hours) == 1 and len(visits := operations.of_booking[rows][bookings.kind[rows] == RUN]):
            is_put_aside |= sums(visits, group_starts(visits), len(operations)) > 1
    yield omission(
        "interrupted_work",
        operations.job[is_put_aside & ~operations.is_shared],
        "Work was put aside for other orders and taken up again. The twin does each operation in one go.",
    )
    closed[operations.of_booking < 0] = 0
    if (share := _share(closed, lengths)) > _SLIGHT:
        yield omission(
            "outside_hours",
            bookings.job.codes[closed > 0],
            f"{share:.0%} of the booked time lies outside the twin's hours. A booking that runs right "
            "through closed hours is taken to have paused. Other work there is done in the twin's hours.",
        )


def _of_records(history: History) -> Iterator[Omission]:
    operations = history.operations
    yield omission(
        "rejects",
        operations.job[operations.rejected > 0],
        f"{np.nansum(operations.rejected):,.0f} pieces were rejected. The log's jobs go on with the "
        "pieces that they had, so the replay does not test the twin's rates of scrap.",
    )
    yield omission(
        "rework",
        operations.job[operations.is_rework],
        f"Rework is {share_of_work(history, operations.is_rework):.1%} of the work. The log's jobs have it "
        "as steps of their own, so the replay does not test the twin's rates of failure.",
    )
    yield omission(
        "damaged_rows",
        operations.job[operations.is_damaged],
        "Some rows of these orders were of no use, so the log and the twin both lack their work.",
    )
