"""When the shop and its stations work."""

from dataclasses import replace

from twin.files.tables import cells
from twin.files.tables.columns import Column, Layout
from twin.files.vocabulary import (
    ANY_STATION,
    OPERATOR,
    UNIT,
)
from twin.files.workbook import syntax
from twin.files.workbook.layouts.wording import MOMENT_HELP

SHIFTS = Layout(
    "shifts",
    (
        replace(ANY_STATION, help="Leave it empty for the shop. A station's own rows replace the shop's."),
        Column(
            "days",
            syntax.read_days,
            "day weekdays weekday",
            help="Such as mon-fri. Without any shift, the shop never closes.",
            could_be=syntax.holds_days,
        ),
        Column("from", cells.time_of_day, "start starttime begin opens", required=True),
        Column(
            "to",
            cells.time_of_day,
            "end endtime until closes finish",
            required=True,
            help="A time before 'from' lies on the next day.",
        ),
        Column(
            "breaks",
            syntax.read_breaks,
            "break",
            could_be=lambda sample: sample.says(r"breaks?|lunch|pausen?"),
            help="Such as 12:00-12:30, 15:00-15:10.",
        ),
        replace(UNIT, help="For a shift that only this unit of the station works.", since=2),
        replace(OPERATOR, help="For a person's or a pool's own hours, which replace the shop's."),
    ),
    "shift calendar workinghours hours",
)
HOLIDAYS = Layout("holidays", (Column("date", cells.day, "day holiday", required=True),), "holiday")
_PERIOD = (
    Column("from", cells.moment, "start begin starttime startdate", required=True, help=MOMENT_HELP),
    Column("to", cells.moment, "end until endtime enddate", required=True),
    ANY_STATION,
    UNIT,
)
MAINTENANCE = Layout("maintenance", _PERIOD, "plannedmaintenance")
OVERTIME = Layout("overtime", (*_PERIOD, replace(OPERATOR, help="Who works it. It opens their stations.")))
