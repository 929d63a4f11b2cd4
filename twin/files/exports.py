"""Plans, dispatch lists and plan against actual, as a workbook or a CSV file."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twin.errors import InputError
from twin.files.export_tables import JOB_COLUMNS, Entry, ExportTables
from twin.files.json_form import format_json
from twin.files.lots import actual_lots, job_outcomes, purchase_entries
from twin.files.tables.output import Sheet, Value, csv_bytes, workbook_bytes
from twin.model.attendance import stints
from twin.model.plans import Plan, completions, dump_plan, tardiness
from twin.scenario import Job, Scenario
from twin.state import State
from twin.state.supply import Supply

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
    "short",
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
    "pieces",
    "fetch",
    "handovers",
    "marks",
)
_PURCHASE = ("buy", "quantity", "order_by", "needed_by")
_OF_A_LOT = ("quantity", "pieces", "good", "scrapped", "reworked", "used")
_OF_A_PERSON = ("operator", "position", "from", "to", "station", "unit", "takes_over_from", "hands_over_to")
_DELTAS = ("start_delta", "end_delta", "setup_delta", "processing_delta")


def export_form(path: Path, forms: Sequence[str] = ("xlsx", "csv")) -> str:
    """The form that a path's ending asks for. Call it before long work, so that a slip costs nothing."""
    form = path.suffix[1:].lower()
    if form not in forms:
        raise InputError.at(str(path), f"must end in {' or '.join(f'.{each}' for each in forms)}")
    return form


def plan_export(
    scenario: Scenario, plan: Plan, form: str, jobs: Iterable[Job] = (), state: State | None = None
) -> bytes:
    """One row for each operation, which `validate` reads back, under one for each shortage.

    Args:
        scenario: The shop.
        plan: What to write. Its purchases get a sheet, or the last rows of a CSV file.
        form: xlsx, csv or json.
        jobs: They add to, or update, the scenario's.
        state: That of a running shop, whose lots may have lost pieces or taken their parts.
    """
    if form == "json":
        return format_json(dump_plan(plan, scenario.clock)).encode()
    tables, purchases = ExportTables(scenario, jobs, state), purchase_entries(plan)
    short = tables.short(plan.short)
    rows = [*short, *(tables.operation(operation, plan) for operation in plan.operations)]
    if form == "csv" and purchases:
        return csv_bytes(
            tables.sheet("plan", list(dict.fromkeys((*_OPERATION, *_PURCHASE))), rows + purchases)
        )
    ends, unplanned = completions(plan.operations), {each["job"]: each for each in short}
    done = [_completion(tables.job(job), end) for job, end in ends.items() if job not in unplanned]
    figures: Entry = {"makespan": plan.makespan, "total_tardiness": plan.total_tardiness}
    figures |= {"short_jobs (left out of the figures above)": len(unplanned)} if unplanned else {}
    figures |= {"flow_waived": ", ".join(plan.flow_waived)} if plan.flow_waived else {}
    return sheets_as_bytes(
        form,
        tables.sheet("plan", _OPERATION, rows),
        *tables.short_sheets(plan.short),
        *([] if plan.purchases is None else [tables.sheet("purchases", _PURCHASE, purchases)]),
        tables.sheet(
            "completions", (*JOB_COLUMNS, "due", "end", "lateness", "short"), [*unplanned.values(), *done]
        ),
        summary_sheet(scenario, figures),
    )


