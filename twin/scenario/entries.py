"""The entries of a scenario: stations, jobs and pins."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, model_validator

from twin.limits import MAX_DURATION, MAX_NOTES, MAX_QUANTITY, MAX_TIME
from twin.scenario.fields import (
    NUMBER,
    AnyTimestamp,
    DueTimestamp,
    Duration,
    Kind,
    Name,
    Note,
    Record,
    Timestamp,
    UnitNumber,
    Weight,
)
from twin.scenario.hours import Shift
from twin.scenario.operators import Attendance
from twin.scenario.products import Step, Steps

Variation = Annotated[float, Field(ge=0, le=10), NUMBER]
Quantity = Annotated[int, Field(ge=1, le=MAX_QUANTITY), NUMBER]
Notes = Annotated[dict[Name, Note], Field(max_length=MAX_NOTES)]
StepName = Annotated[
    Name | None, Field(description="By default the step under way at the station, or the first open there.")
]


class Noise(Record):
    """Coefficients of variation of true durations, which are lognormal around the stated ones."""

    processing_cv: Variation = 0
    setup_cv: Variation = 0


class Failures(Record):
    """Random breakdowns of each unit: mean open time between them, and mean time to repair."""

    mtbf: Annotated[float, Field(ge=1, le=MAX_TIME), NUMBER]
    mttr: Annotated[float, Field(gt=0, le=MAX_DURATION), NUMBER]


class Station(Record):
    """A place of work, with one or more units that each do one operation at a time."""

    id: Name
    name: Name | None = None
    units: UnitNumber = Field(1, description="Identical units, numbered from 1.")
    default_setup: Duration = Field(
        0, description="The setup between different families or directions, where `setups` has no entry."
    )
    set_up_for: Name | tuple[Name | None, ...] | None = Field(
        None, description="What it last worked on, as `SP1` or `SP1:return`; a list gives one for each unit."
    )
    failures: Failures | None = None
    noise: Noise | None = Field(None, description="Replaces the shop's noise at this station.")
    shifts: tuple[Shift, ...] | None = Field(None, description="Replace the shop's shifts at this station.")
    attended: Attendance = Field(
        "all", description="In a shop with operators, for which part of an operation it needs one."
    )


class Job(Record):
    """An order to build or a return to take apart. With `steps` of its own it needs no `product`."""

    model_config = ConfigDict(json_schema_extra={"required": ["id"]})

    id: Name
    kind: Kind = "order"
    product: Name
    release: AnyTimestamp = 0
    due: DueTimestamp | None = None
    quantity: Quantity = 1
    weight: Weight = Field(1, description="Multiplies the job's tardiness.")
    known_at: AnyTimestamp | None = Field(
        None, description="When the twin learns of it, if before its release."
    )
    steps: Steps | None = Field(None, description="Its own routing, in place of its product's.")
    after: tuple[Name, ...] = Field((), description="The jobs that must be complete before it begins.")
    notes: Notes = Field({}, description="The user's own text.")
    promise_margin: Duration | None = Field(
        None,
        description="Makes `due` a promise: plans put the job before those that have none, "
        "and aim to complete it this long before.",
    )

    @model_validator(mode="before")
    @classmethod
    def _one_off_is_its_own_product(cls, data: Any) -> Any:
        is_one_off = isinstance(data, dict) and data.get("steps") and data.get("product") is None
        return {**data, "product": data.get("id")} if is_one_off else data

    @model_validator(mode="after")
    def _known_by_release(self) -> Self:
        if self.known_at is not None and self.known_at > self.release:
            raise ValueError(f"known_at ({self.known_at}) is after the release ({self.release})")
        return self

    def __hash__(self) -> int:
        return hash(self.id)

    @property
    def is_one_off(self) -> bool:
        return bool(self.steps) and self.product == self.id

    @property
    def is_promised(self) -> bool:
        return self.promise_margin is not None

    def target(self, due: int) -> int:
        """When plans aim to complete it, if it is due at `due`."""
        return due - (self.promise_margin or 0)

    def dump(self) -> dict[str, Any]:
        """The job as events, checkpoints and databases hold it. Empty fields are left out."""
        data = {name: value for name, value in vars(self).items() if value not in (None, (), {})}
        if self.steps:
            data["steps"] = [step.model_dump(mode="json", exclude_defaults=True) for step in self.steps]
        if self.after:
            data["after"] = list(self.after)
        return data

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """With the checked fields of a `job_changed`."""
        return self.load({**self.dump(), **changes})

    @classmethod
    def load(cls, data: Mapping[str, Any]) -> Self:
        """The reverse of `dump`, for a job that was checked before it was stored."""
        fields = {"notes": {}, **data, "after": tuple(data.get("after", ()))}
        if steps := data.get("steps"):
            fields["steps"] = tuple(map(Step.model_validate, steps))
        return cls.model_construct(**fields)


class Pin(Record):
    """Fixes an operation's station and, where given, its unit, operator and start of processing."""

    job: Name
    station: Name
    start: Timestamp | None = None
    unit: UnitNumber | None = None
    step: StepName = None
    operator: Name | None = Field(None, description="Who begins it. A pool's id allows any of its members.")

    @model_validator(mode="after")
    def _fixes_something(self) -> Self:
        if self.start is None and self.unit is None and self.step is None and self.operator is None:
            raise ValueError(
                "a pin needs a 'start' or a 'unit', an 'operator', or a 'step' to keep at this station"
            )
        return self
