"""The board, and what is next at a station or for an operator."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from api.http.shapes.common import shape_of
from api.http.shapes.plans import Forecast, Handover, Operation, OperationId, Plan, Purchase, Shortage
from twin.live import attention
from twin.live.operators import Status
from twin.scenario.fields import Kind
from twin.scenario.operators import Attendance
from twin.state import readiness
from twin.state.records import Resting
from twin.time.clock import TimeUnit

Blocker: Any = shape_of(readiness.Blocker)
ReplanReason: Any = shape_of(attention.ReplanReason)
RestingParts: Any = shape_of(Resting)


class UnitStatus(BaseModel):
    unit: int
    set_up_for: str | None
    down: bool


class BoardUnit(UnitStatus):
    closed: list[tuple[int, int]]


class BoardStation(BaseModel):
    id: str
    name: str | None
    attended: Attendance = Field(description="`none` everywhere in a shop without operators.")
    units: list[BoardUnit]


class Person(BaseModel):
    pool: str | None
    skills: list[str]


class BoardOperator(Person):
    id: str
    closed: list[tuple[int, int]] = Field(description="When they are off shift, or absent by the scenario.")


class Absence(BaseModel):
    operator: str
    begin: int = Field(alias="from")
    to: int
    planned: bool = Field(description="It is in the scenario, not reported.")
    ongoing: bool = Field(description="It awaits an `operator_back`, and `to` is only expected.")


class JobDetails(BaseModel):
    kind: Kind
    product: str
    quantity: int
    notes: dict[str, str]
    due: int | None


class Lot(BaseModel):
    """These come only for a job whose steps have parts or can fail, or that has lost pieces."""

    lot_size: int = Field(0, description="The pieces that this step is for, after scrap or as rework.")
    uses: dict[str, int] = Field({}, description="The parts that it is yet to take.")
    gives: dict[str, int] = Field({}, description="Each part that it can give, and how many plans count on.")
    can_fail: bool = False


class BoardPart(BaseModel):
    id: str
    name: str | None
    lead_time: int | None = Field(description="Null if it cannot be bought.")
    counted_at: int | None
    resting: list[RestingParts]


class OutstandingDelivery(BaseModel):
    part: str = Field(examples=["PCB"])
    delivery: str = Field(examples=["PCB@7200"], description="Its name, for events.")
    quantity: int
    due: int
    expected_at: int = Field(description="A little after now, if it is `overdue`.")
    overdue: bool
    purchased: bool = Field(description="It was reported as `parts_ordered`, not listed in the scenario.")


class OpenPurchase(Purchase):
    overdue: bool = Field(description="Its `order_by` has passed.")


class BoardJob(JobDetails):
    id: str
    weight: float
    release: int
    status: Literal["waiting", "in_progress", "done", "cancelled", "lost"]
    completion: int | None = Field(
        description="Actual, or else as forecast. Null if it is in no plan, short or lost."
    )
    promised: bool = Field(description="Whether its due date is a promise.")
    late: bool = Field(description="By its completion. Without one, whether it can no longer be on time.")
    good: int = Field(description="The pieces that it has left. With none it is `lost`.")
    shortfall: int = Field(description="Its `quantity` less those.")
    short: list[Shortage] = Field(description="What it lacks, if it cannot be supplied.")
    after: list[str]
    blockers: list[Blocker] = Field(description="The jobs and the parts that it waits for, and its wait.")
    alternatives: dict[str, list[str]] = Field(description="The stations of each open step that has several.")


class UnderWay(Operation, Lot):
    """With its expected end."""

    phase: Literal["setup", "processing"]
    pieces: int = Field(description="Those of its step that were last reported done.")
    held_by: str | None = Field(None, description="The operator who has it now.")
    awaits_operator: bool = Field(False, description="It stands still for want of one.")


class PausedStep(OperationId):
    """A step that waits to be resumed, with where it stopped."""

    station: str
    unit: int
    since: int
    pieces: int
    left: int = Field(description="The nominal processing that is left.")
    inferred: bool = Field(description="Nobody reported the pause: other work took its place.")


class Outage(BaseModel):
    station: str
    unit: int
    begin: int = Field(alias="from")
    to: int
    ongoing: bool


class BoardPin(OperationId):
    station: str
    start: int | None
    unit: int | None
    operator: str | None = None


class Clock(BaseModel):
    origin: str
    timezone: str


class Replan(BaseModel):
    """Whether the shop's policy calls for a new plan, and whether the shop makes it by itself."""

    due: bool
    causes: list[str] = Field(
        description="`start`, `drift`, `unplanned_work`, `handover`, `rework`, `shortfall`, `shortage`, "
        "`yield`, `late_delivery`, `purchase_overdue`, `supplied`, `late_report`, or an event's type."
    )
    automatic: bool


class Board(BaseModel):
    id: str
    name: str
    live: bool
    now: int
    realtime: bool = Field(description="Whether `now` follows the wall clock.")
    time_unit: TimeUnit
    clock: Clock | None
    seq: int
    version: int
    stations: list[BoardStation]
    operators: list[BoardOperator]
    closed: list[tuple[int, int]] = Field(description="When no unit is open, but idle ones that never close.")
    products: list[str]
    stock: dict[str, int] = Field(description="By part, what is on hand.")
    parts: list[BoardPart]
    deliveries: list[OutstandingDelivery]
    purchases: list[OpenPurchase] = Field(description="Those of the plan that have yet to be placed.")
    short: list[Shortage] = Field(description="What the jobs lack that cannot be supplied now.")
    jobs: list[BoardJob]
    forecast: Forecast
    actuals: list[Operation]
    under_way: list[UnderWay]
    paused: list[PausedStep]
    outages: list[Outage]
    absences: list[Absence]
    pins: list[BoardPin]
    plan: Plan | None
    stale: bool = Field(description="Whether the plan can no longer be run at its stated times.")
    unplanned: list[str]
    frozen: list[OperationId] = Field(description="Waiting work that the frozen window holds.")
    attention: list[ReplanReason]
    replan: Replan | None = Field(description="Null for a run.")


class CurrentWork(UnderWay, JobDetails):
    handover: Handover | None = Field(None, description="The one that the plan still has for it.")
    blockers: list[Blocker] = Field([], description="The parts that it waits for, once it is set up.")
    give_up: bool = Field(False, description="Its setup is to be given up, with an `operation_paused`.")


class WorkingUnit(UnitStatus):
    current: CurrentWork | None


class PausedWork(PausedStep, JobDetails, Lot):
    pass


class ComingWork(Operation, JobDetails, Lot):
    pieces: int = Field(description="Those done before its step was paused.")
    ready: bool
    waits_for: str | None = Field(description="The station where the job is, or is to go first.")
    blockers: list[Blocker]


class WhatNext(BaseModel):
    station: str
    now: int
    version: int
    units: list[WorkingUnit]
    next: list[ComingWork]
    paused: list[PausedWork]
    unplanned: list[str] = Field(description="Jobs that need this station, but are in no plan yet.")
    short: list[Shortage] = Field(description="Of the jobs that need it, but cannot be supplied.")


class OperatorsWork(ComingWork):
    begin: int = Field(alias="from", description="From when to when it holds this operator.")
    to: int
    takes_over: bool = Field(description="It is under way already.")


class OperatorStatus(Person):
    operator: str
    status: Status
    back_at: int | None = Field(description="When somebody who is away is next expected on duty.")
    current: CurrentWork | None
    next: list[OperatorsWork]


class OperatorNext(OperatorStatus):
    now: int
    version: int


class Operators(BaseModel):
    now: int
    version: int
    operators: list[OperatorStatus]
