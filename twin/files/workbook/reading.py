"""From a workbook's sheets, or a folder's files, to a scenario."""

import re
from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches
from itertools import filterfalse

from twin.errors import InputError
from twin.files.options import SINGLE_TABLES, ReadOptions
from twin.files.tables.book import Book
from twin.files.tables.columns import Layout, filled_rows
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import Grid, folded
from twin.files.tables.naming import refuse_unused
from twin.files.tables.rows import Row, read_rows
from twin.files.workbook import entries, layouts
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.jobs import add_changed_steps, add_jobs_of, add_own_steps, refuse_missing_products
from twin.files.workbook.orders.layout import orders_layout
from twin.files.workbook.orders.rows import read_order_rows
from twin.files.workbook.people.hours import read_absences
from twin.files.workbook.people.operators import read_operators
from twin.files.workbook.people.table import people_rows
from twin.files.workbook.precedence import read_precedence
from twin.files.workbook.product_rows import is_routing
from twin.files.workbook.products import read_products
from twin.files.workbook.settings import read_settings
from twin.files.workbook.setups import read_setups
from twin.scenario import Scenario

_STATION_SETUPS = re.compile(r"\s*(?:setups?|changeovers?)[\s_.-]+(.+)", re.IGNORECASE)
_OF_PEOPLE = (layouts.OPERATORS, layouts.SKILLS, layouts.ABSENCES)


def is_read(title: str) -> bool:
    return _is_known(title) or bool(_STATION_SETUPS.fullmatch(title))


def _is_known(title: str) -> bool:
    return any(layout.is_titled(title) for layout in (*layouts.SHEETS, layouts.SKILLS))


class _Sheets:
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
        if layouts.OPERATORS.title in map(folded, self._left):
            return
        for title in [title for title in self._left if any(each.is_titled(title) for each in _OF_PEOPLE)]:
            del self._left[title]
            advice = "in format 1, people are read only once there is a sheet named 'operators'"
            self._builder.context.note(self._name, f"not read: {title!r}; {advice}")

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

    def rows(self, layout: Layout, required: bool = False) -> list[Row] | None:
        grid = self.grid(layout, required)
        rows = read_rows(grid, layout, self._builder.context) if grid else None
        if grid and rows is None:
            self._builder.is_whole = False
        return rows

    def people(self, layout: Layout) -> list[Row] | None:
        """None if the sheet is there and cannot be read."""
        is_plainly_titled = layout.title in map(folded, self._left)
        grid = self.grid(layout)
        rows = people_rows(grid, layout, self._builder.context) if grid else []
        if rows is None:
            self._builder.is_whole = False
        elif grid and rows and not is_plainly_titled:
            self._builder.context.note(
                grid.place, f"read as the {layout.title}, so work waits for these people"
            )
        return rows

    def jobs(self, layout: Layout, required: bool) -> list[Row] | None:
        """The open ones. Where they are not `required` an order list replaces them, and has the doubts."""
        if not required:
            layout = replace(layout, columns=[replace(each, could_be=None) for each in layout.columns])
        grid = self.grid(layout, required)
        orders = read_order_rows(grid, layout, self._builder.context) if grid else None
        if grid and orders is None:
            self._builder.is_whole = False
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


def read_workbook(book: Book, name: str, options: ReadOptions, needs_jobs: bool) -> Scenario:
    """Raises InputError with every fault, by sheet, row and column."""
    builder = ScenarioBuilder(ReadContext(options))
    builder.context.has_many_tables = True
    sheets = _Sheets(book, name, builder)
    if grid := sheets.grid(layouts.SETTINGS):
        read_settings(grid, builder)
    if builder.data.get("format") == 1:
        sheets.pass_over_own_sheets_of_people()
    _read_stations_and_people(sheets, builder)
    step_rows = read_products(*sheets.product_grids(), builder)
    if grid := sheets.grid(layouts.SETUP_LIST):
        read_setups(grid, builder)
    sheets.read_station_setups()
    _read_jobs(sheets, step_rows, builder, needs_jobs)
    entries.read_shifts(sheets.rows(layouts.SHIFTS) or [], builder)
    entries.read_holidays(sheets.rows(layouts.HOLIDAYS) or [], builder)
    read_absences(sheets.rows(layouts.ABSENCES) or [], builder)
    for layout in (layouts.MAINTENANCE, layouts.OVERTIME, layouts.PINS):
        entries.read_list(layout.title, sheets.rows(layout) or [], builder)
    read_precedence(sheets.rows(layouts.PRECEDENCE) or [], builder)
    sheets.report_the_rest()
    refuse_unused(builder.context, name, SINGLE_TABLES)
    return builder.finish()


def _read_stations_and_people(sheets: _Sheets, builder: ScenarioBuilder) -> None:
    of_people = (layouts.OPERATORS, layouts.SKILLS)
    stations = sheets.rows(layouts.stations_layout(any(map(sheets.has, of_people))), required=True)
    if stations is None:
        # Skills mean nothing without the stations.
        for layout in of_people:
            sheets.grid(layout)
        return
    entries.read_stations(stations, builder)
    listed, skilled = map(sheets.people, of_people)
    if listed is not None and skilled is not None:
        read_operators(listed, skilled, stations, builder)


def _read_jobs(sheets: _Sheets, step_rows: list[Row], builder: ScenarioBuilder, needs_jobs: bool) -> None:
    jobs = sheets.jobs(orders_layout(has_own_steps=bool(step_rows) or not builder.is_whole), needs_jobs)
    events = sheets.rows(layouts.EVENTS) or []
    entries.read_jobs(jobs, events, builder)
    step_rows = add_changed_steps(step_rows, events, builder)
    if jobs is None:
        add_jobs_of(step_rows, builder)
    add_own_steps(step_rows, builder)
    if builder.is_whole:
        refuse_missing_products(jobs or [], builder)
