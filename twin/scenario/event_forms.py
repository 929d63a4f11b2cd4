"""Events as a file or a request writes them."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from twin.limits import MAX_PARTS_PER_STEP, MAX_QUANTITY
from twin.scenario.entries import Job, Notes, Pin, Quantity, StepName
from twin.scenario.fields import (
    NUMBER,
    AnyTimestamp,
    DueTimestamp,
    Duration,
    Name,
    Record,
    Timestamp,
    UnitNumber,
    Weight,
)
from twin.scenario.parts import PartCount, PositivePartCount
from twin.scenario.products import Steps

Pieces = Annotated[int, Field(ge=0, le=MAX_QUANTITY, description="Those done of the step, in all."), NUMBER]
FailedPieces = Annotated[int, Field(ge=0, le=MAX_QUANTITY), NUMBER]


class EventForm(Record):
    at: Timestamp
    id: Name | None = Field(None, description="Chosen by the sender. An event sent twice counts once.")


class JobAdded(EventForm):
    type: Literal["job_added"]
    job: Job


class JobCancelled(EventForm):
    type: Literal["job_cancelled"]
    job: Name


class DueChanged(EventForm):
    type: Literal["due_changed"]
    job: Name
    due: DueTimestamp | None


class JobChanged(EventForm):
    """It changes the fields that it names. `steps` and `notes` are replaced whole."""

    CHANGEABLE: ClassVar = "quantity", "due", "weight", "release", "steps", "notes"

    type: Literal["job_changed"]
    job: Name
    quantity: Quantity | None = None
    due: DueTimestamp | None = Field(None, description="Null takes the due date away.")
    weight: Weight | None = None
    release: AnyTimestamp | None = None
    steps: Steps | None = None
    notes: Notes | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.changes():
            raise ValueError(f"needs at least one of {', '.join(self.CHANGEABLE)}")
        return self

    @model_serializer(mode="wrap")
    def _keeps_a_null_due(self, serialize: SerializerFunctionWrapHandler) -> Any:
        return ({"due": None} if "due" in self.model_fields_set else {}) | serialize(self)

    def changes(self) -> dict[str, Any]:
        """The new values, as plain data."""
        return self.model_dump(mode="json", include=set(self.CHANGEABLE), exclude_defaults=True)


class Breakdown(EventForm):
    type: Literal["breakdown"]
    station: Name
    unit: UnitNumber | None = Field(None, description="Without it, the whole station is down.")
    duration: Duration | None = Field(None, description="Expected. By default the station's mttr.")


class Repaired(EventForm):
    type: Literal["repaired"]
    station: Name
    unit: UnitNumber | None = None


class OperatorAbsent(EventForm):
    type: Literal["operator_absent"]
    operator: Name = Field(description="A pool's id means one of its members who is not absent yet.")
    duration: Duration | None = Field(
        None, description="Expected. By default the mean length of their sickness, or else 12 hours."
    )


class OperatorBack(EventForm):
    type: Literal["operator_back"]
    operator: Name = Field(description="A pool's id means the absent member who was expected first.")


class PartEvent(EventForm):
    part: Name


class PartsReceived(PartEvent):
    type: Literal["parts_received"]
    quantity: PositivePartCount
    delivery: Name | None = Field(None, description="The one that it settles. By default the earliest.")


class StockCounted(PartEvent):
    type: Literal["stock_counted"]
    quantity: PartCount = Field(description="On hand, without what begun work has taken.")


class PartsOrdered(PartEvent):
    type: Literal["parts_ordered"]
    quantity: PositivePartCount
    due: DueTimestamp | None = Field(None, description="Expected. By default after the part's lead time.")
    delivery: Name | None = Field(None, description="A name for it. By default the event's id.")

    @model_validator(mode="after")
    def _comes_afterwards(self) -> Self:
        if self.due is not None and self.due < self.at:
            raise ValueError(f"due ({self.due}) is before the order ({self.at})")
        return self


class DeliveryMoved(PartEvent):
    type: Literal["delivery_moved"]
    delivery: Name | None = Field(None, description="By default the part's next.")
    due: DueTimestamp | None = None
    quantity: PartCount | None = Field(None, description="What is still to come of it. 0 calls it off.")

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.due is None and self.quantity is None:
            raise ValueError("needs a new 'due', or the 'quantity' that is still to come")
        return self


class Pinned(EventForm, Pin):
    type: Literal["pinned"]


class Unpinned(EventForm):
    type: Literal["unpinned"]
    job: Name
    station: Name
    step: StepName = None


class Progress(EventForm):
    job: Name
    station: Name
    unit: UnitNumber | None = None
    step: StepName = None
    operator: Name | None = Field(None, description="Who does it. A pool's id means a fitting member.")


class SetupStarted(Progress):
    type: Literal["setup_started"]


class OperationStarted(Progress):
    type: Literal["operation_started"]
    setup: Duration | None = Field(None, description="The working time that the setup took, if known.")


class OperationFinished(Progress):
    """With a count that falls short of the job's quantity, the rest of the step is left to do."""

    type: Literal["operation_finished"]
    pieces: Pieces | None = None
    quantity: Pieces | None = Field(None, description="In place of `pieces`, those of this stint alone.")
    scrapped: FailedPieces | None = Field(None, description="The pieces that are lost.")
    reworked: FailedPieces | None = Field(None, description="The pieces that go to rework.")
    gave: Annotated[dict[Name, PartCount], Field(max_length=MAX_PARTS_PER_STEP)] | None = Field(
        None, description="All the parts that it gave. By default what plans count on."
    )

    @model_validator(mode="after")
    def _counts_once(self) -> Self:
        if self.pieces is not None and self.quantity is not None:
            raise ValueError("give 'pieces' (done in all) or 'quantity' (done in this stint), not both")
        return self


class OperationProgressed(Progress):
    type: Literal["operation_progressed"]
    pieces: Pieces


class OperationPaused(Progress):
    type: Literal["operation_paused"]
    pieces: Pieces | None = None


class OperationHandedOver(Progress):
    """Work under way stays on its unit, and goes to the `operator`. Without one, it is left with nobody."""

    type: Literal["operation_handed_over"]


class Voided(EventForm):
    type: Literal["voided"]
    event: Name = Field(description="The id of the wrong report.")


class DoubtSettled(EventForm):
    type: Literal["doubt_settled"]
    id: Name = Field(description="The id of the doubt.")


Disturbance = (
    JobAdded
    | JobCancelled
    | JobChanged
    | DueChanged
    | Breakdown
    | Repaired
    | OperatorAbsent
    | OperatorBack
    | PartsReceived
    | StockCounted
    | PartsOrdered
    | DeliveryMoved
    | Pinned
    | Unpinned
)
ScriptedEvent = Annotated[Disturbance, Field(discriminator="type")]
ReportedEvent = Annotated[
    Disturbance
    | SetupStarted
    | OperationStarted
    | OperationProgressed
    | OperationPaused
    | OperationHandedOver
    | OperationFinished
    | Voided
    | DoubtSettled,
    Field(discriminator="type"),
]
