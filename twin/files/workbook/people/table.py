"""The rows of a table of people, which is a list, or a matrix of ticks either way round."""

import re
from dataclasses import replace
from itertools import islice, zip_longest

from twin.files.options import IGNORE
from twin.files.tables import cells
from twin.files.tables.binding import cells_at, heading_place
from twin.files.tables.choosing import choose_columns, find_likeliest_header, samples_of
from twin.files.tables.columns import (
    LEFT_OUT,
    ROWS_ABOVE_HEADER,
    Column,
    Header,
    Layout,
    filled_rows,
    header_at,
)
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import Grid, column_letters, folded, is_blank
from twin.files.tables.names import Names
from twin.files.tables.naming import Namings, header_name
from twin.files.tables.rows import Row, read_rows
from twin.files.tables.samples import Sample
from twin.files.tables.texts import is_total
from twin.files.workbook import layouts, syntax
from twin.files.workbook.matrices import BY_DATA, columns_named_after
from twin.files.workbook.people.ticks import are_marks, read_ticks

_PLAN_WORDS = (
    r"shifts?|schicht|hours|absen\w*|away|off|leave|vacations?|holidays?|urlaub|sick\w*|overtime|availab\w*"
    r"|efficiency|speed|fte|status|active|until|skills?|qualifi\w*"
)


class _Turned(Grid):
    """A grid whose rows are the file's columns. Its places are those of the file."""

    def row_place(self, row: int) -> str:
        return f"{self.place}, column {column_letters(row)}"

    def cell_place(self, row: int, column: int) -> str:
        return f"{self.place}, row {column + 1}, column {column_letters(row)}"


def people_rows(grid: Grid, layout: Layout, context: ReadContext) -> list[Row] | None:
    """None if the columns are unclear. A row of a matrix has the stations that it ticks as its `skills`."""
    stations = context.names.get("station") or Names("station", ())
    own_headers = {folded(column.field) for column in layouts.OPERATORS.columns}
    of_station = columns_named_after(stations, cells.text)

    def tick_column(heading: str) -> Column | None:
        return None if folded(heading) in own_headers else of_station(heading)

    plain = replace(layout, columns=(*layout.columns, *layouts.OPERATOR_EXTRAS))
    layout, namings = replace(plain, by_data=tick_column), Namings(plain, context)
    grid, row = _with_header(grid, plain, stations, namings)
    header = choose_columns(grid, layout, context, None if row is None else header_at(grid, row, layout))
    if header is None or _refuse_unread(grid, header, stations, namings, context):
        return None
    rows = read_rows(grid, layout, context, header) or []
    ticked = [field for field in (rows[0].bound if rows else ()) if field.startswith(BY_DATA)]
    read_ticks(rows, [*ticked, *header.fields & {"level"}], namings, context)
    for each in rows:
        _gather_skills(each, ticked, stations, context)
    return rows


def _with_header(grid: Grid, plain: Layout, stations: Names, namings: Namings) -> tuple[Grid, int | None]:
    """The grid with a row for each person, and which row heads it. A matrix's corner may say anything."""
    header = find_likeliest_header(grid, plain, namings.headers)
    if header is None or len(header.fields) > 1 or namings.was_named("id"):
        return grid, header.row if header else None
    if (row := _row_over_marks(grid, stations)) is not None:
        is_headed = "id" in header_at(grid, row, plain).fields
        return grid if is_headed else _with_corner(grid, row, stations), row
    turned = _Turned(grid.place, [list(column) for column in zip_longest(*grid.rows, fillvalue="")])
    if (row := _row_over_marks(turned, stations)) is not None:
        return _with_corner(_without_remarks(turned, row), row, stations), row
    return grid, header.row


def _row_over_marks(grid: Grid, stations: Names) -> int | None:
    widest = 0
    for row in islice(filled_rows(grid), ROWS_ABOVE_HEADER):
        texts = {at: cells.any_text(cell) for at, cell in enumerate(grid.rows[row]) if not is_blank(cell)}
        named = [at for at, text in texts.items() if stations.find(text)]
        under = [cell for at in named for cell in cells_at(grid.rows[row + 1 :], at)]
        if len(texts) > widest and are_marks(under):
            return row
        widest = max(widest, len(texts))
    return None


