"""The changes to parts, yields and failures, as a file or a request writes them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from twin.analysis.amounts import Chance, Factor, Lasting, LastingOrZero, PerPiece, When
from twin.analysis.wording import said
from twin.limits import MAX_STOCK
from twin.scenario.fields import NUMBER, Name, Record
from twin.scenario.parts import PartCount


class LateDelivery(Record):
    """An outstanding delivery, or a purchase that has been placed, comes later or with another quantity."""

    type: Literal["late_delivery"]
    part: Name
    delay: Lasting | None = None
    quantity: PartCount | None = Field(None, description="What comes in place of its own. 0 calls it off.")
    delivery: Name | None = Field(None, description="By default the part's next.")
    at: When | None = Field(None, description="When the shop hears of it. By default, now.")

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.delay is None and self.quantity is None:
            raise ValueError("needs a 'delay', a 'quantity' or both")
        return self

    def __str__(self) -> str:
        how = f"{said('late by', self.delay)}{said('of', self.quantity)}"
        how = " called off" if self.quantity == 0 else how
        return f"{self.delivery or f'{self.part} delivery'}{how}{said('heard at', self.at)}"


class ExtraStock(Record):
    type: Literal["extra_stock"]
    part: Name
    quantity: Annotated[int, Field(ge=-MAX_STOCK, le=MAX_STOCK, description="Below 0, fewer."), NUMBER]
    at: When | None = Field(None, description="When they are delivered. By default they are there now.")

    @model_validator(mode="after")
    def _a_delivery_brings_something(self) -> Self:
        if self.at is not None and self.quantity < 1:
            raise ValueError("with 'at' it is a delivery, whose 'quantity' must be at least 1")
        return self

    def __str__(self) -> str:
        more = "fewer" if self.quantity < 0 else "more"
        return f"{abs(self.quantity):,} {more} {self.part}{said('at', self.at)}"


class LeadTime(Record):
    """For the purchases that are yet to be placed. A part that had none can then be bought."""

    type: Literal["lead_time"]
    part: Name
    duration: LastingOrZero

    def __str__(self) -> str:
        return f"{self.part} with a lead time of {self.duration}"


class Yield(Record):
    """What returns give: an `amount` for each piece, or a `factor` on what they give today."""

    type: Literal["yield"]
    part: Name | None = Field(None, description="By default every part that returns give.")
    amount: PerPiece | None = None
    factor: Factor | None = None
    product: Name | None = None
    step: Name | None = None

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if (self.amount is None) == (self.factor is None):
            raise ValueError("needs either an 'amount' or a 'factor'")
        return self

    def __str__(self) -> str:
        where = f"{said('of', self.part)}{said('from', self.product)}{said('at', self.step)}"
        return f"yield{where}{_figure(self.amount, self.factor)}"


class FailureRate(Record):
    """How pieces fail: a `chance` or a `factor` on today's, and the share of those that are `scrap`."""

    type: Literal["failure_rate"]
    step: Name | None = Field(None, description="By default every step that can fail.")
    chance: Chance | None = None
    factor: Factor | None = None
    scrap: Chance | None = None
    product: Name | None = None

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        given = (self.chance is not None) + (self.factor is not None)
        if given > 1 or (not given and self.scrap is None):
            raise ValueError("needs either a 'chance' or a 'factor', or a share of 'scrap'")
        return self

    def __str__(self) -> str:
        where = f"{said('of', self.product)}{said('at', self.step)}"
        scrap = "" if self.scrap is None else f" with scrap {self.scrap:g}"
        return f"failures{where}{_figure(self.chance, self.factor)}{scrap}"


PartChange = LateDelivery | ExtraStock | LeadTime | Yield | FailureRate


def _figure(stated: float | None, factor: float | None) -> str:
    return f" {stated:g}" if stated is not None else "" if factor is None else f" × {factor:g}"
