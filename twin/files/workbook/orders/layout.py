"""The columns of an order list: their headers in the usual systems, and how their content gives them away."""

import re
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from twin.files.tables import cells
from twin.files.tables.columns import Column, Layout
from twin.files.tables.grid import Cell, folded
from twin.files.tables.samples import Sample
from twin.files.vocabulary import KIND_WORDS, MADE, OPEN, is_unqualified
from twin.files.workbook.layouts import JOBS
from twin.files.workbook.orders.statuses import is_closed, status_of, tick_of

# Under these headers an order may have several lines.
SALES_WORDS = (
    "salesorder salesorderno salesordernumber salesorderid orderreference salesdocument salesdoc sddocument "
    "documentno vbeln verkaufsbeleg vertriebsbeleg kundenauftrag auftragsreferenz belegnr sale so sono"
)
_WEAK_IDS = "no number nr reference ref referenz name"
_OTHER_DATES = (
    r"created|creation|entered|entry|modified|updated?|changed?|ordered|order date|date order|posting"
    r"|document|transaction|invoice\w*|expir\w*|validity|start\w*|begin|actual|effective|release\w*|printed"
    r"|activity|erdat|aedat|audat|gstr[psi]|g[le]tri|ftrm[sip]|\w*start\w*|ist\w*|angelegt|erfass\w*|belegdatum"
)
_DUE_HINTS = (
    r"due|deadline|deliver\w*|ship\w*|promis\w*|wanted|need\w*|required|requested|latest|finish|date|week"
    r"|\w*termin|fällig\w*|liefer\w*"
)
_OTHER_STATUSES = (
    r"components?|materials?|readiness|availability|reservation|invoic\w*|billing|payment|activity|credit"
    r"|operations?|user|anwenderstatus|ship to|bill to|address"
)
_MEASURES = re.compile(
    r"kg|g|t|lbs?|m|mm|cm|ft|m2|m3|l|box(es)?|packs?|pallets?|cartons?|pairs?|sets?|dozens?"
)


def _text(cell: Cell, _: cells.Conventions) -> str | None:
    return cells.any_text(cell) or None


def _fits_id(sample: Sample) -> bool:
    """A row's own number and Odoo's export key are no order's. `Name` may be a customer's."""
    texts = sample.texts
    if any(text.startswith("__export__") for text in texts):
        return False
    is_counter = sample.says("no|nr") and sample.numbers == list(range(1, len(texts) + 1))
    is_coded = all(re.search("[0-9]", text) for text in texts[:-1] or texts)
    return folded(sample.header) not in _WEAK_IDS.split() or (is_coded and not is_counter)


def _looks_like_ids(sample: Sample) -> bool:
    is_coded = all(re.fullmatch(r"[^\W\d]\S*[0-9]\S*", text) for text in sample.texts)
    return is_coded and len(set(sample.texts)) == len(sample.texts) and not sample.holds_dates


def _fits_line(sample: Sample) -> bool:
    """`Line` may be a production line's name, and `Item` the product."""
    return sample.says("id|name") or sample.numbers is not None or not sample.cells


def _fits_kind(sample: Sample) -> bool:
    """An ERP's order type is one of its own codes."""
    return folded(sample.header) == "kind" or any(folded(text) in KIND_WORDS for text in sample.texts)


def _could_be_kind(sample: Sample) -> bool:
    words = set(map(folded, sample.texts))
    is_near = sample.says("type|direction|flow") and get_close_matches("return", words, cutoff=0.7)
    return bool(is_near) or any(KIND_WORDS.get(word) == "return" for word in words)


def _fits_moment(sample: Sample) -> bool:
    """`Delivery` may be a document's number, `Available` a quantity, and `Released` a tick."""
    is_plain = sample.says("date|time|due|deadline|release|arrival|ms|s|min|h|d")
    is_count = sample.numbers is not None and not sample.has_calendar
    return is_plain or is_count or sample.holds_dates or not sample.cells


def _could_be_due(sample: Sample) -> bool:
    is_other = sample.says(_OTHER_DATES) and not sample.says(r"due|deadline|promis\w*|deliver\w*")
    if is_other or sample.speaks_of_pieces:
        return False
    is_counted = any(re.match(r"(kw|cw|wk?|week)? ?[0-9]", text.lower()) for text in sample.texts)
    return sample.holds_dates or (is_counted and sample.says(_DUE_HINTS) and not sample.says("to|address|%"))


