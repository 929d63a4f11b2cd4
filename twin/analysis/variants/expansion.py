"""From the variants that were asked for to the trials that answer them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.variants.edits import changed
from twin.analysis.variants.forms import (
    CHANGE,
    MAX_VARIANTS,
    VARIANT,
    Change,
    ExtraOperator,
    ExtraUnit,
    FlowRule,
    OperatorAbsent,
    Overtime,
    RushOrder,
    Speed,
    Teach,
    Variant,
    WithoutOperator,
)
from twin.analysis.variants.overtime import unstaffed_note
from twin.analysis.variants.part_forms import ExtraStock, LateDelivery, LeadTime
from twin.analysis.variants.people import pin_note
from twin.analysis.variants.scaling import rounding_note
from twin.analysis.variants.supply import script_note
from twin.analysis.wording import said
from twin.errors import Fault, InputError, raise_any
from twin.policies import check_policy
from twin.scenario.explain import read

BASELINE = "baseline"
# People and units are added first, so that the other changes can be theirs too. Nobody leaves before
# their successor has been taught.
_TURN: dict[type, int] = {ExtraOperator: -2, ExtraUnit: -1, Teach: 1, WithoutOperator: 2}
_NEEDS_NEW_PLAN = (
    ExtraUnit | FlowRule | RushOrder | ExtraOperator | WithoutOperator | Teach | ExtraStock | LeadTime
)


class SweepPoint(NamedTuple):
    """The points of one sweep share its `name`."""

    name: str
    field: str
    value: object


class ComparisonRow(NamedTuple):
    """One row of a comparison. `against` is the index of the row that it is compared with."""

    name: str
    policy: str
    changes: tuple[Change, ...]
    sweep: SweepPoint | None
    against: int | None
    snapshot: Snapshot
    notes: tuple[str, ...] = ()

    @property
    def needs_new_plan(self) -> bool:
        """Whether keeping the plan in force would defeat a change."""
        return any(
            isinstance(change, _NEEDS_NEW_PLAN) or (isinstance(change, OperatorAbsent) and change.planned)
            for change in self.changes
        )


def parse_variants(data: object) -> list[Variant]:
    """From a file's list of variants, its `{"variants": [...]}`, or its one variant."""
    if isinstance(data, Mapping):
        data = data["variants"] if data.keys() == {"variants"} else [data]
    if not isinstance(data, list | tuple):
        raise InputError.at("variants", "must be a list of variants, each with its changes")
    return [read(Variant, VARIANT, each, root=f"variants[{index}]") for index, each in enumerate(data)]


def comparison_rows(
    snapshot: Snapshot, variants: Iterable[Variant | Mapping[str, Any]], policies: Sequence[str], seed: int
) -> list[ComparisonRow]:
    """The baseline under each policy, then each variant under each, set against that policy's baseline."""
    rows = [
        ComparisonRow(BASELINE, policy, (), None, 0 if i else None, snapshot)
        for i, policy in enumerate(policies)
    ]
    points = [
        (f"variants[{index}]", *point)
        for index, variant in enumerate(parse_variants(list(variants)))
        for point in _points(variant, f"variants[{index}]")
    ]
    if len(points) > MAX_VARIANTS:
        raise InputError.at("variants", f"{len(points):,} are more than the limit of {MAX_VARIANTS}")
    faults: list[Fault] = []
    taken = {BASELINE}
    for place, variant, sweep in points:
        try:
            own, notes = _snapshot_of(variant, snapshot, seed, place)
        except InputError as error:
            faults += error.faults
            continue
        name = _unused(variant.title(snapshot.scenario), taken)
        for policy in [variant.policy] if variant.policy else policies:
            against = policies.index(policy) if policy in policies else 0
            rows.append(ComparisonRow(name, policy, variant.changes, sweep, against, own, notes))
    raise_any(dict.fromkeys(faults))
    return rows


def _snapshot_of(
    variant: Variant, snapshot: Snapshot, seed: int, place: str
) -> tuple[Snapshot, tuple[str, ...]]:
    """With the variant's changes, and notes on any that could not be made exactly."""
    if variant.policy:
        check_policy(variant.policy, f"{place}.policy")
    notes = []
    for index, change in in_turn(variant.changes):
        before, snapshot = snapshot, changed(snapshot, change, seed, f"{place}.changes[{index}]")
        notes.append(_note(before, snapshot, change))
    return snapshot, tuple(dict.fromkeys(filter(None, notes)))


def _note(before: Snapshot, after: Snapshot, change: Change) -> str:
    match change:
        case Speed():
            return rounding_note(before, after, change)
        case Overtime():
            return unstaffed_note(after, change)
        case Teach() | WithoutOperator():
            return pin_note(before, after)
        case LateDelivery() | ExtraStock():
            return script_note(after, change.part)
    return ""


def in_turn(changes: Iterable[Change]) -> list[tuple[int, Change]]:
    """A variant's changes, each with its index, in the order in which they are made."""
    return sorted(enumerate(changes), key=lambda each: _TURN.get(type(each[1]), 0))


def _unused(title: str, taken: set[str]) -> str:
    names = (f"{title} ({number})" if number > 1 else title for number in range(1, len(taken) + 2))
    name = next(name for name in names if name not in taken)
    taken.add(name)
    return name


def _points(variant: Variant, place: str) -> Iterator[tuple[Variant, SweepPoint | None]]:
    sweep = variant.sweep
    if sweep is None:
        yield variant, None
        return
    swept, changes = variant.changes[sweep.change], list(variant.changes)
    title = variant.name or f"{swept.type} {sweep.field}".replace("_", " ")
    for field, word in (("station", "at"), ("operator", "of"), ("part", "of"), ("step", "at")):
        title += "" if sweep.field == field or variant.name else said(word, getattr(swept, field, None))
    for index, value in enumerate(sweep.values):
        data = {**swept.model_dump(exclude_none=True), sweep.field: value}
        changes[sweep.change] = change = read(Change, CHANGE, data, root=f"{place}.sweep.values[{index}]")
        name = variant.name and f"{variant.name}: {sweep.field} {value}"
        point = variant.model_copy(update={"name": name, "changes": tuple(changes), "sweep": None})
        yield point, SweepPoint(title, sweep.field, change.model_dump()[sweep.field])
