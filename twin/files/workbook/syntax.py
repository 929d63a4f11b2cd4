"""Cells with a syntax of their own: days, breaks, families, and what a station's units are set up for."""

import json
import re
from collections.abc import Sequence

from twin.files.tables import cells
from twin.files.tables.cells import Conventions
from twin.files.tables.grid import Cell, shown
from twin.files.tables.output import Value, Verbatim
from twin.files.tables.texts import quoted_json
from twin.scenario.hours import DAYS, DailySpan

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_SETS = {
    "weekdays": DAYS[:5],
    "weekend": DAYS[5:],
    "weekends": DAYS[5:],
    "daily": DAYS,
    "all": DAYS,
    "none": (),
}
_THROUGH = re.compile(r" ?[-–—] ?| to ")


def read_days(cell: Cell, _: Conventions) -> list[str]:
    days: list[str] = []
    for part in re.split(
        r"(?:[\s,;/|+&.]|\band\b)+", _THROUGH.sub("-", " ".join(cells.text(cell).lower().split()))
    ):
        if part in _DAY_SETS:
            days += _DAY_SETS[part]
        elif part:
            first, _dash, last = part.partition("-")
            begin, end = _day_number(first, cell), _day_number(last or first, cell)
            days += [DAYS[(begin + step) % 7] for step in range((end - begin) % 7 + 1)]
    return days


def _day_number(word: str, cell: Cell) -> int:
    for number, name in enumerate(_DAY_NAMES):
        if len(word) > 1 and name.startswith(word):
            return number
    raise ValueError(f"must be days such as mon-fri or 'mon, wed', but is {shown(cell)}")


def days_value(days: Sequence[str]) -> str:
    is_run = len(days) > 2 and ",".join(days) in ",".join(DAYS)
    return f"{days[0]}-{days[-1]}" if is_run else ", ".join(days) or "none"


def read_breaks(cell: Cell, conventions: Conventions) -> list[dict[str, str]]:
    breaks = []
    for part in filter(str.strip, re.split(r"[,;|\n]", str(cell))):
        edges = _THROUGH.split(" ".join(part.split()))
        if len(edges) != 2:
            raise ValueError(f"must be breaks such as '12:00-12:30, 15:00-15:10', but is {shown(cell)}")
        begin, to = (cells.time_of_day(edge, conventions) for edge in edges)
        breaks.append({"from": begin, "to": to})
    return breaks


def breaks_value(breaks: Sequence[DailySpan]) -> str | None:
    return ", ".join(f"{pause.begin}-{pause.to}" for pause in breaks) or None


def read_family(cell: Cell, _: Conventions) -> str:
    """One in quotes is meant to the letter. Others are one family if they differ only in case or spacing."""
    family = cells.text(cell)
    return Verbatim(family) if str(cell).startswith('"') else family


def read_setup_states(cell: Cell, _: Conventions) -> object:
    if not (isinstance(cell, str) and cell.startswith("[")):
        return cells.text(cell)
    try:
        return json.loads(cell)
    except (ValueError, RecursionError):
        raise ValueError(
            f'must be a product, or one for each unit as in ["SP1", null], but is {shown(cell)}'
        ) from None


def setup_states_value(setup_states: str | tuple[str | None, ...] | None) -> Value:
    return Verbatim(quoted_json(setup_states)) if isinstance(setup_states, tuple) else setup_states
