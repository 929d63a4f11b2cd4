"""An order list that replaces the jobs of a scenario."""

from typing import Any

from twin.files.options import ReadOptions
from twin.files.tables.book import Book, open_book
from twin.files.tables.context import ReadContext
from twin.files.tables.names import Names
from twin.files.tables.rows import Row
from twin.files.tables.single import rows_in
from twin.files.vocabulary import station_names
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.entries import read_list
from twin.files.workbook.jobs import add_own_steps, placed_jobs, refuse_missing_products, resolve_after
from twin.files.workbook.layouts import HEADER_WORDS, ROUTINGS, jobs_layout
from twin.files.workbook.notes import gather_notes
from twin.files.workbook.product_rows import has_job_steps, routing_rows
from twin.scenario import Scenario, dump_scenario


def read_jobs(data: bytes, filename: str, scenario: Scenario, options: ReadOptions | None = None) -> Scenario:
    """`scenario` with the jobs of this table. Pins and events of jobs that are gone go too, with a note.

    A job's own steps come from a routing sheet beside the table, or else stay as the scenario has them.
    """
    context = ReadContext(options or ReadOptions(), scenario.time_unit, scenario.clock)
    context.names["product"] = Names("product", (product.id for product in scenario.products))
    context.names["station"] = station_names(scenario)
    builder = ScenarioBuilder(context)
    builder.data = dump_scenario(scenario)
    builder.sheet_places["jobs"] = filename
    with_steps = {job["id"]: job for _, job in placed_jobs(builder) if "steps" in job}
    book = open_book(data, filename, context.options, HEADER_WORDS)
    step_rows = _take_step_rows(book, builder)
    rows = rows_in(book, filename, jobs_layout(has_own_steps=bool(with_steps or step_rows)), context)
    gather_notes(rows, context)
    read_list("jobs", rows, builder)
    builder.refuse_repeats((row, "id") for row in rows)
    _drop_orphans(builder, filename)
    resolve_after(rows, Names("job", (job["id"] for _, job in placed_jobs(builder) if "id" in job)), builder)
    listed = Names("job", (row.values["id"] for row in rows if "id" in row.values) if step_rows else ())
    add_own_steps([row for row in step_rows if listed.find(row.values["job"])], builder)
    _keep_own_steps(rows, with_steps, context)
    refuse_missing_products(rows, builder)
    return builder.finish()


def _take_step_rows(book: Book, builder: ScenarioBuilder) -> list[Row]:
    """A routing sheet names jobs and products too, and must not be taken for the order list."""
    titles = [title for title in book if ROUTINGS.is_titled(title) and len(book) > 1]
    grids = [book.pop(title)() for title in titles if has_job_steps(book[title]())]
    return [row for grid in grids for row in routing_rows(grid, builder) if "job" in row.values]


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
