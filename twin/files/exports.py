"""Plans, dispatch lists and plan against actual, as a workbook or a CSV file."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twin.errors import InputError
from twin.files.handovers import handovers_value
from twin.files.json_form import format_json
from twin.files.tables.output import Sheet, Value, csv_bytes, moment_value, workbook_bytes
from twin.files.workbook.notes import note_columns
from twin.model.attendance import stints
from twin.model.plans import Operation, Plan, completions, dump_plan, tardiness
from twin.scenario import Job, Scenario
from twin.scenario.references import jobs_with_places
from twin.scenario.routing_book import RoutingBook
from twin.scenario.versions import format_of

if TYPE_CHECKING:
    from twin.analysis.variance.report import Variance

Entry = dict[str, Any]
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
    "step",
    "station",
    "unit",
    "operator",
    "setup_start",
    "setup",
    "start",
    "end",
    "wait",
    "due",
    "handovers",
    "marks",
)
_OF_A_PERSON = ("operator", "position", "from", "to", "station", "unit", "takes_over_from", "hands_over_to")
_OF_STEPS = frozenset({"step", "wait", "first_station", "in_force_station"})
_OF_PEOPLE = frozenset({"operator", "first_operator", "in_force_operator"})
# These get a column only where some row has them.
_RARE = frozenset({"marks", "unplanned_work", "handovers", "takes_over_from", "hands_over_to"})
_MOMENTS = frozenset(
    {
        "from",
        "to",
        "setup_start",
        "start",
        "end",
        "due",
        "first_start",
        "first_end",
        "in_force_start",
        "in_force_end",
    }
)
_DELTAS = ("start_delta", "end_delta", "setup_delta", "processing_delta")
_PLAN_HELP = {
    "setup_start": "For information. It follows from start and setup, and is not read back.",
    "setup": "Working time. Empty it to have it worked out when the plan is validated.",
    "start": "When processing starts, after the setup.",
    "wait": "For information. The job rests this long after the end, as its routing says.",
    "operator": "Who begins it.",
    "handovers": "From when it is with whom, as in: 2026-03-27 14:00 -> Ann; 2026-03-27 22:00 -> nobody",
    "marks": "For information. What sets this actual apart from plainly reported work.",
}


def export_form(path: Path, forms: Sequence[str] = ("xlsx", "csv")) -> str:
    """The form that a path's ending asks for. Call it before long work, so that a slip costs nothing."""
    form = path.suffix[1:].lower()
    if form not in forms:
        raise InputError.at(str(path), f"must end in {' or '.join(f'.{each}' for each in forms)}")
    return form


class _Tables:
    """Makes the tables of one export. Steps, people and notes get columns only in a shop that has them."""

    def __init__(self, scenario: Scenario, later_jobs: Iterable[Job]) -> None:
        self._jobs = {job.id: job for job in (*(job for _, job in jobs_with_places(scenario)), *later_jobs)}
        self._clock, self._routings = scenario.clock, RoutingBook(scenario)
        self._waits: dict[str, dict[str, int]] = {}
        has_steps = format_of(scenario) > 1 or any(job.steps for job in self._jobs.values())
        self._left_out = frozenset() if has_steps else _OF_STEPS
        self._left_out |= frozenset() if scenario.operators else _OF_PEOPLE

    def wait(self, job: str, step: str) -> int | None:
        if job not in self._waits and job in self._jobs:
            steps = self._routings.of(self._jobs[job]).steps
            self._waits[job] = {name: each.wait for name, each in steps.items()}
        return self._waits.get(job, {}).get(step)

    def job(self, job: str) -> Entry:
        return (vars(self._jobs[job]) if job in self._jobs else {}) | {"job": job}

    def sheet(self, title: str, header: Sequence[str], entries: Iterable[Entry]) -> Sheet:
        entries = list(entries)
        unused = {name for name in _RARE.intersection(header) if not any(e.get(name) for e in entries)}
        has_own_id = any(entry.get("step") != entry.get("station") for entry in entries if "step" in entry)
        named = {name for name in _OF_PEOPLE if any(entry.get(name) for entry in entries)}
        left_out = unused | self._left_out - named - ({"step"} if has_own_id else set())
        header = [name for name in header if name not in left_out]
        jobs = (self._jobs.get(entry.get("job", "")) for entry in entries)
        note_header, notes = note_columns([job.notes if job else {} for job in jobs])
        rows = [
            [*(self._value(entry, name) for name in header), *own]
            for entry, own in zip(entries, notes, strict=True)
        ]
        helps, texts = (
            _PLAN_HELP if title == "plan" else {},
            ("job", "station", "step", "operator", *note_header),
        )
        return Sheet(title, [*header, *note_header], rows, helps, id_columns=texts)

    def _value(self, entry: Entry, name: str) -> Value:
        if name == "marks":
            return ", ".join(entry.get(name, ())) or None
        if name == "handovers":
            return handovers_value(entry.get(name, ()), self._clock)
        return moment_value(entry.get(name), self._clock) if name in _MOMENTS else entry.get(name)


