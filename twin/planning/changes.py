"""How far one plan moves from another."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from twin.model.plans import Operation, OperationId, Plan, UnitId, completions
from twin.state import State


class Move(NamedTuple):
    """An operation whose time, place or operator changed.

    `station` is its new one. It is `resequenced` if it has another unit, or follows other work, than before.
    """

    job: str
    station: str
    old_start: int
    new_start: int
    resequenced: bool
    step: str
    old_operator: str = ""
    new_operator: str = ""

    def dump(self) -> dict[str, Any]:
        """Operators are left out where there are none."""
        return {name: value for name, value in self._asdict().items() if value != ""}


@dataclass(frozen=True)
class Changes:
    """What a plan changes against the one before. Only work that has yet to begin counts as moved."""

    moves: tuple[Move, ...] = ()
    added: int = 0
    removed: int = 0
    newly_late: tuple[str, ...] = ()
    no_longer_late: tuple[str, ...] = ()

    @property
    def resequenced(self) -> int:
        return sum(move.resequenced for move in self.moves)

    @property
    def reassigned(self) -> int:
        """How many go from one operator to another."""
        return sum(
            bool(m.old_operator and m.new_operator) and m.old_operator != m.new_operator for m in self.moves
        )

    @property
    def total_shift(self) -> int:
        return sum(abs(move.new_start - move.old_start) for move in self.moves)

    def summary(self) -> dict[str, Any]:
        return {
            "moved": len(self.moves),
            "resequenced": self.resequenced,
            **({"reassigned": self.reassigned} if self.reassigned else {}),
            "total_shift": self.total_shift,
            "added": self.added,
            "removed": self.removed,
            "newly_late": list(self.newly_late),
            "no_longer_late": list(self.no_longer_late),
        }


def compare_plans(state: State, old: Plan | None, new: Plan) -> Changes:
    """What `new`, made in `state`, changes against `old`."""
    before, after = _waiting(state, old.operations if old else ()), _waiting(state, new.operations)
    places_before, places_after = _places(before, after), _places(after, before)
    moves = [
        Move(
            key[0],
            after[key].station,
            before[key].start,
            after[key].start,
            places_before[key] != place,
            key[1],
            before[key].operator,
            after[key].operator,
        )
        for key, place in places_after.items()
        if places_before[key] != place
        or before[key].start != after[key].start
        or before[key].operator != after[key].operator
    ]
    late_before, late_after = _late(state, old), _late(state, new)
    return Changes(
        tuple(moves),
        added=len(after) - len(places_after),
        removed=len(before) - len(places_after),
        newly_late=tuple(job for job in late_after if job not in late_before),
        no_longer_late=tuple(job for job in late_before if job not in late_after),
    )


Waiting = dict[OperationId, Operation]


def _waiting(state: State, operations: Iterable[Operation]) -> Waiting:
    jobs = state.jobs
    return {
        each.id: each for each in operations if each.job in jobs and each.step not in jobs[each.job].visits
    }


def _places(plan: Waiting, other: Waiting) -> dict[OperationId, tuple[UnitId, OperationId | None]]:
    """Each operation's unit and the operation before it there, among those that both plans have."""
    last: dict[UnitId, OperationId] = {}
    places = {}
    for key, operation in plan.items():
        if key in other:
            places[key] = (unit := operation.unit_id), last.get(unit)
            last[unit] = key
    return places


def _late(state: State, plan: Plan | None) -> dict[str, None]:
    """A short job with a due date is never on time."""
    jobs, ends = state.open_jobs, completions(plan.operations) if plan else {}
    late = (job for job, end in ends.items() if job in jobs and jobs[job].tardiness(end))
    short = (each.job for each in (plan and plan.short) or () if each.job in jobs)
    return dict.fromkeys([*late, *(job for job in short if jobs[job].due is not None)])
