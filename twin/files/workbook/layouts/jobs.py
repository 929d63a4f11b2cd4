"""Jobs, their pins, and the events."""

from dataclasses import replace

from twin.files.tables import cells
from twin.files.tables.columns import Column, Layout
from twin.files.vocabulary import (
    JOB,
    JOB_WORDS,
    KIND,
    OPERATOR,
    PRODUCT,
    QUANTITY,
    STATION,
    STEP,
    UNIT,
)
from twin.files.workbook import notes, syntax
from twin.files.workbook.layouts.parts import PART
from twin.files.workbook.layouts.wording import AFTER_WORDS, DURATION_HELP, MOMENT_HELP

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
    "parts_received",
    "stock_counted",
    "parts_ordered",
    "delivery_moved",
)
_EVENT_WORDS = {name: name for name in EVENT_TYPES} | {"job_canceled": "job_cancelled", "repair": "repaired"}
_JOB_DETAILS = (
    Column(
        "release",
        cells.release,
        "releasedate releasetime released releaseat arrival "
        "arrivaldate arrivaltime ready readydate available earlieststart",
        help=f"When work may begin. {MOMENT_HELP}",
    ),
    Column(
        "due",
        cells.due,
        "duedate duetime dueat dueby dueon deadline deliverydate delivery promised promiseddate",
        help=f"Empty means no due date. A date alone means the end of that day. {MOMENT_HELP}",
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
        f"{AFTER_WORDS} afterjob afterjobs",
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
        Column("at", cells.moment, "time when timestamp date", required=True, help=MOMENT_HELP),
        replace(JOB, required=False, refers=None, help="For job_added, the new job's id."),
        replace(STATION, required=False),
        UNIT,
        Column(
            "duration",
            cells.duration,
            "length downtime",
            help=f"Of a breakdown or an absence. {DURATION_HELP}",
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


def events_layout(has_parts: bool) -> Layout:
    """In a shop without parts, `part` is a word for the product, and `delivery` one for the due date."""
    if not has_parts:
        return EVENTS
    own = (
        replace(PART, synonyms="partid component", required=False),
        Column("delivery", cells.text, "deliveryid", help="The id of the part's delivery.", since=2),
    )
    taken = {column.field for column in own}
    others = (
        replace(each, synonyms=" ".join(word for word in each.synonyms.split() if word not in taken))
        for each in EVENTS.columns
    )
    return replace(EVENTS, columns=(*others, *own))
