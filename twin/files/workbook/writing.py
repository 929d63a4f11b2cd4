"""From a scenario to the tables that read back as the same scenario."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, get_args

from twin.files.tables import cells
from twin.files.tables.columns import Column, Layout
from twin.files.tables.grid import folded
from twin.files.tables.output import Sheet, Value, Verbatim, moment_value
from twin.files.tables.texts import quoted_json
from twin.files.vocabulary import KINDS, STATION, station_names
from twin.files.workbook import layouts, syntax
from twin.files.workbook.notes import note_columns
from twin.files.workbook.parts.writing import bom_entries, delivery_entries
from twin.files.workbook.routings.writing import changed_steps, routing_entries
from twin.scenario import Job, Scenario
from twin.scenario.event_forms import JobChanged
from twin.scenario.operators import Attendance
from twin.scenario.roster import Shifts
from twin.scenario.versions import format_of
from twin.time.clock import Clock, as_datetime

_WIDEST_MATRIX = 200
_CHOICES = {"kind": KINDS, "type": layouts.EVENT_TYPES, "attended": get_args(Attendance)}
_ABOUT_OPERATORS = (
    "This sheet is optional. While it is empty, no work waits for a person.\n\n"
    "Give each person a row, with the stations that they can run under skills, and the plan says who does "
    "what. A count makes the row a pool of people who are alike.\n\n"
    "Their own hours go into shifts, and their time off into absences. "
    "In stations, attended says which machines run by themselves."
)
_ABOUT_PARTS = (
    "This sheet is optional. While it is empty, no work waits for a part.\n\n"
    "Give each part a row with its stock. With a lead time it can be bought, and the plan says how many, and "
    "by when.\n\n"
    "What is on its way goes into deliveries. In bom, say what each product uses, and what its returns give."
)
_REMARKS = {"operators": _ABOUT_OPERATORS, "parts": _ABOUT_PARTS}
_TEXT_READERS = (cells.text, syntax.read_spelling, syntax.read_step, syntax.read_ids, syntax.read_skills)
Entry = Mapping[str, Any]


def scenario_sheets(scenario: Scenario) -> list[Sheet]:
    """A scenario of format 1 has only that format's sheets and columns."""
    version = format_of(scenario)
    entries: dict[str, Iterable[Entry]] = {
        "stations": _stations(scenario),
        "jobs": map(_job if version > 1 else vars, scenario.jobs),
        "parts": map(vars, scenario.parts),
        "deliveries": delivery_entries(scenario),
        "bom": bom_entries(scenario),
        "shifts": _shifts(scenario),
        "holidays": ({"date": day if day.year > 1904 else day.isoformat()} for day in scenario.holidays),
        "absences": (
            {"operator": each.id, **absence.model_dump()}
            for each in scenario.operators
            for absence in each.absences
        ),
        "maintenance": (period.model_dump() for period in scenario.maintenance),
        "overtime": (period.model_dump() for period in scenario.overtime),
        "precedence": _precedence(scenario),
        "pins": map(vars, scenario.pins),
    }
    shaped = {
        "settings": _settings(scenario, version),
        "operators": _operators(scenario),
        "products": _products(scenario),
        "routings": _routing_sheet(routing_entries(scenario)),
        "setups": _setups(scenario),
        "events": _entry_sheet(
            layouts.events_layout(bool(scenario.parts)), list(_events(scenario)), scenario.clock, version
        ),
    }
    sheets = [
        shaped.get(layout.title) or _entry_sheet(layout, list(entries[layout.title]), scenario.clock, version)
        for layout in layouts.SHEETS
        if version > 1 or layout not in layouts.NEWER_SHEETS
    ]
    return [each if each.rows else replace(each, remark=_REMARKS.get(each.title, "")) for each in sheets]


def empty_newer_sheets() -> list[Sheet]:
    """Those that a scenario of format 1 lacks."""
    return [
        _routing_sheet([]) if each is layouts.ROUTINGS else _sheet(each, []) for each in layouts.NEWER_SHEETS
    ]


