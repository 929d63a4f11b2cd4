"""Plan against actual, deviations, explanations and stored what-ifs."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from api.http.shapes.common import shape_of
from api.http.shapes.plans import Handover, Operation
from api.http.shapes.service import Receipt, StoredEvent
from twin import state
from twin.analysis.variance import report

Deviation: Any = shape_of(state.Deviation)
Difference: Any = shape_of(report.Difference, "planned_operator")
Drift: Any = shape_of(report.Drift)
JobVariance: Any = shape_of(report.JobVariance)
OperationVariance: Any = shape_of(
    report.OperationVariance,
    "operator",
    "handovers",
    handovers=list[Handover],
    first=Difference | None,
    in_force=Difference | None,
)


class Doubt(Deviation):  # type: ignore[misc]
    """Its `message` states the reading that was taken."""

    id: str
    report: StoredEvent = Field(description="The event that raised it.")
    actuals: list[Operation] = Field(description="The job's finished work at the station, as it is read now.")


class Settled(Receipt):
    actuals: list[Operation] = Field(description="The job's finished work at the station, as it is read now.")
    doubts: list[Doubt] = Field(description="Those that the new events have raised.")


class ShopDrift(Drift):  # type: ignore[misc]
    tolerance: int
    unplanned_work: int


class StationDrift(Drift):  # type: ignore[misc]
    station: str
    unplanned_work: int = Field(description="The working time of rework and extra steps.")


class OperatorDrift(Drift):  # type: ignore[misc]
    operator: str


class AsPlanned(BaseModel):
    first: list[Operation]
    in_force: list[Operation]


class Variance(BaseModel):
    """Every difference is actual minus planned."""

    summary: ShopDrift
    stations: list[StationDrift]
    operators: list[OperatorDrift] = Field(description="By who began the work.")
    jobs: list[JobVariance]
    largest: list[OperationVariance]
    operations: list[OperationVariance]
    deviations: list[Deviation] = Field([], description="A live shop's latest hundred.")
    planned: AsPlanned | None = None


class Bottleneck(BaseModel):
    station: str | None = Field(description="The busiest one. Null only if every job is short of parts.")
    part: str | None = Field(None, description="A part that holds the shop back more than any station.")
    load: float
    operators: list[str] = Field([], description="The people, of the same skills, who are busier than that.")
    sentence: str


class JobExplanation(BaseModel):
    model_config = ConfigDict(extra="allow")
    job: str
    release: int
    due: int | None
    end: int
    lateness: int
    sentence: str
    parts: dict[str, int]
    waits: list[dict[str, Any]]
    operator_waits: list[dict[str, Any]]
    part_waits: list[dict[str, Any]]
    failures: list[dict[str, Any]]
    short: list[dict[str, Any]] = Field(
        description="What it lacks for good. Its `end` is then only a charge."
    )
    lost: bool
    timeline: list[dict[str, Any]]
    chain: list[dict[str, Any]]


class Explanation(BaseModel):
    time_unit: str
    late_jobs: int
    bottleneck: Bottleneck | None
    stations: list[dict[str, Any]]
    operators: list[dict[str, Any]]
    parts: list[dict[str, Any]]
    undelivered: list[str] = Field(description="The jobs that are short of parts, or lost to scrap.")
    jobs: list[JobExplanation]


class WhatIfSummary(BaseModel):
    id: str
    name: str
    created: str
    source: str | None


class StoredWhatIf(WhatIfSummary):
    request: dict[str, Any]
    result: dict[str, Any]


class AcceptedChanges(BaseModel):
    accepted: list[str]
    event: str | None = Field(description="If a live shop was updated, the id by which that can be voided.")
    notes: list[str]
    scenario: dict[str, Any]
