"""A production log as it was read: its bookings and its orders, by column."""

from dataclasses import dataclass

import numpy as np

from twin.logs.anomalies import Anomalies
from twin.logs.arrays import Columnar, Flags, Floats, Ints, Labels
from twin.logs.time_axis import TimeAxis

RUN, SETUP, BREAKDOWN = range(3)


@dataclass(frozen=True)
class Bookings(Columnar):
    """Spans of time that were booked on a station. A number that the log does not state is NaN.

    Attributes:
        row: Its row in the file, or its line in an XES file, from 1.
        start: On the log's time axis, as is `end`.
        job: Empty only for a breakdown.
        step: The activity or operation, as it is written.
        operator: The person who booked it.
        unit: Which of the station's units, from 1, or 0.
        kind: `RUN`, `SETUP` or `BREAKDOWN`.
        done: Good pieces.
        rejected: Pieces that were scrapped.
        reworked: Pieces that were sent to rework or review.
        gave: The parts that were recovered, with a column for each of the log's `parts`.
        setup: The duration of a setup that came before it, in units of the axis.
        duration: Its stated working time, where that is less than its span, in the same units.
    """

    row: Ints
    start: Floats
    end: Floats
    job: Labels
    station: Labels
    step: Labels
    operator: Labels
    unit: Ints
    kind: Ints
    is_rework: Flags
    done: Floats
    rejected: Floats
    reworked: Floats
    gave: Floats
    setup: Floats
    duration: Floats

    @property
    def pieces(self) -> Floats:
        """How many were worked on, whatever became of them. 0 where that is not stated."""
        if np.isnan(self.done).all():
            # The failed ones alone are not the lot.
            return np.zeros(len(self))
        return np.nan_to_num(self.done) + np.nan_to_num(self.rejected) + np.nan_to_num(self.reworked)


@dataclass(frozen=True)
class Orders(Columnar):
    """What the rows say of each job, by its code. What they do not say is NaN. `is_return` is 1 or 0."""

    product: Labels
    is_return: Floats
    quantity: Floats
    due: Floats
    release: Floats


@dataclass(frozen=True)
class Log:
    """The sound bookings of a file, in order of start and end.

    Attributes:
        columns: The header that gave each field.
        rows: How many records were read, sound or not.
        anomalies: The records that gave no booking.
        is_damaged: For each booking, whether one of those may have been part of its work.
        row_word: What the file's records are counted in.
        parts: Those whose recovery it counts, as its headers name them.
    """

    name: str
    axis: TimeAxis
    bookings: Bookings
    orders: Orders
    columns: dict[str, str]
    rows: int
    anomalies: Anomalies
    is_damaged: Flags
    row_word: str = "row"
    parts: tuple[str, ...] = ()

    def label(self, booking: int) -> str:
        return f"{self.row_word} {self.bookings.row[booking]}"
