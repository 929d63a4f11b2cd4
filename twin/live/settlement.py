"""What a planner says really happened, as the voids and the reports that make the log say it too."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Any, Literal, NamedTuple, Self, get_args

from pydantic import Field, model_validator

from twin.errors import InputError
from twin.live.doubts import doubted_visit, visits_at
from twin.model.events import Event, dump_event
from twin.scenario.event_forms import FailedPieces, Pieces, ReportedEvent
from twin.scenario.fields import DueTimestamp, Name, Record, Timestamp, UnitNumber
from twin.scenario.parts import PartCount
from twin.state import Deviation, JobState, Visit

_STARTS, _ENDS = ("operation_started",), ("operation_finished", "operation_paused")
_FIELDS = {
    get_args(form.model_fields["type"].annotation)[0]: form.model_fields.keys()
    for form in get_args(get_args(ReportedEvent)[0])
}


class Outcome(Record):
    """What a finish says of its pieces and its parts."""

    scrapped: FailedPieces | None = None
    reworked: FailedPieces | None = None
    gave: dict[Name, PartCount] | None = None


class Correction(Outcome):
    """The fields that a report should have had."""

    at: Timestamp | None = None
    job: Name | None = None
    station: Name | None = None
    unit: UnitNumber | None = None
    step: Name | None = None
    pieces: Pieces | None = None
    operator: Name | None = None
    part: Name | None = None
    quantity: PartCount | None = None
    delivery: Name | None = None
    due: DueTimestamp | None = None


class Settlement(Outcome):
    """What really happened. With no field at all, the shop's reading is accepted.

    `scrapped`, `reworked` and `gave` go with `finished`. By default they stay as they were reported.
    """

    started: Timestamp | None = Field(None, description="When the doubted work really started.")
    finished: Timestamp | None = Field(None, description="When it was really done.")
    paused: Timestamp | None = Field(None, description="When it stopped without being done.")
    pieces: Pieces | None = Field(None, description="Those done by the time that it `paused`.")
    void: Literal[True] | None = Field(None, description="The report that raised the doubt was a mistake.")
    corrected: Correction | None = Field(None, description="That report is sent again with these fields.")
    events: tuple[dict[str, Any], ...] = Field((), description="Any further events, as for `/events`.")

    @model_validator(mode="after")
    def _is_one_story(self) -> Self:
        if self.finished is not None and self.paused is not None:
            raise ValueError("give 'finished' or 'paused', not both")
        if self.pieces is not None and self.paused is None:
            raise ValueError("'pieces' goes with 'paused'")
        if self.finished is None and (stated := _outcome_of(self)):
            raise ValueError(f"{next(iter(stated))!r} goes with 'finished'")
        if self.void and self.corrected:
            raise ValueError("give 'void' or 'corrected', not both")
        if self.corrected and not self.corrected.model_dump(exclude_none=True):
            raise ValueError("'corrected' needs at least one field")
        return self


class Case(NamedTuple):
    """A doubt, the `report` that raised it, its job, and the `reports` of that job's work."""

    doubt: Deviation
    report: Event
    job: JobState | None
    reports: Sequence[Event]


# An event as a sender would write it, with the place in the settlement that it comes from.
Placed = tuple[str, dict[str, Any]]


def events_of(settlement: Settlement, case: Case, now: int) -> list[Placed]:
    """The voids, and then the new events. Raises InputError for times that the work cannot have had."""
    visit = doubted_visit(case.job, case.doubt)
    told = list(_told(settlement, case, visit))
    wrong = {each.id: place for place, event in told for each in _contradicted(case, visit, event["type"])}
    if settlement.void or settlement.corrected:
        wrong[case.report.id] = "void" if settlement.void else "corrected"
    if settlement.corrected:
        told.append(("corrected", _corrected(case.report, settlement.corrected)))
    voids = [(place, {"type": "voided", "at": now, "event": name}) for name, place in wrong.items()]
    return [*voids, *told, *((f"events[{index}]", each) for index, each in enumerate(settlement.events))]


