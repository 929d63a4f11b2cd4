"""Events as a file or a request writes them."""

from typing import Annotated, Literal

from pydantic import Field

from twin.scenario.entries import Job, Pin, StepName
from twin.scenario.fields import AnyTimestamp, Duration, Name, Record, Timestamp, UnitNumber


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
    due: AnyTimestamp | None


class Breakdown(EventForm):
    type: Literal["breakdown"]
    station: Name
    unit: UnitNumber | None = Field(None, description="Without it, the whole station is down.")
    duration: Duration | None = Field(None, description="Expected. By default the station's mttr.")


class Repaired(EventForm):
    type: Literal["repaired"]
    station: Name
    unit: UnitNumber | None = None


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


class SetupStarted(Progress):
    type: Literal["setup_started"]


class OperationStarted(Progress):
    type: Literal["operation_started"]
    setup: Duration | None = Field(None, description="The working time that the setup took, if known.")


class OperationFinished(Progress):
    type: Literal["operation_finished"]


class Voided(EventForm):
    type: Literal["voided"]
    event: Name = Field(description="The id of the wrong report.")


Disturbance = JobAdded | JobCancelled | DueChanged | Breakdown | Repaired | Pinned | Unpinned
ScriptedEvent = Annotated[Disturbance, Field(discriminator="type")]
ReportedEvent = Annotated[
    Disturbance | SetupStarted | OperationStarted | OperationFinished | Voided, Field(discriminator="type")
]
