"""An order list that replaces the jobs of a scenario, or that a live shop is kept in step with."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from twin.errors import InputError, unknown
from twin.files.options import SINGLE_TABLES, ColumnKey, ReadOptions
from twin.files.tables.book import Book, open_book
from twin.files.tables.context import ReadContext
from twin.files.tables.names import Names
from twin.files.tables.rows import Row, read_rows
from twin.files.tables.single import choose_sheet, header_words
from twin.files.vocabulary import station_names
from twin.files.workbook.builder import ScenarioBuilder, in_reading_order
from twin.files.workbook.entries import read_list
from twin.files.workbook.jobs import add_own_steps, placed_jobs, refuse_missing_products, resolve_after
from twin.files.workbook.layouts import BOM, BOM_EXTRAS, HEADER_WORDS, ROUTINGS, SHEETS, YIELDS
from twin.files.workbook.notes import gather_notes
from twin.files.workbook.orders.layout import ORDERS, orders_layout
from twin.files.workbook.orders.rows import OrderRows, read_order_rows
from twin.files.workbook.parts.lines import Line, bom_lines
from twin.files.workbook.parts.placing import place_job_lines
from twin.files.workbook.parts.stock import part_names
from twin.files.workbook.product_rows import has_job_steps, routing_rows
from twin.files.workbook.sheets import OF_PARTS
from twin.scenario import Job, Scenario, dump_scenario
from twin.scenario.longhand import STEPS_FIELD


@dataclass(frozen=True)
class OrderList:
    """What an order list says.

    Attributes:
        scenario: The scenario with the list's open jobs.
        jobs: Those jobs, each with the quantity that is left to make. They may wait for the `known_jobs` too.
        fields: The fields of a job that the list has a column for.
        ordered: By open job, the pieces that were ordered.
        produced: By open job, those of them that are made.
        places: By open job, its row, for a message.
        done: The ids of the rows that were left out as done, by their status or their quantities.
        cancelled: The ids of those that were left out as cancelled.
        columns: The header that gave each field, and all else that was said of the columns. As the
            `remembered` of `ReadOptions` it reads a later list in the same way, and with the same ids.
        notes: What was assumed or passed over.
    """

    scenario: Scenario
    jobs: tuple[Job, ...]
    fields: frozenset[str]
    ordered: dict[str, int]
    produced: dict[str, int]
    places: dict[str, str]
    done: tuple[str, ...]
    cancelled: tuple[str, ...]
    columns: dict[str, str]
    notes: tuple[str, ...]


def read_jobs(data: bytes, filename: str, scenario: Scenario, options: ReadOptions | None = None) -> Scenario:
    """`scenario` with the open jobs of this table. Pins and events of jobs that are gone go too, with a note.

    A job's own steps come from a routing sheet beside the table, or else stay as the scenario has them.
    """
    return read_order_list(data, filename, scenario, options).scenario


def read_order_list(
    data: bytes,
    filename: str,
    scenario: Scenario,
    options: ReadOptions | None = None,
    known_jobs: Iterable[str] = (),
) -> OrderList:
    """Read a CSV file, or the sheet of a workbook that holds the orders.

    Args:
        data: The file's content.
        filename: It only tells the form, and names the file in errors.
        scenario: It has the products, the calendar, and the steps of jobs that have their own.
        options: What settles an ambiguous file, and who hears the notes.
        known_jobs: Ids that an `after` may name though the list lacks them.

    Raises:
        InputError: It names every fault that was found, by sheet, row and column.
    """
    given, notes = options or ReadOptions(), list[str]()

    def note(text: str) -> None:
        notes.append(text)
        given.on_note(text)

    builder = _builder(scenario, replace(given.for_table(ORDERS.title), on_note=note), filename)
    orders, awaited = _read_into(builder, data, filename, known_jobs)
    planned = builder.finish()
    jobs = [
        job.model_copy(update={"after": awaited[job.id]}) if job.id in awaited else job
        for job in planned.jobs
    ]
    return OrderList(
        planned,
        tuple(jobs),
        frozenset(orders.fields),
        {name: pieces.ordered for name, pieces in orders.pieces.items()},
        {name: pieces.produced for name, pieces in orders.pieces.items()},
        {row.values["id"]: row.place() for row in orders.open},
        _closed(orders.done, orders),
        _closed(orders.cancelled, orders),
        orders.columns,
        tuple(notes),
    )


def _closed(ids: list[str], orders: OrderRows) -> tuple[str, ...]:
    """An id that also has an open row is open."""
    return tuple(name for name in dict.fromkeys(ids) if name and name not in orders.pieces)


def _builder(scenario: Scenario, options: ReadOptions, filename: str) -> ScenarioBuilder:
    context = ReadContext(options, scenario.time_unit, scenario.clock)
    context.names["product"] = Names("product", (product.id for product in scenario.products))
    context.names["station"] = station_names(scenario)
    builder = ScenarioBuilder(context)
    builder.data = dump_scenario(scenario)
    context.names["part"] = part_names(builder.data.get("parts", []))
    builder.sheet_places["jobs"] = filename
    return builder


def _read_into(
    builder: ScenarioBuilder, data: bytes, filename: str, known_jobs: Iterable[str]
) -> tuple[OrderRows, dict[str, tuple[str, ...]]]:
    """Also gives all that each job waits for, where some of that is not in the scenario."""
    context, options = builder.context, builder.context.options
    _refuse_unknown_tables(context)
    with_steps = {job["id"]: job for _, job in placed_jobs(builder) if "steps" in job}
    book = open_book(data, filename, options, HEADER_WORDS | header_words(ORDERS, options))
    step_rows, lines = _take_step_rows(book, builder), _take_bom_lines(book, builder)
    layout = orders_layout(has_own_steps=bool(with_steps or step_rows))
    orders = read_order_rows(choose_sheet(book, filename, layout, options.sheet), layout, context)
    if orders is None:
        raise InputError(in_reading_order(context.faults))
    rows, builder.closed_jobs = orders.open, [*orders.done, *orders.cancelled]
    gather_notes(rows, context)
    read_list("jobs", rows, builder)
    builder.refuse_repeats(((row, "id") for row in rows), orders.advice_on_repeats)
    _drop_orphans(builder, filename)
    awaited = _resolve_after(rows, known_jobs, builder)
    listed = Names("job", (row.values["id"] for row in rows if "id" in row.values) if step_rows else ())
    add_own_steps([row for row in step_rows if listed.find(row.values["job"])], builder)
    own_lines = [line for line in lines if "job" in line.row.values]
    orders.fields |= {"steps"} if step_rows or own_lines else set()
    renewed = [row for row in rows if "steps" in row.values]
    _keep_own_steps(rows, with_steps, context)
    refuse_missing_products(rows, builder)
    place_job_lines(lines, [row.values["id"] for row in renewed if "id" in row.values], builder)
    if not lines:
        _keep_parts(renewed, with_steps, builder)
    return orders, awaited


def _refuse_unknown_tables(context: ReadContext) -> None:
    for table in filter(None, (ColumnKey.parse(key).table for key in context.options.columns)):
        if table not in SINGLE_TABLES and not any(layout.is_titled(table) for layout in SHEETS):
            context.refuse_once("--column", unknown("table", table, (layout.title for layout in SHEETS)))


def _resolve_after(
    rows: list[Row], known_jobs: Iterable[str], builder: ScenarioBuilder
) -> dict[str, tuple[str, ...]]:
    present = dict.fromkeys(job["id"] for _, job in placed_jobs(builder) if "id" in job)
    resolve_after(rows, Names("job", (*present, *known_jobs)), builder)
    awaited = {}
    for values in (row.values for row in rows if "id" in row.values):
        if not all(name in present for name in values.get("after", ())):
            awaited[values["id"]] = tuple(values["after"])
            values["after"] = [name for name in values["after"] if name in present]
    return awaited


def _take_step_rows(book: Book, builder: ScenarioBuilder) -> list[Row]:
    """A routing sheet names jobs and products too, and must not be taken for the order list."""
    titles = [title for title in book if ROUTINGS.is_titled(title) and len(book) > 1]
    grids = [book.pop(title)() for title in titles if has_job_steps(book[title]())]
    builder.context.has_many_tables = True
    rows = [row for grid in grids for row in routing_rows(grid, builder) if "job" in row.values]
    builder.context.has_many_tables = False
    return rows


def _take_bom_lines(book: Book, builder: ScenarioBuilder) -> list[Line]:
    """No sheet about parts is the order list. Of a shop that has parts, the bill of materials is read."""
    context, lines = builder.context, list[Line]()
    titles = [title for title in book if len(book) > 1 and title != context.options.sheet]
    context.has_many_tables = True
    for layout in OF_PARTS if "parts" in builder.data else ():
        for read in [book.pop(title) for title in titles if layout.is_titled(title)]:
            if layout in (BOM, YIELDS):
                lines += bom_lines(
                    read_rows(read(), layout.with_columns(BOM_EXTRAS), context) or [], layout, context
                )
    context.has_many_tables = False
    return lines


def _keep_parts(rows: list[Row], with_steps: dict[str, dict[str, Any]], builder: ScenarioBuilder) -> None:
    """Steps that come without a bill of materials use and give what the scenario's of the same name do."""
    products = {product["id"]: product for product in builder.data["products"]}
    for row in rows:
        old = with_steps.get(row.values.get("id", ""))
        product = products.get(row.values.get("product"), {})
        before = old["steps"] if old else product.get(STEPS_FIELD[row.values.get("kind", "order")], ())
        steps = {step["id"]: step for step in row.values["steps"]}
        for step in (step for step in before if steps and step.keys() & {"uses", "gives"}):
            if step["id"] in steps:
                steps[step["id"]] |= {field: step[field] for field in ("uses", "gives") if field in step}
            else:
                cause = (
                    f"its own steps lack {step['id']!r}, which has parts; give the job rows in a sheet 'bom'"
                )
                row.refuse(builder.context, "id", cause)


def _keep_own_steps(rows: list[Row], with_steps: dict[str, dict[str, Any]], context: ReadContext) -> None:
    for row in rows:
        if "steps" in row.values or not (old := with_steps.get(row.values.get("id", ""))):
            continue
        if row.values.setdefault("product", old["product"]) == old["product"]:
            row.values["steps"] = old["steps"]
        else:
            context.note(
                row.place("product"), f"{old['id']} has another product now, so its own steps are gone"
            )


def _drop_orphans(builder: ScenarioBuilder, filename: str) -> None:
    listed = {job.get("id") for job in builder.data["jobs"]}
    added = {event["job"]["id"] for event in builder.data.get("events", ()) if event["type"] == "job_added"}
    known = listed | added

    def is_kept(entry: dict[str, Any]) -> bool:
        job = entry.get("job")
        return job["id"] not in listed if isinstance(job, dict) else job is None or job in known

    for name in ("pins", "events"):
        entries = builder.data.get(name, [])
        builder.data[name] = list(filter(is_kept, entries))
        if dropped := len(entries) - len(builder.data[name]):
            why = "they name jobs that this list lacks, or add one that it has"
            builder.context.note(filename, f"{dropped} of the scenario's {name} were left out: {why}")