def _could_be_release(sample: Sample) -> bool:
    return sample.holds_dates and sample.says(r"earliest|not before|frühest\w*")


def _holds_pieces(sample: Sample) -> bool:
    return not sample.cells or (sample.numbers is not None and not (sample.is_money or sample.holds_dates))


def _may_be_ticks(sample: Sample) -> bool:
    """A 1 under `Done` is one piece, or all of them."""
    return not sample.speaks_of_pieces and {"1"} <= set(sample.texts) <= {"0", "1"}


def _fits_made(sample: Sample) -> bool:
    is_flag = _may_be_ticks(sample) and status_of(sample.header)
    is_plain = is_unqualified(sample) or sample.says("^(qty|quantity) (produced|delivered)$")
    return _holds_pieces(sample) and is_plain and not is_flag


def _could_count(sample: Sample, words: str) -> bool:
    is_other = sample.says("amount|time|hours|days|weight|by|no|number|scrap|materials?")
    return _holds_pieces(sample) and any(sample.numbers or ()) and sample.says(words) and not is_other


def _could_be_status(sample: Sample) -> bool:
    if sample.says(_OTHER_STATUSES):
        return False
    statuses = {status_of(text, sample.header) for text in set(sample.texts)}
    is_named = sample.says(r"\w*status|state|stage|phase|stat|zustand")
    return any(map(is_closed, statuses)) or (is_named and None in statuses)


def _fits_flag(sample: Sample) -> bool:
    """Ticks, statuses, or the dates on which orders were closed."""
    texts = set(sample.texts)
    is_status = any(status_of(text, sample.header) for text in texts if tick_of(text) is None)
    return is_status or sample.holds_dates or all(tick_of(text) is not None for text in texts)


def _fits_closed(sample: Sample) -> bool:
    return _fits_flag(sample) and is_unqualified(sample) and not _may_be_ticks(sample)


def _could_be_closed(sample: Sample) -> bool:
    """It is asked for even where a status has its column, since it may close a row that that leaves open."""
    says_closed = any(is_closed(status_of(text, sample.header)) for text in set(sample.texts))
    is_second = sample.says(r"\w*status|state") and not sample.says(_OTHER_STATUSES)
    return says_closed and (is_second or _may_be_ticks(sample))


def _fits_cancelled(sample: Sample) -> bool:
    return sample.says("reason|abgru|absagegrund") or _fits_flag(sample)


def _could_be_measure(sample: Sample) -> bool:
    is_other = sample.says(r"weight|volume|size|length|width|height|packag\w*|gewei|voleh|\w*gewicht\w*")
    return not is_other and all(_MEASURES.fullmatch(text.lower()) for text in sample.texts)


def _could_never_be(_: Sample) -> bool:
    return False


def _widened(field: str, words: str = "", **tests: Any) -> Column:
    """A column of the jobs sheet, with the words that other systems have for it."""
    (column,) = (each for each in JOBS.columns if each.field == field)
    return replace(column, synonyms=f"{column.synonyms} {words}", **tests)


