"""Reading a log: its columns are chosen, its rows made records, and the sound ones kept as bookings."""

import re
from dataclasses import fields as dataclass_fields
from dataclasses import replace
from datetime import tzinfo
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from twin.collector import collector_paused
from twin.errors import Fault, InputError
from twin.files.options import ReadOptions
from twin.files.tables.columns import Heading
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import folded
from twin.files.tables.names import Names
from twin.files.vocabulary import station_names
from twin.logs import yields
from twin.logs.anomalies import Anomalies
from twin.logs.arrays import Flags, Floats, Labels, sorted_by
from twin.logs.choosing import chosen_fields
from twin.logs.counts import with_plain_quantity_settled, without_running_totals
from twin.logs.log import BREAKDOWN, SETUP, Bookings, Log, Orders
from twin.logs.records import RecordColumns, Records
from twin.logs.screening import damaged_by, screened
from twin.logs.sources import open_source
from twin.logs.spellings import LABELLED, in_one_spelling, one_product_each
from twin.logs.time_axis import TimeAxis
from twin.logs.times import TimeColumns
from twin.logs.xes import XesGrid
from twin.scenario import Scenario
from twin.scenario.references import jobs_with_places

# A quantity whose header has one of these is the order's, and not a booking's.
_OF_AN_ORDER = re.compile("order|operation|manufacture|for|plan|target|lot|case")
# Each field's heading, and its place.
_Headings = dict[str, tuple[Heading, str]]


def read_log(
    source: bytes | Path,
    name: str,
    options: ReadOptions | None = None,
    scenario: Scenario | None = None,
    zone: tzinfo | None = None,
) -> Log:
    """Read a log of bookings. A row that can be read but makes no sense is an anomaly, and no error.

    Args:
        source: CSV, .xlsx or XES, gzipped or not. A path is read as a stream.
        name: Its name, for errors.
        options: How to read it, and where notes go.
        scenario: Its ids tell which column is which, and its unit and clock what the times mean.
        zone: Of the dates that state no offset. By default the scenario's, or else UTC.

    Raises:
        InputError: A column is missing or in doubt, a cell cannot be read, or no row books work.
    """
    context = _context(options or ReadOptions(), scenario)
    with collector_paused():
        records, axis, headings, row_word = _read_records(source, name, context, scenario, zone)
    count, anomalies = len(records), Anomalies()
    jobs = Names("job", (job.id for _, job in jobs_with_places(scenario)) if scenario else ())
    records = one_product_each(in_one_spelling(records, jobs, context, name), partial(context.note, name))
    is_sound, is_spoiled = screened(records, anomalies, row_word)
    if not np.any(is_sound & (records.kind != BREAKDOWN)):
        why = (each.in_words() for each in anomalies.listed())
        raise InputError(Fault(name, each) for each in ("has no booking of work", *why))
    spoiled, kept = records.take(is_spoiled), np.flatnonzero(is_sound)
    records = records.take(kept[sorted_by(records.start[kept], records.end[kept])])
    records = replace(records, **{each: getattr(records, each).compacted() for each in LABELLED})
    records = _with_counts_settled(records, scenario, headings, context)
    bookings, columns = _with_setups_as_bookings(records), context.chosen["log"]
    is_damaged = damaged_by(spoiled, bookings)
    parts = _recovered_parts(headings, context)
    return Log(name, axis, bookings, _orders(records), columns, count, anomalies, is_damaged, row_word, parts)


def _recovered_parts(headings: _Headings, context: ReadContext) -> tuple[str, ...]:
    parts = {
        field.removeprefix(yields.FIELD): place
        for field, (_, place) in headings.items()
        if field.startswith(yields.FIELD)
    }
    for part, place in parts.items():
        context.note(place, f"is taken as the number of the part {part[:60]!r} that each booking gave")
    return tuple(parts)


