"""The bodies of requests to reschedule, to review and to publish, and how any body is read."""

from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import Field, TypeAdapter

from optimizer.problem import Objective
from twin.live.settings import Seconds, Share
from twin.planning.settings import MAX_SEED
from twin.scenario.explain import read
from twin.scenario.fields import NUMBER, Duration, Name, Record

Form = TypeVar("Form", bound=Record)
Count = Annotated[int, Field(ge=0, le=10**9), NUMBER]
Seed = Annotated[int, Field(ge=0, le=MAX_SEED), NUMBER]
# Checked once the shop, and so its calendar, is known.
When = Annotated[Any, Field(json_schema_extra={"type": ["integer", "string", "null"]})]


class Rescheduling(Record):
    """A request for a new plan. Search settings that it leaves out are the shop's."""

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


class Reviewing(Record):
    """A request to replan only if that is due."""

    at: When = Field(None, description="The time on the floor, if that is later than the shop's now.")


class Publishing(Record):
    """Which plan of a draft to publish, and how."""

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
