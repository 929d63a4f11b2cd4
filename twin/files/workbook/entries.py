"""The sheets that have one row for each entry of the scenario."""

from typing import Any

from twin.files.tables import cells
from twin.files.tables.names import Names
from twin.files.tables.rows import Row
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.jobs import resolve_after
from twin.files.workbook.notes import gather_notes
from twin.files.workbook.people.hours import read_own_shifts
from twin.scenario import Job

_STATION_PARTS = {"failures": ("mtbf", "mttr"), "noise": ("processing_cv", "setup_cv")}
_EVENT_FIELDS = {
    "job_added": ("job", *(name for name in Job.model_fields if name != "id")),
    "job_changed": ("job", "quantity", "due", "weight", "release", "notes", "new_steps", "clears"),
    "job_cancelled": ("job",),
    "due_changed": ("job", "due"),
    "breakdown": ("station", "unit", "duration"),
    "repaired": ("station", "unit"),
    "pinned": ("job", "station", "start", "unit", "step", "operator"),
    "operator_absent": ("operator", "duration"),
    "operator_back": ("operator",),
    "unpinned": ("job", "station", "step"),
    "parts_received": ("part", "quantity", "delivery"),
    "stock_counted": ("part", "quantity"),
    "parts_ordered": ("part", "quantity", "due", "delivery"),
    "delivery_moved": ("part", "quantity", "due", "delivery"),
}


# The field that says from when an event's parts are there.
_ARRIVALS = {"parts_received": "at", "parts_ordered": "due", "delivery_moved": "due"}


def read_list(name: str, rows: list[Row], builder: ScenarioBuilder) -> None:
    builder.data[name] = []
    for row in rows:
        builder.append(builder.data, name, row.values, row)


def read_stations(rows: list[Row], builder: ScenarioBuilder) -> None:
    read_list("stations", rows, builder)
    builder.refuse_repeats((row, "id") for row in rows)
    for index, row in enumerate(rows):
        if (is_unattended := row.values.pop("unattended", None)) is not None:
            attended = row.values.setdefault("attended", "none" if is_unattended else "all")
            if is_unattended and attended == "all":
                row.refuse(builder.context, "unattended", "contradicts the column 'attended'")
        for part, fields in _STATION_PARTS.items():
            if given := {field: row.values.pop(field) for field in fields if field in row.values}:
                row.values[part] = given
                builder.came_from(f"stations[{index}].{part}", row)
    named = [(row.values.get("name"), row.values["id"]) for row in rows if "id" in row.values]
    builder.context.names["station"] = Names("station", (station for _, station in named), named)


def read_shifts(rows: list[Row], builder: ScenarioBuilder) -> None:
    stations = builder.data.get("stations", [])
    indexes = {station.get("id"): index for index, station in enumerate(stations)}
    shared = [row for row in rows if "operator" not in row.values]
    read_own_shifts([row for row in rows if "operator" in row.values], builder)
    for row in shared:
        station = row.values.pop("station", None)
        if station is None or station in indexes:
            path = "shifts" if station is None else f"stations[{indexes[station]}].shifts"
            builder.came_from(path, row)
            builder.append(
                builder.data if station is None else stations[indexes[station]], path, row.values, row
            )


def read_holidays(rows: list[Row], builder: ScenarioBuilder) -> None:
    for row in (row for row in rows if row.is_sound):
        builder.append(builder.data, "holidays", row.values["date"], row, "date")


def read_jobs(jobs: list[Row] | None, events: list[Row], builder: ScenarioBuilder) -> None:
    """Jobs come from two sheets, because events add some."""
    gather_notes([*(jobs or []), *events], builder.context)
    read_list("jobs", jobs or [], builder)
    added = [(row, "job") for row in events if row.values.get("type") == "job_added"]
    ids = [*((row, "id") for row in jobs or []), *added]
    builder.refuse_repeats(ids)
    if jobs is not None:
        builder.context.names["job"] = Names(
            "job", (row.values[field] for row, field in ids if field in row.values)
        )
    known = builder.context.names.get("job") or Names("job", ())
    resolve_after([row for row, _ in ids], known, builder)
    for row in (row for row in events if "type" in row.values):
        path = f"events[{len(builder.data.get('events', []))}]"
        builder.append(builder.data, "events", _event(row, builder), row)
        if row.values["type"] == "job_added":
            builder.came_from(f"{path}.job", row)
            builder.came_from(f"{path}.job.id", row, "job")


def _event(row: Row, builder: ScenarioBuilder) -> dict[str, Any]:
    kind = row.values["type"]
    if kind in _ARRIVALS and _ARRIVALS[kind] in row.values:
        row.read_as(_ARRIVALS[kind], cells.arrival, builder.context)
    event = {field: row.values[field] for field in ("type", "at", "id") if field in row.values}
    own = {field: row.values[field] for field in _EVENT_FIELDS[kind] if field in row.values}
    for field in row.values.keys() - event.keys() - own.keys():
        row.refuse(builder.context, field, f"must be empty for an event of type {kind}")
    if kind == "job_added":
        return event | {"job": {"id" if field == "job" else field: value for field, value in own.items()}}
    if "job" in own and (jobs := builder.context.names.get("job")):
        if found := jobs.find(own["job"]):
            own["job"] = found
        else:
            row.refuse(builder.context, "job", jobs.unknown(own["job"]))
    cleared = ["due"] if kind == "due_changed" and "due" not in own else own.pop("clears", ())
    for field in cleared:
        if field in own:
            row.refuse(builder.context, "clears", f"names {field}, which this row also gives")
    own.pop("new_steps", None)
    return event | {field: {} if field == "notes" else None for field in cleared} | own
