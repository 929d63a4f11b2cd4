"""Problems, tasks, shops, events and what a server says of itself."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from api.http.shapes.common import Violation
from api.usecases.admin.tokens import Role
from api.usecases.common.limits import Limits
from twin.model.events import EventType


class Fault(BaseModel):
    place: str = Field(examples=["events[2].station"])
    cause: str = Field(examples=["unknown station 'M31'; did you mean 'M13'?"])
    index: int | None = Field(None, description="Of the event in its batch.")


class Problem(BaseModel):
    type: str
    title: str
    status: int
    detail: str
    errors: list[Fault] = []
    violations: list[Violation] = []


class Health(BaseModel):
    status: Literal["ok"]


class Session(BaseModel):
    tokens: bool
    role: Role
    name: str | None
    limits: Limits
    policies: list[str]
    algorithms: list[str]


class TaskSummary(BaseModel):
    id: str
    kind: str = Field(examples=["replay"])
    status: Literal["queued", "running", "done", "failed", "cancelled"]
    progress: float
    created: str


class Task(TaskSummary):
    result: dict[str, Any] | None = Field(description="Once it is done.")
    error: Problem | None = Field(description="If it failed.")


class Shop(BaseModel):
    id: str
    name: str
    created: str
    events: int
    version: int = Field(description="Of the current plan, or 0.")
    settings: dict[str, Any]
    notes: list[str] = Field([], description="What was assumed or passed over in the scenario.")
    columns: dict[str, dict[str, str]] = Field({}, description="By sheet, the header that gave each field.")
    event: str | None = Field(None, description="After an update, the id by which it can be voided.")


class UpdatePreview(BaseModel):
    added: list[str]
    redated: list[str] = Field(description="Open jobs with another due date.")
    altered: list[str] = Field(description="Open jobs that differ in more than their due date.")
    unlisted: list[str] = Field(description="Open jobs that the scenario lacks.")
    events: list[dict[str, Any]] = Field(description="To send once the scenario itself is in.")


class OldAndNew(BaseModel):
    old: Any
    new: Any


class WorkshopChange(OldAndNew):
    place: str = Field(examples=["products.P1.times.Saw"])
    undoes: bool = Field(description="The shop had the new value before an update, such as a calibration.")


class WorkshopUpdate(BaseModel):
    changes: list[WorkshopChange] = Field(description="The first 1,000.")
    count: int = Field(description="Of all changes.")
    undone: int = Field(description="Of those that undo an update.")
    event: str | None = Field(description="The id by which it can be voided, if it was stored.")


class JobSync(BaseModel):
    added: list[str] = Field(description="Jobs that are new, or that an earlier list had cancelled.")
    changed: list[str]
    cancelled: list[str] = Field(description="Open jobs that the list closes, or lacks.")
    unchanged: list[str]
    kept: list[str] = Field(description="Open jobs that the list lacks, and that stay.")
    values: dict[str, dict[str, OldAndNew]] = Field(description="By job and field.")
    columns: dict[str, str] = Field(description="By field, the header that gave it.")
    notes: list[str]
    workshop: WorkshopUpdate | None = Field(description="If the file is a whole scenario.")
    dry_run: bool


class SetAside(BaseModel):
    index: int
    id: str
    cause: str


class Receipt(BaseModel):
    stored: int
    duplicates: int
    ids: list[str] = Field(description="Of the batch, in its order, with those that were made up.")
    last_seq: int
    set_aside: list[SetAside] = Field(
        [], description="Stored without effect, for their stamps are not believed."
    )


class StoredEvent(BaseModel):
    """With the fields that it was sent with."""

    model_config = ConfigDict(extra="allow")
    seq: int = Field(description="Its number in the order of arrival.")
    type: EventType
    at: int
    id: str | None = None
    voided: bool = False
    set_aside: bool = Field(False, description="Its stamp is not believed, and it has no effect.")
    microseconds: int | None = Field(
        None, description="By how much a stamp finer than the unit was past `at`."
    )
    planned_unit: int | None = Field(None, description="For a report that named none of a station's units.")
    planned_operator: str | None = Field(None, description="For a report that named nobody, or a pool.")


class BundledScenario(BaseModel):
    name: str
    description: str
    jobs: int
    stations: int
    events: int


class BundledScenarios(BaseModel):
    scenarios: list[BundledScenario]


class ReadScenario(BaseModel):
    scenario: dict[str, Any]
    notes: list[str]
    columns: dict[str, dict[str, str]] = Field(description="By sheet, the header that gave each field.")
