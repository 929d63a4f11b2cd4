"""The columns that scenarios, plans and logs share, and the names that they go by."""

from dataclasses import replace

from twin.files.tables import cells
from twin.files.tables.columns import Column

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
QUANTITY = Column(
    "quantity", cells.count, "qty quantities pieces pcs lotsize lot orderqty orderquantity amount count"
)
