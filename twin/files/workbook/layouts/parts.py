"""Parts, their deliveries, and the bill of materials."""

from dataclasses import replace

from twin.files.tables import cells
from twin.files.tables.columns import Column, Layout
from twin.files.tables.samples import Sample
from twin.files.vocabulary import JOB_WORDS, KIND, STATION, could_count
from twin.files.workbook import syntax
from twin.files.workbook.layouts.products import ROUTED_PRODUCT
from twin.files.workbook.layouts.wording import DURATION_HELP, MOMENT_HELP

_COMPONENT_WORDS = (
    "component componentid componentno componentnumber componentcode componentitem componentitemno "
    "componentpart child childitem childpart childpartnumber komponente idnrk"
)
_ITEM_WORDS = (
    "partid partno partnumber partcode item itemid itemno itemnumber itemcode material materialno "
    "materialnumber matnr sku article articleno artikel artikelnummer internalreference no code"
)
_ANY_AMOUNT = r"qty|quantity|pieces|pcs|amount|count|\w*menge|anzahl"
_BOUGHT_WORDS = (
    syntax.TRUTH_WORDS
    | dict.fromkeys(("x", "buy", "bought", "purchase", "purchased", "external"), True)
    | dict.fromkeys(("make", "made", "manufacture", "manufactured", "produce", "prod. order"), False)
    | dict.fromkeys(("assembly", "in-house", "recovered"), False)
)

PART = Column("part", cells.text, f"{_COMPONENT_WORDS} {_ITEM_WORDS}", required=True, refers="part", since=2)
_UOM = Column(
    "uom", cells.text, "unit unitofmeasure unitofmeasurecode baseunit baseunitofmeasure stockuom einheit"
)

PARTS = Layout(
    "parts",
    (
        Column(
            "id",
            cells.text,
            f"part {_COMPONENT_WORDS} {_ITEM_WORDS} product",
            required=True,
            help="Something that steps use or give. Without any row here, no work waits for a part.",
            since=2,
        ),
        Column("name", cells.text, "partname itemname description materialdescription bezeichnung", since=2),
        Column(
            "stock",
            cells.quantity,
            "onhand qtyonhand onhandqty quantityonhand onhandquantity stockonhand instock currentstock "
            "stockqty unrestricted unrestrictedstock inventory actualqty bestand lagerbestand labst "
            "quantity qty available",
            help="On hand at the start. Empty means 0.",
            since=2,
            could_be=could_count(rf"stock|hand|inventory|balance|available|free|\w*bestand|{_ANY_AMOUNT}"),
        ),
        Column(
            "lead_time",
            cells.lead_time,
            "supplierleadtime purchaseleadtime deliveryleadtime leadtimecalculation "
            "planneddeliverytime deliverytime lieferzeit wiederbeschaffungszeit",
            help=f"From an order to its delivery. Empty means that it cannot be bought. {DURATION_HELP}",
            since=2,
            could_be=lambda sample: sample.says(r"lead|leadtime|replenishment time|\w*lieferzeit"),
        ),
    ),
    "part partslist partlist stock stocks inventory onhand components materials lager bestand",
)
# Read on the parts sheet, but never written.
PART_EXTRAS = (
    Column(
        "unusable",
        cells.quantity,
        could_be=could_count("reserved|allocated|committed|blocked|quarantined?|hold|reserviert|gesperrt"),
    ),
    Column(
        "bought",
        cells.one_of("answer", _BOUGHT_WORDS),
        "purchased makebuy makeorbuy procurementtype replenishmentsystem ispurchaseitem canbepurchased",
    ),
    _UOM,
)

