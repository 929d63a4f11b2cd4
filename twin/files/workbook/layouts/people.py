"""People, their skills and their time off."""

from dataclasses import replace

from twin.files.tables import cells
from twin.files.tables.columns import Column, Layout
from twin.files.vocabulary import (
    OPERATOR,
    OPERATOR_WORDS,
    STATION_WORDS,
    could_count,
)
from twin.files.workbook import syntax
from twin.files.workbook.layouts.hours import SHIFTS
from twin.files.workbook.layouts.wording import DURATION_HELP, MOMENT_HELP

OPERATORS = Layout(
    "operators",
    (
        Column(
            "id",
            cells.text,
            f"operator {OPERATOR_WORDS} name operators workers employees people staff pool",
            required=True,
            help="A person, or a pool. Without any row here, no work waits for anyone.",
            since=2,
        ),
        Column(
            "count",
            cells.count,
            "headcount poolsize size",
            help="Makes it a pool of so many people who are alike. Leave it empty for a person.",
            since=2,
            could_be=could_count("number of|no of|how many|qty|quantity|people|persons|members|anzahl"),
        ),
        Column(
            "skills",
            syntax.read_skills,
            f"skill stations machines qualifications qualifiedfor trainedon canrun station {STATION_WORDS}",
            help="The stations that they can run, as 'Saw, Drill', or all. Or add a column for each station, "
            "and tick it with x.",
            since=2,
        ),
        Column(
            "sickness_mean_between",
            cells.length,
            "meanbetween",
            help=f"Mean working time between random absences. {DURATION_HELP}",
            since=2,
        ),
        Column("sickness_mean_length", cells.length, "meanlength", help="By the clock.", since=2),
    ),
    "operator people staff workers employees personnel",
)
SKILLS = replace(
    OPERATORS, title="skills", titles="skill skillmatrix skillsmatrix qualifications trainingmatrix"
)
# Read in a table of people, but never written.
OPERATOR_EXTRAS = (
    Column("level", cells.text, "skilllevel skilled qualified"),
    Column("shifts", syntax.read_hours, "shift hours workinghours"),
    *(
        replace(column, required=False, could_be=None, synonyms=f"{column.synonyms} {more}")
        for column, more in zip(SHIFTS.columns[1:5], ("", "shiftstart", "shiftend", ""), strict=True)
    ),
)
ABSENCES = Layout(
    "absences",
    (
        replace(OPERATOR, synonyms=f"{OPERATOR_WORDS} name id", required=True),
        Column(
            "from",
            cells.moment,
            "start begin starttime startdate fromdate firstday date day",
            required=True,
            help=MOMENT_HELP,
            since=2,
        ),
        Column(
            "to",
            cells.moment,
            "end until endtime enddate todate lastday",
            help="A date alone includes that day.",
            since=2,
            could_be=lambda sample: sample.holds_dates or sample.says("days|hours|duration|length"),
        ),
        Column("member", cells.count, help="Of a pool: the number of the one who is away.", since=2),
    ),
    "absence leave vacation vacations timeoff",
)