def plan_export(scenario: Scenario, plan: Plan, form: str, jobs: Iterable[Job] = ()) -> bytes:
    """One row for each operation, which `validate` reads back. `jobs` adds to, or updates, the scenario's."""
    if form == "json":
        return format_json(dump_plan(plan, scenario.clock)).encode()
    tables = _Tables(scenario, jobs)
    operations = (tables.job(operation.job) | _operation(operation) for operation in plan.operations)
    done = (_completion(tables.job(job), end) for job, end in completions(plan.operations).items())
    figures = {"makespan": plan.makespan, "total_tardiness": plan.total_tardiness}
    return _as_bytes(
        form,
        tables.sheet("plan", _OPERATION, operations),
        tables.sheet("completions", ("job", "kind", "product", "quantity", "due", "end", "lateness"), done),
        _summary(scenario, figures),
    )


def dispatch_export(scenario: Scenario, plan: Plan, form: str, jobs: Iterable[Job] = ()) -> bytes:
    """What each station does, in order: a sheet for each in a workbook, one after the other in a CSV file.

    A workbook also has a sheet for each person.
    """
    tables = _Tables(scenario, jobs)
    queues: dict[str, list[Entry]] = {station.id: [] for station in scenario.stations}
    for operation in plan.operations:
        queue = queues.setdefault(operation.station, [])
        queue.append(tables.job(operation.job) | _operation(operation) | {"position": len(queue) + 1})
    header = list(dict.fromkeys(("station", "position", "unit", *_OPERATION)))
    if form == "csv":
        return csv_bytes(
            tables.sheet("dispatch", header, (row for queue in queues.values() for row in queue))
        )
    titles = {station.id: f"{station.id} {station.name}" for station in scenario.stations if station.name}
    sheets = (tables.sheet(titles.get(station, station), header, queue) for station, queue in queues.items())
    personal = list(dict.fromkeys((*_OF_A_PERSON, *(name for name in _OPERATION if name != "handovers"))))
    lists = (
        tables.sheet(name, personal, work) for name, work in _work_of_people(scenario, plan, tables).items()
    )
    return _as_bytes(form, *sheets, *lists)


def _work_of_people(scenario: Scenario, plan: Plan, tables: _Tables) -> dict[str, list[Entry]]:
    """For each person in order, the spans for which they have an operation."""
    attended = {station.id: station.attended for station in scenario.stations}
    lists: dict[str, list[Entry]] = {name: [] for each in scenario.operators for name in each.members}
    for operation in plan.operations if lists else ():
        its = stints(operation, attended.get(operation.station, "all"))
        people = [None, *(stint.operator for stint in its), None]
        for before, (name, begin, end), after in zip(people, its, people[2:], strict=False):
            own = {
                "operator": name,
                "from": begin,
                "to": end,
                "takes_over_from": before,
                "hands_over_to": after,
            }
            lists.setdefault(name, []).append(tables.job(operation.job) | _operation(operation) | own)
    for work in lists.values():
        work.sort(key=lambda entry: (entry["from"], entry["to"]))
        for position, entry in enumerate(work, start=1):
            entry["position"] = position
    return lists


def variance_export(scenario: Scenario, variance: "Variance", form: str, jobs: Iterable[Job] = ()) -> bytes:
    """Actual minus planned, by operation; a workbook also has it by job, station and person."""
    from twin.analysis.variance.report import Drift, JobVariance

    data, tables = variance.dump(), _Tables(scenario, jobs)
    against = [
        f"{plan}_{name}"
        for plan in ("first", "in_force")
        for name in ("version", "station", "operator", "start", "end", *_DELTAS)
    ]
    header = (
        "job",
        "step",
        "station",
        "operator",
        "start",
        "end",
        "wait",
        *against,
        "out_of_sequence",
        "ahead_of",
        "handovers",
        "marks",
    )
    operations = (
        _flattened(each) | {"wait": tables.wait(each["job"], each["step"])} for each in data["operations"]
    )
    people = data["operators"]
    return _as_bytes(
        form,
        tables.sheet("operations", header, operations),
        tables.sheet("jobs", JobVariance._fields, data["jobs"]),
        tables.sheet("stations", ("station", *Drift._fields, "unplanned_work"), data["stations"]),
        *([tables.sheet("operators", ("operator", *Drift._fields), people)] if people else []),
        _summary(scenario, data["summary"]),
    )


def _as_bytes(form: str, *sheets: Sheet) -> bytes:
    if form not in ("xlsx", "csv"):
        raise InputError.at("format", f"must be xlsx or csv, but is {form!r}")
    return workbook_bytes(sheets) if form == "xlsx" else csv_bytes(sheets[0])


def _summary(scenario: Scenario, figures: dict[str, Any]) -> Sheet:
    facts: dict[str, Value] = {"scenario": scenario.name, "time_unit": scenario.time_unit}
    facts |= {"timezone": scenario.timezone} if scenario.start else {}
    return Sheet("summary", ("figure", "value"), list((facts | figures).items()))


def _completion(job: Entry, end: int) -> Entry:
    due = job.get("due")
    return job | {"end": end, "lateness": None if due is None else tardiness(end, due)}


def _operation(operation: Operation) -> Entry:
    return operation._asdict() | {
        "setup_start": operation.begin,
        "step": operation.step,
        "wait": operation.wait,
    }


def _flattened(operation: Entry) -> Entry:
    handovers = [(each["at"], each["operator"]) for each in operation.get("handovers", ())]
    return (
        operation
        | {"handovers": handovers}
        | {
            f"{plan}_{name.removeprefix('planned_')}": value
            for plan in ("first", "in_force")
            for name, value in (operation[plan] or {}).items()
        }
    )
