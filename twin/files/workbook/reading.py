"""From a workbook's sheets, or a folder's files, to a scenario."""

from twin.files.options import SINGLE_TABLES, ReadOptions
from twin.files.tables.book import Book
from twin.files.tables.context import ReadContext
from twin.files.tables.naming import refuse_unused
from twin.files.tables.rows import Row
from twin.files.workbook import entries, layouts
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.jobs import add_changed_steps, add_jobs_of, add_own_steps, refuse_missing_products
from twin.files.workbook.orders.layout import orders_layout
from twin.files.workbook.parts.lines import Line, bom_lines
from twin.files.workbook.parts.placing import place_lines
from twin.files.workbook.parts.stock import read_deliveries, read_parts, refuse_mixed_units
from twin.files.workbook.people.hours import read_absences
from twin.files.workbook.people.operators import read_operators
from twin.files.workbook.precedence import read_precedence
from twin.files.workbook.products import read_products
from twin.files.workbook.settings import read_settings
from twin.files.workbook.setups import read_setups
from twin.files.workbook.sheets import OF_PARTS, Sheets
from twin.scenario import Scenario


def read_workbook(book: Book, name: str, options: ReadOptions, needs_jobs: bool) -> Scenario:
    """Raises InputError with every fault, by sheet, row and column."""
    builder = ScenarioBuilder(ReadContext(options))
    builder.context.has_many_tables = True
    sheets = Sheets(book, name, builder)
    if grid := sheets.grid(layouts.SETTINGS):
        read_settings(grid, builder)
    if builder.data.get("format") == 1:
        sheets.pass_over_own_sheets_of_people()
    _read_stations_and_people(sheets, builder)
    step_rows = read_products(*sheets.product_grids(), builder)
    if grid := sheets.grid(layouts.SETUP_LIST):
        read_setups(grid, builder)
    sheets.read_station_setups()
    lines = _read_parts(sheets, builder)
    _read_jobs(sheets, step_rows, builder, needs_jobs)
    entries.read_shifts(sheets.rows(layouts.SHIFTS) or [], builder)
    entries.read_holidays(sheets.rows(layouts.HOLIDAYS) or [], builder)
    read_absences(sheets.rows(layouts.ABSENCES) or [], builder)
    for layout in (layouts.MAINTENANCE, layouts.OVERTIME, layouts.PINS):
        entries.read_list(layout.title, sheets.rows(layout) or [], builder)
    read_precedence(sheets.rows(layouts.PRECEDENCE) or [], builder)
    sheets.report_the_rest()
    refuse_unused(builder.context, name, SINGLE_TABLES)
    place_lines(lines, builder, has_all_jobs=needs_jobs)
    return builder.finish()


def _read_stations_and_people(sheets: Sheets, builder: ScenarioBuilder) -> None:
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


def _read_parts(sheets: Sheets, builder: ScenarioBuilder) -> list[Line]:
    """Returns the lines of the bill of materials, which wait until the routings are whole."""
    context, version = builder.context, builder.data.get("format")
    if version == 1:
        sheets.pass_over(OF_PARTS, "format 1 has no parts; to plan with them, set the format to 2")
        return []
    has_bom = sheets.has(layouts.BOM) or sheets.has(layouts.YIELDS)
    # Without a stated format, such sheets may be the user's own.
    if not (version or (sheets.has(layouts.PARTS) and any(map(sheets.has_columns_of, OF_PARTS)))):
        sheets.pass_over(
            OF_PARTS, "parts are planned only with a sheet 'parts' that has their 'id' and 'stock'"
        )
        return []
    parts = sheets.rows_if_any(layouts.PARTS.with_columns(layouts.PART_EXTRAS))
    if parts is None:
        # The other sheets would only echo that their parts are unknown.
        for layout in OF_PARTS[1:]:
            sheets.grid(layout)
        return []
    read_parts(parts, builder)
    rows = sheets.rows(layouts.DELIVERIES.with_columns(layouts.DELIVERY_EXTRAS)) or []
    read_deliveries(rows, builder)
    lines: list[Line] = []
    for layout in (layouts.BOM, layouts.YIELDS):
        lines += bom_lines(sheets.rows(layout.with_columns(layouts.BOM_EXTRAS)) or [], layout, context)
    refuse_mixed_units(parts, [*rows, *(line.row for line in lines)], context)
    if parts and not has_bom:
        context.note(parts[0].grid.place, "no work waits for these parts, since there is no sheet 'bom'")
    return lines


def _read_jobs(sheets: Sheets, step_rows: list[Row], builder: ScenarioBuilder, needs_jobs: bool) -> None:
    jobs = sheets.jobs(orders_layout(has_own_steps=bool(step_rows) or not builder.is_whole), needs_jobs)
    events = sheets.rows(layouts.events_layout("parts" in builder.data)) or []
    entries.read_jobs(jobs, events, builder)
    step_rows = add_changed_steps(step_rows, events, builder)
    if jobs is None:
        add_jobs_of(step_rows, builder)
    add_own_steps(step_rows, builder)
    if builder.is_whole:
        refuse_missing_products(jobs or [], builder)
