"""Which column gives each field: by the user's word, by its content and by its header, but by no guess."""

from collections.abc import Container, Iterable
from itertools import islice

from twin.files.tables.binding import DATED, heading_place
from twin.files.tables.columns import (
    LEFT_OUT,
    ROWS_ABOVE_HEADER,
    Column,
    Header,
    Heading,
    Layout,
    filled_rows,
    header_at,
    misspelt,
)
from twin.files.tables.context import ReadContext
from twin.files.tables.dates import states_time
from twin.files.tables.grid import Grid, folded, shown
from twin.files.tables.naming import Namings, header_name
from twin.files.tables.samples import Sample, spread

EMPTY_TABLE = "is empty: it needs at least a row of column names"
# A column holds the shop's products or stations, whatever its header, if so many of its cells are theirs.
_CONVINCING_SHARE = 0.5
_SUSPECTS_SHOWN = 4
# The headers that we write in place of a field's own name.
_WRITTEN_AS = {"product": "id", "fixed": "timeperlot"}


def choose_columns(
    grid: Grid, layout: Layout, context: ReadContext, header: Header | None = None
) -> Header | None:
    """The header, with a column for each heading that is to be read. It reports which those are.

    Args:
        grid: The table, or its top rows.
        layout: Its fields, with the words and the content that each is known by.
        context: It has the options and the shop's ids, and takes the faults.
        header: The header, if the caller has found it already. A heading without a `name` gives no field.

    Returns:
        None if a required field has no column, or if an unread column could give a missing one.
    """
    faults_before = len(context.faults)
    namings = Namings(layout, context)
    header = header or find_likeliest_header(grid, layout, namings.headers)
    if header is None:
        context.refuse(grid.place, EMPTY_TABLE)
        return None
    choice = _Choice(grid, namings.apply(grid, header), layout, namings, context)
    if len(context.faults) == faults_before:
        choice.make()
    if len(context.faults) > faults_before:
        return None
    report_columns(grid, choice.header, layout, context)
    return choice.header


def find_likeliest_header(grid: Grid, layout: Layout, named: Container[str] = ()) -> Header | None:
    """The first of the top rows that names the most columns, or has the folded headers that are `named`.

    Data may hold such words too, as a type `Item` or `Work Center`, but it has numbers beside them.
    """

    def score(header: Header) -> tuple[float, int]:
        known = len(header.fields) + sum(folded(each.text) in named for each in header.headings)
        is_data = any(not each.column and each.text[:1].isdigit() for each in header.headings)
        return known - (min(known, 1.5) + 0.1) * is_data, len(header.headings)

    rows = islice(filled_rows(grid), ROWS_ABOVE_HEADER)
    return max((header_at(grid, row, layout) for row in rows), key=score, default=None)


def samples_of(grid: Grid, header: Header, context: ReadContext) -> dict[int, Sample]:
    """By position."""
    rows = spread(grid.rows[header.row + 1 :])
    return {
        at: Sample(text, [row[at] for row in rows if at < len(row)], context.clock is not None)
        for at, text, *_ in header.headings
    }


def report_columns(grid: Grid, header: Header, layout: Layout, context: ReadContext) -> None:
    """Say which column gave each field. A workbook's sheet that is headed as we write it needs no word."""
    fields = {column.field for column in layout.columns}
    chosen: dict[str, str] = {}
    for heading in sorted(header.headings, key=lambda each: folded(each.name).endswith("time")):
        if heading.column and (heading.column.field in fields or heading.is_named):
            chosen.setdefault(heading.column.field, header_name(heading, header))
    chosen = {each.field: chosen[each.field] for each in layout.columns if each.field in chosen} | chosen
    context.chosen[layout.title] = chosen
    is_foreign = any(
        folded(text) not in (folded(field), _WRITTEN_AS.get(field)) for field, text in chosen.items()
    )
    if is_foreign:
        sources = ", ".join(f"{field} from {shown(text)}" for field, text in chosen.items())
        context.note(grid.place, f"read {sources}")
    if is_foreign or not context.has_many_tables:
        context.options.on_columns(layout.title, chosen)