def dispatch_export(
    scenario: Scenario, plan: Plan, form: str, jobs: Iterable[Job] = (), state: State | None = None
) -> bytes:
    """What each station does, in order: a sheet for each in a workbook, one after the other in a CSV file.

    Short jobs come first, and a workbook also has a sheet for each person. The arguments are `plan_export`'s.
    """
    tables = ExportTables(scenario, jobs, state)
    queues: dict[str, list[Entry]] = {station.id: [] for station in scenario.stations}
    for operation in plan.operations:
        queue = queues.setdefault(operation.station, [])
        queue.append(tables.operation(operation, plan) | {"position": len(queue) + 1})
    header = list(dict.fromkeys(("station", "position", "unit", *_OPERATION)))
    if form == "csv":
        rows = [*tables.short(plan.short), *(row for queue in queues.values() for row in queue)]
        return csv_bytes(tables.sheet("dispatch", header, rows))
    titles = {station.id: f"{station.id} {station.name}" for station in scenario.stations if station.name}
    sheets = (tables.sheet(titles.get(station, station), header, queue) for station, queue in queues.items())
    personal = list(dict.fromkeys((*_OF_A_PERSON, *(name for name in _OPERATION if name != "handovers"))))
    lists = (
        tables.sheet(name, personal, work) for name, work in _work_of_people(scenario, plan, tables).items()
    )
    return sheets_as_bytes(form, *tables.short_sheets(plan.short), *sheets, *lists)


def _work_of_people(scenario: Scenario, plan: Plan, tables: ExportTables) -> dict[str, list[Entry]]:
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
            lists.setdefault(name, []).append(tables.operation(operation, plan) | own)
    for work in lists.values():
        work.sort(key=lambda entry: (entry["from"], entry["to"]))
        for position, entry in enumerate(work, start=1):
            entry["position"] = position
    return lists


def variance_export(
    scenario: Scenario, variance: "Variance", form: str, jobs: Iterable[Job] = (), state: State | None = None
) -> bytes:
    """Actual minus planned, by operation; a workbook also has it by job, station and person.

    With the shop's `state`, it also says what came of the pieces, and which jobs are short.
    """
    from twin.analysis.variance.report import Drift, JobVariance

    data, tables = variance.dump(), ExportTables(scenario, jobs)
    given, lots = actual_lots(state) if state else ([], {})
    outcomes, short = (job_outcomes(state), Supply(state).short) if state else ({}, ())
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
        *((*_OF_A_LOT, *given) if lots else ()),
        *against,
        "out_of_sequence",
        "ahead_of",
        "handovers",
        "marks",
    )
    operations = (
        _flattened(each)
        | {"wait": tables.wait(each["job"], each["step"])}
        | lots.get((each["job"], each["step"]), {})
        for each in data["operations"]
    )
    people, by_job = data["operators"], {each["job"]: each for each in data["jobs"]}
    by_job |= {job: by_job.get(job, {"job": job}) | outcome for job, outcome in outcomes.items()}
    of_jobs = ("shortfall", "reworked", "outcome") if outcomes else ()
    return sheets_as_bytes(
        form,
        tables.sheet("operations", header, operations),
        *tables.short_sheets(short),
        tables.sheet("jobs", list(dict.fromkeys((*JobVariance._fields, *of_jobs))), [*by_job.values()]),
        tables.sheet("stations", ("station", *Drift._fields, "unplanned_work"), data["stations"]),
        *([tables.sheet("operators", ("operator", *Drift._fields), people)] if people else []),
        summary_sheet(scenario, data["summary"]),
    )


def sheets_as_bytes(form: str, *sheets: Sheet) -> bytes:
    if form not in ("xlsx", "csv"):
        raise InputError.at("format", f"must be xlsx or csv, but is {form!r}")
    return workbook_bytes(sheets) if form == "xlsx" else csv_bytes(sheets[0])


def summary_sheet(scenario: Scenario, figures: dict[str, Any]) -> Sheet:
    facts: dict[str, Value] = {"scenario": scenario.name, "time_unit": scenario.time_unit}
    facts |= {"timezone": scenario.timezone} if scenario.start else {}
    return Sheet("summary", ("figure", "value"), list((facts | figures).items()))


def _completion(job: Entry, end: int) -> Entry:
    due = job.get("due")
    return job | {"end": end, "lateness": None if due is None else tardiness(end, due)}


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
