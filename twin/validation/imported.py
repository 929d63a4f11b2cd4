"""Plans as users bring them: one plan, all that `plan --json` wrote, or the paper's two matrices."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, TypeAdapter, field_validator

from twin.errors import InputError
from twin.limits import MAX_OPERATIONS, MAX_TIME
from twin.model.plans import Operation, Plan, Tardiness
from twin.scenario.explain import read
from twin.scenario.fields import DATE_OR_NUMBER, NUMBER, Name, Record, UnitNumber
from twin.time.clock import Clock

# A negative time is a violation to report, not a fault of the file.
_Time = Annotated[int, Field(ge=-(MAX_TIME * 10**6), le=MAX_TIME * 10**6), DATE_OR_NUMBER]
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
        )


class PlanForm(Record):
    operations: list[OperationForm] = Field(max_length=MAX_OPERATIONS)
    makespan: _Time | None = None
    total_tardiness: Annotated[float, NUMBER] | None = None


class Matrices(Record):
    """Each job's stations and each station's jobs, in order. Rows of a list follow the scenario's order."""

    routes: Matrix
    sequences: Matrix


class ImportedPlan(NamedTuple):
    """A plan from outside the twin, which may leave out what can be worked out.

    The `unstated` sets hold positions of operations. `place` is where it stands in its file.
    """

    operations: tuple[Operation, ...]
    makespan: int | None = None
    total_tardiness: Tardiness | None = None
    unstated_setups: frozenset[int] = frozenset()
    unstated_steps: frozenset[int] = frozenset()
    place: str = ""


_PLAN, _MATRICES = TypeAdapter(PlanForm), TypeAdapter(Matrices)
# These follow from the rest, and go stale when someone moves an operation by hand.
_DERIVED = frozenset({"setup_start", "pauses", "wait", "marks", "setup_start_date", "start_date", "end_date"})


def parse_plans(data: object, clock: Clock | None) -> list[ImportedPlan | Matrices]:
    """Raises InputError if `data` is none of the forms of a plan."""
    if isinstance(data, Plan):
        unnamed = frozenset(index for index, each in enumerate(data.operations) if each.step == each.station)
        return [ImportedPlan(data.operations, data.makespan, data.total_tardiness, unstated_steps=unnamed)]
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
    if isinstance(fields.get("operations"), list):
        fields["operations"] = list(map(_stated, fields["operations"]))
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
    )


def _stated(operation: Any) -> Any:
    if not isinstance(operation, Mapping):
        return operation
    return {name: value for name, value in operation.items() if name not in _DERIVED}
