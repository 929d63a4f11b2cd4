"""The columns that scenarios, plans and logs share, and the names that they go by."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

from twin.files.tables import cells
from twin.files.tables.columns import Column
from twin.files.tables.grid import folded
from twin.files.tables.names import Names
from twin.files.tables.numbers import PIECE_UNITS
from twin.files.tables.samples import Sample
from twin.scenario import Scenario

KINDS = ("order", "return")
KIND_WORDS = dict.fromkeys(("order", "orders", "direct", "forward", "assembly"), "order") | dict.fromkeys(
    ("return", "returns", "returned", "reverse", "disassembly", "rma", "returnorder", "retoure"), "return"
)
# Words in the header of a quantity that is not the one ordered: what is made of it, and what is left.
MADE = (
    r"produced|made|manufactured|built|done|completed?|finished|delivered|shipped|received|confirmed|good"
    r"|yield|progress|gefertigt\w*|geliefert\w*|rückgem\w*|fertig"
)
OPEN = (
    r"remain\w*|outstanding|open|left|balance|pending|to (go|do|make|produce|manufacture|build)"
    r"|backlog|backorder\w*|rest\w*|offen\w*"
)
_HARMLESS_REMARKS = PIECE_UNITS | {"", "gmein", "base", "ordered", "total", "salesorderitem"}
_MAYBE_PIECES = (
    r"amount|lot|batch|size|units|count|volume|vol|demand|ordered|required|needed|to (make|produce|build)"
    r"|^number$"
)
# Words in the header of whole numbers that count no pieces.
_NOT_PIECES = (
    r"id|no|nr|num|number(?! of)|\w*nummer|code|key|sr|sno|row|index|idx|line|pos|position|item|seq|sequence"
    r"|order|po|ref|reference|prio\w*|rank|level|criticality|rev|revision|version|year|month|week|day|days"
    r"|age|delay|time|hours?|minutes?|duration|weight|kg|length|width|height|mm|plant|werks?|company"
    r"|warehouse|location|customer|party|phone|zip|status|state|docstatus|type|group|controller|supervisor|mandt|%"
)
JOB_WORDS = "jobid jobno jobnumber orderid orderno ordernumber ordernr order workorder"
STATION_WORDS = "stationid machine machineid workstation workcenter workcentre resource"
OPERATOR_WORDS = (
    "operatorid operatorname worker workerid workername employee employeeid employeename person "
    "mitarbeiter bediener"
)
_PEOPLE = (
    r"operators?|workers?|employees?|persons?|people|staff|crew|who|(run|operated) by|mitarbeiter|bediener"
)
PRODUCT_WORDS = (
    "productid model sku item article part partnumber partno productcode itemcode itemno productname"
)


def is_unqualified(sample: Sample) -> bool:
    """`Qty (boxes)` is not the pieces to make, nor `Status (Operations)` that of the order."""
    remarks = map(folded, re.findall(r"[(\[]([^()\[\]]*)[)\]]", sample.header))
    return all(remark.removeprefix("in") in _HARMLESS_REMARKS for remark in remarks)


def _could_be_quantity(sample: Sample) -> bool:
    is_money = sample.is_money and folded(sample.header) != "total"
    if sample.speaks_of_pieces or (sample.says(_MAYBE_PIECES) and not (is_money or sample.holds_dates)):
        return sample.numbers != [1] * len(sample.cells) and any(
            re.search("[0-9]", text) for text in sample.texts
        )
    numbers = [] if is_money or sample.holds_dates or sample.says(_NOT_PIECES) else sample.numbers or []
    return any(number > 1 for number in numbers) and not any(number % 1 for number in numbers)


def could_count(words: str) -> Callable[[Sample], bool]:
    """A test for a column of numbers, not all 0, whose header has one of these words."""
    return lambda sample: sample.says(words) and not sample.is_money and any(sample.numbers or ())


def could_name_people(sample: Sample) -> bool:
    return sample.says(_PEOPLE) and not sample.is_money


JOB = Column("job", cells.text, JOB_WORDS, required=True, refers="job")
STATION = Column("station", cells.text, STATION_WORDS, required=True, refers="station")
ANY_STATION = replace(STATION, required=False, help="Leave it empty for the whole shop.")
PRODUCT = Column("product", cells.text, PRODUCT_WORDS, required=True, refers="product")
KIND = Column(
    "kind",
    cells.one_of("kind", KIND_WORDS),
    "jobtype ordertype type direction flow",
    help="Empty means order.",
)
UNIT = Column(
    "unit",
    cells.count,
    "bench unitno",
    could_be=could_count("unit|bench|machine|spindle"),
    help="Which of the station's units, from 1.",
)
STEP = Column(
    "step", cells.text, "stepid", help="Needed where the job has several steps at the station.", since=2
)
OPERATOR = Column(
    "operator", cells.text, OPERATOR_WORDS, refers="operator", since=2, could_be=could_name_people
)
QUANTITY = Column(
    "quantity",
    cells.pieces,
    "qty quantities pieces pcs lotsize orderqty orderquantity count",
    fits=lambda sample: is_unqualified(sample) and not sample.is_money,
    could_be=_could_be_quantity,
)


def station_names(scenario: Scenario) -> Names:
    """A station goes by its id or its name."""
    stations = scenario.stations
    return Names("station", (each.id for each in stations), ((each.name, each.id) for each in stations))


def step_named(reference: str, steps: Collection[str]) -> str:
    """The step that a cell means. One that fits none stays as it is, for the caller's checks to name."""
    return reference if reference in steps else Names("step", steps).find(reference) or reference
