"""Plans, dispatch lists and plan against actual, as a workbook or a CSV file."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twin.errors import InputError
from twin.files.json_form import format_json
from twin.files.tables.output import Sheet, Value, csv_bytes, moment_value, workbook_bytes
from twin.model.plans import Operation, Plan, completions, dump_plan
from twin.scenario import Job, Scenario
from twin.scenario.references import jobs_with_places
from twin.time.clock import Clock

if TYPE_CHECKING:
    from twin.analysis.variance.report import Variance

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
    "yaml": "application/yaml",
    "zip": "application/zip",
}
_OPERATION = (
    "job",
    "kind",
    "product",
    "quantity",
    "station",
    "unit",
    "setup_start",
    "setup",
    "start",
    "end",
    "due",
)
_MOMENTS = frozenset(
    {"setup_start", "start", "end", "due", "first_start", "first_end", "in_force_start", "in_force_end"}
)
_DELTAS = ("start_delta", "end_delta", "setup_delta", "processing_delta")
_PLAN_HELP = {
    "setup_start": "For information. It follows from start and setup, and is not read back.",
    "setup": "Working time. Empty it to have it worked out when the plan is validated.",
    "start": "When processing starts, after the setup.",
}


def export_form(path: Path, forms: Sequence[str] = ("xlsx", "csv")) -> str:
    """The form that a path's ending asks for. Call it before long work, so that a slip costs nothing."""
    form = path.suffix[1:].lower()
    if form not in forms:
        raise InputError.at(str(path), f"must end in {' or '.join(f'.{each}' for each in forms)}")
    return form


def plan_export(scenario: Scenario, plan: Plan, form: str, jobs: Iterable[Job] = ()) -> bytes:
    """One row for each operation, which `validate` reads back. `jobs` adds to, or updates, the scenario's."""
    if form == "json":
        return format_json(dump_plan(plan, scenario.clock)).encode()
    known, clock = _jobs(scenario, jobs), scenario.clock
    operations = (_operation(operation, known) for operation in plan.operations)
    done = (
        _job(known, job) | {"end": end, "lateness": _lateness(known.get(job), end)}
        for job, end in completions(plan.operations).items()
    )
    figures = {"makespan": plan.makespan, "total_tardiness": plan.total_tardiness}
    return _as_bytes(
        form,
        _sheet("plan", _OPERATION, operations, clock),
        _sheet("completions", ("job", "kind", "product", "quantity", "due", "end", "lateness"), done, clock),
        _summary(scenario, figures),
    )


def dispatch_export(scenario: Scenario, plan: Plan, form: str, jobs: Iterable[Job] = ()) -> bytes:
    """What each station does, in order: a sheet for each in a workbook, one after the other in a CSV file."""
    known = _jobs(scenario, jobs)
    queues: dict[str, list[dict[str, Any]]] = {station.id: [] for station in scenario.stations}
    for operation in plan.operations:
        queue = queues.setdefault(operation.station, [])
        queue.append(_operation(operation, known) | {"position": len(queue) + 1})
    header = (
        "station",
        "position",
        "unit",
        *(name for name in _OPERATION if name not in ("station", "unit")),
    )
    if form == "csv":
        rows = (row for queue in queues.values() for row in queue)
        return csv_bytes(_sheet("dispatch", header, rows, scenario.clock))
    titles = {station.id: f"{station.id} {station.name}" for station in scenario.stations if station.name}
    sheets = (
        _sheet(titles.get(station, station), header, queue, scenario.clock)
        for station, queue in queues.items()
    )
    return _as_bytes(form, *sheets)


def variance_export(scenario: Scenario, variance: "Variance", form: str) -> bytes:
    """Actual minus planned, by operation; a workbook also has it by job and by station."""
    from twin.analysis.variance.report import Drift, JobVariance

    data, clock = variance.dump(), scenario.clock
    against = [
        f"{plan}_{name}" for plan in ("first", "in_force") for name in ("version", "start", "end", *_DELTAS)
    ]
    header = ("job", "station", "start", "end", *against, "out_of_sequence", "ahead_of")
    return _as_bytes(
        form,
        _sheet("operations", header, map(_flattened, data["operations"]), clock),
        _sheet("jobs", JobVariance._fields, data["jobs"], clock),
        _sheet("stations", ("station", *Drift._fields), data["stations"], clock),
        _summary(scenario, data["summary"]),
    )


def _as_bytes(form: str, *sheets: Sheet) -> bytes:
    if form not in ("xlsx", "csv"):
        raise InputError.at("format", f"must be xlsx or csv, but is {form!r}")
    return workbook_bytes(sheets) if form == "xlsx" else csv_bytes(sheets[0])


def _sheet(
    title: str, header: Sequence[str], entries: Iterable[dict[str, Any]], clock: Clock | None
) -> Sheet:
    rows = [
        [moment_value(entry.get(name), clock) if name in _MOMENTS else entry.get(name) for name in header]
        for entry in entries
    ]
    return Sheet(title, header, rows, _PLAN_HELP if title == "plan" else {}, id_columns=("job", "station"))


def _summary(scenario: Scenario, figures: dict[str, Any]) -> Sheet:
    facts: dict[str, Value] = {"scenario": scenario.name, "time_unit": scenario.time_unit}
    facts |= {"timezone": scenario.timezone} if scenario.start else {}
    return Sheet("summary", ("figure", "value"), list((facts | figures).items()))


def _jobs(scenario: Scenario, later: Iterable[Job]) -> dict[str, Job]:
    return {job.id: job for _, job in jobs_with_places(scenario)} | {job.id: job for job in later}


def _job(known: dict[str, Job], job: str) -> dict[str, Any]:
    return (vars(known[job]) if job in known else {}) | {"job": job}


def _lateness(job: Job | None, end: int) -> int | None:
    return None if job is None or job.due is None else max(0, end - job.due)


def _operation(operation: Operation, known: dict[str, Job]) -> dict[str, Any]:
    return _job(known, operation.job) | operation._asdict() | {"setup_start": operation.begin}


def _flattened(operation: dict[str, Any]) -> dict[str, Any]:
    return operation | {
        f"{plan}_{name.removeprefix('planned_')}": value
        for plan in ("first", "in_force")
        for name, value in (operation[plan] or {}).items()
    }
