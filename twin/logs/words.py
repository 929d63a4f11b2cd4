"""What the words in a log's cells say: of a booking's kind, its state, and who or what a name is."""

import re
from collections.abc import Collection

from twin.files.tables.grid import folded

_KINDS = {
    "run": "d p direct run running work working production productive process processing machining operation "
    "job normal regular output labor labour fullyproductivetime performance reducedspeed quality "
    "processdefect reducedyield produktion bearbeitung bearbeiten fertigung",
    "setup": "s setup setuptime setting changeover setupandadjustments teardown rüsten ruesten rüstzeit",
    "breakdown": "b breakdown downtime down failure fault equipmentfailure machinefailure outage störung",
    "rework": "rework reworking nacharbeit",
    "idle": "idle pause break waiting wait indirect materialavailability",
}
KIND_OF = {word: kind for kind, words in _KINDS.items() for word in words.split()}
# Beside another word for a run it can only be rework.
RUN_OR_REWORK = "r"
OPENING = frozenset({"start", "started", "begin", "resume", "resumed"})
CLOSING = frozenset(
    {"complete", "completed", "end", "finish", "finished", "stop", "suspend", "pause", "ateabort"}
)
NEITHER = frozenset(
    {"schedule", "assign", "reassign", "withdraw", "autoskip", "manualskip", "piabort", "unknown"}
)
_NOT_DONE = re.compile(
    r"cancel+ed|cancel|reversed|void|voided|deleted|storniert|planned|scheduled|ready|todo|waiting.*"
)
_NO = frozenset({"", "n", "no", "f", "false", "0", "00", "00000000", "nein", "nan", "none", "null"})
_SETUP = re.compile(r"\b(set[ -]?up|change[ -]?over|r(ü|ue)sten)\b", re.IGNORECASE)
_REWORK = re.compile(r"\b(re-?work|nacharbeit)\b", re.IGNORECASE)
_PERSON = re.compile(
    r"\b(worker|operator|employee|emp|user|person|staff|technician|tech|mitarbeiter|werker)(?![a-z])"
    r"|^(id|w|op)\W?\d+$|\w@\w|^[^\W\d]\. ?[^\W\d]{2,}$|^[^\W\d]{2,}(, [^\W\d]{2,}| [^\W\d]\.)$",
    re.IGNORECASE,
)
_MACHINE = re.compile(
    r"machine|maschine|station|cent(er|re)|cell|line|bench|booth|oven|furnace|robot|cnc|lathe|mill|drill|saw\b"
    r"|grind|press|laser|weld|wash|paint|pack|assembl|quality|check|test|inspect|turn|cut|^(m|mc|wc|ws)\W?\d",
    re.IGNORECASE,
)


def is_yes(text: str) -> bool:
    return folded(text) not in _NO


def is_not_done(status: str) -> bool:
    return bool(_NOT_DONE.fullmatch(folded(status)))


def is_breakdown(name: str) -> bool:
    return len(name) > 1 and KIND_OF.get(folded(name)) == "breakdown"


def is_setup(activity: str) -> bool:
    return bool(_SETUP.search(activity))


def is_rework(activity: str) -> bool:
    return bool(_REWORK.search(activity))


def without_round(step: str) -> str:
    """The twin calls the second round of `test` `test#2`."""
    return re.sub(r"(?<=.)#[0-9]+$", "", step)


def are_people(names: Collection[str]) -> bool:
    return 2 * sum(bool(_PERSON.search(name)) for name in names) > len(names)


def are_machines(names: Collection[str]) -> bool:
    return 3 * sum(bool(_MACHINE.search(name)) for name in names) > len(names) and not are_people(names)
