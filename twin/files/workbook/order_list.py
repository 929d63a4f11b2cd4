"""An order list that replaces the jobs of a scenario."""

from typing import Any

from twin.files.options import ReadOptions
from twin.files.tables.context import ReadContext
from twin.files.tables.names import Names
from twin.files.tables.single import read_table
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.entries import read_list
from twin.files.workbook.layouts import JOBS
from twin.scenario import Scenario, dump_scenario


def read_jobs(data: bytes, filename: str, scenario: Scenario, options: ReadOptions | None = None) -> Scenario:
    """`scenario` with the jobs of this table. Pins and events of jobs that are gone go too, with a note."""
    context = ReadContext(options or ReadOptions(), scenario.time_unit, scenario.clock)
    context.names["product"] = Names("product", (product.id for product in scenario.products))
    rows = read_table(data, filename, JOBS, context)
    builder = ScenarioBuilder(context)
    builder.data = dump_scenario(scenario)
    builder.sheet_places["jobs"] = filename
    read_list("jobs", rows, builder)
    builder.refuse_repeats((row, "id") for row in rows)
    _drop_orphans(builder, filename)
    return builder.finish()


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
