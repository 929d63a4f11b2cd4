"""The rows of the products sheet, which is a matrix of times or a routing, and of the routing sheet."""

from dataclasses import replace

from twin.files.options import IGNORE
from twin.files.tables import cells
from twin.files.tables.binding import cells_at, heading_place
from twin.files.tables.choosing import EMPTY_TABLE
from twin.files.tables.columns import Header, Heading, find_header
from twin.files.tables.grid import Grid, folded
from twin.files.tables.names import Names
from twin.files.tables.naming import Namings
from twin.files.tables.rows import Row, read_rows
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.layouts import PRODUCT_LIST, PRODUCTS, ROUTED_PRODUCT
from twin.files.workbook.matrices import BY_DATA, columns_named_after, refuse_near_misses
from twin.files.workbook.routings.header import find_routing_header, speaks_of_steps
from twin.files.workbook.routings.measures import Measure, is_measured, measure_of
from twin.files.workbook.routings.rows import WORK_FIELDS, read_routing_rows

# On this sheet `id` is the best word for the product, and on a routing sheet the worst.
_PRODUCT = replace(ROUTED_PRODUCT, best_word="id")


def routing_rows(grid: Grid, builder: ScenarioBuilder) -> list[Row]:
    found = find_routing_header(grid, ROUTED_PRODUCT)
    if found is None:
        builder.context.refuse(grid.place, EMPTY_TABLE)
        builder.is_whole = False
        return []
    return read_routing_rows(grid, *found, builder)


def is_routing(grid: Grid) -> bool:
    """Whether a sheet that is named like a routing has any of the columns that make one."""
    found = find_routing_header(grid, ROUTED_PRODUCT)
    return found is not None and not found[0].fields.isdisjoint({"product", "job", "station", *WORK_FIELDS})


def has_job_steps(grid: Grid) -> bool:
    found = find_routing_header(grid, ROUTED_PRODUCT)
    return found is not None and {"job", "station"} <= found[0].fields


def product_rows(grid: Grid, builder: ScenarioBuilder) -> list[Row]:
    """Each has its `product`. Those of a routing have a column `station`."""
    stations = builder.context.names.get("station", Names("station", ()))
    found = find_routing_header(grid, _PRODUCT)
    if found and _is_list(grid, Namings(found[1], builder.context).apply(grid, found[0]), stations):
        return read_routing_rows(grid, *found, builder, may_only_name=True)
    rows = _matrix_rows(grid, stations, builder)
    if rows is None:
        builder.is_whole = False
    for row in rows or ():
        row.bound.setdefault("product", row.bound["id"])
        if "id" in row.values:
            row.values["product"] = row.values.pop("id")
    return [row for row in rows or () if "product" in row.values]


def _is_list(grid: Grid, header: Header, stations: Names) -> bool:
    """The stations across a matrix may be called Line and Rate, but not Station and Time."""
    fields = {each.column.field for each in header.headings if each.column and not stations.find(each.text)}
    if "station" in fields and fields & WORK_FIELDS:
        return True
    plain = find_header(grid, PRODUCT_LIST)
    return plain is not None and not plain.missing(PRODUCT_LIST)


def _matrix_rows(grid: Grid, stations: Names, builder: ScenarioBuilder) -> list[Row] | None:
    layout = replace(PRODUCTS, by_data=columns_named_after(stations, cells.work_time))
    if header := find_header(grid, layout):
        namings = Namings(layout, builder.context)
        header = namings.apply(grid, header)
        kept = Header(
            header.row, [each for each in header.headings if folded(each.text) not in namings.ignored]
        )
        refuse_near_misses(grid, kept, stations, builder.context)
        checked = [_checked(grid, header, each, namings, builder) for each in header.headings]
        header = Header(header.row, checked)
    return read_rows(grid, layout, builder.context, header)


def _checked(
    grid: Grid, header: Header, heading: Heading, namings: Namings, builder: ScenarioBuilder
) -> Heading:
    """A matrix holds times per piece, so a heading that says more must not pass for a remark."""
    if heading.column and heading.column.field.startswith(BY_DATA):
        remark = heading.text.removeprefix(heading.name)
        measure = measure_of(remark) or measure_of(f"time {remark}")
        if measure and measure == Measure("time", measure.unit):
            return heading._replace(remark=measure.unit or "")
        is_beyond = is_measured(remark)
    else:
        is_unread = not heading.column and folded(heading.text) not in namings.ignored
        is_beyond = is_unread and speaks_of_steps(heading.text)
    if is_beyond and cells_at(grid.rows[header.row + 1 :], heading.position):
        cause = (
            "could change the plan, and a matrix holds only times per piece; give the routings a row for "
            f"each step, or leave it out with {namings.flag(IGNORE, heading.text)} or a # before its header"
        )
        builder.context.refuse(heading_place(grid, header.row, heading), cause)
    return heading
