"""What a cell means. Each reader raises ValueError with the cause where it means nothing, or two things."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from twin.errors import unknown
from twin.files.options import DateOrder, DecimalMark
from twin.files.tables.dates import from_compact, from_serial, parse_date, parse_time_of_day, states_time
from twin.files.tables.grid import Cell, Padded, Percent, folded, shown
from twin.files.tables.numbers import UNIT_SECONDS, exact_whole, parse_number, parse_seconds, without_pieces
from twin.files.tables.texts import read_text
from twin.time.clock import MIDNIGHT_NOTE, Clock, TimeUnit, as_datetime

_NO_DATE = re.compile(
    r"(0{8}|00\W00\W0000|0000-00-00|0001-01-01|9999\W?12\W?31|(31\W12|12/31)\W9999)([ T].*)?"
)
_WEEK_WORDS = ("w", "wk", "wks", "week", "weeks")
_WEEKS = re.compile(rf"([0-9][0-9.,]*) ?(?:{'|'.join(_WEEK_WORDS)})", re.IGNORECASE)


@dataclass(frozen=True)
class Conventions:
    """How to read one column. With `serial_dates` its numbers are dates.

    `stated_unit`, `remark` and `says_percent` are from its header; `counts_percent` is from its cells too.
    """

    unit: TimeUnit = "s"
    clock: Clock | None = None
    decimal: DecimalMark | None = None
    usual_decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    stated_unit: TimeUnit | None = None
    serial_dates: bool = False
    is_due_at_midnight: bool = False
    remark: str = ""
    says_percent: bool = False
    counts_percent: bool = False


class Assumed(NamedTuple):
    """A cell's value, with what the user should be told of how it was read."""

    value: object
    note: str


CellReader = Callable[[Cell, Conventions], object]


def text(cell: Cell, _: Conventions | None = None) -> str:
    if isinstance(cell, str):
        return read_text(cell)
    if isinstance(cell, Padded):
        return cell.shown
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float) and abs(cell) < 1e15:
        return f"{cell:.15g}"
    what = "a number too long to keep its digits" if isinstance(cell, int | float) else "a date or time"
    raise ValueError(
        f"must be text, but the sheet holds it as {what}, {shown(cell)}; format the column as text"
    )


def any_text(cell: Cell, _: Conventions | None = None) -> str:
    """As `text`, whatever the cell holds."""
    try:
        return text(cell)
    except ValueError:
        return str(cell)


def plain_number(cell: Cell, conventions: Conventions) -> float | None:
    if isinstance(cell, str):
        found = parse_number(cell.strip(), conventions.decimal, conventions.usual_decimal)
    elif isinstance(cell, Padded):
        found = cell.number
    else:
        found = cell if isinstance(cell, int | float) and not isinstance(cell, bool) else None
    if found is not None and not (math.isfinite(found) and abs(found) < 1e18):
        raise ValueError(f"{shown(cell)} is too large")
    return found


def number(cell: Cell, conventions: Conventions) -> float:
    is_share = isinstance(cell, str) and cell.rstrip().endswith("%")
    found = plain_number(str(cell).rstrip()[:-1] if is_share else cell, conventions)
    if found is None:
        raise ValueError(f"must be a number, but is {shown(cell)}")
    return found / 100 if is_share else found


def share(cell: Cell, conventions: Conventions) -> float:
    """From 0 to 1: `0.7`, `70%`, or `70` under a header with a per cent sign."""
    found = number(cell, conventions)
    if states_percent(cell):
        found = round(found, 14)
    elif conventions.counts_percent:
        found = round(found / 100, 14)
    elif conventions.says_percent and found:
        raise ValueError(f"{shown(cell)} is ambiguous: write {found:g}% or {found * 100:g}%")
    if not 0 <= found <= 1:
        advice = (
            f"; write {found:g}%, or put a % in the header"
            if 1 < found <= 100 and not states_percent(cell)
            else ""
        )
        raise ValueError(f"must be from 0 to 1, or from 0% to 100%, but is {shown(cell)}{advice}")
    return found


def states_percent(cell: Cell) -> bool:
    return isinstance(cell, Percent) or (isinstance(cell, str) and cell.rstrip().endswith("%"))


def count(cell: Cell, conventions: Conventions) -> int:
    whole = exact_whole(number(cell, conventions))
    if whole is None:
        raise ValueError(f"must be a whole number, but is {shown(cell)}")
    return whole


def quantity(cell: Cell, conventions: Conventions) -> float:
    """A number, which may say that it counts pieces."""
    return number(without_pieces(cell) if isinstance(cell, str) else cell, conventions)


