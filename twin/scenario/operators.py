"""The people of a shop, as a scenario states them."""

from typing import Annotated, Literal

from pydantic import Field

from twin.limits import MAX_DURATION, MAX_OPERATORS, MAX_TIME
from twin.scenario.fields import NUMBER, Name, Record
from twin.scenario.hours import Shift, Stretch

# For which part of an operation a station needs an operator.
Attendance = Literal["all", "setup", "none"]
Headcount = Annotated[int, Field(ge=1, le=MAX_OPERATORS), NUMBER]


class Absence(Stretch):
    """Time off that is known ahead."""

    member: Headcount | None = Field(None, description="In a pool: the one who is away. By default all are.")


class Sickness(Record):
    """Random absences of each person: mean working time between them, and their mean length by the clock."""

    mean_between: Annotated[float, Field(ge=1, le=MAX_TIME), NUMBER]
    mean_length: Annotated[float, Field(gt=0, le=MAX_DURATION), NUMBER]


class Operator(Record):
    """A person, or with `count` a pool of people who are alike."""

    id: Name
    count: Headcount | None = Field(
        None, description="Makes it a pool, whose members are ID-1, ID-2 and so on."
    )
    skills: tuple[Name, ...] | None = Field(None, description="The stations. By default all of them.")
    shifts: tuple[Shift, ...] | None = Field(None, description="Replace the shop's shifts for this operator.")
    absences: tuple[Absence, ...] = ()
    sickness: Sickness | None = None

    @property
    def members(self) -> tuple[str, ...]:
        """The ids of the people that it stands for."""
        if self.count is None:
            return (self.id,)
        return tuple(f"{self.id}-{number}" for number in range(1, self.count + 1))

    def is_skilled(self, station: str) -> bool:
        return self.skills is None or station in self.skills
