"""Events as a file or a request writes them."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from twin.limits import MAX_QUANTITY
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
from twin.scenario.products import Steps

Pieces = Annotated[int, Field(ge=0, le=MAX_QUANTITY, description="Those done of the step, in all."), NUMBER]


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
