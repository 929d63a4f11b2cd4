"""Finding a workbook's sheets by their titles, and answering for those that are not read."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from itertools import filterfalse
from typing import TypeVar

from twin.errors import InputError
from twin.files.tables.book import Book
from twin.files.tables.choosing import find_likeliest_header
from twin.files.tables.columns import Layout, filled_rows
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import Grid, folded
from twin.files.tables.naming import Namings
from twin.files.tables.rows import Row, read_rows
from twin.files.workbook import layouts
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.orders.rows import read_order_rows
from twin.files.workbook.people.table import people_rows
from twin.files.workbook.product_rows import is_routing
from twin.files.workbook.setups import read_setups

T = TypeVar("T")
_STATION_SETUPS = re.compile(r"\s*(?:setups?|changeovers?)[\s_.-]+(.+)", re.IGNORECASE)
_OF_PEOPLE = (layouts.OPERATORS, layouts.SKILLS, layouts.ABSENCES)


OF_PARTS = (*layouts.PART_SHEETS, layouts.YIELDS)


def is_read(title: str, version: int) -> bool:
    """Whether a workbook of that format reads such a sheet."""
    if any(layout.is_titled(title) for layout in OF_PARTS):
        return version > 1
    return _is_known(title) or bool(_STATION_SETUPS.fullmatch(title))


def _is_known(title: str) -> bool:
    return any(layout.is_titled(title) for layout in (*layouts.SHEETS, layouts.SKILLS, layouts.YIELDS))


class Sheets:
    """Hands out each sheet once, and knows which were left over."""

    def __init__(self, book: Book, name: str, builder: ScenarioBuilder) -> None:
        self._left, self._name, self._builder = dict(book), name, builder
        self._absent: list[Layout] = []

    def grid(self, layout: Layout, required: bool = False) -> Grid | None:
        titles = [title for title in self._left if layout.is_titled(title)]
        titles = [title for title in titles if folded(title) == layout.title] or titles
        if len(titles) > 1:
            self._refuse(f"{_listed(titles)} could each be the {layout.title}; rename all but one")
        elif not titles:
            self._absent.append(layout)
            if required:
                self._refuse(
                    f"needs a sheet or CSV file named {layout.title!r}; `shoptwin init` writes an example"
                )
        grid = self._open(titles[0]) if titles else None
        if grid is None:
            return None
        if not required and next(filled_rows(grid), None) is None:
            self._builder.context.note(grid.place, f"is empty, so the scenario has no {layout.title}")
            return None
        self._builder.sheet_places[layout.title] = grid.place
        return grid

    def pass_over_own_sheets_of_people(self) -> None:
        """Format 1 had no people, so there such sheets are the user's own, unless one is `operators`."""
        if layouts.OPERATORS.title not in map(folded, self._left):
            self.pass_over(
                _OF_PEOPLE, "in format 1, people are read only once there is a sheet named 'operators'"
            )

    def pass_over(self, unread: Sequence[Layout], why: str) -> None:
        """Leave such sheets unread, with a note for each that holds more than our own header."""
        for title in [title for title in self._left if any(each.is_titled(title) for each in unread)]:
            if not self._is_bare(self._left.pop(title), unread):
                self._builder.context.note(self._name, f"not read: {title!r}; {why}")

    @staticmethod
    def _is_bare(read: Callable[[], Grid], unread: Sequence[Layout]) -> bool:
        with suppress(InputError):
            rows = [list(row) for row in read().rows]
            return any(rows == [[column.field for column in each.columns]] for each in unread)
        return False

    def has_columns_of(self, layout: Layout) -> bool:
        """Whether a sheet with such a title has the columns that it needs, or the user has named some."""
        namings = Namings(layout, self._builder.context)
        for title in filter(layout.is_titled, self._left):
            with suppress(InputError):
                header = find_likeliest_header(self._left[title](), layout, namings.headers)
                if namings.headers or (header and not header.missing(layout)):
                    return True
        return False

    def has(self, layout: Layout) -> bool:
        return any(map(layout.is_titled, self._left))

    def product_grids(self) -> tuple[Grid | None, Grid | None]:
        """The products and the routings, of which either will do. A sheet "Steps" may be a user's notes."""
        has_products, has_routings = self.has(layouts.PRODUCTS), self.has(layouts.ROUTINGS)
        routings = self.grid(layouts.ROUTINGS, required=has_routings and not has_products)
        if routings and has_products and not is_routing(routings):
            self._builder.context.note(routings.place, "not read: it has none of a routing's columns")
            routings = None
        return self.grid(layouts.PRODUCTS, required=has_products or not has_routings), routings

    def _read(
        self, layout: Layout, required: bool, read: Callable[[Grid, Layout, ReadContext], T | None]
    ) -> tuple[Grid | None, T | None]:
        """The sheet and what it holds. One that cannot be read leaves the scenario incomplete."""
        grid = self.grid(layout, required)
        content = read(grid, layout, self._builder.context) if grid else None
        if grid and content is None:
            self._builder.is_whole = False
        return grid, content

    def rows(self, layout: Layout, required: bool = False) -> list[Row] | None:
        return self._read(layout, required, read_rows)[1]

    def rows_if_any(self, layout: Layout) -> list[Row] | None:
        """None if the sheet is there and cannot be read."""
        faults_before = len(self._builder.context.faults)
        rows = self.rows(layout)
        return [] if rows is None and len(self._builder.context.faults) == faults_before else rows

    def people(self, layout: Layout) -> list[Row] | None:
        """None if the sheet is there and cannot be read."""
        is_plainly_titled = layout.title in map(folded, self._left)
        grid, rows = self._read(layout, False, people_rows)
        if grid and rows and not is_plainly_titled:
            self._builder.context.note(
                grid.place, f"read as the {layout.title}, so work waits for these people"
            )
        return rows if grid else []

    def jobs(self, layout: Layout, required: bool) -> list[Row] | None:
        """The open ones. Where they are not `required` an order list replaces them, and has the doubts."""
        if not required:
            layout = replace(layout, columns=[replace(each, could_be=None) for each in layout.columns])
        _, orders = self._read(layout, required, read_order_rows)
        if orders:
            self._builder.closed_jobs = [*orders.done, *orders.cancelled]
        return orders.open if orders else None

    def read_station_setups(self) -> None:
        stations = self._builder.context.names.get("station")
        for match in filter(None, map(_STATION_SETUPS.fullmatch, list(self._left))):
            if stations and (station := stations.find(match[1])) and (grid := self._open(match.string)):
                read_setups(grid, self._builder, station)
            elif stations and match.string in self._left and re.search("[0-9]", match[1]):
                self._refuse(f"the setups in {match.string!r} are for an {stations.unknown(match[1])}")

    def report_the_rest(self) -> None:
        absent = [layout.title for layout in self._absent]
        for title in filterfalse(_is_known, self._left):
            if close := get_close_matches(folded(title), absent, n=1, cutoff=0.82):
                self._refuse(f"unknown sheet {title!r}; did you mean {close[0]!r}? If not, rename it")
        if self._left:
            self._builder.context.note(self._name, f"not read: {_listed(self._left)}")

    def _open(self, title: str) -> Grid | None:
        try:
            return self._left.pop(title)()
        except InputError as error:
            self._builder.context.faults += error.faults
            self._builder.is_whole = False
            return None

    def _refuse(self, cause: str) -> None:
        self._builder.context.refuse(self._name, cause)
        self._builder.is_whole = False


def _listed(titles: Iterable[str]) -> str:
    return ", ".join(map(repr, titles))
