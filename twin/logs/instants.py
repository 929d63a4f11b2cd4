"""A column of dates as seconds, quickly enough for millions."""

import re
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache

from twin.files.tables import cells
from twin.files.tables.binding import with_time
from twin.files.tables.cells import Conventions
from twin.files.tables.grid import Cell, is_blank

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_AFTER_THE_HOUR = re.compile(r"([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?([^0-9:.,].*)?")
# As SAP writes them: 20260302, and 081500 or PT08H15M00S.
_PACKED_DAY = re.compile(r"((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])")
_PACKED_TIME = re.compile(r"(?:PT)?([0-9]{1,2})H?([0-9]{2})M?([0-9]{2})S?")
_REMEMBERED = 2**16


def seconds_of(moment: datetime, zone: tzinfo) -> float:
    """Since `EPOCH`. A date without an offset is in `zone`."""
    return ((moment if moment.tzinfo else moment.replace(tzinfo=zone)) - EPOCH).total_seconds()


class QuickDates:
    """Reads each hour once, by the usual rules, and adds the minutes and seconds to it."""

    def __init__(self, conventions: Conventions, zone: tzinfo) -> None:
        self._conventions, self._zone = conventions, zone
        self._hour = lru_cache(_REMEMBERED)(self._read_hour)
        self._rest = lru_cache(_REMEMBERED)(_read_rest)
        self._day = lru_cache(_REMEMBERED)(self._read_day)

    def seconds(self, cell: Cell) -> float | None:
        """None if the cell must be read in full."""
        if type(cell) is not str:
            return None
        head, _, rest = cell.partition(":")
        if (parts := self._rest(rest)) is None or (hour := self._hour(head, parts[1])) is None:
            return None
        return hour + parts[0]

    def _read_hour(self, head: str, tail: str) -> float | None:
        try:
            found = cells.instant(f"{head}:00{tail}", self._conventions)
        except ValueError:
            return None
        return seconds_of(found, self._zone) if isinstance(found, datetime) else None

    def joined(self, day: Cell, time: Cell) -> Cell:
        """One cell for a day and a time of day. If the day is no day, it stays for its reader to refuse."""
        if is_blank(day) or is_blank(time):
            return ""
        if (midnight := self._day(day)) is None:
            return f"{day} {time}"
        if isinstance(time, float) and 0 <= time < 1:
            time = timedelta(seconds=round(time * 86400))
        if isinstance(time, str) and ":" not in time and (packed := _PACKED_TIME.fullmatch(time.strip())):
            time = ":".join(packed.groups())
        return f"{midnight} {time}" if isinstance(time, str) else with_time(midnight, time, self._conventions)

    def _read_day(self, day: Cell) -> str | None:
        if packed := _PACKED_DAY.fullmatch(str(day).strip().removesuffix(".0")):
            return "-".join(packed.groups())
        try:
            return cells.day(day, self._conventions).isoformat()
        except ValueError:
            return None


def _read_rest(rest: str) -> tuple[float, str] | None:
    """What follows an hour's colon: the seconds into that hour, and any offset or half of the day."""
    match = _AFTER_THE_HOUR.fullmatch(rest)
    return (60 * int(match[1]) + float(match[2] or 0), match[3] or "") if match else None
