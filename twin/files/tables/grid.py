"""The cells of one sheet or CSV file, before they mean anything."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta

from twin.files.options import DecimalMark

# What people type into a cell to show that it is empty.
DASHES = ("-", "–", "—")
_NOT_A_LETTER = re.compile(r"[\W_]+")


@dataclass(frozen=True)
class Broken:
    """A cell without a usable value, such as #N/A."""

    cause: str


@dataclass(frozen=True)
class Padded:
    """A number that its sheet shows with leading zeros, such as 007."""

    number: float
    shown: str


class Percent(float):
    """A number that its sheet shows in per cent: 0.05 for 5%."""


Cell = str | int | float | bool | date | time | timedelta | Broken | Padded


@dataclass(frozen=True)
class Grid:
    """`separator` is that of a CSV file; a sheet has none."""

    place: str
    rows: Sequence[Sequence[Cell]]
    separator: str | None = None

    @property
    def usual_decimal(self) -> DecimalMark | None:
        return "." if self.separator == "," else None

    def row_place(self, row: int) -> str:
        return f"{self.place}, row {row + 1}"

    def cell_place(self, row: int, column: int) -> str:
        return f"{self.row_place(row)}, column {column_letters(column)}"


def column_letters(column: int) -> str:
    higher, letter = divmod(column, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + letter)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def folded(text: str) -> str:
    """Without case, spacing and punctuation: "Due Date", "due_date" and "DUE-DATE" are one."""
    return _NOT_A_LETTER.sub("", unicodedata.normalize("NFKC", text).casefold())


def shown(cell: Cell) -> str:
    """For a message: quoted, short, and without control characters."""
    text = cell.shown if isinstance(cell, Padded) else str(cell).strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")
