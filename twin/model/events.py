"""The events that the simulated floor and the real floor both emit."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple, get_args

from pydantic import TypeAdapter

from twin.scenario import Job, Pin, Scenario, dump_scenario, parse_scenario
from twin.scenario.event_forms import EventForm, ReportedEvent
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
]
# Events of one instant take effect in the order above: work that ends as its station breaks down is done.
RANK: dict[str, int] = {name: rank for rank, name in enumerate(get_args(EventType))}
PROGRESS = frozenset({"setup_started", "operation_started", "operation_finished"})

_REPORTED = TypeAdapter(list[ReportedEvent])


class Event(NamedTuple):
    """Fields that an event's type does not have are empty. `added` is the job of a `job_added`."""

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

    @property
    def order(self) -> tuple[int, int, str]:
        """Sorting by this gives one history, whatever order the events arrived in."""
        return self.at, RANK[self.type], self.id


def job_added(job: Job, at: int) -> Event:
    return Event("job_added", at, job.id, added=job)


def pinned(pin: Pin, at: int) -> Event:
    return Event("pinned", at, pin.job, pin.station, pin.unit, start=pin.start, step=pin.step or "")


def from_form(form: EventForm) -> Event:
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
    return data


def load_event(data: Mapping[str, Any]) -> Event:
    """The reverse of `dump_event`, for events that were checked before they were stored."""
    fields = dict(data)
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