_WIDENED = (
    _widened(
        "id",
        "workorderno workordernumber workorderid wo wono productionorder productionorderno prodorderno "
        "prodorder manufacturingorder manufacturingorderno mo mono aufnr auftrag auftragsnummer auftragsnr "
        f"fertigungsauftrag faauftragsnr {_WEAK_IDS} {SALES_WORDS} externalid",
        fits=_fits_id,
        recognises=_looks_like_ids,
    ),
    _widened("kind", fits=_fits_kind, could_be=_could_be_kind),
    _widened(
        "product",
        "productionitem itemtomanufacture material materialnumber materialno matnr plnbez sourceno productno "
        "productnumber itemnumber itemid productvariant products artikel artikelnummer artikelnr "
        "materialnummer produkt herkunftsnr",
    ),
    _widened("release", fits=_fits_moment, could_be=_could_be_release),
    _widened(
        "due",
        "datedeadline commitmentdate itemdeliverydate promiseddeliverydate expecteddeliverydate "
        "requesteddeliverydate reqdelivdate requireddate requiredby reqdbydate needby needbydate needdate "
        "shipmentdate shippingdate shipdate shipby planneddeliverydate delivdate edatu vdatu basicfinishdate "
        "basicfinish basicfindate basfindate gltrp fälligkeitsdatum fälligkeit fällig frist liefertermin "
        "lieferdatum wunschlieferdatum eckendtermin eckende expecteddate plannedenddate plannedend "
        "plannedfinish plannedfinishdate planneddate dateplannedfinished scheduledfinishdate scheduledfinish "
        "scheduledend gltrs endtermin endingdatetime endingdate enddate finishdate datefinished end",
        fits=_fits_moment,
        could_be=_could_be_due,
    ),
    _widened(
        "quantity",
        "quantitytoproduce qtytoproduce qtytomanufacture quantitytomanufacture produceqty productqty "
        "productuomqty ordered orderedqty orderedquantity qtyordered quantityordered plannedqty "
        "plannedquantity targetqty targetquantity totalorderquantity totalquantity gamng psmng kwmeng menge "
        "auftragsmenge sollmenge gesamtmenge bestellmenge stückzahl anzahl",
        read=cells.quantity,
        unless="remaining",
    ),
)
# They make a job's id, quantity and notes, or leave its row out.
_EXTRAS = (
    Column(
        "line",
        _text,
        "lineno linenumber linenr lineid orderline orderlineno lineitem salesdocumentitem salesorderitem "
        "posnr position pos positionsnummer zeilennr idx item itemno",
        fits=_fits_line,
        could_be=_could_never_be,
    ),
    Column(
        "produced",
        cells.quantity,
        "producedqty producedquantity qtyproduced quantityproduced manufacturedqty manufacturedquantity "
        "finishedquantity finishedqty quantityfinished completedquantity completedqty quantitycompleted "
        "qtycompleted qtycomplete qtydone quantitydone doneqty confirmedyield confirmedyieldquantity yield "
        "igmng gutmenge rückgemeldetemenge rückgemeldetegutmenge istmenge fertiggestelltemenge made "
        "completed done finished",
        fits=_fits_made,
        could_be=lambda sample: _could_count(sample, MADE),
        unless="delivered remaining",
    ),
    Column(
        "delivered",
        cells.quantity,
        "deliveredqty deliveredquantity qtydelivered quantitydelivered deliveryquantity shippedqty "
        "shippedquantity qtyshipped quantityshipped shipped grquantity wemng geliefertemenge geliefert",
        fits=_fits_made,
        could_be=_could_never_be,
    ),
    Column(
        "remaining",
        cells.quantity,
        "remainingquantity remainingqty qtyremaining quantityremaining outstandingquantity outstandingqty "
        "openquantity openqty qtyopen pendingqty pendingquantity qtytodeliver balanceqty outstanding "
        "restmenge offenemenge",
        fits=_fits_made,
        could_be=lambda sample: _could_count(sample, OPEN),
        unless="produced delivered",
    ),
    Column(
        "uom",
        _text,
        "unitofmeasurecode unitofmeasure productunitofmeasure productuom productuomid unit salesunit "
        "baseunit baseunitofmeasure stockuom um gmein amein vrkme meins mengeneinheit basismengeneinheit "
        "einheit einheitencode me",
        fits=lambda sample: sample.numbers is None,
        could_be=_could_be_measure,
    ),
    Column(
        "status",
        _text,
        "state orderstatus jobstatus workorderstatus systemstatus sttxt overallstatus gbsta gbstk "
        "auftragsstatus linestatus docstatus",
        fits=is_unqualified,
        could_be=_could_be_status,
    ),
    Column(
        "closed",
        _text,
        "linestatus deliverystatus lfsta done completed complete finished deliverycompleted elikz "
        "completelyshipped shipped delivered erledigt orderstatus systemstatus state docstatus",
        fits=_fits_closed,
        could_be=_could_be_closed,
    ),
    Column(
        "cancelled",
        _text,
        "canceled deleted deletionflag loekz reasonforrejection rejectionreason abgru absagegrund "
        "löschvormerkung storniert",
        fits=_fits_cancelled,
        could_be=_could_never_be,
    ),
    Column(
        "customer",
        _text,
        "customername selltocustomername soldtopartyname soldtoparty client party partner partnerid "
        "selltocustomerno customerno kunde kundenname auftraggeber kunnr",
        could_be=_could_never_be,
    ),
)
_BY_FIELD = {column.field: column for column in _WIDENED}
ORDERS = replace(
    JOBS, columns=(*(_BY_FIELD.get(each.field, each) for each in JOBS.columns), *_EXTRAS), is_export=True
)


def orders_layout(has_own_steps: bool) -> Layout:
    """Where some jobs have steps of their own, a job need not have a product."""
    product = replace(_BY_FIELD["product"], required=not has_own_steps)
    return replace(ORDERS, columns=[product if each.field == "product" else each for each in ORDERS.columns])
