"""A job's notes as columns: `note: customer` for each, or `notes` for one text or a JSON mapping."""

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, time, timedelta

from twin.files.tables import cells
from twin.files.tables.cells import Conventions
from twin.files.tables.columns import Column
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import Cell
from twin.files.tables.output import Value, Verbatim
from twin.files.tables.rows import Row
from twin.files.tables.texts import literal, quoted_json

_HEADER = re.compile(r"notes?\s*[:.]\s*(\S.*)", re.IGNORECASE | re.DOTALL)
_FIELD = "notes."
_MOST_COLUMNS = 200


def note_column(header: str) -> Column | None:
    match = _HEADER.fullmatch(header)
    return Column(_FIELD + match[1], _read_note) if match else None


def _read_note(cell: Cell, _: Conventions) -> str:
    """A spreadsheet may have made a date of it."""
    return (
        str(cell).removesuffix(" 00:00:00") if isinstance(cell, date | time | timedelta) else cells.text(cell)
    )


def read_notes(cell: Cell, conventions: Conventions) -> object:
    if isinstance(cell, str) and cell.startswith("{"):
        with suppress(ValueError, RecursionError):
            return json.loads(cell)
    return {"note": _read_note(cell, conventions)}


def gather_notes(rows: Iterable[Row], context: ReadContext) -> None:
    """Move each row's columns of single notes into its `notes`."""
    for row in rows:
        for field in [field for field in row.values if field.startswith(_FIELD)]:
            notes, name, text = (
                row.values.setdefault("notes", {}),
                field[len(_FIELD) :],
                row.values.pop(field),
            )
            if notes.setdefault(name, text) != text:
                row.refuse(context, field, f"the note {name!r} is given twice")


def note_header(name: str) -> str:
    return f"note: {name}"


def note_columns(notes: list[Mapping[str, str]]) -> tuple[list[str], list[list[Value]]]:
    """A header, and the cells of each job. Notes whose names no header would give back go as JSON."""
    names = list(dict.fromkeys(name for each in notes for name in each))
    if len(names) <= _MOST_COLUMNS and all(map(_can_head_a_column, names)):
        return list(map(note_header, names)), [[_cell(each.get(name)) for name in names] for each in notes]
    return ["notes"], [[Verbatim(quoted_json(each)) if each else None] for each in notes]


def _can_head_a_column(name: str) -> bool:
    return name == name.strip() and literal(note_header(name)) == note_header(name)


def _cell(text: str | None) -> Value:
    return Verbatim('""') if text == "" else text
