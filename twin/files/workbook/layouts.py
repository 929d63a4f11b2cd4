"""The sheets of a scenario's workbook, and the names that their columns go by."""

from collections.abc import Iterable
from dataclasses import replace
from typing import get_args

from optimizer.problem import SetupRule
from twin.files.tables import cells
from twin.files.tables.columns import Column, Layout
from twin.files.tables.numbers import UNIT_WORDS
from twin.files.vocabulary import (
    ANY_STATION,
    JOB,
    JOB_WORDS,
    KIND,
    OPERATOR,
    OPERATOR_WORDS,
    PRODUCT,
    PRODUCT_WORDS,
    QUANTITY,
    STATION,
    STATION_WORDS,
    STEP,
    UNIT,
    could_count,
    could_name_people,
)
from twin.files.workbook import notes, syntax
from twin.scenario.model import Routes

EVENT_TYPES = (
    "job_added",
    "job_changed",
    "job_cancelled",
    "due_changed",
    "breakdown",
    "repaired",
    "pinned",
    "unpinned",
    "operator_absent",
    "operator_back",
)
_DURATION = "In the time_unit of the settings, or as 0:01:30, or as 1.5 min."
_MOMENT = "A date and time, or a count of the time_unit from the start."
_EVENT_WORDS = {name: name for name in EVENT_TYPES} | {"job_canceled": "job_cancelled", "repair": "repaired"}
_ATTENDANCE_WORDS = (
    {word: "all" if is_true else "none" for word, is_true in syntax.TRUTH_WORDS.items()}
    | dict.fromkeys(("all", "always", "throughout", "full", "manual", "x"), "all")
    | dict.fromkeys(("setup", "setups", "setup only"), "setup")
    | dict.fromkeys(("none", "never", "unattended", "automatic"), "none")
)
_AFTER_WORDS = "predecessor predecessors dependson waitsfor follows"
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
            help=f"Mean working time between random absences. {_DURATION}",
            since=2,
        ),
        Column("sickness_mean_length", cells.length, "meanlength", help="By the clock.", since=2),
    ),
    "operator people staff workers employees personnel",
)
SKILLS = replace(
    OPERATORS, title="skills", titles="skill skillmatrix skillsmatrix qualifications trainingmatrix"
)
PRODUCTS = Layout(
    "products",
    (
        Column(
            "id",
            cells.text,
            f"product {PRODUCT_WORDS}",
            required=True,
            help=f"Each station's column holds the time for one piece; empty skips the station. {_DURATION}",
        ),
        Column(
            "family",
            syntax.read_spelling,
            "productfamily setupfamily group",
            help="Products of one family share their setups.",
        ),
        replace(KIND, help="Add a second row with kind return if a return takes other times."),
    ),
    "product models times processingtimes items",
)
PRODUCT_LIST = replace(
    PRODUCTS,
    columns=(
        *PRODUCTS.columns,
        STATION,
        Column(
            "time", cells.work_time, "processingtime processing duration cycletime runtime", required=True
        ),
    ),
)
ROUTED_PRODUCT = Column(
    "product",
    cells.text,
    f"{PRODUCT_WORDS} productno productnumber itemnumber itemid partid articleno articlenumber material "
    "materialno materialnumber artikel routingno routing id",
    help="Whose routing this row belongs to. Leave it empty for a job's own steps.",
)
ROUTINGS = Layout(
    "routings",
    (
        ROUTED_PRODUCT,
        replace(KIND, help="Rows with kind return give the product's returns a routing of their own."),
        Column(
            "job",
            cells.text,
            "jobid jobno jobnumber orderid orderno ordernumber ordernr workorder",
            help="For a job's own steps, in place of its product's.",
        ),
        Column(
            "sequence",
            cells.number,
            "seq sequenceno seqno sequencenumber sequenceid operationno opno operationnumber "
            "opnumber operationnr opnr operationsequence operationseq opseq oprseq stepno "
            "stepnumber stepnr steporder position pos reihenfolge",
            help="A step waits for those with lower numbers.",
        ),
        Column(
            "step",
            syntax.read_step,
            "stepid stepname operation operationid operationcode operationname op opcode opname "
            "task activity process processstep operationactivity vorgang arbeitsgang",
            help="Rows of one step are alternatives: it is done at any one of their stations.",
        ),
        replace(
            STATION,
            synonyms=f"{STATION_WORDS} machineno machinecode workcenterno workcentreno workcenterid "
            "workcentreid workcentercode workcentrecode resourceid wc workctr machinecenter "
            "equipment arbeitsplatz maschine",
            may_be_empty=True,
        ),
        Column("time", cells.length, help=f"For one piece; it may have decimals. {_DURATION}"),
        Column("fixed", cells.length, help="For the whole lot, whatever its quantity."),
        Column("setup", cells.length, help="From anything else, where the setups sheet has no entry."),
        Column("wait", cells.length, help="How long the job rests afterwards, through closed hours too."),
        Column(
            "after",
            syntax.read_ids,
            f"{_AFTER_WORDS} afterstep aftersteps previous previousstep previousoperation "
            "previousoperationno blockedby",
            help="The steps that it waits for, as 'cut, drill', in place of its sequence number.",
        ),
    ),
    "routing routes route steps operations routingsheet routinglines routingsteps routingoperations",
)
_read_time_unit = cells.one_of("time unit", UNIT_WORDS)
# Read on a routing sheet, but never written.
ROUTING_EXTRAS = (
    PRODUCTS.columns[1],
    Column("rate", cells.number),
    Column("move", cells.length),
    Column("is_fixed", cells.one_of("answer", syntax.TRUTH_WORDS), "isfixedtime"),
    Column("per", syntax.read_basis, "basis timebasis timeper basequantity baseqty perquantity perqty"),
    Column("time_unit", _read_time_unit, "unit uom timeuom unitoftime zeiteinheit"),
    *(
        Column(f"{field}_time_unit", _read_time_unit, f"{field}unit {field}timeuom {field}timeunitofmeascode")
        for field in ("setup", "run", "wait", "move")
    ),
)
# The fields whose headers are read word by word, with their units.
FIGURES = frozenset({"time", "rate", "fixed", "setup", "wait", "move"})
PRECEDENCE = Layout(
    "precedence",
    (
        PRODUCT,
        replace(KIND, help="Rows with kind return replace the product's other rows for its returns."),
        Column(
            "before", cells.text, "first predecessor from", refers="station", help="This station comes first."
        ),
        Column("after", cells.text, "then successor to", refers="station"),
    ),
    "precedences",
)
SETUP_FROM = Column(
    "from",
    cells.text,
    "fromproduct fromfamily fromto before previous",
    required=True,
    refers="label",
    help="The product or family before, alone or with :order or :return.",
)
SETUP_LIST = Layout(
    "setups",
    (
        STATION,
        SETUP_FROM,
        Column("to", cells.text, "toproduct tofamily after next", required=True, refers="label"),
        Column(
            "setup",
            cells.duration,
            "setuptime time duration changeover changeovertime value",
            required=True,
            help=_DURATION,
        ),
    ),
    "setup setuptimes setupmatrix changeovers changeover",
)
_JOB_DETAILS = (
    Column(
        "release",
        cells.release,
        "releasedate releasetime released releaseat arrival "
        "arrivaldate arrivaltime ready readydate available earlieststart",
        help=f"When work may begin. {_MOMENT}",
    ),
    Column(
        "due",
        cells.due,
        "duedate duetime dueat dueby dueon deadline deliverydate delivery promised promiseddate",
        help=f"Empty means no due date. A date alone means the end of that day. {_MOMENT}",
    ),
    replace(QUANTITY, help="Multiplies processing, not setups. Empty means 1."),
    Column(
        "weight",
        cells.number,
        "tardinessweight priorityweight importance",
        help="Multiplies the job's tardiness. Empty means 1.",
    ),
    Column("known_at", cells.release, "known", help="When the job becomes known, if before its release."),
    Column(
        "after",
        syntax.read_ids,
        f"{_AFTER_WORDS} afterjob afterjobs",
        help="The jobs that must be complete before it begins, as 'J1, J2'.",
        since=2,
    ),
    Column(
        "promise_margin",
        cells.duration,
        help="Makes the due date a promise, which plans aim to keep with this much time to spare.",
        since=2,
    ),
    Column("notes", notes.read_notes, "note", since=2),
)
JOBS = Layout(
    "jobs",
    (Column("id", cells.text, f"job {JOB_WORDS}", required=True), KIND, PRODUCT, *_JOB_DETAILS),
    "job orders orderlist joblist workorders",
    by_data=notes.note_column,
)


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
            help=_MOMENT,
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
HOLIDAYS = Layout("holidays", (Column("date", cells.day, "day holiday", required=True),), "holiday")
_PERIOD = (
    Column("from", cells.moment, "start begin starttime startdate", required=True, help=_MOMENT),
    Column("to", cells.moment, "end until endtime enddate", required=True),
    ANY_STATION,
    UNIT,
)
MAINTENANCE = Layout("maintenance", _PERIOD, "plannedmaintenance")
OVERTIME = Layout("overtime", (*_PERIOD, replace(OPERATOR, help="Who works it. It opens their stations.")))
_PIN_START = Column(
    "start", cells.moment, "starttime", help="When a pinned operation's processing must start."
)
PINS = Layout("pins", (JOB, STATION, _PIN_START, UNIT, STEP, replace(OPERATOR, help="Who begins it.")), "pin")
# Written only where a `job_changed` needs them.
CHANGE_COLUMNS = (
    Column(
        "new_steps",
        cells.text,
        help="For job_changed: the name that its rows have under `job` in the routings sheet.",
        since=2,
    ),
    Column("clears", syntax.read_cleared, help="For job_changed: due, notes, or both.", since=2),
)
EVENTS = Layout(
    "events",
    (
        Column("type", cells.one_of("event type", _EVENT_WORDS), "eventtype event", required=True),
        Column("at", cells.moment, "time when timestamp date", required=True, help=_MOMENT),
        replace(JOB, required=False, refers=None, help="For job_added, the new job's id."),
        replace(STATION, required=False),
        UNIT,
        Column(
            "duration", cells.duration, "length downtime", help=f"Of a breakdown or an absence. {_DURATION}"
        ),
        replace(KIND, synonyms="jobtype"),
        replace(PRODUCT, required=False),
        *_JOB_DETAILS,
        _PIN_START,
        STEP,
        OPERATOR,
        Column("id", cells.text, "eventid"),
        *CHANGE_COLUMNS,
    ),
    "event disturbances",
    by_data=notes.note_column,
)

SHEETS = (
    SETTINGS,
    STATIONS,
    OPERATORS,
    PRODUCTS,
    ROUTINGS,
    SETUP_LIST,
    JOBS,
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
NEWER_SHEETS = (OPERATORS, ROUTINGS, ABSENCES)


def _words(layouts: Iterable[Layout], newest: int) -> frozenset[str]:
    columns = (column for layout in layouts for column in layout.columns if column.since <= newest)
    return frozenset({"setting", "value", *(word for column in columns for word in column.words)})


HEADER_WORDS = _words((*SHEETS, PRODUCT_LIST), newest=2)
# Stations and products of these names cannot head a matrix, for they would pass for the columns of a list.
LIST_WORDS = _words((PRODUCT_LIST, *(layout for layout in SHEETS if layout is not ROUTINGS)), newest=1)
