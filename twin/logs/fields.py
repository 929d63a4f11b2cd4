"""A log's fields as arrays, each from the column that was chosen for it."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime, time, timezone, tzinfo
from functools import lru_cache
from typing import Any

import numpy as np

from twin.errors import InputError, raise_any
from twin.files.tables import cells
from twin.files.tables.binding import Bound, bind, cells_at, heading_place
from twin.files.tables.columns import Header, Layout, filled_rows
from twin.files.tables.context import ReadContext
from twin.files.tables.dates import parse_time_of_day
from twin.files.tables.grid import Cell, Grid, is_blank
from twin.files.tables.rows import cell_value, check_unheaded, is_aside, with_units
from twin.logs.arrays import Flags, Floats, Labels
from twin.logs.instants import QuickDates, seconds_of
from twin.logs.sources import Source
from twin.logs.table import Chunk, mapped

_MOST_FAULTS = 50
_REMEMBERED = 2**16


class Fields:
    """Every array has an entry for each row of the file. Faults are gathered until `data_rows` is asked."""

    def __init__(self, source: Source, sample: Grid, header: Header, layout: Layout, context: ReadContext):
        self._source, self._table, self._context = source, source.table, context
        self._first = header.row + 1
        following = next(filled_rows(sample, self._first), None)
        if following is not None and (in_units := with_units(header, sample.rows[following])):
            header, self._first = in_units, following + 1
        self.header = header
        self._body = [row for row in sample.rows[self._first :] if row != sample.rows[header.row]]
        self.bound = {each.column.field: each for each in bind(sample, header, self._body, layout, context)}
        raise_any(context.faults)
        self._faulty: list[tuple[Bound, Flags, Callable[[int], str]]] = []

    def __contains__(self, field: str) -> bool:
        return field in self.bound

    def __len__(self) -> int:
        return len(self._table)

    def place(self, field: str, row: int | None = None) -> str:
        """Of a cell, or of the column's header."""
        at = self.header.row if row is None else row
        return heading_place(self._source.grid, at, self.bound[field].heading)

    def sampled(self, field: str) -> list[Cell]:
        return cells_at(self._body, self.bound[field].heading.position) if field in self else []

    def labels(self, field: str) -> Labels:
        if field not in self:
            return Labels.empty(len(self))
        codes: dict[str, int] = {}

        def code(value: Any) -> float:
            return codes.setdefault(value, len(codes))

        found = np.nan_to_num(self._read(self.bound[field], code), nan=-1).astype(np.int32)
        return Labels(tuple(codes), found)

    def numbers(self, field: str, convert: Callable[[Any], float] = float) -> Floats:
        return self._read(self.bound[field], convert) if field in self else np.full(len(self), np.nan)

    def evident_zone(self) -> tzinfo:
        """The offset that the first dates state, if they do."""
        for field in ("start", "end"):
            for cell in self.sampled(field)[:5]:
                with suppress(ValueError):
                    found = cells.instant(cell, self.bound[field].conventions)
                    if isinstance(found, datetime) and (offset := found.utcoffset()):
                        return timezone(offset)
        return UTC

    def instants(self, field: str, zone: tzinfo, ends_its_day: bool = False) -> tuple[Floats, Flags]:
        """Seconds since the epoch where a cell is a date, and otherwise its number; and which are dates."""
        if field not in self:
            return np.full(len(self), np.nan), np.zeros(len(self), bool)
        bound = self.bound[field]
        quick, alone = QuickDates(bound.conventions, zone), _at_first(bound)
        day, clock = self._day_and_time(field)

        def read(cell: Cell) -> complex:
            """A date has an imaginary part."""
            if (seconds := quick.seconds(cell)) is not None:
                return seconds + 1j
            found = cell_value([cell], alone)
            if not isinstance(found, datetime):
                return math.nan if found is None else complex(found)  # type: ignore[call-overload]
            if ends_its_day and found.time() == time() and not cells.has_time_of_day(cell):
                found += date.resolution
            return seconds_of(found, zone) + 1j

        chunks = self._table.column(clock) if day is None else self._table.pairs(day, clock, quick.joined)

        def cell_at(row: list[Cell]) -> Cell:
            return row[clock] if day is None else quick.joined(row[day], row[clock])

        values = self._checked(bound, chunks, read, cell_at, complex)
        return values.real.copy(), values.imag > 0

    def shares_its_day(self, field: str) -> bool:
        """Whether it is a time of day on the row's one date."""
        return "date" in self and self._day_and_time(field)[0] == self.bound["date"].heading.position

    def _day_and_time(self, field: str) -> tuple[int | None, int]:
        """The positions of the day, if it has a column of its own, and of the time."""
        bound = self.bound[field]
        if bound.time_position is not None:
            return bound.heading.position, bound.time_position
        day = self.bound.get(f"{field}_date") or self.bound.get("date")
        if day and field != "due" and any(map(is_time_of_day, self.sampled(field)[:20])):
            return day.heading.position, bound.heading.position
        return None, bound.heading.position

    def _read(self, bound: Bound, convert: Callable[[Any], float]) -> Floats:
        alone, position = _at_first(bound), bound.heading.position

        @lru_cache(_REMEMBERED, typed=True)
        def read(cell: Cell) -> float:
            value = cell_value([cell], alone)
            return math.nan if value is None else convert(value)

        values: Floats = self._checked(
            bound, self._table.column(position), read, lambda row: row[position], float
        )
        return values

    def _checked(
        self,
        bound: Bound,
        chunks: Iterable[Chunk],
        read: Callable[[Cell], complex],
        cell_at: Callable[[list[Cell]], Cell],
        dtype: type,
    ) -> Any:
        """No reader gives infinity, so that stands for a fault until its cause is asked for."""

        def value(cell: Cell) -> complex:
            try:
                return read(cell)
            except (ValueError, OverflowError):
                return math.inf

        def cause(row: int) -> str:
            try:
                read(cell_at([*self._table[row], *[""] * self._table.width]))
            except ValueError as error:
                return str(error)
            except OverflowError:
                pass
            return "is out of all range"

        values = mapped(chunks, value, dtype)
        if (is_faulty := np.isinf(values))[self._first :].any():
            self._faulty.append((bound, is_faulty, cause))
        values[is_faulty] = math.nan
        return values

    def data_rows(self, is_timed: Flags) -> Flags:
        """All but the header, empty rows, totals and comments, none of which `is_timed`.

        Raises:
            InputError: A cell of such a row could not be read.
        """
        grid, is_data = self._source.grid, np.arange(len(self)) >= self._first
        is_filled = np.zeros(len(self), bool)
        if np.any(is_data & ~is_timed):
            for position in range(self._table.width):
                is_filled |= self._table.where(position, lambda cell: not is_blank(cell))
            is_data &= is_timed | is_filled
            for row in np.flatnonzero(is_data & ~is_timed).tolist():
                is_data[row] = not is_aside(grid, row, self.header, self._context)
        self._check_unheaded(is_data)
        faults = [
            (row, bound.heading.position, heading_place(grid, row, bound.heading), cause)
            for bound, is_faulty, cause in self._faulty
            for row in np.flatnonzero(is_faulty & is_data)[:_MOST_FAULTS].tolist()
        ]
        for row, _, place, cause in sorted(faults, key=lambda fault: fault[:2])[:_MOST_FAULTS]:
            self._context.refuse(place, cause(row))
        if self._context.faults:
            raise InputError(self._context.faults)
        return is_data

    def _check_unheaded(self, is_data: Flags) -> None:
        headed = {heading.position for heading in self.header.headings}
        rows: set[int] = set()
        for position in set(range(self._table.width)) - headed:
            is_stray = self._table.where(position, lambda cell: not is_blank(cell)) & is_data
            rows.update(np.flatnonzero(is_stray)[:_MOST_FAULTS].tolist())
        check_unheaded(self._source.grid, self.header, sorted(rows), self._context)


def _at_first(bound: Bound) -> Bound:
    """For a cell that is given alone."""
    return replace(bound, heading=bound.heading._replace(position=0), time_position=None)


def is_time_of_day(cell: Cell) -> bool:
    if isinstance(cell, str):
        return (
            parse_time_of_day(cell) is not None
            or cell.startswith("PT")
            or (len(cell) == 6 and cell.isdigit())
        )
    return isinstance(cell, time) or (isinstance(cell, float) and 0 < cell < 1)