def _told(settlement: Settlement, case: Case, visit: Visit | None) -> Iterator[Placed]:
    began = settlement.started
    if began is None and visit and not visit.inferred_start:
        began = visit.start
    for field in ("started", "finished", "paused"):
        if (at := getattr(settlement, field)) is None:
            continue
        if not (case.doubt.job and case.doubt.station):
            raise InputError.at(
                field, "this doubt is about no job's work; use 'void', 'corrected' or 'events'"
            )
        if began is not None and at < began:
            raise InputError.at(
                field, f"is before the work's start at {began}; give 'started' too if that is wrong"
            )
        pieces = {"pieces": settlement.pieces} if field == "paused" and settlement.pieces is not None else {}
        outcome: dict[str, Any] = {}
        if field == "finished":
            outcome = _reported_outcome(settlement, case, visit) | _outcome_of(settlement)
        yield field, {"type": f"operation_{field}", "at": at, **_subject(case, visit), **pieces, **outcome}


def _reported_outcome(settlement: Settlement, case: Case, visit: Visit | None) -> dict[str, Any]:
    """What came of the work by the first of its finishes that says so, and is not called a mistake."""
    mistaken = case.report.id if settlement.void or settlement.corrected else None
    reports = _contradicted(case, visit, "operation_finished")
    return next((_outcome_of(each) for each in reports if each.states_outcome and each.id != mistaken), {})


def _outcome_of(told: Outcome | Event) -> dict[str, Any]:
    return {name: value for name in Outcome.model_fields if (value := getattr(told, name)) is not None}


def _subject(case: Case, visit: Visit | None) -> dict[str, Any]:
    """An unplanned step has no id until the fold meets its report."""
    doubt, step = case.doubt, _step(visit) or case.doubt.step
    is_unplanned = case.job and step in case.job.extra_steps and not case.job.is_called_for(step)
    is_named = step not in ("", doubt.station) and not is_unplanned
    known = {"step": step if is_named else None, "unit": visit and visit.unit}
    return {"job": doubt.job, "station": doubt.station} | {name: each for name, each in known.items() if each}


def _contradicted(case: Case, visit: Visit | None, kind: str) -> Iterator[Event]:
    """The reports that gave the doubted work another start, or another end, than the one now told."""
    doubt, types = case.doubt, _STARTS if kind in _STARTS else _ENDS
    alike = [e for e in (*case.reports, case.report) if (e.job, e.station) == (doubt.job, doubt.station)]
    since, until = _extent(case, visit)
    for report in (each for each in alike if each.type in types):
        # At one instant, an end is of the work before and a start of the work after.
        is_within = since <= report.at < until if types is _STARTS else since < report.at <= until
        if report.id == case.report.id or (is_within and report.step in ("", _step(visit))):
            yield report


def _extent(case: Case, visit: Visit | None) -> tuple[float, float]:
    """From its beginning to that of the job's next work at the station."""
    if visit is None:
        return inf, inf
    later = (each.setup_start for each in visits_at(case.job, visit.station) if each is not visit)
    return visit.setup_start, next((at for at in later if at > visit.setup_start), inf)


def _step(visit: Visit | None) -> str:
    return (visit.part_of or visit.step) if visit else ""


def _corrected(report: Event, correction: Correction) -> dict[str, Any]:
    if report.type not in _FIELDS:
        raise InputError.at("corrected", f"a {report.type} cannot be sent again as an event")
    changes = correction.model_dump(exclude_none=True)
    dropped = {"id"} | ({"step"} if changes.keys() & {"job", "station"} else set())
    dropped |= {"unit"} if "station" in changes else set()
    dropped |= {"quantity"} if "pieces" in changes else set()
    dropped |= {"pieces"} if "quantity" in changes else set()
    dropped |= {"delivery"} if "part" in changes else set()
    sent = dump_event(report)
    return {name: sent[name] for name in _FIELDS[report.type] - dropped if name in sent} | changes
