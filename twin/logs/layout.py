"""The columns of a log, and the names that ERP systems and process mining give them."""

from dataclasses import replace
from functools import cache

from twin.files.tables import cells
from twin.files.tables.columns import Column, Layout
from twin.files.tables.grid import folded
from twin.files.tables.samples import Sample
from twin.files.vocabulary import JOB, KIND, MADE, OPEN, PRODUCT, QUANTITY, STATION, UNIT, could_count
from twin.logs import words
from twin.logs.yields import yield_column

_PLANNED = "plan|sched|expect|target|basic|std|standard|norm|soll|cost|rate|price"
_RESOURCE = "resource orgresource"
_ACTIVITY = "activity conceptname activityname task"


def _of_cases(synonyms: str) -> str:
    """Process mining tools put `case:` before the attributes of a whole order."""
    return " ".join([synonyms, *(f"case{word}" for word in synonyms.split())])


def _holds_numbers(sample: Sample) -> bool:
    return not sample.cells or sample.numbers is not None


def _are_kinds(sample: Sample) -> bool:
    known = sum(folded(text) in (*words.KIND_OF, words.RUN_OR_REWORK) for text in sample.texts)
    return 2 * known >= len(sample.texts)


def _names_kinds(sample: Sample) -> bool:
    kinds = {words.KIND_OF.get(folded(text)) for text in sample.texts if len(text) > 1}
    return _are_kinds(sample) and bool(kinds & {"setup", "breakdown"})


def _are_transitions(sample: Sample) -> bool:
    said = set(map(folded, sample.texts))
    return said <= words.OPENING | words.CLOSING | words.NEITHER and bool(said & words.OPENING)


def _are_directions(sample: Sample) -> bool:
    try:
        return all(KIND.read(cell, cells.Conventions()) for cell in sample.cells)
    except ValueError:
        return any(folded(text) in ("order", "return") for text in sample.texts)


def _could_be_done(sample: Sample) -> bool:
    is_other = sample.says(f"(?:{_PLANNED}|scrap|rework|time|duration|date|work|unit)\\w*|%|percent|by")
    return could_count(MADE)(sample) and not is_other and not sample.holds_dates


def _could_be_quantity(sample: Sample) -> bool:
    """A log has many other whole numbers, such as its people's and its operations'."""
    is_other = sample.says(f"{MADE}|{OPEN}|scrap\\w*|reject\\w*|rework\\w*|mrb|defect\\w*|loss|work")
    is_likely = sample.speaks_of_pieces or sample.says("amount|lot|batch|size|units|volume|parts")
    return (
        is_likely
        and not is_other
        and bool(sample.numbers and QUANTITY.could_be and QUANTITY.could_be(sample))
    )


