"""What an order's status says: whether it is still to be made."""

import re
from typing import Literal

from twin.files.tables.grid import folded

# One that is `unsure` is planned, though it is no firm order or is on hold.
Status = Literal["open", "unsure", "done", "cancelled"]

_WORDS: dict[Status, str] = {
    "open": "open new created entered draft request requested proposed planned firmplanned firm firmed "
    "scheduled approved confirmed submitted accepted released assigned waiting pending queued todo backlog "
    "notstarted started inprocess inprogress progress inproduction inwork wip processing running active "
    "ongoing late overdue delayed partial partiallydone partiallycompleted partiallydelivered "
    "partlydelivered partiallyshipped notdelivered todeliver todeliverandbill topay sale salesorder locked "
    "stockreserved stockpartiallyreserved notyetprocessed partiallyprocessed beingprocessed "
    "offen neu angelegt eröffnet entwurf geplant festgeplant bestätigt freigegeben inarbeit inbearbeitung "
    "begonnen teilgeliefert",
    "unsure": "ready hold onhold stopped paused suspended blocked quote quotation quotationsent sent inquiry "
    "simulated pendingapproval pendingprepayment angebot gesperrt angehalten simuliert",
    "done": "done complete completed finished closed toclose tobill shipped delivered fullydelivered "
    "fullyshipped fulfilled invoiced produced completelyprocessed technicallycompleted "
    "erledigt fertig beendet abgeschlossen geschlossen geliefert abzuschließen",
    "cancelled": "cancelled canceled cancel void voided deleted rejected aborted withdrawn "
    "storniert abgebrochen abgesagt gelöscht",
}
_BY_WORD = {folded(word): status for status, words in _WORDS.items() for word in words.split()}
# SAP lists all the codes that hold, as in `REL PCNF PRT`. Of these the first that is among them decides.
_SAP_CODES: tuple[tuple[Status, str], ...] = (
    ("done", "DLV CNF GLFT RÜCK"),
    ("cancelled", "DLFL DLT LÖVM LÖKZ"),
    ("done", "TECO CLSD TABG ABGS"),
    ("unsure", "LKD SPER"),
    ("open", "CRTD REL PREL PCNF PDLV EROF FREI TFRE TRÜC TGLI"),
)
_SAP_PROGRESS: dict[str, Status] = {"a": "open", "b": "open", "c": "done"}
# Codes that mean something under one header alone.
_BY_HEADER: dict[str, dict[str, Status]] = {
    "docstatus": {"0": "open", "1": "open", "2": "cancelled"},
    **dict.fromkeys(("gbsta", "gbstk", "lfsta", "overallstatus", "deliverystatus"), _SAP_PROGRESS),
}
_DATE = re.compile(r"[0-9]{8}|[0-9]{1,4}[-./ ]\w+[-./ ][0-9]+")
_TICKS = dict.fromkeys(("x", "yes", "y", "true", "1", "ja", "wahr", "✓", "✔"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "nein", "falsch"), False
)


def status_of(text: str, header: str = "") -> Status | None:
    """None if it is not known. A tick under a header such as `Done` says what the header does."""
    word, name = folded(text), folded(header)
    if status := _BY_HEADER.get(name, {}).get(word) or _BY_WORD.get(word):
        return status
    if (is_ticked := tick_of(text)) is not None and name in _BY_WORD:
        otherwise: Status = "open" if _BY_WORD[name] != "open" else "done"
        return _BY_WORD[name] if is_ticked else otherwise
    codes = set(text.split())
    return next((status for status, known in _SAP_CODES if not codes.isdisjoint(known.split())), None)


def flagged(text: str, header: str, meaning: Status) -> Status | None:
    """What closes a row in a column of flags for this `meaning`: a tick, a date, a reason or a status."""
    if (is_ticked := tick_of(text)) is not None and folded(header) not in _BY_HEADER:
        return meaning if is_ticked else None
    if status := status_of(text, header):
        return status if is_closed(status) else None
    is_set = meaning == "cancelled" or bool(_DATE.match(text))
    return meaning if is_set and text.strip("0.-/: ") else None


def tick_of(text: str) -> bool | None:
    return _TICKS.get(text.lower())


def is_closed(status: Status | None) -> bool:
    return status in ("done", "cancelled")
