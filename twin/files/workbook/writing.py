"""From a scenario to the tables that read back as the same scenario."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from twin.files.tables import cells
from twin.files.tables.columns import Column, Layout
from twin.files.tables.grid import folded
from twin.files.tables.names import loose
from twin.files.tables.output import Sheet, Value, Verbatim, moment_value
from twin.files.tables.texts import quoted_json
from twin.files.vocabulary import KINDS, STATION
from twin.files.workbook import layouts, syntax
from twin.scenario import Job, Scenario
from twin.time.clock import Clock, as_datetime

_WIDEST_MATRIX = 200
_CHOICES = {"kind": KINDS, "type": layouts.EVENT_TYPES}
Entry = Mapping[str, Any]


def scenario_sheets(scenario: Scenario) -> list[Sheet]:
    entries: dict[str, Iterable[Entry]] = {
        "stations": _stations(scenario),
        "jobs": map(vars, scenario.jobs),
        "shifts": _shifts(scenario),
        "holidays": ({"date": day if day.year > 1904 else day.isoformat()} for day in scenario.holidays),
        "maintenance": (period.model_dump() for period in scenario.maintenance),
        "overtime": (period.model_dump() for period in scenario.overtime),
        "events": _events(scenario),
        "precedence": _precedence(scenario),
        "pins": map(vars, scenario.pins),
    }
    shaped = {"settings": _settings(scenario), "products": _products(scenario), "setups": _setups(scenario)}
    clock = scenario.clock
    return [
        shaped.get(layout.title) or _sheet(layout, entries[layout.title], clock) for layout in layouts.SHEETS
    ]


def _sheet(layout: Layout, entries: Iterable[Entry], clock: Clock | None = None) -> Sheet:
    def value(entry: Entry, column: Column) -> Value:
        given: Any = entry.get(column.field)
        return moment_value(given, clock) if column.read is cells.moment else given

    return Sheet(
        layout.title,
        [column.field for column in layout.columns],
        [[value(entry, column) for column in layout.columns] for entry in entries],
        help={column.field: column.help for column in layout.columns if column.help},
        choices=_CHOICES,
        id_columns=[
            column.field for column in layout.columns if column.read in (cells.text, syntax.read_family)
        ],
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
        re.fullmatch(r"[^\W\d][\w:. -]*", name) and folded(name) not in layouts.HEADER_WORDS for name in names
    )


def _settings(scenario: Scenario) -> Sheet:
    values = vars(scenario) | vars(scenario.noise)
    if scenario.start:
        start = as_datetime(scenario.start)
        is_plain = start.tzinfo is None and not start.microsecond and start.year > 1904
        values["start"] = start if is_plain else scenario.start
    rows = [
        [column.field, _or_none(values[column.field]), column.help or None]
        for column in layouts.SETTING_COLUMNS
    ]
    return Sheet("settings", ["setting", "value", "meaning"], rows)


def _or_none(value: Value) -> Value:
    return None if value == "" else value


def _stations(scenario: Scenario) -> Iterator[Entry]:
    for station in scenario.stations:
        parts = {name: value for part in (station.failures, station.noise) if part for name, value in part}
        yield vars(station) | parts | {"set_up_for": syntax.setup_states_value(station.set_up_for)}


def _products(scenario: Scenario) -> Sheet:
    families = {product.family for product in scenario.products if product.family}
    alike = Counter(map(loose, families))
    quoted: dict[str | None, str] = {
        name: Verbatim(quoted_json(name)) for name in families if alike[loose(name)] > 1
    }
    rows = [
        ({"id": product.id, "family": quoted.get(product.family, product.family), "kind": kind}, times)
        for product in scenario.products
        for kind, times in ((None, product.times), ("return", product.return_times))
        if times
    ]
    stations = [station.id for station in scenario.stations]
    aliases = [station.name for station in scenario.stations if station.name]
    if _can_head_columns(stations) and layouts.HEADER_WORDS.isdisjoint(map(folded, aliases)):
        return _matrix(layouts.PRODUCTS, stations, rows)
    listed = (entry | {"station": at, "time": time} for entry, times in rows for at, time in times.items())
    return _sheet(layouts.PRODUCT_LIST, listed)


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
    for station, shifts in [(None, scenario.shifts), *((each.id, each.shifts) for each in scenario.stations)]:
        for shift in shifts or ():
            days, breaks = syntax.days_value(shift.days), syntax.breaks_value(shift.breaks)
            yield {"station": station, "days": days, "from": shift.begin, "to": shift.to, "breaks": breaks}


def _events(scenario: Scenario) -> Iterator[Entry]:
    for event in map(vars, scenario.events):
        job = event.get("job")
        yield vars(job) | event | {"job": job.id} if isinstance(job, Job) else event


def _precedence(scenario: Scenario) -> Iterator[Entry]:
    for product in scenario.products:
        for kind, pairs in ((None, product.precedence), ("return", product.return_precedence)):
            for before, after in pairs or ():
                yield {"product": product.id, "kind": kind, "before": before, "after": after}
        if product.return_precedence == ():
            yield {"product": product.id, "kind": "return"}
