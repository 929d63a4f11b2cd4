"""Parts, and how a step fails, as a scenario states them."""

from typing import Annotated

from pydantic import AfterValidator, Field

from twin.limits import MAX_DELIVERIES, MAX_PARTS_PER_STEP, MAX_STEPS, MAX_STOCK
from twin.scenario.fields import NUMBER, Amount, DueTimestamp, Duration, Name, Record

PartCount = Annotated[int, Field(ge=0, le=MAX_STOCK), NUMBER]
PositivePartCount = Annotated[int, Field(ge=1, le=MAX_STOCK), NUMBER]
AmountsPerPiece = Annotated[dict[Name, Amount], Field(max_length=MAX_PARTS_PER_STEP)]
Share = Annotated[float, Field(ge=0, le=1), NUMBER]


def _not_before_the_start(time: int) -> int:
    if time < 0:
        raise ValueError("is before the start; what has come by then belongs in the part's 'stock'")
    return time


class Delivery(Record):
    """Parts that are expected at a time. A date alone means the end of that day."""

    at: Annotated[DueTimestamp, AfterValidator(_not_before_the_start)]
    quantity: PositivePartCount
    id: Name | None = Field(None, description="For events to name it by. By default PART@AT.")


class Part(Record):
    """Something that steps use or give, counted in whole numbers."""

    id: Name
    name: Name | None = None
    stock: PartCount = Field(0, description="On hand at the start.")
    deliveries: tuple[Delivery, ...] = Field((), max_length=MAX_DELIVERIES)
    lead_time: Duration | None = Field(
        None, description="From an order to its delivery, by the clock. Without it the part cannot be bought."
    )


class Fails(Record):
    """How the pieces of a step fail at its finish."""

    chance: Share = Field(description="For each piece.")
    rework: tuple[Name, ...] | None = Field(
        None,
        min_length=1,
        max_length=MAX_STEPS,
        description="The steps that a failed piece goes through, in order. By default this step again.",
    )
    scrap: Share = Field(0, description="The share of the failed pieces that are lost.")


def delivery_name(part: str, due: int) -> str:
    """The name of a delivery that was given none."""
    return f"{part}@{due}"
