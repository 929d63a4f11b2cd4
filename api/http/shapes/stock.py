"""The review of a shop's parts."""

from typing import Any

from pydantic import BaseModel, Field

from api.http.shapes.common import shape_of
from api.http.shapes.plans import Purchase, Shortage, Shortfall
from twin.analysis.parts import balance, quality, review

Feed: Any = shape_of(balance.Feed)
Outstanding: Any = shape_of(review.Outstanding)
PartBalance: Any = shape_of(
    balance.PartBalance, recovered_share=float | None, levels=list[list[int]], peaks=list[list[int]]
)
StepQuality: Any = shape_of(quality.StepQuality)


class PartsReview(BaseModel):
    """What has happened from `since` until `now`, and if it is `projected`, what the plan does then."""

    scenario: str
    time_unit: str
    since: int
    now: int
    until: int = Field(description="When the last work uses or gives a part, if that is after `now`.")
    projected: bool
    used: int
    recovered_used: int
    recovered_share: float | None = Field(description="Of the parts used, the share that came from returns.")
    first_pass_yield: float | None = Field(description="Measured. Null before any piece has been tested.")
    expected_yield: float | None = Field(description="The first-pass yield by the stated chances.")
    scrapped: int
    expected_scrap: float
    sentence: str
    parts: list[PartBalance]
    purchases: list[Purchase] = Field(description="What is yet to be ordered, the most urgent first.")
    placed: list[Purchase]
    deliveries: list[Outstanding]
    short: list[Shortage]
    feeds: list[Feed]
    steps: list[StepQuality]
    shortfalls: list[Shortfall]
