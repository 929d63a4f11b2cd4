"""Variants of a shop, as a file or a request writes them."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, TypeAdapter, model_validator

from twin.analysis.amounts import Factor, Lasting, When
from twin.analysis.variants.part_forms import PartChange
from twin.analysis.wording import listed, said, somebody
from twin.limits import MAX_QUANTITY
from twin.scenario import Scenario
from twin.scenario.fields import NUMBER, Kind, Name, Record, UnitNumber, Weight
from twin.scenario.hours import Shift
from twin.scenario.operators import Headcount
from twin.scenario.products import Steps

MAX_VARIANTS = 100
MAX_CHANGES = 100


class NewOrder(Record):
    """A job to add. With `steps` of its own and an `id`, it needs no `product`."""

    product: Name
    quantity: Annotated[int, Field(ge=1, le=MAX_QUANTITY), NUMBER] = 1
    kind: Kind = "order"
    at: When | None = Field(None, description="When it arrives. By default, now.")
    due: When | None = Field(None, description="When it is wanted. By default, as soon as it can be made.")
    weight: Weight = 1
    id: Name | None = None
    steps: Steps | None = Field(None, description="Its own routing, in place of its product's.")
    after: tuple[Name, ...] | None = Field(
        None, description="The jobs that must be complete before it begins."
    )

    @model_validator(mode="before")
    @classmethod
    def _one_off_is_its_own_product(cls, data: Any) -> Any:
        is_one_off = isinstance(data, dict) and data.get("steps") and data.get("id")
        return {"product": data["id"], **data} if is_one_off else data


class RushOrder(NewOrder):
    type: Literal["rush_order"]

    def __str__(self) -> str:
        amount = f"{self.quantity} × " if self.quantity > 1 else ""
        return f"rush {self.kind} {amount}{self.product}{said('at', self.at)}{said('due', self.due)}"


class StationDown(Record):
    type: Literal["station_down"]
    station: Name
    duration: Lasting
    at: When | None = Field(None, description="By default, now. The twin learns of it only then.")
    unit: UnitNumber | None = Field(None, description="Without it, the whole station is down.")

    def __str__(self) -> str:
        return f"{self.station}{said('unit', self.unit)} down for {self.duration}{said('at', self.at)}"


class ExtraUnit(Record):
    type: Literal["extra_bench"]
    station: Name
    count: UnitNumber = 1

    def __str__(self) -> str:
        return f"{'another bench' if self.count == 1 else f'{self.count} more benches'} at {self.station}"


class Overtime(Record):
    """Either a `duration` after each working day's last shift, or the one stretch `from`, `to`."""

    type: Literal["overtime"]
    duration: Lasting | None = None
    days: Annotated[int, Field(ge=1, le=3660), NUMBER] | None = Field(
        None, description="On how many working days from now. By default, all."
    )
    begin: When | None = Field(None, alias="from")
    to: When | None = None
    station: Name | None = None
    operator: Name | None = Field(None, description="The one who stays on after their own shift.")

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        given = (self.duration is not None, self.begin is not None, self.to is not None)
        if given != (True, False, False) and (given != (False, True, True) or self.days):
            raise ValueError("needs either a daily 'duration', or 'from' and 'to'")
        return self

    def __str__(self) -> str:
        when = f"of {self.duration} a day" if self.duration else f"from {self.begin} to {self.to}"
        days = f" for {self.days} day{'s' * (self.days > 1)}" if self.days else ""
        return f"overtime {when}{days}{said('by', self.operator)}{said('at', self.station)}"


class ExtraOperator(Record):
    """More people. By default they can staff every station, and work the shop's shifts."""

    type: Literal["extra_operator"]
    like: Name | None = Field(None, description="Whose skills, shifts and rate of sickness they have.")
    skills: tuple[Name, ...] | None = Field(None, min_length=1)
    shifts: tuple[Shift, ...] | None = Field(None, min_length=1)
    count: Headcount = 1
    id: Name | None = Field(None, description="By default NEW.")

    def __str__(self) -> str:
        who = "another operator" if self.count == 1 else f"{self.count} more operators"
        hours = self.shifts and listed([f"{shift.begin}-{shift.to}" for shift in self.shifts])
        skills = self.skills and listed(self.skills)
        return f"{who}{said('like', self.like)}{said('for', skills)}{said('working', hours)}"


