"""The sheets of a scenario's workbook, and the names that their columns go by."""

from collections.abc import Iterable

from twin.files.tables.columns import Layout
from twin.files.workbook.layouts.hours import HOLIDAYS, MAINTENANCE, OVERTIME, SHIFTS
from twin.files.workbook.layouts.jobs import CHANGE_COLUMNS, EVENT_TYPES, EVENTS, JOBS, PINS, events_layout
from twin.files.workbook.layouts.parts import (
    BOM,
    BOM_EXTRAS,
    DELIVERIES,
    DELIVERY_EXTRAS,
    PART_EXTRAS,
    PARTS,
    YIELDS,
)
from twin.files.workbook.layouts.people import ABSENCES, OPERATOR_EXTRAS, OPERATORS, SKILLS
from twin.files.workbook.layouts.products import (
    FIGURES,
    PRECEDENCE,
    PRODUCT_LIST,
    PRODUCTS,
    ROUTED_PRODUCT,
    ROUTING_EXTRAS,
    ROUTINGS,
    SETUP_FROM,
    SETUP_LIST,
)
from twin.files.workbook.layouts.shop import SETTING_COLUMNS, SETTINGS, STATIONS, stations_layout

__all__ = [
    "ABSENCES",
    "BOM",
    "BOM_EXTRAS",
    "CHANGE_COLUMNS",
    "DELIVERIES",
    "DELIVERY_EXTRAS",
    "EVENTS",
    "EVENT_TYPES",
    "FIGURES",
    "HEADER_WORDS",
    "HOLIDAYS",
    "JOBS",
    "LIST_WORDS",
    "MAINTENANCE",
    "NEWER_SHEETS",
    "OPERATORS",
    "OPERATOR_EXTRAS",
    "OVERTIME",
    "PARTS",
    "PART_EXTRAS",
    "PART_SHEETS",
    "PINS",
    "PRECEDENCE",
    "PRODUCTS",
    "PRODUCT_LIST",
    "ROUTED_PRODUCT",
    "ROUTINGS",
    "ROUTING_EXTRAS",
    "SETTINGS",
    "SETTING_COLUMNS",
    "SETUP_FROM",
    "SETUP_LIST",
    "SHEETS",
    "SHIFTS",
    "SKILLS",
    "STATIONS",
    "YIELDS",
    "events_layout",
    "stations_layout",
]

PART_SHEETS = (PARTS, DELIVERIES, BOM)
SHEETS = (
    SETTINGS,
    STATIONS,
    OPERATORS,
    PRODUCTS,
    ROUTINGS,
    SETUP_LIST,
    JOBS,
    *PART_SHEETS,
    SHIFTS,
    HOLIDAYS,
    ABSENCES,
    MAINTENANCE,
    OVERTIME,
    EVENTS,
    PRECEDENCE,
    PINS,
)
# A scenario of format 1 is written without these.
NEWER_SHEETS = (OPERATORS, ROUTINGS, *PART_SHEETS, ABSENCES)


def _words(layouts: Iterable[Layout], newest: int) -> frozenset[str]:
    columns = (column for layout in layouts for column in layout.columns if column.since <= newest)
    return frozenset({"setting", "value", *(word for column in columns for word in column.words)})


HEADER_WORDS = _words((*SHEETS, PRODUCT_LIST), newest=2)
# Stations and products of these names cannot head a matrix, for they would pass for the columns of a list.
LIST_WORDS = _words((PRODUCT_LIST, *(layout for layout in SHEETS if layout is not ROUTINGS)), newest=1)
