"""Which row of a table is its header, and which column is which."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from twin.files.tables import cells
from twin.files.tables.grid import Cell, Grid, folded, is_blank
from twin.files.tables.numbers import UNIT_WORDS
from twin.files.tables.samples import Sample
from twin.time.clock import TimeUnit

ROWS_ABOVE_HEADER = 50
# A header that begins so is of a column that the user wants left out.
LEFT_OUT = re.compile(r"#(?! ?of\b)")
_REMARK = re.compile(
    r"(.{1,200}?)\s*(?:[(\[]([^()\[\]]*)[)\]]|(?:_|\sin\s|\s?/\s?|(?<=[Tt]ime)\s(?=[Dd]ays$))(\w+))",
    re.DOTALL,
)
_MASS_WORDS = ("kg", "g", "lb", "lbs", "t")


@dataclass(frozen=True)
class Column:
    """One field of a table, and how its cells are read.

    `synonyms` are folded, parted by spaces, the best first; before them go `best_word` and the field's
    name. `refers` is the kind of id that it holds. `since` is the first scenario format that has it.

    Three tests of a column's header and content steer the choice. One with the right header is taken only if
    it `fits`. Without any, one that it `recognises` is. If there is none still, and none of the fields in
    `unless` has a column, reading stops at an unread one that `could_be` it.
    """

    field: str
    read: cells.CellReader
    synonyms: str = ""
    required: bool = False
    refers: str | None = None
    help: str = ""
    may_be_empty: bool = False
    best_word: str = ""
    since: int = 1
    fits: Callable[[Sample], bool] | None = None
    recognises: Callable[[Sample], bool] | None = None
    could_be: Callable[[Sample], bool] | None = None
    unless: str = ""

    @cached_property
    def words(self) -> list[str]:
        return [*self.best_word.split(), folded(self.field), *self.synonyms.split()]


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of table.

    `titles` are the folded names of its sheet. `by_data` finds the columns that are named after data, as in a
    matrix. `passed_over` are the folded headers that are written for people and not read back. A table
    that `is_export` often comes from another system, so a `--column` that names no table is meant for it.
    """

    title: str
    columns: Sequence[Column]
    titles: str = ""
    by_data: Callable[[str], Column | None] | None = None
    passed_over: str = ""
    is_export: bool = False
    _by_word: dict[str, Column] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        self._by_word.update({word: column for column in self.columns for word in column.words})

    def with_columns(self, more: Sequence[Column]) -> "Layout":
        return replace(self, columns=(*self.columns, *more))

    def is_titled(self, title: str) -> bool:
        return folded(title) in (self.title, *self.titles.split())

    def column(self, heading: str) -> Column | None:
        return (self.by_data and self.by_data(heading)) or self._by_word.get(folded(heading))


class Heading(NamedTuple):
    """`remark` is what the header adds in brackets, folded. `is_named` means by `--column`."""

    position: int
    text: str
    column: Column | None
    name: str
    remark: str = ""
    is_named: bool = False

    @property
    def unit(self) -> TimeUnit | None:
        return UNIT_WORDS.get(self.remark)

    @property
    def rank(self) -> int:
        """Of two headings for one column, the lower is the better."""
        words = self.column.words if self.column else []
        return words.index(folded(self.name)) if folded(self.name) in words else 0


class Header(NamedTuple):
    row: int
    headings: list[Heading]

    @property
    def fields(self) -> set[str]:
        return {heading.column.field for heading in self.headings if heading.column}

    def missing(self, layout: Layout) -> list[Column]:
        fields = self.fields
        return [column for column in layout.columns if column.required and column.field not in fields]


def misspelt(heading: Heading, absent: Sequence[Column]) -> Column | None:
    """The absent column for which this header looks like a slip of the pen.

    One that is also known by its content goes by so many words that only its own name counts.
    """
    word = folded(heading.name)
    words = {
        each: column
        for column in absent
        for each in (column.words if column.could_be is None else column.words[:1] * (len(column.field) > 5))
        if abs(len(each) - len(word)) < 2
    }
    is_spelt_right = any(word in column.words for column in absent)
    close = [] if is_spelt_right else get_close_matches(word, words, n=1, cutoff=0.82)
    return words[close[0]] if close else None


def heading_of(position: int, cell: Cell, layout: Layout) -> Heading:
    text = cells.any_text(cell)
    column = layout.column(text)
    match = _REMARK.fullmatch(text)
    if match is None:
        return Heading(position, text, column, text)
    remark = folded(match[2] or match[3] or "").removeprefix("in")
    # A product's weight in kg is no weight on its tardiness.
    is_remark = remark in UNIT_WORDS or (match[2] is not None and remark not in _MASS_WORDS)
    stem = layout.column(match[1])
    if is_remark and (column is None or column == stem):
        return Heading(position, text, stem, match[1], remark)
    return Heading(position, text, column, text)


def header_at(grid: Grid, row: int, layout: Layout) -> Header:
    filled = ((position, cell) for position, cell in enumerate(grid.rows[row]) if not is_blank(cell))
    return Header(row, [heading_of(position, cell, layout) for position, cell in filled])


def filled_rows(grid: Grid, first: int = 0) -> Iterator[int]:
    return (row for row in range(first, len(grid.rows)) if not all(map(is_blank, grid.rows[row])))


def find_header(grid: Grid, layout: Layout) -> Header | None:
    """The first of the top rows that names the most columns. None if the table has no cell at all."""
    headers = (header_at(grid, row, layout) for row in islice(filled_rows(grid), ROWS_ABOVE_HEADER))
    return max(headers, key=lambda header: (-len(header.missing(layout)), len(header.fields)), default=None)
