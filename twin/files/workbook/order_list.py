"""An order list that replaces the jobs of a scenario."""

from typing import Any

from twin.files.options import ReadOptions
from twin.files.tables.intake import Intake, Names
from twin.files.tables.single import read_table
from twin.files.workbook.draft import Draft
from twin.files.workbook.entries import read_list
from twin.files.workbook.layouts import JOBS
from twin.scenario import Scenario, dump_scenario


def read_jobs(data: bytes, filename: str, scenario: Scenario, options: ReadOptions | None = None) -> Scenario:
    """`scenario` with the jobs of this table. Pins and events of jobs that are gone go too, with a note."""
    intake = Intake(options or ReadOptions(), scenario.time_unit, scenario.clock)
    intake.names["product"] = Names("product", (product.id for product in scenario.products))
    rows = read_table(data, filename, JOBS, intake)
    draft = Draft(intake)
    draft.data = dump_scenario(scenario)
    draft.sheet_places["jobs"] = filename
    read_list("jobs", rows, draft)
    draft.refuse_repeats((row, "id") for row in rows)
    _drop_orphans(draft, filename)
    return draft.finish()


def _drop_orphans(draft: Draft, filename: str) -> None:
    listed = {job.get("id") for job in draft.data["jobs"]}
    added = {event["job"]["id"] for event in draft.data.get("events", ()) if event["type"] == "job_added"}
    known = listed | added

    def is_kept(entry: dict[str, Any]) -> bool:
        job = entry.get("job")
        return job["id"] not in listed if isinstance(job, dict) else job is None or job in known

    for name in ("pins", "events"):
        entries = draft.data.get(name, [])
        draft.data[name] = list(filter(is_kept, entries))
        if dropped := len(entries) - len(draft.data[name]):
            why = "they name jobs that this list lacks, or add one that it has"
            draft.intake.note(filename, f"{dropped} of the scenario's {name} were left out: {why}")
