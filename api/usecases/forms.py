"""What a planner can set for a live shop, and ask of a reschedule."""

from functools import cache
from typing import Annotated, Any, Literal, TypeVar

from pydantic import Field, TypeAdapter

from optimizer.problem import Objective
from twin.planning.settings import MAX_SEED
from twin.scenario.explain import read
from twin.scenario.fields import NUMBER, Duration, Name, Record

Form = TypeVar("Form", bound=Record)
Seconds = Annotated[float, Field(ge=0), NUMBER]
Share = Annotated[float, Field(ge=0, le=1), NUMBER]
Count = Annotated[int, Field(ge=0, le=10**9), NUMBER]
Seed = Annotated[int, Field(ge=0, le=MAX_SEED), NUMBER]
# Checked once the shop, and so its calendar, is known.
When = Annotated[Any, Field(json_schema_extra={"type": ["integer", "string", "null"]})]


class ShopSettings(Record):
    """The search settings are the defaults of every reschedule, and those of automatic ones."""

    auto_replan: bool = Field(False, description="Publish a new plan after each burst of disturbances.")
    quiet_seconds: Annotated[Seconds, Field(le=3600)] = Field(
        2, description="A burst is over after this long without a disturbance, or five times as long in all."
    )
    time_limit: Annotated[Seconds, Field(le=60)] | None = Field(
        None, description="By default 0.25 s, and up to 2 s for a large shop."
    )
    preference: Share = Field(0.5, description="0 chooses the least makespan, 1 the least tardiness.")
    frozen_window: Duration = Field(0, description="Operations due to begin this soon keep their order.")
    change_price: Duration = Field(0, description="The time that moving one operation must gain.")
    clock: Literal["auto", "wall", "events"] = Field(
        "auto", description="Whether the shop's now is the wall clock's, or the date of its latest event."
    )


class Rescheduling(Record):
    """Every field may be left out. Search settings that are left out are the shop's."""

    at: When = Field(None, description="Nothing starts before this. By default the shop's now.")
    time_limit: Seconds | None = Field(None, description="Seconds to search.")
    iterations: Count | None = Field(None, description="A budget that gives the same plan on every machine.")
    seed: Seed = 0
    objective: Objective = "both"
    algorithm: Name = "movdo"
    preference: Share | None = None
    frozen_window: Duration | None = None
    change_price: Duration | None = None
    base_version: Count | None = Field(None, description="A 409 unless this is the current version.")
    draft: bool = Field(False, description="Keep the whole front as a draft, and publish nothing.")
    background: bool = Field(False, description="Answer 202 with a task, however short the solve.")


class Publishing(Record):
    index: Count | None = Field(None, description="Which plan of the front. By default the chosen one.")
    retime: bool = Field(
        False, description="If events have overtaken the draft, keep its order and work out fresh times."
    )


@cache
def _adapter(form: type[Record]) -> TypeAdapter[Any]:
    return TypeAdapter(form)


def read_form(form: type[Form], data: object) -> Form:
    """Raises InputError, naming every faulty field."""
    filled: Form = read(form, _adapter(form), {} if data is None else data)
    return filled