def missing_column(column: Column, header: Header, namings: Namings) -> str:
    found = ", ".join(shown(heading.text) for heading in header.headings[:12])
    advice = f"name the one that gives it with {namings.flag(column.field, 'HEADER')}"
    return f"needs a column {column.field!r}, but has only {found}; {advice}"


class _Choice:
    """Hands the headings out to the fields, each to one."""

    def __init__(
        self, grid: Grid, header: Header, layout: Layout, namings: Namings, context: ReadContext
    ) -> None:
        self._grid, self._found, self._layout = grid, header, layout
        self._namings, self._context = namings, context
        self._samples = samples_of(grid, header, context)
        fields = {column.field for column in layout.columns}
        # The named ones, and those that are named after data, as a note is.
        self._given = [
            each
            for each in header.headings
            if each.column and (each.is_named or each.column.field not in fields)
        ]

    @property
    def header(self) -> Header:
        unread = [each._replace(column=None) for each in self._found.headings if not self._is_given(each)]
        return Header(self._found.row, sorted([*self._given, *unread], key=lambda each: each.position))

    def make(self) -> None:
        faults_before = len(self._context.faults)
        named = {each.column.field for each in self._given if each.column}
        columns = [
            each
            for each in self._layout.columns
            if each.field not in named and self._namings.may_choose(each.field)
        ]
        for column in sorted(columns, key=lambda each: each.refers not in self._context.names):
            if heading := self._best(column, columns):
                self._given.append(heading._replace(column=column))
        for column in (each for each in columns if each.recognises and not self._heading_of(each)):
            if heading := next((each for each in self._free() if self._is(column, each)), None):
                self._given.append(heading._replace(column=column))
        for column in self._layout.columns:
            self._add_time_of_day(column)
        for column in self.header.missing(self._layout):
            self._refuse(missing_column(column, self._found, self._namings))
        # A column that is in question for one field would be suspected for others too.
        if len(self._context.faults) == faults_before:
            self._refuse_doubts()

    def _is_given(self, heading: Heading) -> bool:
        return any(each.position == heading.position for each in self._given)

    def _heading_of(self, column: Column) -> Heading | None:
        return next((each for each in self._given if each.column and each.column.field == column.field), None)

    def _free(self) -> list[Heading]:
        ignored = self._namings.ignored
        return [
            each
            for each in self._found.headings
            if not self._is_given(each) and folded(each.text) not in ignored
        ]

    def _is(self, column: Column, heading: Heading) -> bool:
        sample = self._samples[heading.position]
        return bool(sample.cells and column.recognises and column.recognises(sample))

    def _by_header(self, column: Column, headings: Iterable[Heading]) -> list[Heading]:
        """Those whose header is a word for it, the best first."""
        own = [each._replace(column=column) for each in headings if folded(each.name) in column.words]
        fitting = [each for each in own if self._fits(column, each)]
        return sorted(fitting or (own if column.required else []), key=self._standing)

    def _fits(self, column: Column, heading: Heading) -> bool:
        return column.fits is None or column.fits(self._samples[heading.position])

    def _standing(self, heading: Heading) -> tuple[bool, int, bool]:
        return not self._samples[heading.position].cells, heading.rank, heading.name != heading.text

    def _best(self, column: Column, columns: list[Column]) -> Heading | None:
        headed = self._by_header(column, self._free())
        if column.refers in self._context.names and (heading := self._by_names(column, headed, columns)):
            return heading
        for other in headed[1:]:
            ours, theirs = (self._samples[each.position].texts for each in (headed[0], other))
            if self._standing(other) == self._standing(headed[0]) and ours != theirs:
                cause = f"means the same as the column {shown(headed[0].text)}"
                self._refuse(f"{cause}; choose with {self._flags(column, [headed[0], other])}", other)
        return headed[0] if headed else None

    def _by_names(self, column: Column, headed: list[Heading], columns: list[Column]) -> Heading | None:
        """The column whose cells are the shop's ids. Of several, one with the right header goes first."""
        names = self._context.names[column.refers or ""]

        def share(heading: Heading) -> float:
            return self._samples[heading.position].share_of(names)

        named = [each for each in self._given if each.is_named]
        best = max(headed or self._by_header(column, named), key=share, default=None)
        if best and share(best) >= _CONVINCING_SHARE:
            return best
        # Small numbers are ids by chance, as quantities and line numbers would be.
        others = (self._by_header(each, self._free())[:1] for each in columns if each is not column)
        needed = {heading.position for first in others for heading in first}
        named = [each for each in named if self._samples[each.position].numbers is None]
        unheaded = [each for each in self._free() if each.position not in needed]
        likely = [each for each in unheaded if share(each) >= _CONVINCING_SHARE] or [
            each for each in named if column.required and share(each) >= _CONVINCING_SHARE
        ]
        if not likely:
            return best if best and share(best) else None
        first = max(likely, key=share)
        ids = {
            tuple(map(names.find_labelled, self._samples[each.position].texts))
            for each in likely
            if share(each) == share(first)
        }
        if len(ids) > 1:
            cause = f"{self._listed(likely)} could each give the {column.field}"
            self._refuse(f"{cause}; choose with {self._flags(column, likely)}")
        return first

    def _add_time_of_day(self, column: Column) -> None:
        """`Due Time` goes with `Due Date`, whichever of the two was chosen."""
        heading = self._heading_of(column)
        if heading is None or column.read not in DATED:
            return
        stem, ending = folded(heading.name)[:-4], folded(heading.name)[-4:]
        wanted = {"date": "time", "time": "date"}.get(ending)
        for other in self._free():
            word = folded(other.name)
            if wanted and word.endswith(wanted) and (word == stem + wanted or word in column.words):
                time = self._samples[(other if wanted == "time" else heading).position]
                if not time.holds_dates and (not time.cells or any(map(states_time, time.texts))):
                    self._given.append(other._replace(column=column))
                    return

    def _refuse_doubts(self) -> None:
        fields = {
            each.column.field for each in self._given if each.column and self._samples[each.position].cells
        }
        fields |= {each.column.field for each in self._given if each.column and each.is_named}
        missing = [each for each in self._layout.columns if each.field not in fields | self._namings.absent]
        absent = [each for each in missing if not self._heading_of(each)]
        unread = [
            each
            for each in self._free()
            if each.name
            and self._samples[each.position].cells
            and not LEFT_OUT.match(each.text)
            and not misspelt(each, absent)
        ]
        settled = fields | self._namings.absent
        for column in missing:
            if column.could_be is None or column.required or not settled.isdisjoint(column.unless.split()):
                continue
            if suspects := [each for each in unread if column.could_be(self._samples[each.position])]:
                flags, none = self._flags(column, suspects), self._namings.flag(column.field)
                cause = f"no column is known to give {column.field!r}, but {self._listed(suspects)} could"
                self._refuse(f"{cause}; say {flags}, or {none} if there is none", suspects[0])

    def _listed(self, headings: list[Heading]) -> str:
        return " or ".join(shown(each.text) for each in headings[:_SUSPECTS_SHOWN])

    def _flags(self, column: Column, headings: list[Heading]) -> str:
        names = (header_name(each, self._found) for each in headings[:_SUSPECTS_SHOWN])
        return " or ".join(self._namings.flag(column.field, name) for name in names)

    def _refuse(self, cause: str, heading: Heading | None = None) -> None:
        row = self._found.row
        self._context.refuse(
            heading_place(self._grid, row, heading) if heading else self._grid.row_place(row), cause
        )