def _routing_sheet(entries: Iterable[Entry]) -> Sheet:
    """A column `fixed` that holds only 1s could be read as ticks, so it is headed in full."""
    sheet, headers = _sheet(layouts.ROUTINGS, entries), {"fixed": "time_per_lot"}
    helps = {headers.get(name, name): text for name, text in sheet.help.items()}
    return replace(sheet, header=[headers.get(name, name) for name in sheet.header], help=helps)


def _entry_sheet(layout: Layout, entries: list[Entry], clock: Clock | None, version: int) -> Sheet:
    columns = [column for column in layout.columns if column.since <= version and column.field != "notes"]
    unused = [each for each in layouts.CHANGE_COLUMNS if not any(e.get(each.field) for e in entries)]
    sheet = _sheet(replace(layout, columns=[each for each in columns if each not in unused]), entries, clock)
    if not any(entry.get("notes") for entry in entries):
        return sheet
    header, notes = note_columns([entry.get("notes") or {} for entry in entries])
    rows = [[*row, *more] for row, more in zip(sheet.rows, notes, strict=True)]
    return replace(sheet, header=[*sheet.header, *header], rows=rows, id_columns=[*sheet.id_columns, *header])


def _sheet(layout: Layout, entries: Iterable[Entry], clock: Clock | None = None) -> Sheet:
    def value(entry: Entry, column: Column) -> Value:
        given: Any = entry.get(column.field)
        return moment_value(given, clock) if column.read in cells.MOMENTS else given

    return Sheet(
        layout.title,
        [column.field for column in layout.columns],
        [[value(entry, column) for column in layout.columns] for entry in entries],
        help={column.field: column.help for column in layout.columns if column.help},
        choices=_CHOICES,
        id_columns=[column.field for column in layout.columns if column.read in _TEXT_READERS],
    )


def _matrix(
    layout: Layout, across: Sequence[str], rows: Sequence[tuple[Entry, Mapping[str, float]]]
) -> Sheet:
    sheet = _sheet(layout, (entry for entry, _ in rows))
    filled = [[*left, *map(times.get, across)] for left, (_, times) in zip(sheet.rows, rows, strict=True)]
    return replace(sheet, header=[*sheet.header, *across], rows=filled)


def _can_head_columns(names: Iterable[str]) -> bool:
    """Whether no name could be taken for another kind of heading, or for a time in the matrix."""
    return all(
        re.fullmatch(r"[^\W\d][\w:. -]*", name) and folded(name) not in layouts.LIST_WORDS for name in names
    )


def _settings(scenario: Scenario, version: int) -> Sheet:
    values = vars(scenario) | vars(scenario.noise) | {"format": version}
    if scenario.start:
        start = as_datetime(scenario.start)
        is_plain = start.tzinfo is None and not start.microsecond and start.year > 1904
        values["start"] = start if is_plain else scenario.start
    helps = {column.field: column.help for column in layouts.SETTING_COLUMNS}
    helps["routes"] += " in-order: steps go as they are listed." if version > 1 else ""
    rows = [[field, _or_none(values[field]), text or None] for field, text in helps.items()]
    return Sheet("settings", ["setting", "value", "meaning"], rows)


def _or_none(value: Value) -> Value:
    return None if value == "" else value


def _stations(scenario: Scenario) -> Iterator[Entry]:
    for station in scenario.stations:
        parts = {name: value for part in (station.failures, station.noise) if part for name, value in part}
        yield vars(station) | parts | {"set_up_for": syntax.setup_states_value(station.set_up_for)}


def _operators(scenario: Scenario) -> Sheet:
    stations = station_names(scenario)
    entries = (
        vars(operator)
        | {"skills": syntax.skills_value(operator.skills, stations)}
        | {f"sickness_{name}": value for name, value in operator.sickness or ()}
        for operator in scenario.operators
    )
    return _sheet(layouts.OPERATORS, entries)