def pieces(cell: Cell, conventions: Conventions) -> int:
    return count(without_pieces(cell) if isinstance(cell, str) else cell, conventions)


def _seconds(cell: Cell, conventions: Conventions) -> float | None:
    if isinstance(cell, time):
        return (datetime.combine(date.min, cell) - datetime.min).total_seconds()
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, str) and len(cell) < 100:
        unit = conventions.stated_unit or conventions.unit
        return parse_seconds(cell.strip(), conventions.decimal or conventions.usual_decimal, unit)
    return None


def _length(cell: Cell, conventions: Conventions) -> float | None:
    amount = plain_number(cell, conventions)
    if amount is not None and conventions.stated_unit in (None, conventions.unit):
        return amount
    if amount is not None and conventions.stated_unit:
        return amount * UNIT_SECONDS[conventions.stated_unit] / UNIT_SECONDS[conventions.unit]
    seconds = _seconds(cell, conventions)
    return None if seconds is None else seconds / UNIT_SECONDS[conventions.unit]


def length(cell: Cell, conventions: Conventions) -> float:
    """A duration in the scenario's unit, which need not be whole."""
    found = _length(cell, conventions)
    if found is None:
        raise ValueError(f"must be a duration such as 90, 0:01:30 or 1.5 min, but is {shown(cell)}")
    return found


def whole_if_nearly(amount: float) -> float:
    """Without the error that a spreadsheet's arithmetic leaves on a whole number."""
    whole = exact_whole(amount)
    return amount if whole is None else whole


def lead_time(cell: Cell, conventions: Conventions) -> int:
    """A length by the clock, rounded up. It may be in weeks."""
    weeks = _WEEKS.fullmatch(cell.strip()) if isinstance(cell, str) else None
    if weeks or (conventions.remark in _WEEK_WORDS and plain_number(cell, conventions) is not None):
        days = 7 * number(weeks[1] if weeks else cell, conventions)
        return math.ceil(whole_if_nearly(days * UNIT_SECONDS["d"] / UNIT_SECONDS[conventions.unit]))
    if conventions.remark and not conventions.stated_unit and plain_number(cell, conventions):
        raise ValueError(
            "a lead time goes by the clock; head the column with a unit such as (days) or (weeks)"
        )
    return math.ceil(work_time(cell, conventions))


def work_time(cell: Cell, conventions: Conventions) -> float:
    """A time per piece, which may have decimals."""
    # Nearly every cell of a large matrix takes this way.
    if type(cell) is float and cell.is_integer() and not conventions.stated_unit:
        return int(cell)
    return whole_if_nearly(length(cell, conventions))


def between_units(cell: Cell, unit: TimeUnit) -> str:
    """The cause for a duration or a time that must be whole and is not."""
    return f"{shown(cell)} is not a whole number of {unit}" + (
        "" if unit == "ms" else "; use a finer time_unit"
    )


def _whole_units(amount: float, cell: Cell, conventions: Conventions) -> int:
    whole = exact_whole(amount)
    if whole is None:
        raise ValueError(between_units(cell, conventions.unit))
    return whole


def duration(cell: Cell, conventions: Conventions) -> int:
    found = work_time(cell, conventions)
    return found if isinstance(found, int) else _whole_units(found, cell, conventions)


def _date(cell: Cell, conventions: Conventions) -> datetime | None:
    if isinstance(cell, date):
        return as_datetime(cell)
    if conventions.serial_dates and (serial := plain_number(cell, conventions)) is not None:
        finest = timedelta(seconds=min(1, UNIT_SECONDS[conventions.unit]))
        return from_compact(f"{serial:.15g}") or from_serial(serial, finest)
    is_worded = isinstance(cell, str) and not cell.isdigit()
    return parse_date(str(cell).strip(), conventions.date_order) if is_worded else None


def date_and_time(cell: Cell, conventions: Conventions) -> datetime:
    found = _date(cell, conventions)
    if found is None:
        raise ValueError(f"must be a date such as 2026-03-27, but is {shown(cell)}")
    return found


def day(cell: Cell, conventions: Conventions) -> date:
    found = date_and_time(cell, conventions)
    if found.time() != time():
        raise ValueError(f"must be a whole day, but is {shown(cell)}")
    return found.date()


