"""How ERP systems lay an export out: preambles, headers that are paths, and lines under their order."""

import re
from collections.abc import Sequence
from dataclasses import replace

from twin.files.tables.cells import any_text
from twin.files.tables.choosing import find_likeliest_header
from twin.files.tables.columns import ROWS_ABOVE_HEADER, Header, Heading, Layout, heading_of
from twin.files.tables.grid import Cell, Grid, folded, is_blank
from twin.files.tables.naming import Namings
from twin.files.workbook.orders.layout import SALES_WORDS

# Odoo and Tryton put the path to a line's field before it, and ERPNext puts the line's table after it.
_OF_LINE = (
    re.compile(r"(?:order[ _]?lines?|lines|auftragspositionen|auftragszeilen) ?[/.] ?(.+)", re.IGNORECASE),
    re.compile(r"(.+) \((?:items|sales order item)\)", re.IGNORECASE),
)
_SHOWN_NAME = re.compile(r"(?<=\w) ?[/.] ?(?:(?:display|record|rec)[ _])?name$", re.IGNORECASE)
_TEMPLATE_HEADER, _TEMPLATE_END = "columnlabels", "startenteringdatabelowthisline"
_LINE_KEYS = ("id", "externalid", "databaseid")
# SAP confirms what was made of a production order, but what can be delivered of a sales order.
_CONFIRMED = ("confirmedquantity", "confirmedqty", "bestätigtemenge")


def without_preamble(grid: Grid) -> Grid:
    """ERPNext's import template as a plain table. Every row stays in its place."""
    firsts = [folded(any_text(row[0])) if row else "" for row in grid.rows[:ROWS_ABOVE_HEADER]]
    if _TEMPLATE_HEADER not in firsts or _TEMPLATE_END not in firsts:
        return grid
    at, end = firsts.index(_TEMPLATE_HEADER), firsts.index(_TEMPLATE_END) + 1
    labels = list(grid.rows[at])
    # In the row above, each tilde is followed by the name of a table of lines, parts or operations.
    tables = list(map(any_text, grid.rows[at - 1])) if at else []
    for start in (position + 1 for position, text in enumerate(tables[:-1]) if text == "~"):
        labels[start:] = [label and f"{any_text(label)} ({tables[start]})" for label in grid.rows[at][start:]]
    top: list[Sequence[Cell]] = [["", *labels[1:]] if row == at else [] for row in range(end)]
    return replace(grid, rows=[*top, *grid.rows[end:]])


def _line_field(text: str) -> str | None:
    return next((match[1] for form in _OF_LINE if (match := form.fullmatch(text[:200]))), None)


def _plain(text: str) -> str:
    """A header without its path."""
    field = _line_field(text)
    return "line id" if field and folded(field) in _LINE_KEYS else _SHOWN_NAME.sub("", field or text)


def has_line_headers(header: Header) -> bool:
    return any(_line_field(heading.text) for heading in header.headings)


def find_order_header(grid: Grid, layout: Layout, namings: Namings) -> Header | None:
    """Each heading has the `name` by which its field is to be chosen, or none if it must give none."""
    through_paths = replace(layout, by_data=lambda text: layout.column(text) or layout.column(_plain(text)))
    found = find_likeliest_header(grid, through_paths, namings.headers)
    if found is None:
        return None
    headings = [_without_path(each, layout) for each in found.headings]
    of_lines = {folded(each.name) for each in headings if _line_field(each.text)}
    words = {folded(each.name) for each in headings}
    is_production = not words.isdisjoint(("order", "auftrag", "aufnr"))
    is_of_sap_sales = not words.isdisjoint(("salesdocument", "sddocument", "verkaufsbeleg", "vbeln"))

    fields = {each.column.field for each in headings if each.column}
    # In an ERP's list that is the goods' weight.
    weighs_goods = "id" not in words and not fields.isdisjoint(("uom", "status"))

    def named(heading: Heading) -> Heading:
        word, is_of_line = folded(heading.name), bool(_line_field(heading.text))
        if word in _CONFIRMED and (is_production or is_of_sap_sales):
            return heading._replace(name="produced" if is_production else "")
        # A line's own date beats its order's, and a production order has no lines of the sale that it is for.
        is_beaten = word == "name" if is_of_line else word in of_lines
        is_of_sale = is_production and word in ("salesorderitem", "salesdocumentitem")
        gives_none = is_beaten or is_of_sale or (word == "weight" and weighs_goods)
        return heading._replace(name="", column=None) if gives_none else heading

    return Header(found.row, list(map(named, headings)))


def _without_path(heading: Heading, layout: Layout) -> Heading:
    is_note = layout.by_data and layout.by_data(heading.text)
    text = heading.text if is_note else _plain(heading.text)
    return heading_of(heading.position, text, layout)._replace(text=heading.text)


def is_of_sales_lines(header: Header) -> bool:
    """Whether an order may have several rows, though today none has."""
    ids = (each for each in header.headings if each.column and each.column.field == "id")
    return has_line_headers(header) or any(folded(each.name) in SALES_WORDS.split() for each in ids)


def with_orders_filled(grid: Grid, header: Header, indexes: list[int]) -> Grid:
    """Where an order's further lines leave its own columns empty, they get those of its first."""
    at = {each.column.field: each.position for each in header.headings if each.column}
    if has_line_headers(header):
        shared = [each.position for each in header.headings if not _line_field(each.text)]
    elif "line" in at and at["line"] != at.get("product"):
        shared = [
            at[field] for field in ("id", "kind", "release", "due", "status", "customer") if field in at
        ]
    else:
        return grid
    rows, width = list(grid.rows), max(each.position for each in header.headings) + 1
    first: list[Cell] | None = None
    for index in indexes:
        row = [*rows[index], *[""] * (width - len(rows[index]))]
        if not is_blank(row[at["id"]]):
            first = row
        elif first and "product" in at and not is_blank(row[at["product"]]):
            for position in shared:
                row[position] = first[position] if is_blank(row[position]) else row[position]
            rows[index] = row
    return replace(grid, rows=rows)
