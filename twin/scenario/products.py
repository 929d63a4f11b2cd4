"""Products, and the steps that make or take apart one of them."""

from typing import Annotated, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from twin.limits import MAX_STEPS
from twin.scenario.fields import Duration, Kind, Name, Record, WorkTime
from twin.scenario.parts import AmountsPerPiece, Fails

# A figure of a step is one number, or one for each of its stations. The tags keep errors to the form given.
_FORM = Discriminator(lambda value: "[by station]" if isinstance(value, dict) else "[one]")
_LotTime = Annotated[
    Annotated[WorkTime, Tag("[one]")] | Annotated[dict[Name, WorkTime], Tag("[by station]")], _FORM
]
_SetupTime = Annotated[
    Annotated[Duration, Tag("[one]")] | Annotated[dict[Name, Duration], Tag("[by station]")], _FORM
]


class Step(Record):
    """One piece of work in a routing, done at any one of its stations."""

    id: Name
    times: dict[Name, WorkTime] = Field(description="Each station that can do it, with its time per piece.")
    fixed: _LotTime = Field(0, description="Time per lot, whatever the quantity.")
    setup: _SetupTime | None = Field(
        None, description="The changeover from anything else, or from nothing, where `setups` has no entry."
    )
    after: tuple[Name, ...] = Field((), description="The steps that must be done first.")
    wait: Duration = Field(0, description="How long the job rests afterwards, through closed hours too.")
    uses: AmountsPerPiece = Field(
        default={}, description="The parts that each piece takes, when processing starts."
    )
    gives: AmountsPerPiece = Field(
        default={}, description="The parts that each piece that passes gives. A fraction is a chance."
    )
    fails: Fails | None = None
    optional: bool = Field(default=False, description="It is done only as rework.")

    @field_validator("times", mode="before")
    @classmethod
    def _has_a_station(cls, times: object) -> object:
        if times is None or times == {}:
            raise ValueError("a step needs at least one station, with its time")
        return times

    @model_validator(mode="after")
    def _figures_are_for_its_stations(self) -> Self:
        for field, figure in (("fixed", self.fixed), ("setup", self.setup)):
            for station in figure if isinstance(figure, dict) else ():
                if station not in self.times:
                    raise ValueError(f"'{field}' names {station!r}, which is not in the step's 'times'")
        return self

    @property
    def rework(self) -> tuple[str, ...]:
        """The steps that its failed pieces go through. Empty if it has no `fails`."""
        return (self.fails.rework or (self.id,)) if self.fails else ()

    @property
    def is_drawn(self) -> bool:
        """Whether chance has a say in what it gives, or in which of its pieces fail."""
        return bool(self.fails and self.fails.chance) or any(amount % 1 for amount in self.gives.values())

    def fixed_at(self, station: str) -> float:
        return self.fixed.get(station, 0) if isinstance(self.fixed, dict) else self.fixed

    def setup_at(self, station: str) -> int | None:
        return self.setup.get(station) if isinstance(self.setup, dict) else self.setup


Steps = Annotated[tuple[Step, ...], Field(min_length=1, max_length=MAX_STEPS)]

# A field, another that it rules out, and what to do instead.
_EXCLUSIVE = (
    ("steps", "times", "give each step its own times"),
    ("steps", "precedence", "order the steps with 'after'"),
    ("return_steps", "return_times", "give each step its own times"),
    ("return_steps", "return_precedence", "order the steps with 'after'"),
)


class Product(Record):
    """`times` and `precedence` are shorthand for steps that are named after their stations."""

    id: Name
    family: Name | None = Field(None, description="Products of one family share their setups.")
    times: dict[Name, WorkTime] = Field({}, description="Per piece. Other stations are skipped.")
    return_times: dict[Name, WorkTime] | None = Field(
        None, min_length=1, description="Replaces `times` for returns."
    )
    precedence: tuple[tuple[Name, Name], ...] = Field((), description="Pairs of stations: before, after.")
    return_precedence: tuple[tuple[Name, Name], ...] | None = Field(
        None, description="Replaces `precedence` for returns."
    )
    steps: Steps | None = Field(None, description="Its routing, in place of `times` and `precedence`.")
    return_steps: Steps | None = Field(None, description="The routing of its returns.")

    @model_validator(mode="after")
    def _has_one_routing(self) -> Self:
        if not (self.times or self.steps):
            raise ValueError("needs 'times' with at least one station, or 'steps'")
        for field, other, advice in _EXCLUSIVE:
            if getattr(self, field) and getattr(self, other):
                raise ValueError(f"has both '{field}' and '{other}'; {advice}")
        if self.steps and self.return_precedence is not None and not (self.return_times or self.return_steps):
            raise ValueError("has 'steps', which 'return_precedence' cannot order; give 'return_steps'")
        return self

    def steps_for(self, kind: Kind) -> tuple[Step, ...] | None:
        """None where the routing is given in shorthand."""
        if kind == "return" and (self.return_steps or self.return_times):
            return self.return_steps
        return self.steps

    def times_for(self, kind: Kind) -> dict[str, float]:
        """The shorthand's times per piece."""
        return self.return_times if kind == "return" and self.return_times else self.times

    def precedence_for(self, kind: Kind) -> tuple[tuple[str, str], ...]:
        """The shorthand's pairs of stations."""
        replaced = kind == "return" and self.return_precedence is not None
        return (self.return_precedence or ()) if replaced else self.precedence
