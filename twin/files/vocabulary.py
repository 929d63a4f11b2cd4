"""The columns that scenarios, plans and logs share, and the names that they go by."""

from collections.abc import Collection
from dataclasses import replace

from twin.files.tables import cells
from twin.files.tables.columns import Column
from twin.files.tables.names import Names
from twin.scenario import Scenario

KINDS = ("order", "return")
_KIND_WORDS = dict.fromkeys(("order", "orders", "direct", "forward", "assembly"), "order") | dict.fromkeys(
    ("return", "returns", "returned", "reverse", "disassembly", "rma"), "return"
)
JOB_WORDS = "jobid jobno jobnumber orderid orderno ordernumber ordernr order workorder"
STATION_WORDS = "stationid machine machineid workstation workcenter workcentre resource"
PRODUCT_WORDS = (
    "productid model sku item article part partnumber partno productcode itemcode itemno productname"
)

JOB = Column("job", cells.text, JOB_WORDS, required=True, refers="job")
STATION = Column("station", cells.text, STATION_WORDS, required=True, refers="station")
ANY_STATION = replace(STATION, required=False, help="Leave it empty for the whole shop.")
PRODUCT = Column("product", cells.text, PRODUCT_WORDS, required=True, refers="product")
KIND = Column(
    "kind",
    cells.one_of("kind", _KIND_WORDS),
    "jobtype ordertype type direction flow",
    help="Empty means order.",
)
UNIT = Column("unit", cells.count, "bench unitno", help="Which of the station's units, from 1.")
STEP = Column(
    "step", cells.text, "stepid", help="Needed where the job has several steps at the station.", since=2
)
QUANTITY = Column(
    "quantity", cells.count, "qty quantities pieces pcs lotsize lot orderqty orderquantity amount count"
)


def station_names(scenario: Scenario) -> Names:
    """A station goes by its id or its name."""
    stations = scenario.stations
    return Names("station", (each.id for each in stations), ((each.name, each.id) for each in stations))


def step_named(reference: str, steps: Collection[str]) -> str:
    """The step that a cell means. One that fits none stays as it is, for the caller's checks to name."""
    return reference if reference in steps else Names("step", steps).find(reference) or reference