def _context(options: ReadOptions, scenario: Scenario | None) -> ReadContext:
    if scenario is None:
        return ReadContext(options)
    context = ReadContext(options, scenario.time_unit, scenario.clock)
    context.names["station"] = station_names(scenario)
    context.names["product"] = Names("product", (product.id for product in scenario.products))
    return context


def _read_records(
    data: bytes | Path, name: str, context: ReadContext, scenario: Scenario | None, zone: tzinfo | None
) -> tuple[Records, TimeAxis, _Headings, str]:
    """The file's cells are let go when this returns."""
    source = open_source(data, name, context.options)
    fields = chosen_fields(source, context)
    zone = zone or (ZoneInfo(scenario.timezone) if scenario else fields.evident_zone())
    timed, others = TimeColumns(fields, zone, context), RecordColumns(fields, context)
    is_data = fields.data_rows(timed.is_timed)
    times, axis = timed.placed(is_data)
    rows, row_word = np.arange(len(fields)) + 1, "row"
    if isinstance(source.grid, XesGrid):
        rows, row_word = np.append(0, source.grid.lines), "line"
    records = others.records(times, rows.astype(np.int32), is_data, _own_names(scenario))
    headings = {field: (bound.heading, fields.place(field)) for field, bound in fields.bound.items()}
    return records, axis, headings, row_word


def _own_names(scenario: Scenario | None) -> set[str]:
    if scenario is None:
        return set()
    jobs = [job for _, job in jobs_with_places(scenario)]
    routings = [
        *(job.steps for job in jobs),
        *(s for p in scenario.products for s in (p.steps, p.return_steps)),
    ]
    steps = (step.id for steps in routings for step in steps or ())
    return set(map(folded, (*steps, *(job.id for job in jobs), *(each.id for each in scenario.stations))))


def _with_counts_settled(
    records: Records, scenario: Scenario | None, headings: _Headings, context: ReadContext
) -> Records:
    quantities = {job.id: job.quantity for _, job in jobs_with_places(scenario)} if scenario else {}
    known = np.array([*(quantities.get(job, np.nan) for job in records.job.names), np.nan])
    if "done" in headings:
        return without_running_totals(records, known, partial(context.note, headings["done"][1]))
    if "quantity" in headings:
        heading, place = headings["quantity"]
        if not (heading.is_named or _OF_AN_ORDER.search(folded(heading.text))):
            return with_plain_quantity_settled(records, known, partial(context.note, place))
    return records


def _orders(records: Records) -> Orders:
    """Each figure is the last that the job's rows state."""

    def last(values: Floats, is_stated: Flags) -> Floats:
        found, at = np.full(len(records.job.names), np.nan), is_stated & (records.job.codes >= 0)
        found[records.job.codes[at]] = values[at]
        return found

    products = last(records.product.codes.astype(np.float64), records.product.codes >= 0)
    return Orders(
        Labels(records.product.names, np.nan_to_num(products, nan=-1).astype(np.int32)),
        last(records.is_return, ~np.isnan(records.is_return)),
        last(records.quantity, records.quantity > 0),
        last(records.due, ~np.isnan(records.due)),
        last(records.release, ~np.isnan(records.release)),
    )


def _with_setups_as_bookings(records: Records) -> Bookings:
    """A setup of which only the start is stated is a booking up to the row's own start."""
    bookings = Bookings(**{each.name: getattr(records, each.name) for each in dataclass_fields(Bookings)})
    has_span = np.isnan(records.setup) & (records.setup_start <= records.start) & (records.kind != BREAKDOWN)
    if not has_span.any():
        return bookings
    at = np.flatnonzero(has_span & (records.setup_start < records.start))
    both = replace(bookings, setup=np.where(has_span, 0, records.setup)).take(
        np.append(at, np.arange(len(records)))
    )
    added = slice(len(at))
    both.start[added], both.end[added], both.kind[added] = records.setup_start[at], records.start[at], SETUP
    for column in (both.done, both.rejected, both.reworked, both.gave, both.duration):
        column[added] = np.nan
    return both.take(sorted_by(both.start, both.end))
