"""The events that the simulated floor and the real floor both emit."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

from pydantic import TypeAdapter

from twin.scenario import Job, Pin, Scenario, dump_scenario, parse_scenario
from twin.scenario.event_forms import EventForm, JobChanged, ReportedEvent
from twin.scenario.explain import read
from twin.time.clock import Clock

EventType = Literal[
    "operation_finished",
    "repaired",
    "shop_updated",
    "breakdown",
    "job_added",
    "due_changed",
    "unpinned",
    "pinned",
    "job_cancelled",
    "setup_started",
    "operation_started",
    "voided",
    "operation_progressed",
    "operation_paused",
    "job_changed",
    "doubt_settled",
    "operator_absent",
    "operator_back",
    "operation_handed_over",
    "parts_ordered",
    "delivery_moved",
    "parts_received",
    "stock_counted",
]
# Events of one instant take effect by rank: work that ends as its station breaks down is done.
# Databases hold these numbers, so a new type shares the rank of an old one.
RANK: dict[str, int] = {
    "operation_finished": 0,
    "operation_progressed": 0,
    "operation_paused": 0,
    "repaired": 1,
    "operator_back": 1,
    "shop_updated": 2,
    "breakdown": 3,
    "operator_absent": 3,
    "parts_ordered": 3,
    "job_added": 4,
    "delivery_moved": 4,
    "due_changed": 5,
    "job_changed": 5,
    "parts_received": 5,
    "unpinned": 6,
    "stock_counted": 6,
    "pinned": 7,
    "job_cancelled": 8,
    "operation_handed_over": 8,
    "setup_started": 9,
    "operation_started": 10,
    "voided": 11,
    "doubt_settled": 11,
}
BEGINNINGS = frozenset({"setup_started", "operation_started"})
ENDINGS = frozenset({"operation_paused", "operation_finished"})
PROGRESS = BEGINNINGS | ENDINGS | {"operation_progressed", "operation_handed_over"}
# These stop a unit or an operator, or let them go on.
ABSENCES = frozenset({"operator_absent", "operator_back"})
STOPPAGES = ABSENCES | {"breakdown", "repaired"}
PART_EVENTS = frozenset({"parts_ordered", "delivery_moved", "parts_received", "stock_counted"})
# Only an order list's `job_changed` has these, and only for a job that has not begun.
IDENTITY = ("product", "kind")

_REPORTED = TypeAdapter(list[ReportedEvent])


class Event(NamedTuple):
    """Fields that an event's type does not have are empty.

    `added` is the job of a `job_added`, and `changes` the fields of a `job_changed`, as plain data.
    `microseconds` is by how much a live shop's stamp was past `at`. `planned_unit` and `planned_operator` are
    what the plan then in force suggests for a report that names none. `quantity` is of one stint's pieces,
    or of a `part`.
    """

    type: EventType
    at: int
    job: str = ""
    station: str = ""
    unit: int | None = None
    setup: int | None = None
    duration: int | None = None
    due: int | None = None
    start: int | None = None
    added: Job | None = None
    scenario: Scenario | None = None
    event: str = ""
    id: str = ""
    planned_unit: int | None = None
    step: str = ""
    pieces: int | None = None
    changes: Mapping[str, Any] | None = None
    microseconds: int | None = None
    quantity: int | None = None
    operator: str = ""
    planned_operator: str = ""
    part: str = ""
    delivery: str = ""
    scrapped: int | None = None
    reworked: int | None = None
    gave: Mapping[str, int] | None = None

    @property
    def states_outcome(self) -> bool:
        """Whether it is a finish that says what failed, or what was given."""
        return self.scrapped is not None or self.reworked is not None or self.gave is not None

    @property
    def order(self) -> tuple[int, int, str]:
        """Sorting by this gives one history, whatever order the events arrived in."""
        return self.at, RANK[self.type] + 256 * (self.microseconds or 0), self.id


def job_added(job: Job, at: int) -> Event:
    return Event("job_added", at, job.id, added=job)


def pinned(pin: Pin, at: int) -> Event:
    step, operator = pin.step or "", pin.operator or ""
    return Event("pinned", at, pin.job, pin.station, pin.unit, start=pin.start, step=step, operator=operator)


def from_form(form: EventForm) -> Event:
    if isinstance(form, JobChanged):
        return Event(form.type, form.at, form.job, id=form.id or "", changes=form.changes())
    fields = {name: value for name, value in vars(form).items() if value is not None}
    if isinstance(job := fields.get("job"), Job):
        fields.update(job=job.id, added=job)
    return Event(**fields)


def parse_events(data: object, clock: Clock | None) -> list[Event]:
    """Events from a sender's list. Raises InputError, naming each faulty one by its index."""
    return [from_form(form) for form in read(ReportedEvent, _REPORTED, data, clock, root="events")]


def dump_event(event: Event) -> dict[str, Any]:
    """The event as a sender would write it."""
    fields = zip(event._fields, event, strict=True)
    data: dict[str, Any] = {name: value for name, value in fields if value not in (None, "")}
    if event.added:
        data["job"] = data.pop("added").dump()
    if event.scenario:
        data["scenario"] = dump_scenario(event.scenario)
    if event.type == "due_changed":
        data["due"] = event.due
    changes = data.pop("changes", {})
    return {**data, **changes}


def load_event(data: Mapping[str, Any]) -> Event:
    """The reverse of `dump_event`, for events that were checked before they were stored."""
    fields = dict(data)
    if data["type"] == "job_changed":
        names = *JobChanged.CHANGEABLE, *IDENTITY
        fields["changes"] = {name: fields.pop(name) for name in names if name in data}
    if data["type"] == "job_added":
        fields.update(job=data["job"]["id"], added=Job.load(data["job"]))
    if "scenario" in data:
        fields["scenario"] = parse_scenario(data["scenario"])
    return Event(**fields)


def in_effect(events: Iterable[Event]) -> list[Event]:
    """The events in their one order, without those that were voided."""
    ordered = sorted(events, key=lambda event: event.order)
    voided = {event.event for event in ordered if event.type == "voided"}
    return [event for event in ordered if event.type != "voided" and event.id not in voided]