class WithoutOperator(Record):
    type: Literal["without_operator"]
    operator: Name = Field(description="A person, or a pool, which loses one member.")

    def __str__(self) -> str:
        return f"without {self.operator}"


class OperatorAbsent(Record):
    type: Literal["operator_absent"]
    operator: Name = Field(description="A person, or a pool, of which one member is absent.")
    duration: Lasting
    at: When | None = Field(None, description="By default, now.")
    planned: bool = Field(False, description="Plans know of it ahead. Otherwise the twin learns of it then.")

    def __str__(self) -> str:
        how = "on leave" if self.planned else "absent"
        return f"{self.operator} {how} for {self.duration}{said('at', self.at)}"


class Teach(Record):
    """Somebody is skilled for one more station, from now on."""

    type: Literal["teach"]
    operator: Name = Field(description="A person, or a pool, of which one member learns it.")
    station: Name

    def __str__(self) -> str:
        return f"{self.operator} learns {self.station}"


class Demand(Record):
    """Scales the number of orders (`demand`) or of `returns` that are open or yet to come."""

    type: Literal["demand", "returns"]
    factor: Factor

    def __str__(self) -> str:
        return f"{self.type} × {self.factor:g}"


class Speed(Record):
    """Scales the times of `setups` or of `processing`: 0.5 halves them."""

    type: Literal["setups", "processing"]
    factor: Factor
    station: Name | None = None

    def __str__(self) -> str:
        return f"{self.type} × {self.factor:g}{said('at', self.station)}"


class FlowRule(Record):
    type: Literal["flow_rule"]
    enabled: bool = False

    def __str__(self) -> str:
        return f"flow rule {'on' if self.enabled else 'off'}"


StaffChange = ExtraOperator | WithoutOperator | OperatorAbsent | Teach
Change = Annotated[
    RushOrder | StationDown | ExtraUnit | Overtime | Demand | Speed | FlowRule | StaffChange | PartChange,
    Field(discriminator="type"),
]


class Sweep(Record):
    """Makes one variant for each of `values`, put into a `field` of the `change` with this index."""

    field: Name
    values: tuple[bool | int | float | Name, ...] = Field(min_length=1, max_length=MAX_VARIANTS)
    change: Annotated[int, Field(ge=0), NUMBER] = 0


class Variant(Record):
    name: Name | None = Field(None, description="By default, what its changes say.")
    policy: Name | None = Field(None, description="By default it runs under each policy of the comparison.")
    changes: tuple[Change, ...] = Field((), max_length=MAX_CHANGES)
    sweep: Sweep | None = None

    @model_validator(mode="before")
    @classmethod
    def _swept_field_may_be_left_out(cls, data: Any) -> Any:
        try:
            sweep, changes = data["sweep"], list(data["changes"])
            index = sweep.get("change", 0)
            changes[index] = {sweep["field"]: sweep["values"][0], **changes[index]}
        except (AttributeError, LookupError, TypeError):
            return data
        return {**data, "changes": changes}

    @model_validator(mode="after")
    def _sweeps_a_change(self) -> Self:
        if self.sweep and self.sweep.change >= len(self.changes):
            raise ValueError(f"the sweep is of changes[{self.sweep.change}], but there is no such change")
        return self

    def title(self, scenario: Scenario) -> str:
        changes = (
            each.model_copy(update={"operator": somebody(name, scenario)})
            if (name := getattr(each, "operator", None))
            else each
            for each in self.changes
        )
        return self.name or ", ".join(map(str, changes)) or self.policy or "unchanged"


CHANGE: TypeAdapter[Change] = TypeAdapter(Change)
VARIANT = TypeAdapter(Variant)
NEW_ORDER = TypeAdapter(NewOrder)
