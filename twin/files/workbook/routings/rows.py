"""The rows of a routing table, each with its owner and its times."""

from collections import Counter

from twin.files.tables.columns import Header, Layout
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import Grid, is_blank
from twin.files.tables.naming import Namings
from twin.files.tables.rows import Row, read_rows
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.routings.figures import work_out_figures
from twin.files.workbook.routings.header import settle

WORK_FIELDS = frozenset({"time", "rate", "fixed"})


def read_routing_rows(
    grid: Grid, header: Header, layout: Layout, builder: ScenarioBuilder, may_only_name: bool = False
) -> list[Row]:
    """Empty if the table lacks a column that it needs. Every fault goes to the builder's context.

    With `may_only_name`, a row may give a product and its family and no step.
    """
    context, faults_before = builder.context, len(builder.context.faults)
    header, layout, pieces = settle(grid, header, layout, context)
    is_understood = len(context.faults) == faults_before
    for fields, field, wanted in (
        ({"product", "job"}, "product", "'product'"),
        (WORK_FIELDS, "time", "'time', a rate or a time per lot"),
    ):
        if header.fields.isdisjoint(fields) and is_understood:
            flag = Namings(layout, context).flag(field, "HEADER")
            context.refuse(grid.row_place(header.row), f"needs a column {wanted}; name it with {flag}")
    rows = read_rows(grid, layout, context, header) if len(context.faults) == faults_before else None
    if rows is None:
        builder.is_whole = False
        return []
    fill_owners(rows, context)
    for row in (row for row in rows if not (may_only_name and _only_names(row))):
        work_out_figures(row, pieces, context)
        if "station" not in row.values and is_blank(row.cell("station")):
            row.refuse(context, "station", "must not be empty: a step needs a station")
    return [row for row in rows if _owner(row)]


def _only_names(row: Row) -> bool:
    return row.is_sound and row.values.keys() <= {"product", "family"}


def _owner(row: Row) -> dict[str, str]:
    return {field: row.values[field] for field in ("product", "job") if field in row.values}


def fill_owners(rows: list[Row], context: ReadContext) -> None:
    """Where no product or job is named twice, each is named in its first row alone."""
    named = Counter((*_owner(row).items(), row.values.get("kind", "order")) for row in rows if _owner(row))
    is_grouped = set(named.values()) == {1}
    above: Row | None = None
    for row in rows:
        fields = [field for field in ("product", "job") if field in row.bound]
        if not all(is_blank(row.cell(field)) for field in fields):
            above = row
        elif is_grouped and above:
            kind = {"kind": above.values["kind"]} if "kind" in above.values else {}
            row.values = _owner(above) | kind | row.values
            above = row
            context.note_once(row.place(fields[0]), "rows that name no product go with the one above them")
        else:
            row.refuse(context, fields[0], "must not be empty")
