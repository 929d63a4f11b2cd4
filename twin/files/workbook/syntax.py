"""Cells with a syntax of their own: days, breaks, names, lists of ids, and what units are set up for."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress

from twin.files.tables import cells
from twin.files.tables.cells import Conventions
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import DASHES, Cell, shown
from twin.files.tables.names import Names, loose
from twin.files.tables.numbers import PIECE_WORDS
from twin.files.tables.output import Value, Verbatim
from twin.files.tables.rows import Row
from twin.files.tables.samples import Sample
from twin.files.tables.texts import literal, quoted_json
from twin.files.workbook.routings.measures import LOT_WORDS, words_of
from twin.scenario.hours import DAYS, DailySpan

TRUTH_WORDS = dict.fromkeys(("true", "yes", "y", "on", "1", "wahr"), True) | dict.fromkeys(
    ("false", "no", "n", "off", "0", "falsch"), False
)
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


def holds_days(sample: Sample) -> bool:
    """Whether a column names days of the week, or is itself headed by one."""
    for cell in (sample.header, *sample.cells[:20]):
        with suppress(ValueError):
            if read_days(cell, Conventions()):
                return True
    return sample.says(r"days?|\w*tage?")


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


def read_hours(cell: Cell, conventions: Conventions) -> list[dict[str, object]] | None:
    """Shifts in one cell, each with its days or without."""
    shifts: list[dict[str, object]] = []
    for part in filter(str.strip, re.split(r"[;|\n]", "" if cell in DASHES else str(cell))):
        words = re.split("[0-9]", part)[0]
        try:
            days, spans = (
                read_days(words, conventions),
                read_breaks(part.removeprefix(words) or part, conventions),
            )
        except ValueError:
            raise ValueError(f"must be hours such as 'mon-fri 06:00-14:00', but is {shown(cell)}") from None
        shifts += [{**span, "days": days} if days else {**span} for span in spans]
    return shifts or None


def breaks_value(breaks: Sequence[DailySpan]) -> str | None:
    return ", ".join(f"{pause.begin}-{pause.to}" for pause in breaks) or None


def read_spelling(cell: Cell, _: Conventions) -> str:
    """A name that the table itself defines. One in quotes is meant to the letter."""
    name = cells.text(cell)
    return Verbatim(name) if str(cell).startswith('"') else name


def read_step(cell: Cell, conventions: Conventions) -> str | None:
    return None if cell in DASHES else read_spelling(cell, conventions)


def unify_spellings(rows: Iterable[Row], field: str) -> None:
    """Names that differ only in case or spacing are one, unless they are in quotes."""
    spellings: dict[str, str] = {}
    for values in (row.values for row in rows if field in row.values):
        name = values[field]
        values[field] = str(name) if isinstance(name, Verbatim) else spellings.setdefault(loose(name), name)


def exact_spellings(names: Iterable[str]) -> dict[str, str]:
    """The cell for each name, in quotes if it would be unified with another."""
    names = set(names)
    alike = Counter(map(loose, names))
    return {name: Verbatim(quoted_json(name)) if alike[loose(name)] > 1 else name for name in names}


def read_ids(cell: Cell, _: Conventions) -> str | list[str] | None:
    """Ids as a JSON list, or a text for `resolve_ids` to take apart once the ids are known."""
    if isinstance(cell, str) and cell.startswith("["):
        with suppress(ValueError, RecursionError):
            return list(map(str, json.loads(cell)))
    return None if cell in DASHES else cells.text(cell)


def resolve_ids(row: Row, field: str, names: Names, context: ReadContext) -> list[str]:
    """The ids in a cell that `read_ids` read. An id may itself hold a separator or a space."""
    given = row.values[field]
    readings = [given] if isinstance(given, list) else _list_readings(given)
    for parts in readings:
        found = [name for part in parts if (name := names.find(part))]
        if len(found) == len(parts):
            return found
    row.refuse(context, field, names.unknown(next(part for part in readings[0] if not names.find(part))))
    return []


def _list_readings(text: str) -> list[list[str]]:
    parts = [part.strip() for part in re.split(r"[,;|\n]", text) if part.strip()]
    words = [word for word in re.split(r"[\s,;|+&/]+", text) if word not in ("", "and")]
    return [parts, [text], [] if text.lower() == "none" else words or [text]]


def ids_value(ids: Sequence[str]) -> Value:
    is_plain = all(re.fullmatch(r"\w([\w .-]*\w)?", name) and literal(name) == name for name in ids)
    return (", ".join(ids) or None) if is_plain else Verbatim(quoted_json(ids))


def read_skills(cell: Cell, conventions: Conventions) -> str | list[str] | None:
    """As `read_ids`. An empty cell means every station, so a dash cannot be one."""
    return [] if cell in DASHES else read_ids(cell, conventions)


def means_all(text: str, stations: Names) -> bool:
    return text == "*" or (loose(text) in ("all", "any", "allstations") and not stations.find(text))


def skills_value(skills: Sequence[str] | None, stations: Names) -> Value:
    if skills is None:
        return "all" if means_all("all", stations) else "*"
    return ids_value(skills) or (Verbatim("[]") if stations.find("none") else "none")


def read_cleared(cell: Cell, _: Conventions) -> list[str]:
    """The fields of a job that a `job_changed` empties."""
    fields = [word for word in words_of(cells.text(cell)) if word != "and"]
    if not fields or not set(fields) <= {"due", "notes"}:
        raise ValueError(f"must be 'due', 'notes' or 'due, notes', but is {shown(cell)}")
    return fields


def read_basis(cell: Cell, conventions: Conventions) -> str | float:
    """What a row's time is for: `lot`, or a number of pieces."""
    words = [word for word in words_of(cells.text(cell)) if word != "per"]
    if len(words) == 1 and words[0] in LOT_WORDS | {"fixed"}:
        return "lot"
    if len(words) == 1 and words[0] in PIECE_WORDS | {"variable"}:
        return 1
    pieces = cells.plain_number(cell, conventions)
    if pieces is None or pieces <= 0:
        raise ValueError(f"must be piece, lot or a number of pieces, but is {shown(cell)}")
    return pieces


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
