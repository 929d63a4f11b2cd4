"""The settings and the stations."""

from dataclasses import replace
from typing import get_args

from optimizer.problem import SetupRule
from twin.files.tables import cells
from twin.files.tables.columns import Column, Layout
from twin.files.tables.numbers import UNIT_WORDS
from twin.files.vocabulary import (
    OPERATOR_WORDS,
    STATION_WORDS,
    could_count,
    could_name_people,
)
from twin.files.workbook import syntax
from twin.scenario.model import Routes

_ATTENDANCE_WORDS = (
    {word: "all" if is_true else "none" for word, is_true in syntax.TRUTH_WORDS.items()}
    | dict.fromkeys(("all", "always", "throughout", "full", "manual", "x"), "all")
    | dict.fromkeys(("setup", "setups", "setup only"), "setup")
    | dict.fromkeys(("none", "never", "unattended", "automatic"), "none")
)
_CVS = (
    Column("processing_cv", cells.number, help="How much true processing times vary: 0.1 is 10%."),
    Column("setup_cv", cells.number, help="How much true setups vary: 0.1 is 10%."),
)

SETTING_COLUMNS = (
    Column("name", cells.text, help="What reports call this scenario."),
    Column("description", cells.text),
    Column(
        "time_unit",
        cells.one_of("time unit", UNIT_WORDS),
        "unit",
        help="What plain numbers count: ms, s, min, h or d.",
    ),
    Column(
        "start",
        cells.date_and_time,
        "startdate starttime",
        help="The date and time of time 0. Dates and shifts need it.",
    ),
    Column("timezone", cells.text, "zone", help="Such as Europe/Berlin."),
    Column(
        "setup_rule",
        cells.one_of("setup rule", {rule: rule for rule in get_args(SetupRule)}),
        help="attached: a setup needs the job. anticipatory: it can be done before the job is there.",
    ),
    Column(
        "flow_rule",
        cells.one_of("answer", syntax.TRUTH_WORDS),
        help="true: orders go before returns on the first station, and after them on the last.",
    ),
    Column(
        "routes",
        cells.one_of("routes", {routes: routes for routes in get_args(Routes)}),
        help="open: any order. end-to-end: orders start at the first station and end at the last.",
    ),
    *_CVS,
    Column("format", cells.count, help="The version of this layout. Leave it as it is."),
)
SETTINGS = Layout("settings", SETTING_COLUMNS, "setting scenario shop general options parameters")

STATIONS = Layout(
    "stations",
    (
        Column(
            "id",
            cells.text,
            f"station {STATION_WORDS} code",
            required=True,
            help="The first and the last row matter to the flow rule.",
        ),
        Column("name", cells.text, "stationname machinename"),
        Column(
            "units",
            cells.count,
            "benches machines capacity count",
            help="How many identical units. Empty means 1.",
            could_be=could_count(
                "units|machines|benches|qty|quantity|number of|no of|parallel|capacit\\w*|anzahl"
            ),
        ),
        Column(
            "default_setup",
            cells.duration,
            "setup setuptime changeover",
            help="Between different families or directions, where the setups sheet has no entry.",
            could_be=could_count(r"set ?up|change ?over|rüst\w*"),
        ),
        Column("set_up_for", syntax.read_setup_states, help="What it last worked on, as SP1 or SP1:return."),
        Column(
            "mtbf", cells.length, "meantimebetweenfailures", help="Mean open time between random breakdowns."
        ),
        Column("mttr", cells.length, "meantimetorepair", help="Mean time to repair."),
        *_CVS,
        Column(
            "attended",
            cells.one_of("attendance", _ATTENDANCE_WORDS),
            "attendance manned needsoperator operatorneeded operatorrequired requiresoperator",
            help="With operators, all needs one throughout, setup for the setup only, none never.",
            since=2,
            could_be=lambda sample: sample.says(r"attend\w*|manned|manning|manual|supervis(ed|ion)"),
            unless="unattended",
        ),
    ),
    "station machines workstations resources workcenters workcentres",
)
# Read on the stations sheet, but never written.
_STATION_EXTRAS = (
    Column(
        "operators",
        syntax.read_ids,
        f"operator {OPERATOR_WORDS} workers employees people staff operatedby runby",
        could_be=could_name_people,
    ),
    Column(
        "unattended",
        cells.one_of("answer", syntax.TRUTH_WORDS | {"x": True}),
        "unmanned lightsout",
        could_be=lambda sample: sample.says(r"unattended|unmanned|automat\w*|auto|lights out"),
        unless="attended",
    ),
)


def stations_layout(has_people: bool) -> Layout:
    """Without a sheet of people, no column is asked about that could say whether a station needs one."""
    columns = (*STATIONS.columns, *_STATION_EXTRAS)
    moot = () if has_people else ("attended", "unattended")
    return replace(STATIONS, columns=[replace(c, could_be=None) if c.field in moot else c for c in columns])