_JOB = replace(
    JOB,
    best_word="manufacturingorder productionorder prodorderno",
    synonyms=f"{JOB.synonyms} workorderno workorderid caseid case caseconceptname "
    "mo wo productionid aufnr auftrag",
    may_be_empty=True,
    refers=None,
)
_STATION_WORDS = " ".join(word for word in STATION.synonyms.split() if word != "resource")
_STATION_WORDS += " workcenterid workcenterno machinecenter machinename equipment arbpl arbeitsplatz maschine"
_COLUMNS = (
    Column(
        "start",
        cells.instant,
        "actualstart actualstartdate actualstarttime starttimestamp fromtime fromtimetimelogs starttime "
        "startdate startdatetime datestart started startedat startedon begin from startingtime "
        "startingdate clockin timein confirmedexecutionstartdate confirmedexecutionstarttime "
        "executionstartdate executionstarttime actstartdate actstarttime isdz beginn timestart",
        may_be_empty=True,
        best_word="actualstart fromtime",
    ),
    Column(
        "end",
        cells.instant,
        "actualenddate actualendtime completetimestamp endtimestamp totimetimelogs endtime enddate "
        "enddatetime dateend datefinished finish finished finishedat finishdate finishtime ended endedat "
        "stop stoptime complete completed completedat to endingtime endingdate clockout timeout "
        "actualfinish actualfinishdate actualfinishtime confirmedexecutionenddate "
        "confirmedexecutionendtime executionfinishdate executionfinishtime actfinishdate actfinishtime "
        "iedz ende timecomplete timetimestamp timestamp",
        may_be_empty=True,
        best_word="actualend totime",
    ),
    Column("date", cells.day, "isdd workdate shiftdate day datum postingdate"),
    Column("end_date", cells.day, "iedd"),
    Column(
        "transition",
        cells.text,
        "lifecycletransition lifecycle event eventtype action",
        fits=_are_transitions,
    ),
    Column(
        "duration",
        cells.length,
        "realduration actualduration timeinmins totaltimeinmins actualtime runtime worktime machinetime "
        "dauer",
    ),
    replace(
        PRODUCT,
        synonyms=_of_cases(
            f"product {PRODUCT.synonyms} productionitem finalproduct material matnr artikel partdesc "
            "partdescription partname itemname"
        ),
        required=False,
    ),
    replace(KIND, synonyms="jobtype ordertype direction", fits=_are_directions, could_be=None),
    Column(
        "done",
        cells.quantity,
        "qtycompleted completedqty totalcompletedqty quantitycompleted completedquantity qtydone "
        "quantitydone piecesdone qtyproduced producedqty producedquantity quantityproduced produced "
        "goodqty qtygood goodquantity goodpieces good yield yieldqty yieldquantity confirmedyield "
        "confirmationyieldquantity confirmedqty outputquantity output lmnga gmnga gutmenge",
        fits=_holds_numbers,
        could_be=_could_be_done,
    ),
    Column(
        "rejected",
        cells.quantity,
        "qtyrejected rejectedqty rejectedquantity rejects scrap scrapped scrapqty qtyscrapped qtyscrap "
        "scrapquantity confirmedscrap confirmationscrapquantity processlossqty xmnga ausschuss",
        fits=_holds_numbers,
    ),
    Column(
        "reworked",
        cells.quantity,
        "qtyformrb qtyreworked reworkqty qtyrework reworkquantity confirmationreworkquantity rmnga",
        fits=_holds_numbers,
    ),
    replace(
        QUANTITY,
        read=cells.quantity,
        best_word="workorderqty orderqty orderquantity qtytomanufacture forquantity operationquantity",
        synonyms=_of_cases(
            f"quantity {QUANTITY.synonyms} workorderqty plannedqty targetqty targetquantity menge"
        ),
        could_be=_could_be_quantity,
        unless="done",
    ),
    replace(UNIT, fits=_holds_numbers, could_be=None),
    Column("setup", cells.length, "setuptime changeover setupduration"),
    Column("setup_start", cells.instant, "setupstarted"),
    Column(
        "type",
        cells.text,
        "reporttype bookingtype recordtype entrytype timetype activitytype labortype eventtype category "
        "lossreason loss",
        fits=_are_kinds,
        recognises=_names_kinds,
    ),
    Column("rework", cells.text, "isrework reworkflag iscorrectivejobcard nacharbeit"),
    Column("status", cells.text, "state docstatus"),
    Column("reversed", cells.text, "isreversed cancelled canceled stokz"),
    Column("reversal", cells.text, "isreversal stzhl"),
    Column("marks", cells.text),
    Column("due", cells.instant, _of_cases("due duedate deadline deliverydate datedeadline promiseddate")),
    Column("release", cells.instant, _of_cases("release releasedate released releasedat orderdate")),
)
_STEP = Column(
    "step",
    cells.text,
    f"stepid stepname operation operationname {_ACTIVITY} orderoperation operationactivity operationno opno "
    "vornr vorgang arbeitsgang workorder",
)
_OPERATOR = Column(
    "operator",
    cells.text,
    "operatorid workerid worker employee employeeid employeename user userid person personnelnumber "
    f"pernr mitarbeiter {_RESOURCE}",
    fits=lambda sample: not (sample.says("resource") and words.are_machines(set(sample.texts))),
)


@cache
def log_layout(resource_is_person: bool = False) -> Layout:
    """Process mining's `Resource` is the station, unless it holds people. Then the activity is."""
    others = f"{_ACTIVITY} operation" if resource_is_person else f"{_RESOURCE} {_ACTIVITY} operation"
    station = replace(STATION, synonyms=f"{_STATION_WORDS} {others}", may_be_empty=True)
    # With a test of content, only a slip of the field's own name is refused, and not of its many synonyms.
    columns = (_JOB, station, *_COLUMNS, _STEP, _OPERATOR)
    return Layout(
        "log",
        [replace(each, could_be=each.could_be or (lambda _: False)) for each in columns],
        by_data=yield_column,
    )