def instant(cell: Cell, conventions: Conventions) -> datetime | float:
    """A date, or a time in the scenario's unit, which need not be whole."""
    if found := _date(cell, conventions):
        return found
    if conventions.clock and (isinstance(cell, time) or (isinstance(cell, str) and ":" in cell)):
        raise ValueError(f"{shown(cell)} needs its date, as in 2026-03-27 08:00")
    elapsed = _length(cell, conventions)
    if elapsed is None:
        raise ValueError(
            f"must be a number of {conventions.unit} or a date such as 2026-03-27 08:00, but is {shown(cell)}"
        )
    return elapsed


def moment(cell: Cell, conventions: Conventions) -> int:
    found = instant(cell, conventions)
    if not isinstance(found, datetime):
        return _whole_units(found, cell, conventions)
    return _clock(cell, conventions).to_time(found)


def _clock(cell: Cell, conventions: Conventions) -> Clock:
    if conventions.clock is None:
        raise ValueError(f"{shown(cell)} is a date, which needs the scenario to have a 'start'")
    return conventions.clock


def _rounded(found: datetime, clock: Clock, is_up: bool) -> int | Assumed:
    whole, rest = clock.time_and_rest(found)
    note = f"times finer than 1 {clock.unit} were rounded to the safe side: releases up, and due dates down"
    return Assumed(whole + is_up, note) if rest else whole


def release(cell: Cell, conventions: Conventions) -> int | Assumed | None:
    """A moment before which nothing may happen."""
    if conventions.clock and is_no_date(cell):
        return None
    found = _date(cell, conventions)
    return _rounded(found, _clock(cell, conventions), is_up=True) if found else moment(cell, conventions)


def due(cell: Cell, conventions: Conventions) -> int | Assumed | None:
    """A moment by which something must be done. A date alone means the end of that day."""
    if conventions.clock and is_no_date(cell):
        return None
    found = _date(cell, conventions)
    if found is None:
        return moment(cell, conventions)
    clock = _clock(cell, conventions)
    if has_time_of_day(cell) or found.time() != time():
        return _rounded(found, clock, is_up=False)
    if conventions.is_due_at_midnight:
        return Assumed(clock.time_and_rest(found)[0], MIDNIGHT_NOTE)
    return Assumed(clock.due_time(found.date()), "a due date without a time of day means the end of that day")


def arrival(cell: Cell, conventions: Conventions) -> int | Assumed | None:
    """A moment from which something is there. A date alone means the end of that day."""
    if conventions.clock and is_no_date(cell):
        return None
    found = _date(cell, conventions)
    if found is None:
        return moment(cell, conventions)
    is_bare = not has_time_of_day(cell) and found.time() == time()
    clock = _clock(cell, conventions)
    if is_bare:
        return Assumed(
            clock.due_time(found.date()), "a delivery without a time of day is there at the end of that day"
        )
    whole, rest = clock.time_and_rest(found)
    return (
        Assumed(whole + 1, f"deliveries' times finer than 1 {clock.unit} were rounded up") if rest else whole
    )


# The readers that give a time of the scenario.
MOMENTS = (moment, release, due, arrival)


def has_time_of_day(cell: Cell) -> bool:
    """Whether a date's cell shows one, be it 00:00."""
    return states_time(cell) if isinstance(cell, str) else isinstance(cell, datetime)


def is_no_date(cell: Cell) -> bool:
    """Whether it is what an ERP writes where there is none."""
    return cell.year == 9999 if isinstance(cell, date) else bool(_NO_DATE.fullmatch(str(cell)))


def time_of_day(cell: Cell, conventions: Conventions) -> str:
    if isinstance(cell, str):
        found = parse_time_of_day(cell)
        seconds = None if found is None else found.total_seconds()
    else:
        seconds = _seconds(cell, conventions)
    if seconds is None:
        raise ValueError(f"must be a time of day such as 08:00, but is {shown(cell)}")
    if (minutes := exact_whole(seconds / 60)) is None:
        raise ValueError(
            f"{shown(cell)} has seconds, and shifts need whole minutes: write 17:00 for 16:59:59"
        )
    return f"{minutes // 60:02}:{minutes % 60:02}"


def one_of(what: str, words: Mapping[str, object]) -> CellReader:
    """Reads any of these words, in whatever case and spacing, as the value that it stands for."""
    meanings = {folded(word): value for word, value in words.items()}
    usual = [word for word, value in words.items() if word == str(value).lower()]

    def read(cell: Cell, _: Conventions) -> object:
        word = text(cell)
        if folded(word) not in meanings:
            cause = unknown(what, word[:60], usual)
            raise ValueError(cause if cause.endswith("?") else f"{cause}; use {' or '.join(usual)}")
        return meanings[folded(word)]

    return read