DELIVERIES = Layout(
    "deliveries",
    (
        replace(PART, synonyms=f"{PART.synonyms} product"),
        Column(
            "at",
            cells.arrival,
            "confirmeddate confirmeddeliverydate promiseddate promisedreceiptdate eta expected expecteddate "
            "expectedarrival expectedreceiptdate expecteddeliverydate arrival arrivaldate deliverydate "
            "receiptdate due duedate scheduleddate liefertermin lieferdatum date",
            required=True,
            may_be_empty=True,
            help=f"When it can be used. A date alone means the end of that day. {MOMENT_HELP}",
            since=2,
        ),
        Column(
            "quantity",
            cells.quantity,
            "qty orderqty orderquantity orderedqty qtyordered quantityordered ordered pieces pcs menge "
            "bestellmenge",
            since=2,
            could_be=could_count(_ANY_AMOUNT),
            unless="remaining",
        ),
        Column(
            "id",
            cells.text,
            "delivery deliveryid deliveryno po pono ponumber purchaseorder purchaseorderno "
            "purchasingdocument documentno orderreference bestellung",
            help="Optional: for events to name it by.",
            since=2,
        ),
    ),
    "delivery incoming inbound purchases purchaseorders openpurchaseorders openpos pos purchaselines "
    "expecteddeliveries expectedreceipts scheduledreceipts lieferungen bestellungen",
)
# Read on the deliveries sheet, but never written.
DELIVERY_EXTRAS = (
    Column(
        "received",
        cells.quantity,
        "receivedqty qtyreceived quantityreceived receivedquantity delivered deliveredqty qtydelivered "
        "quantitydelivered geliefert",
        fits=lambda sample: sample.numbers is not None and not sample.holds_dates,
        could_be=lambda sample: sample.numbers is not None and _tells_of_receipt(sample),
        unless="remaining",
    ),
    Column(
        "remaining",
        cells.quantity,
        "openqty openquantity qtyopen outstanding outstandingqty outstandingquantity remainingqty "
        "pendingqty stilltobedelivered offenemenge",
        could_be=could_count(r"open|outstanding|remaining|pending|balance|offen\w*"),
        unless="received",
    ),
    Column(
        "status",
        cells.any_text,
        "state postatus linestatus received delivered closed done cancelled",
        could_be=lambda sample: (
            sample.numbers is None
            and (sample.says(r"\w*status|closed|cancell?ed") or _tells_of_receipt(sample))
        ),
    ),
    _UOM,
)


def _tells_of_receipt(sample: Sample) -> bool:
    return sample.says(r"received|delivered|arrived|geliefert\w*") and not sample.is_money


BOM = Layout(
    "bom",
    (
        replace(
            ROUTED_PRODUCT,
            synonyms="parent parentitem parentitemno parentpart parentpartnumber parentmaterial assembly "
            "assemblyno assemblyitem finishedgood finisheditem productid productno productcode model "
            "productionbomno baugruppe item itemno itemcode material sku",
            refers="product",
            help="Whose part it is. Leave it empty for a job's own steps.",
            since=2,
        ),
        replace(
            KIND,
            synonyms="jobtype ordertype direction",
            help="With return, the row is for its returns.",
            since=2,
        ),
        Column(
            "job", cells.text, JOB_WORDS, help="For a job's own parts, in place of its product's.", since=2
        ),
        Column(
            "step",
            syntax.read_step,
            "stepid stepname operation operationid operationname operationno operationnumber operationseq "
            "operationsequence op opno opseq consumedinoperation routinglinkcode activity vorgang",
            help="Without it, the first step uses the part, or the last one gives it.",
            since=2,
        ),
        PART,
        Column(
            "uses", cells.quantity, "used use consumes", help="For each piece, when the step starts.", since=2
        ),
        Column(
            "gives",
            cells.quantity,
            "given recovers produces",
            help="For each piece, when the step is over. 0.7 or 70% is seven in ten.",
            since=2,
        ),
    ),
    "boms billofmaterials billofmaterial billsofmaterials bomlines bomitems stückliste stücklisten",
)
# Read in a bill of materials, but never written.
BOM_EXTRAS = (
    Column(
        "quantity",
        cells.quantity,
        "qty qtyper quantityper qtyperunit quantityperunit qtyperpiece qtyperassembly qtyperparent "
        "componentqty componentquantity requiredqty qtyrequired usage pieces pcs menge",
        could_be=could_count(_ANY_AMOUNT),
        unless="uses",
    ),
    Column(
        "per",
        cells.quantity,
        "basequantity baseqty bomquantity bomqty parentqty parentquantity batchsize basismenge",
        could_be=could_count("base|basis|batch|lot|per"),
    ),
    Column(
        "recovery",
        cells.share,
        "recoveryrate recoveryyield returnyield reuserate salvagerate",
        could_be=could_count(r"recover\w*|reus\w*|salvag\w*|harvest\w*|yield"),
        unless="yield gives",
    ),
    Column("yield", cells.share, "yieldrate ausbeute"),
    Column(
        "scrap",
        cells.share,
        "scraprate scrapfactor componentscrap waste wastage ausschuss",
        could_be=could_count("scrap|waste|wastage|loss|attrition|shrinkage"),
    ),
    Column("level", cells.text, "bomlevel explosionlevel lvl stufe"),
    replace(STATION, required=False),
    _UOM,
)
# A bill of materials whose rows are all for returns.
YIELDS = replace(BOM, title="yields", titles="yield returnyields recovery recoveries disassemblybom")
