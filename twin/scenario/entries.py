"""The entries of a scenario: stations, products, jobs and pins."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from twin.limits import MAX_DURATION, MAX_QUANTITY, MAX_TIME
from twin.scenario.fields import (
    NUMBER,
    AnyTimestamp,
    Duration,
    Kind,
    Name,
    Record,
    Timestamp,
    UnitNumber,
    Weight,
)
from twin.scenario.hours import Shift

Variation = Annotated[float, Field(ge=0, le=10), NUMBER]


class Noise(Record):
    """Coefficients of variation of true durations, which are lognormal around the stated ones."""

    processing_cv: Variation = 0
    setup_cv: Variation = 0


class Failures(Record):
    """Random breakdowns of each unit: mean open time between them, and mean time to repair."""

    mtbf: Annotated[float, Field(ge=1, le=MAX_TIME), NUMBER]
    mttr: Annotated[float, Field(gt=0, le=MAX_DURATION), NUMBER]


class Station(Record):
    id: Name
    name: Name | None = None
    units: UnitNumber = Field(1, description="Identical benches, numbered from 1.")
    default_setup: Duration = Field(
        0, description="The setup between different families or directions, where `setups` has no entry."
    )
    set_up_for: Name | tuple[Name | None, ...] | None = Field(
        None, description="What it last worked on, as `SP1` or `SP1:return`; a list gives one for each unit."
    )
    failures: Failures | None = None
    noise: Noise | None = Field(None, description="Replaces the shop's noise at this station.")
    shifts: tuple[Shift, ...] | None = Field(None, description="Replace the shop's shifts at this station.")


class Product(Record):
    id: Name
    family: Name | None = Field(None, description="Products of one family share their setups.")
    times: dict[Name, Duration] = Field(min_length=1, description="Per piece. Other stations are skipped.")
    return_times: dict[Name, Duration] | None = Field(
        None, min_length=1, description="Replaces `times` for returns."
    )
    precedence: tuple[tuple[Name, Name], ...] = Field((), description="Pairs of stations: before, after.")
    return_precedence: tuple[tuple[Name, Name], ...] | None = Field(
        None, description="Replaces `precedence` for returns."
    )

    def times_for(self, kind: Kind) -> dict[str, int]:
        return self.return_times if kind == "return" and self.return_times else self.times

    def precedence_for(self, kind: Kind) -> tuple[tuple[str, str], ...]:
        replaced = kind == "return" and self.return_precedence is not None
        return (self.return_precedence or ()) if replaced else self.precedence


class Job(Record):
    id: Name
    kind: Kind = "order"
    product: Name
    release: AnyTimestamp = 0
    due: AnyTimestamp | None = None
    quantity: Annotated[int, Field(ge=1, le=MAX_QUANTITY), NUMBER] = 1
    weight: Weight = Field(1, description="Multiplies the job's tardiness.")
    known_at: AnyTimestamp | None = Field(
        None, description="When the twin learns of it, if before its release."
    )

    @model_validator(mode="after")
    def _known_by_release(self) -> Self:
        if self.known_at is not None and self.known_at > self.release:
            raise ValueError(f"known_at ({self.known_at}) is after the release ({self.release})")
        return self


class Pin(Record):
    """Fixes when an operation's processing starts, which unit does it, or both."""

    job: Name
    station: Name
    start: Timestamp | None = None
    unit: UnitNumber | None = None

    @model_validator(mode="after")
    def _fixes_something(self) -> Self:
        if self.start is None and self.unit is None:
            raise ValueError("a pin needs a 'start' or a 'unit'")
        return self
