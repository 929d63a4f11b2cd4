"""Dates and times of day as they are typed."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta

from twin.files.options import DateOrder
from twin.files.tables.grid import shown

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    word: number
    for number, month in enumerate(_MONTHS.split(), start=1)
    for word in (month, month[:3], month[:4])
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_NUMERIC = re.compile(r"([0-9]{1,4})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{1,4})\.?(?:(?:,? |t)(.+))?")
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|\.)?"
_YEAR_AND_TIME = r",?[- /](?P<year>[0-9]{4}|[0-9]{2})(?:,? (?P<time>.+))?"
_WITH_MONTH_NAME = (
    re.compile(rf"{_DAY}[- /](?P<month>[a-z]+)\.?{_YEAR_AND_TIME}"),
    re.compile(rf"(?P<month>[a-z]+)\.?[- /]{_DAY}{_YEAR_AND_TIME}"),
)
_TIME = re.compile(
    r"(?P<hour>[0-9]{1,2})(?::(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9](?:[.,][0-9]+)?))?|(?= ?[ap]))"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<offset>z|utc|[-+][0-9]{2}(?::?[0-9]{2})?)?"
)
_COMPACT = re.compile(r"(199[0-9]|20[0-9]{2})[0-9]{4}")
_STATED_TIME = re.compile(r":|[0-9] ?[ap]\.?m|[0-9]t[0-9]", re.IGNORECASE)
_SERIAL_ZERO = datetime(1899, 12, 30)


def _plain(text: str) -> str:
    return _WEEKDAY.sub("", " ".join(text.lower().split()))


def evident_date_order(texts: Iterable[str]) -> DateOrder | None:
    """Day or month first, if some dates show it by a number over 12 and none shows the other."""
    orders: set[DateOrder] = set()
    for match in filter(None, (_NUMERIC.fullmatch(_plain(text)) for text in texts if not text[:4].isdigit())):
        if len(match[1]) <= 2 and (int(match[1]) > 12) != (int(match[3]) > 12):
            orders.add("dmy" if int(match[1]) > 12 else "mdy")
    if len(orders) > 1:
        raise ValueError("has dates with the day first and dates with the month first; write them in one way")
    return orders.pop() if orders else None


def parse_date(text: str, order: DateOrder | None) -> datetime | None:
    """None if it does not look like a date. Raises ValueError if it is ambiguous or does not exist."""
    if text[4:5] == "-":
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    plain = _plain(text)
    if numeric := _NUMERIC.fullmatch(plain):
        return _dated(text, *_year_month_day(numeric, text, order), numeric[5])
    for named in filter(None, (form.fullmatch(plain) for form in _WITH_MONTH_NAME)):
        if month := _MONTH_NUMBERS.get(named["month"]):
            return _dated(text, named["year"], month, int(named["day"]), named["time"])
    return None


def _year_month_day(match: re.Match[str], text: str, order: DateOrder | None) -> tuple[str, int, int]:
    first, second, last = int(match[1]), int(match[3]), match[4]
    if len(match[1]) > 2 or (order == "ymd" and len(last) <= 2):
        return match[1], second, int(last)
    if order in ("dmy", "mdy"):
        return (last, second, first) if order == "dmy" else (last, first, second)
    # Nowhere is the month written first with points.
    if first == second or first > 12 or match[2] == ".":
        return last, second, first
    if second > 12:
        return last, first, second
    raise ValueError(
        f"{shown(text)} is ambiguous: say whether the day or the month comes first, "
        "with --date-order dmy or --date-order mdy"
    )


def _dated(text: str, year: str, month: int, day: int, time: str | None) -> datetime:
    match = _TIME.fullmatch(time or "0:00")
    since_midnight = _since_midnight(match) if match else None
    if match and since_midnight is not None and len(year) in (2, 4):
        with suppress(ValueError, OverflowError):
            moment = datetime(int(year) + (2000 if len(year) == 2 else 0), month, day) + since_midnight
            offset = (match["offset"] or "").replace("utc", "z").upper()
            return datetime.fromisoformat(moment.isoformat() + offset)
    raise ValueError(f"{shown(text)} is not a date and time that exists")


def _since_midnight(match: re.Match[str]) -> timedelta | None:
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "p" else 0) if hour <= 12 else 99
    seconds = float((match["second"] or "0").replace(",", "."))
    length = timedelta(hours=hour, minutes=int(match["minute"] or 0), seconds=seconds)
    return length if length <= timedelta(days=1) else None


def parse_time_of_day(text: str) -> timedelta | None:
    """How long after midnight `8:00`, `16:00:00` or `4 pm` is."""
    match = _TIME.fullmatch(_plain(text))
    return _since_midnight(match) if match and not match["offset"] else None


def from_compact(text: str) -> datetime | None:
    """The day of `20260327`, if the text is one."""
    if _COMPACT.fullmatch(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    return None


def states_time(text: str) -> bool:
    """Whether a date's text has a time of day."""
    return bool(_STATED_TIME.search(text))


def serial_day(moment: datetime) -> int:
    """The number by which a spreadsheet stores this day."""
    return (moment.replace(tzinfo=None) - _SERIAL_ZERO).days


def from_serial(serial: float, finest: timedelta) -> datetime:
    """A serial number is a fraction of a day, and only ever near the moment that it stands for."""
    if not 0 < serial < serial_day(datetime.max):
        raise ValueError(f"{serial:g} is not the serial number of a date")
    return _SERIAL_ZERO + round(timedelta(days=serial) / finest) * finest
