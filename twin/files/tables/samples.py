"""A column's header and some of its cells, from which to judge what it holds."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import cached_property

from twin.files.tables import cells
from twin.files.tables.dates import from_compact, parse_date
from twin.files.tables.grid import DASHES, Cell, is_blank
from twin.files.tables.names import Names
from twin.files.tables.numbers import without_pieces

MOST_ROWS = 2_000
_MONEY = (
    r"price|cost|costs|value|total|subtotal|net|gross|tax|taxes|vat|discount|margin|revenue|rate|paid|billed"
    r"|invoiced|netwr|netpr|\w*(preis|wert|betrag|kosten)|[$€£¥₹]|eur|usd|gbp|chf|inr|lcy|currency"
)
_PIECES = r"qty|quantity|quantities|pieces|pcs|\w*menge|anzahl|stück\w*"
_CURRENCY = re.compile(r"[$€£¥₹]|\b(eur|usd|gbp|chf|inr)\b")
_LOOSE = cells.Conventions(decimal=".")


def spread(rows: Sequence[Sequence[Cell]]) -> Sequence[Sequence[Cell]]:
    """Rows from all over a table, whose top may be all of one kind."""
    return rows[:: -(-len(rows) // MOST_ROWS) or 1]


class Sample:
    """`cells` are the filled ones. A total or a row of units may be among them, so the majority decides."""

    def __init__(self, header: str, found: Sequence[Cell], has_calendar: bool = False) -> None:
        self.header = header
        self.cells = [cell for cell in found if not is_blank(cell) and cell not in DASHES]
        self.has_calendar = has_calendar

    @cached_property
    def _words(self) -> str:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.header[:200])
        return " ".join(re.findall(r"[^\W\d_]+|[0-9]+|[%$€£¥₹]", spaced.lower()))

    def says(self, words: str) -> bool:
        """Whether the header has one of these whole words, which are a regular expression in lower case."""
        return bool(re.search(rf"(?:^| )(?:{words})(?: |$)", self._words))

    @cached_property
    def texts(self) -> list[str]:
        return [cells.any_text(cell) for cell in self.cells]

    @cached_property
    def numbers(self) -> list[float] | None:
        """None unless most cells are numbers, bare or of pieces."""
        found = []
        for cell in self.cells:
            with suppress(ValueError):
                bare = without_pieces(cell).rstrip(" %") if isinstance(cell, str) else cell
                if (number := cells.plain_number(bare, _LOOSE)) is not None:
                    found.append(number)
        return found if self._is_most(len(found)) else None

    @cached_property
    def holds_dates(self) -> bool:
        return self._is_most(sum(map(_is_date, self.cells, self.texts)))

    @property
    def speaks_of_pieces(self) -> bool:
        return self.says(_PIECES)

    @property
    def is_money(self) -> bool:
        has_sign = any(_CURRENCY.search(text.lower()) for text in self.texts[:20])
        return has_sign or (self.says(_MONEY) and not self.speaks_of_pieces)

    def share_of(self, names: Names) -> float:
        """Of the cells, those that are one of these ids."""
        known = {text for text in set(self.texts) if names.find_labelled(text)}
        return sum(text in known for text in self.texts) / (len(self.texts) or 1)

    def _is_most(self, count: int) -> bool:
        return count > 0 and 2 * count >= len(self.cells)


def _is_date(cell: Cell, text: str) -> bool:
    try:
        return isinstance(cell, date) or bool(from_compact(text) or parse_date(text, None))
    except ValueError:
        return True