def _with_corner(grid: Grid, row: int, stations: Names) -> Grid:
    """Of the columns before the stations, the people stand in the one that has the most different names."""
    heads = list(grid.rows[row])
    first = next(at for at, cell in enumerate(heads) if stations.find(cells.any_text(cell)))
    columns = {at: cells_at(grid.rows[row + 1 :], at) for at in range(first)}
    if named := [at for at, under in columns.items() if under and not are_marks(under)]:
        heads[max(named, key=lambda at: len(set(columns[at])))] = "id"
    return replace(grid, rows=[*grid.rows[:row], heads, *grid.rows[row + 1 :]])


def _without_remarks(turned: Grid, row: int) -> Grid:
    """Beside the people there may be columns that tell of the stations, or count the ticks."""

    def is_remark(text: str) -> bool:
        return bool(LEFT_OUT.match(text) or layouts.STATIONS.column(text)) or is_total(text)

    heads = (next((cells.any_text(cell) for cell in each if not is_blank(cell)), "") for each in turned.rows)
    remarks = {index for index, text in enumerate(heads) if index > row and is_remark(text)}
    return replace(turned, rows=[[] if index in remarks else each for index, each in enumerate(turned.rows)])


def _refuse_unread(
    grid: Grid, header: Header, stations: Names, namings: Namings, context: ReadContext
) -> bool:
    faults_before, samples = len(context.faults), samples_of(grid, header, context)
    for heading in header.headings:
        sample, name = samples[heading.position], header_name(heading, header)
        is_left_out = folded(heading.text) in namings.ignored or LEFT_OUT.match(heading.text)
        if heading.column or is_left_out or is_total(heading.text) or not sample.cells:
            continue
        if "skills" not in header.fields and _names_stations(sample, stations):
            cause = f"holds stations; say {namings.flag('skills', name)} if they are the skills"
        elif _names_stations(sample, stations):
            cause = "holds stations; put all of a person's skills into one cell"
        elif sample.says(_PLAN_WORDS) or syntax.holds_days(sample) or _holds_times(sample):
            cause = "could change the plan; hours belong in the sheet 'shifts', and time off in 'absences'"
        elif are_marks(sample.cells) and not sample.says("no|nr|id") and not sample.is_money:
            cause = f"holds ticks or levels for an {stations.unknown(heading.text).rstrip('?')}"
        else:
            continue
        place = heading_place(grid, header.row, heading)
        context.refuse(place, f"{cause}. To leave it out, say {namings.flag(IGNORE, heading.text)}")
    return len(context.faults) > faults_before


def _names_stations(sample: Sample, stations: Names) -> bool:
    parts = (part for text in sample.texts for part in (text, *re.split(r"[,;|/\n]", text)))
    return not are_marks(sample.cells) and any(map(stations.find, parts))


def _holds_times(sample: Sample) -> bool:
    return not sample.holds_dates and any(re.search("[0-9]:[0-9]{2}", text) for text in sample.texts)


def _gather_skills(row: Row, ticked: list[str], stations: Names, context: ReadContext) -> None:
    """Leaves `skills` as a list, as None for every station, or unset where the row says nothing."""
    values = row.values
    if isinstance(listed := values.get("skills"), str) and syntax.means_all(listed, stations):
        values["skills"] = None
    elif listed is not None:
        values["skills"] = syntax.resolve_ids(row, "skills", stations, context)
    if not values.pop("level", True):
        values["skills"] = []
    marked = [field.removeprefix(BY_DATA) for field in ticked if values.pop(field)]
    if marked and "skills" in values and set(values["skills"] or stations.ids) != set(marked):
        row.refuse(context, "skills", "differs from the ticks in its row; keep one of the two")
    elif ticked:
        values.setdefault("skills", marked)
