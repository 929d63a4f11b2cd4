"""Which of a log's columns gives which field, where that takes more than one column to tell."""

from dataclasses import replace

import numpy as np

from twin.errors import InputError
from twin.files.tables.binding import cells_at
from twin.files.tables.choosing import choose_columns, missing_column, samples_of
from twin.files.tables.columns import Header
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import Grid, folded
from twin.files.tables.naming import Namings
from twin.logs import words, yields
from twin.logs.arrays import group_starts
from twin.logs.fields import Fields, is_time_of_day
from twin.logs.layout import log_layout
from twin.logs.sources import Source

# People hand work on at the end of a shift. A lot seldom moves from one machine to another.
_HANDED_ON = 0.25
_LEAST_SPLITS = 8


def chosen_fields(source: Source, context: ReadContext) -> Fields:
    """Raises InputError if a column is missing or in doubt."""
    fields = _fields(source, context, "station" not in context.names and _resource_is_person(source, context))
    has_ends = sum(field in fields for field in ("start", "end"))
    if has_ends == 2 or (has_ends and "duration" in fields) or ("end" in fields and "transition" in fields):
        return fields
    layout = log_layout()
    lacking = next(each for each in layout.columns if each.field == ("end" if "start" in fields else "start"))
    cause = missing_column(lacking, fields.header, Namings(layout, context))
    raise InputError.at(source.grid.row_place(fields.header.row), cause)


def _fields(source: Source, context: ReadContext, resource_is_person: bool) -> Fields:
    sample, layout = source.sample(), log_layout(resource_is_person)
    header = choose_columns(sample, layout, context)
    if header is None or context.faults:
        raise InputError(context.faults)
    return Fields(
        source,
        sample,
        _with_packed_times(_with_counted_yields(header, sample, context), sample),
        layout,
        context,
    )


def _with_counted_yields(header: Header, sample: Grid, context: ReadContext) -> Header:
    """A column such as `Recovered part` that holds no numbers counts nothing."""
    samples = samples_of(sample, header, context)
    headings = [
        each._replace(column=None)
        if each.column
        and each.column.field.startswith(yields.FIELD)
        and samples[each.position].cells
        and samples[each.position].numbers is None
        else each
        for each in header.headings
    ]
    return Header(header.row, headings)


def _with_packed_times(header: Header, sample: Grid) -> Header:
    """A `Start Time` beside the `Start Date` is its time of day, also if written 081500 or PT08H15M00S."""
    headings = list(header.headings)
    positions = {folded(each.name): at for at, each in enumerate(headings)}
    for word, time in positions.items():
        day = positions.get(word.removesuffix("time") + "date") if word.endswith("time") else None
        if day is None or bool(headings[day].column) == bool(headings[time].column):
            continue
        column = headings[day].column or headings[time].column
        times = cells_at(sample.rows[header.row + 1 :], headings[time].position)
        if column and column.field in ("start", "end") and any(map(is_time_of_day, times)):
            for at in (day, time):
                headings[at] = headings[at]._replace(column=column)
    return Header(header.row, headings)


def _resource_is_person(source: Source, context: ReadContext) -> bool:
    """Without a shop's stations to go by: whether the names are people's, or change as people do."""
    unheard = replace(context.options, on_note=lambda _: None, on_columns=lambda *_: None)
    try:
        fields = _fields(source, ReadContext(unheard), False)
    except InputError:
        return False
    is_resource = folded(fields.bound["station"].heading.name).endswith("resource")
    if not is_resource or "step" not in fields or "operator" in fields:
        return False
    names = {str(cell) for cell in fields.sampled("station")}
    if words.are_machines(names) or words.are_people(names):
        return words.are_people(names)
    job, step, resource = (fields.labels(field).codes for field in ("job", "step", "station"))
    order = np.argsort(job, kind="stable")
    goes_on = ~group_starts(job[order], step[order])
    handed_on = goes_on & group_starts(resource[order])
    return bool(goes_on.sum() >= _LEAST_SPLITS and handed_on.sum() > _HANDED_ON * goes_on.sum())