def _products(scenario: Scenario) -> Sheet:
    """Every product, in order. One with steps has no times here."""
    families = syntax.exact_spellings(product.family for product in scenario.products if product.family)
    rows = [
        ({"id": product.id, "family": families.get(product.family or ""), "kind": kind}, times or {})
        for product in scenario.products
        for kind, times in ((None, product.times), ("return", product.return_times))
        if times or not kind
    ]
    stations = [station.id for station in scenario.stations]
    aliases = [station.name for station in scenario.stations if station.name]
    if _can_head_columns(stations) and layouts.LIST_WORDS.isdisjoint(map(folded, aliases)):
        has_only_steps = rows and not any(times for _, times in rows)
        return _matrix(layouts.PRODUCTS, [] if has_only_steps else stations, rows)
    if scenario.routes == "in-order":
        rows = [(entry, {at: times[at] for at in stations if at in times}) for entry, times in rows]
    listed: list[Entry] = []
    for entry, times in rows:
        listed += [entry | {"station": at, "time": time} for at, time in times.items()]
        if not times:
            listed.append(_named_alone(entry))
    return _sheet(layouts.PRODUCT_LIST, listed)


def _named_alone(entry: Entry) -> Entry:
    """In a list, a row without a station that begins with # would be a comment."""
    return {**entry, "id": Verbatim(quoted_json(entry["id"]))} if entry["id"].startswith("# ") else entry


def _setups(scenario: Scenario) -> Sheet:
    rows = [
        ({"station": station, "from": before}, times)
        for station, table in scenario.setups.items()
        for before, times in table.items()
    ]
    used = {label for _, times in rows for label in times}
    ordered = [*(entry["from"] for entry, _ in rows), *(label for _, times in rows for label in times)]
    labels = [label for label in dict.fromkeys(ordered) if label in used]
    names = [name for product in scenario.products for name in (product.id, product.family) if name]
    if 0 < len(labels) <= _WIDEST_MATRIX and _can_head_columns(names):
        return _matrix(Layout("setups", [STATION, layouts.SETUP_FROM]), labels, rows)
    listed = (entry | {"to": after, "setup": time} for entry, times in rows for after, time in times.items())
    return _sheet(layouts.SETUP_LIST, listed)


def _shifts(scenario: Scenario) -> Iterator[Entry]:
    owners: list[tuple[Entry, Shifts]] = [({}, scenario.shifts)]
    owners += [({"station": each.id}, each.shifts) for each in scenario.stations]
    owners += [({"operator": each.id}, each.shifts) for each in scenario.operators]
    for owner, shifts in owners:
        for shift in shifts or ():
            days, breaks = syntax.days_value(shift.days), syntax.breaks_value(shift.breaks)
            yield {
                **owner,
                "days": days,
                "from": shift.begin,
                "to": shift.to,
                "breaks": breaks,
                "unit": shift.unit,
            }


def _job(job: Job) -> dict[str, Any]:
    return vars(job) | {
        "product": None if job.is_one_off else job.product,
        "after": syntax.ids_value(job.after),
    }


def _events(scenario: Scenario) -> Iterator[Entry]:
    new_steps = {index: name for index, (name, _) in changed_steps(scenario).items()}
    for index, event in enumerate(scenario.events):
        entry, job = vars(event), getattr(event, "job", None)
        if isinstance(event, JobChanged):
            cleared = [field for field, value in event.changes().items() if value in (None, {})]
            entry = entry | {"new_steps": new_steps.get(index), "clears": ", ".join(cleared) or None}
        yield _job(job) | entry | {"job": job.id} if isinstance(job, Job) else entry


def _precedence(scenario: Scenario) -> Iterator[Entry]:
    for product in scenario.products:
        for kind, pairs in ((None, product.precedence), ("return", product.return_precedence)):
            for before, after in pairs or ():
                yield {"product": product.id, "kind": kind, "before": before, "after": after}
        if product.return_precedence == ():
            yield {"product": product.id, "kind": "return"}
