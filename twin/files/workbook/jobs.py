"""What jobs have beyond their own row's plain cells: steps, jobs to wait for, and notes."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from twin.files.tables.grid import is_blank
from twin.files.tables.names import Names, loose
from twin.files.tables.rows import Row
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.routings.steps import read_steps
from twin.files.workbook.syntax import resolve_ids

Entry = dict[str, Any]


def placed_jobs(builder: ScenarioBuilder) -> Iterator[tuple[str, Entry]]:
    """Every job so far with its path, those that events add included."""
    for index, job in enumerate(builder.data.get("jobs", ())):
        yield f"jobs[{index}]", job
    for index, event in enumerate(builder.data.get("events", ())):
        if event["type"] == "job_added":
            yield f"events[{index}].job", event["job"]


def resolve_after(rows: list[Row], names: Names, builder: ScenarioBuilder) -> None:
    waiting = [row for row in rows if "after" in row.values]
    known = Names("job", (*names.ids, *builder.closed_jobs)) if waiting and builder.closed_jobs else names
    for row in waiting:
        row.values["after"] = [
            each for each in resolve_ids(row, "after", known, builder.context) if each in names.ids
        ]


def add_jobs_of(rows: list[Row], builder: ScenarioBuilder) -> None:
    """Without a jobs sheet, a routing's rows make their jobs, so that an order list finds their steps."""
    known = {job.get("id") for _, job in placed_jobs(builder)}
    for name, row in {row.values["job"]: row for row in reversed(rows)}.items():
        if name not in known:
            stated = {field: row.values[field] for field in ("product", "kind") if field in row.values}
            builder.append(builder.data, "jobs", {"id": name} | stated, row)


def add_changed_steps(rows: list[Row], events: list[Row], builder: ScenarioBuilder) -> list[Row]:
    """Give each `job_changed` the routing's rows that its `new_steps` names, and return the others."""
    typed = enumerate(row for row in events if "type" in row.values)
    changes = [
        (at, row) for at, row in typed if row.values["type"] == "job_changed" and "new_steps" in row.values
    ]
    if not changes:
        return rows
    named: defaultdict[str, list[Row]] = defaultdict(list)
    for row in rows:
        named[loose(row.values["job"])].append(row)
    jobs = {loose(job["id"]) for _, job in placed_jobs(builder) if "id" in job}
    steps: dict[str, list[Entry]] = {}
    for index, event in changes:
        name = loose(event.values["new_steps"])
        if name not in named:
            event.refuse(builder.context, "new_steps", "no row of the routings sheet has this under 'job'")
            builder.is_whole = False
        elif name in jobs:
            event.refuse(
                builder.context, "new_steps", "is a job's id; give the new steps a name of their own"
            )
            builder.is_whole = False
        else:
            steps[name] = steps.get(name) or read_steps(named[name], f"events[{index}].steps", builder)
            builder.data["events"][index]["steps"] = steps[name]
            builder.changed_steps.setdefault(named[name][0].values["job"], index)
    return [row for row in rows if loose(row.values["job"]) not in steps]


def add_own_steps(rows: list[Row], builder: ScenarioBuilder) -> None:
    """`rows` are those of a routing that name a job."""
    jobs = {job["id"]: (path, job) for path, job in placed_jobs(builder) if "id" in job}
    names = Names("job", jobs if rows else ())
    by_job: defaultdict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if found := names.find(row.values["job"]):
            by_job[found].append(row)
            refuse_contradictions(row, jobs[found][1], builder)
        else:
            row.refuse(builder.context, "job", names.unknown(row.values["job"]))
    for name, own in by_job.items():
        path, job = jobs[name]
        job["steps"] = read_steps(own, f"{path}.steps", builder)


def refuse_contradictions(row: Row, job: Entry, builder: ScenarioBuilder) -> None:
    stated = {"product": job.get("product", job["id"]), "kind": job.get("kind", "order")}
    for field, value in stated.items():
        if field in row.values and not Names(field, [value]).find(row.values[field]):
            row.refuse(
                builder.context, field, f"must be empty or {value!r}, as it is for the job {job['id']}"
            )
    if "family" in row.values and "product" not in row.values:
        row.refuse(builder.context, "family", "must be empty: only a product has a family")


def refuse_missing_products(rows: list[Row], builder: ScenarioBuilder) -> None:
    """`rows` are those of a list of jobs, each of which needs a product or steps of its own."""
    for row in rows:
        if row.values.keys().isdisjoint(("product", "steps")) and is_blank(row.cell("product")):
            row.refuse(builder.context, "product", "must not be empty")
