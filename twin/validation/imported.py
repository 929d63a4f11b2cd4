"""Plans as users bring them: one plan, all that `plan --json` wrote, or the paper's two matrices."""

from collections.abc import Mapping, Set
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, TypeAdapter, field_validator

from twin.errors import InputError
from twin.limits import MAX_OPERATIONS, MAX_PARTS_PER_STEP, MAX_TIME
from twin.model.plans import Operation, Plan, Shortage, Tardiness
from twin.scenario.explain import read
from twin.scenario.fields import DATE_OR_NUMBER, NUMBER, Name, Record, UnitNumber
from twin.time.clock import Clock

# A negative time is a violation to report, not a fault of the file.
_Time = Annotated[int, Field(ge=-(MAX_TIME * 10**6), le=MAX_TIME * 10**6), DATE_OR_NUMBER]
_Quantity = Annotated[int, Field(ge=0, le=10**18), NUMBER]
Matrix = dict[Name, list[Name]] | list[list[Name]]


class HandoverForm(Record):
    """Without an `operator`, the work is left with nobody."""

    at: _Time
    operator: Name | Literal[""] | None = None


class OperationForm(Record):
    job: Name
    station: Name
    setup: Annotated[int, Field(ge=-MAX_TIME, le=MAX_TIME), NUMBER] | None = None
    start: _Time
    end: _Time
    unit: UnitNumber | None = None
    step: Name | None = None
    operator: Name | Literal[""] | None = None
    handovers: list[HandoverForm] = Field([], max_length=MAX_OPERATIONS)
    gave: dict[Name, _Quantity] | None = Field(None, max_length=MAX_PARTS_PER_STEP)

    @field_validator("handovers")
    @classmethod
    def _are_in_order(cls, handovers: list[HandoverForm]) -> list[HandoverForm]:
        if any(first.at > second.at for first, second in pairwise(handovers)):
            raise ValueError("must be in order of time")
        return handovers

    def operation(self) -> Operation:
        times = self.setup or 0, self.start, self.end
        return Operation(
            self.job,
            self.station,
            *times,
            unit=self.unit,
            step=self.step or "",
            operator=self.operator or "",
            handovers=tuple((each.at, each.operator or "") for each in self.handovers),
            gave=self.gave,
        )


class PurchaseForm(Record):
    part: Name
    quantity: _Quantity
    at: _Time


class ShortageForm(Record):
    job: Name
    part: Name
    quantity: _Quantity
    behind: Name | None = None


class PlanForm(Record):
    operations: list[OperationForm] = Field(max_length=MAX_OPERATIONS)
    makespan: _Time | None = None
    total_tardiness: Annotated[float, NUMBER] | None = None
    purchases: list[PurchaseForm] | None = None
    short: list[ShortageForm] | None = None
    flow_waived: list[Name] | None = None


class Matrices(Record):
    """Each job's stations and each station's jobs, in order. Rows of a list follow the scenario's order."""

    routes: Matrix
    sequences: Matrix


class ImportedPlan(NamedTuple):
    """A plan from outside the twin, which may leave out what can be worked out.

    The `unstated` sets hold positions of operations. `place` is where it stands in its file. `purchases`
    are (part, quantity, needed by). They, `short` and `flow_waived` are None where it does not state them.
    """

    operations: tuple[Operation, ...]
    makespan: int | None = None
    total_tardiness: Tardiness | None = None
    unstated_setups: frozenset[int] = frozenset()
    unstated_steps: frozenset[int] = frozenset()
    place: str = ""
    purchases: tuple[tuple[str, int, int], ...] | None = None
    short: tuple[Shortage, ...] | None = None
    flow_waived: tuple[str, ...] | None = None


_PLAN, _MATRICES = TypeAdapter(PlanForm), TypeAdapter(Matrices)
# These follow from the rest, and go stale when someone moves an operation by hand.
_DERIVED = {
    "operations": {"setup_start", "pauses", "wait", "marks", "pieces", "scrapped", "reworked", "used"}
    | {"setup_start_date", "start_date", "end_date"},
    "purchases": {"order_by", "at_date", "order_by_date"},
}


def parse_plans(data: object, clock: Clock | None) -> list[ImportedPlan | Matrices]:
    """Raises InputError if `data` is none of the forms of a plan."""
    if isinstance(data, Plan):
        unnamed = frozenset(index for index, each in enumerate(data.operations) if each.step == each.station)
        return [
            ImportedPlan(
                data.operations,
                data.makespan,
                data.total_tardiness,
                unstated_steps=unnamed,
                purchases=None if data.purchases is None else tuple(each[:3] for each in data.purchases),
                short=data.short,
                flow_waived=data.flow_waived or None,
            )
        ]
    if isinstance(data, Mapping) and "front" in data:
        if not isinstance(data["front"], list) or not data["front"]:
            raise InputError.at("front", "must be a list of at least one plan")
        return [_one_plan(each, clock, f"front[{index}]") for index, each in enumerate(data["front"])]
    return [_one_plan(data, clock, "")]


def _one_plan(data: object, clock: Clock | None, root: str) -> ImportedPlan | Matrices:
    if not isinstance(data, Mapping):
        raise InputError.at(
            root or "plan", "must be a mapping with 'operations', or 'routes' and 'sequences'"
        )
    if "operations" not in data and ("routes" in data or "sequences" in data):
        return read(Matrices, _MATRICES, data, root=root)
    fields = {name: data[name] for name in PlanForm.model_fields if name in data}
    for name, derived in _DERIVED.items():
        if isinstance(fields.get(name), list):
            fields[name] = [_stated(each, derived) for each in fields[name]]
    form = read(PlanForm, _PLAN, fields, clock, root)
    setups, steps = (
        frozenset(index for index, each in enumerate(form.operations) if getattr(each, name) is None)
        for name in ("setup", "step")
    )
    tardiness = form.total_tardiness
    whole = tardiness is not None and tardiness.is_integer()
    return ImportedPlan(
        tuple(each.operation() for each in form.operations),
        form.makespan,
        int(tardiness or 0) if whole else tardiness,
        setups,
        steps,
        root and f"{root}.",
        None if form.purchases is None else tuple((p.part, p.quantity, p.at) for p in form.purchases),
        None
        if form.short is None
        else tuple(Shortage(s.job, s.part, s.quantity, s.behind or "") for s in form.short),
        None if form.flow_waived is None else tuple(form.flow_waived),
    )


def _stated(entry: Any, derived: Set[str]) -> Any:
    if not isinstance(entry, Mapping):
        return entry
    return {name: value for name, value in entry.items() if name not in derived}
