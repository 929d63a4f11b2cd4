"""Numbers and durations as they are typed."""

import math
import re
import unicodedata
from collections.abc import Iterable

from twin.files.options import DecimalMark
from twin.files.tables.grid import folded, shown
from twin.time.clock import TimeUnit

UNIT_WORDS: dict[str, TimeUnit] = {
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), "ms"),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), "min"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), "h"),
    **dict.fromkeys(("d", "day", "days"), "d"),
}
UNIT_SECONDS: dict[TimeUnit, float] = {"ms": 0.001, "s": 1, "min": 60, "h": 3600, "d": 86400}

PIECE_WORDS = frozenset(
    {"piece", "pieces", "pc", "pcs", "pce", "part", "parts", "unit", "units", "item", "items", "each", "ea"}
    | {"stk", "stück"}
)
# As a unit of measure, also in the short forms that would be other words in a header.
PIECE_UNITS = PIECE_WORDS | {"st", "stck", "nos", "no", "u", "un", "einheit", "einheiten"}

_NUMBER = r"[-+]?((\d+|(?!0)\d{1,3}(GROUP\d{3})+)(MARK\d*)?|MARK\d+)([eE][-+]?\d+)?"
_FORMS: dict[DecimalMark, re.Pattern[str]] = {
    ".": re.compile(_NUMBER.replace("MARK", "[.]").replace("GROUP", "[, '’]"), re.ASCII),
    ",": re.compile(_NUMBER.replace("MARK", ",").replace("GROUP", "[. '’]"), re.ASCII),
}
_CLOCK_FORM = re.compile(r"(?:([0-9]+) days?,? )?([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?")
_COUNTED = re.compile(r"(.*[0-9]) ?([^\W\d]+(?:\(s\)|\.)?)")
_AMOUNT = re.compile(r"([0-9][0-9.,]*) ?([a-z]+)\.? ?")


def _readings(text: str) -> dict[DecimalMark, float]:
    """What the text says under each decimal mark that fits it."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return {
        mark: float(re.sub(rf"[^-+0-9eE{mark}]", "", text).replace(",", "."))
        for mark, form in _FORMS.items()
        if len(text) < 100 and form.fullmatch(text)
    }


def evident_decimal(texts: Iterable[str]) -> DecimalMark | None:
    """The decimal mark, if some numbers show it and none shows the other."""
    readings = (_readings(text) for text in texts if "." in text or "," in text)
    marks = {mark for reading in readings if len(reading) == 1 for mark in reading}
    return marks.pop() if len(marks) == 1 else None


def parse_number(text: str, decimal: DecimalMark | None, usual: DecimalMark | None) -> float | None:
    """None if it is no number. `usual` is trusted as a decimal mark, but not to make the other a grouping."""
    if text.isascii() and text.isdigit() and len(text) < 16:
        return int(text)
    readings = {} if ":" in text else _readings(text)
    if len(set(readings.values())) < 2:
        return next(iter(readings.values()), None)
    if mark := decimal or (usual if usual and usual in text else None):
        return readings[mark]
    raise ValueError(
        f"{shown(text)} is ambiguous: {readings['.']:g} with --decimal '.', "
        f"or {readings[',']:g} with --decimal ','"
    )


def parse_seconds(text: str, decimal: DecimalMark | None, unit: TimeUnit) -> float | None:
    """The length of `1:30:00`, `90 min` or `1h 30min`. None if it is no duration."""
    if match := _CLOCK_FORM.fullmatch(text):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.groups())
        if match[4] is None and unit in ("s", "ms") and (hours or minutes):
            raise ValueError(
                f"{shown(text)} is ambiguous: write {text}:00 for hours and minutes, "
                f"or 0:{hours:02.0f}:{match[3]} for minutes and seconds"
            )
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    if len(text) > 100 or _AMOUNT.sub("", text.lower()):
        return None
    total = 0.0
    for amount, word in _AMOUNT.findall(text.lower()):
        number = parse_number(amount, decimal, None)
        if number is None or word not in UNIT_WORDS:
            return None
        total += number * UNIT_SECONDS[UNIT_WORDS[word]]
    return total


def without_pieces(text: str) -> str:
    """`12` for `12 pcs`."""
    counted = _COUNTED.fullmatch(text.strip()) if len(text) < 100 else None
    return counted[1] if counted and folded(counted[2]) in PIECE_UNITS else text


def exact_whole(number: float) -> int | None:
    """The whole number that differs from this by no more than floating point does."""
    nearest = round(number)
    return nearest if math.isclose(number, nearest, rel_tol=1e-14, abs_tol=1e-9) else None
