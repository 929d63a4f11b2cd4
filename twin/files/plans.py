"""Plans that a user brings, as JSON, YAML or a table."""

from dataclasses import replace
from pathlib import Path

from twin.errors import raise_any
from twin.files.disk import read_bytes
from twin.files.documents import decode_document
from twin.files.handovers import read_handovers
from twin.files.options import ReadOptions
from twin.files.tables import cells
from twin.files.tables.book import holds_tables
from twin.files.tables.columns import Column, Layout
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import DASHES, is_blank
from twin.files.tables.names import Names
from twin.files.tables.rows import Row
from twin.files.tables.single import read_table
from twin.files.vocabulary import JOB, OPERATOR_WORDS, STATION, STEP, UNIT, station_names, step_named
from twin.files.workbook.notes import note_column
from twin.limits import MAX_UNITS
from twin.scenario import Scenario
from twin.scenario.references import jobs_with_places
from twin.scenario.roster import operators_by_name
from twin.scenario.routing_book import RoutingBook

PLAN = Layout(
    "plan",
    (
        JOB,
        STATION,
        UNIT,
        STEP,
        Column("operator", cells.text, OPERATOR_WORDS),
        Column("handovers", read_handovers, "handover"),
        Column("setup", cells.duration, "setuptime changeover"),
        Column("start", cells.moment, "starttime startdate begin plannedstart", required=True),
        Column("end", cells.moment, "endtime enddate finish plannedend", required=True),
    ),
    passed_over="kind product quantity setupstart due position stationname wait notes marks "
    "pieces fetch orderby neededby",
    by_data=note_column,
)
# A row with one of these tells of a short job or a purchase, which the validator works out for itself.
_OF_SUPPLY = (Column("short", cells.text), Column("buy", cells.text))
_WITH_SUPPLY = replace(
    PLAN, columns=[*(replace(each, may_be_empty=True) for each in PLAN.columns), *_OF_SUPPLY]
)


def _operation_rows(rows: list[Row], context: ReadContext) -> list[Row]:
    operations = []
    for row in rows:
        said = [row.values.pop(column.field, None) for column in _OF_SUPPLY]
        if any(said) and row.values.keys().isdisjoint(("station", "start", "end")):
            continue
        operations.append(row)
        for column in (each for each in PLAN.columns if each.required and each.field not in row.values):
            if is_blank(cell := row.cell(column.field)) or cell in DASHES:
                row.refuse(context, column.field, "must not be empty")
    return operations


def for_plan(options: ReadOptions) -> ReadOptions:
    """With the `columns` of a plan's fields kept for the plan, and so from the scenario's tables."""
    return options.for_table(PLAN.title, {column.field for column in PLAN.columns})


def load_plan_document(path: Path, scenario: Scenario, options: ReadOptions | None = None) -> object:
    """A plan file as the plain data that `twin.validate` takes."""
    return read_plan_document(read_bytes(Path(path)), str(path), scenario, options)


def read_plan_document(
    data: bytes, filename: str, scenario: Scenario, options: ReadOptions | None = None
) -> object:
    if not holds_tables(data, filename):
        return decode_document(data, filename, options)
    options = for_plan(options or ReadOptions()).aimed_only()
    context = ReadContext(options, scenario.time_unit, scenario.clock)
    rows = _operation_rows(read_table(data, filename, _WITH_SUPPLY, context), context)
    # A job or station that the scenario lacks is the validator's to report, as it is in a JSON plan.
    jobs = {job.id: job for _, job in jobs_with_places(scenario)}
    names = {
        "job": Names("job", jobs),
        "station": station_names(scenario),
        "operator": Names("operator", operators_by_name(scenario)),
    }
    routings = RoutingBook(scenario)
    for row in rows:
        row.values = {field: value for field, value in row.values.items() if not field.startswith("notes.")}
        for field in names.keys() & row.values.keys():
            row.values[field] = names[field].find(row.values[field]) or row.values[field]
        for handover in row.values.get("handovers", ()):
            handover["operator"] = names["operator"].find(handover["operator"]) or handover["operator"]
        if "step" in row.values and (job := jobs.get(row.values.get("job", ""))):
            row.values["step"] = step_named(row.values["step"], routings.of(job).steps)
        if not 1 <= row.values.get("unit", 1) <= MAX_UNITS:
            row.refuse(context, "unit", f"must be from 1 to {MAX_UNITS}")
    raise_any(context.faults)
    return {"operations": [row.values for row in rows]}
