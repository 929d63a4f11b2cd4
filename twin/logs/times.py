"""When each row of a log began and ended, on one axis."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np

from twin.errors import InputError
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import folded
from twin.files.tables.numbers import UNIT_SECONDS
from twin.limits import MAX_DURATION, MAX_TIME
from twin.logs.arrays import Columnar, Flags, Floats
from twin.logs.fields import Fields
from twin.logs.instants import EPOCH, seconds_of
from twin.logs.time_axis import TimeAxis
from twin.time.clock import TimeUnit

_DAY = 86400
# A date this far from the rest is a placeholder, such as 1900-01-01.
_FARTHEST = 20 * 365.25 * _DAY
_EARLIEST, _LATEST = (seconds_of(datetime(year, 1, 1), UTC) for year in (1950, 8000))
_INSTANTS = ("start", "end", "setup_start", "due", "release")
# Odoo and ERPNext count these in minutes.
_IN_MINUTES = ("realduration", "timeinmins", "totaltimeinmins")
# Stated durations that come to this share of their spans say nothing more than those do.
_WHOLE_SPAN = 0.97


@dataclass(frozen=True)
class Times(Columnar):
    """On the axis. NaN is for a time that is missing or cannot be true."""

    start: Floats
    end: Floats
    setup_start: Floats
    due: Floats
    release: Floats
    setup: Floats
    duration: Floats


class TimeColumns:
    """Read first, so that their faults are told with all others, and put on an axis afterwards."""

    def __init__(self, fields: Fields, zone: tzinfo, context: ReadContext) -> None:
        self._fields, self._zone, self._context = fields, zone, context
        self._read = {field: fields.instants(field, zone, field == "due") for field in _INSTANTS}
        self._setup, self._duration = fields.numbers("setup"), fields.numbers("duration")

    @property
    def is_timed(self) -> Flags:
        return ~np.isnan(self._read["start"][0]) | ~np.isnan(self._read["end"][0])

    def placed(self, is_data: Flags) -> tuple[Times, TimeAxis]:
        is_dated = any(self._read[field][1][is_data].any() for field in ("start", "end"))
        placed = {field: self._unmixed(field, is_data, is_dated) for field in _INSTANTS}
        axis = TimeAxis(self._move_to_origin(placed) if is_dated else None, self._zone, self._context.unit)
        start, end = placed["start"], placed["end"]
        if "end" in self._fields and self._fields.shares_its_day("end"):
            end[end < start] += _DAY
        duration = self._durations(end - start, axis)
        duration[np.abs(duration) > (_FARTHEST if is_dated else MAX_TIME)] = np.nan
        if "start" not in self._fields and "transition" not in self._fields:
            start[:] = end - duration
        elif "end" not in self._fields:
            end[:] = start + duration
        is_shorter = (duration > 0) & (duration < _WHOLE_SPAN * (end - start))
        if duration[is_shorter].sum() and np.nansum(duration) < _WHOLE_SPAN * np.nansum(
            (end - start)[duration >= 0]
        ):
            self._context.note(
                self._fields.place("duration"), "is taken as the work, where it is less than the span"
            )
        else:
            is_shorter[:] = False
        setup = np.where(
            (self._setup >= 0) & (self._setup <= MAX_DURATION), self._setup * axis.unit_length, np.nan
        )
        return Times(**placed, setup=setup, duration=np.where(is_shorter, duration, np.nan)), axis

    def _unmixed(self, field: str, is_data: Flags, is_dated: bool) -> Floats:
        """As dates in a dated log and as numbers in another, which takes a clock if it has both."""
        (values, is_date), clock = self._read.pop(field), self._context.clock
        latest = clock.last_time // 2 if clock else MAX_TIME
        values[~is_data | (~is_date & (np.abs(values) > latest))] = np.nan
        others = (is_date != is_dated) & ~np.isnan(values)
        if others.any():
            if clock is None:
                raise InputError.at(
                    self._fields.place(field, int(others.argmax())),
                    f"is a {'number among dates' if is_dated else 'date among numbers'}, "
                    "which needs a scenario with a 'start'",
                )
            origin, unit = seconds_of(clock.origin, UTC), UNIT_SECONDS[clock.unit]
            values[others] = origin + values[others] * unit if is_dated else (values[others] - origin) / unit
        return values

    @staticmethod
    def _move_to_origin(placed: dict[str, Floats]) -> datetime:
        moments = np.concatenate([placed["start"], placed["end"]])
        middle = np.clip(np.nanquantile(moments, 0.5, method="higher"), _EARLIEST, _LATEST)
        for values in placed.values():
            values[np.abs(values - middle) > _FARTHEST] = np.nan
        first = min(np.nanmin(placed[field], initial=middle) for field in ("start", "end", "setup_start"))
        origin = (first // _DAY - 1) * _DAY
        for values in placed.values():
            values -= origin
        return EPOCH + timedelta(seconds=float(origin))

    def _durations(self, spans: Floats, axis: TimeAxis) -> Floats:
        """On the axis. Bare numbers beside dates have the unit that their header or their spans show."""
        fields, stated = self._fields, self._duration * axis.unit_length
        sample = fields.sampled("duration")
        is_bare = bool(sample) and all(not set(str(cell)) - set("0123456789.,- ") for cell in sample)
        if axis.origin is None or not is_bare or (heading := fields.bound["duration"].heading).unit:
            return stated
        if folded(heading.name) in _IN_MINUTES:
            return self._duration * UNIT_SECONDS["min"]
        unit = _unit_that_fits(self._duration, spans)
        if unit is None and ("start" in fields and "end" in fields):
            self._context.note(
                fields.place("duration"), "not read: in no unit does it fit between start and end"
            )
            return np.full(len(spans), np.nan)
        if unit is None and "transition" not in fields:
            raise InputError.at(
                fields.place("duration"), f"needs its unit: head it '{heading.name} (min)' or so"
            )
        return self._duration * (UNIT_SECONDS[unit] if unit else np.nan)


def _unit_that_fits(durations: Floats, spans: Floats) -> TimeUnit | None:
    """The one in which nearly all fit into their spans, and a good many come near to filling them."""
    both = (durations > 0) & (spans > 0)
    if not both.any():
        return None
    fullest = np.quantile(durations[both] / spans[both], 0.9)
    units: tuple[TimeUnit, ...] = ("s", "min", "h")
    return next((unit for unit in units if 0.2 < fullest * UNIT_SECONDS[unit] < 1.2), None)
