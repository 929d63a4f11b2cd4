"""Comparing a baseline with variants of it, on the same random numbers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf
from typing import Any

from twin.analysis.questions.whatif_result import (
    LOSSES,
    Comparison,
    Estimate,
    Finding,
    VariantResult,
    judged,
    with_fair_verdicts,
)
from twin.analysis.replication.estimates import Tally
from twin.analysis.replication.measures import (
    OperatorShares,
    Performance,
    Replication,
    StationShares,
    no_better_for_losses,
)
from twin.analysis.replication.runner import ReplicationRunner, runner_for
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.replication.study import Basis, Study
from twin.analysis.replication.trial import Trial
from twin.analysis.variants.expansion import ComparisonRow, comparison_rows
from twin.analysis.variants.forms import Variant
from twin.analysis.workload import skill_groups
from twin.errors import InputError
from twin.model.shop import Shop
from twin.policies import check_policy
from twin.scenario import Scenario

# For each figure: the most that it can be, and what a fall and a rise are called.
_Scale = tuple[float, Finding, Finding]
_SCALES: dict[str, _Scale] = {
    **dict.fromkeys(Performance._fields, (inf, "better", "worse")),
    **dict.fromkeys(StationShares._fields + OperatorShares._fields, (1, "lower", "higher")),
    "on_time_share": (1, "worse", "better"),
    "bought": (inf, "lower", "higher"),
    "hours": (inf, "lower", "higher"),
}
# A column of a replication's row: whose figure it is (the shop's, a station's or an operator's), and which.
_Column = tuple[str, str, str]


def what_if(
    source: Scenario | Snapshot,
    variants: Iterable[Variant | Mapping[str, Any]] = (),
    policies: Sequence[str] = ("reschedule",),
    **study: Any,
) -> Comparison:
    """Compare a shop with variants of it, simulated on the same random numbers.

    Args:
        source: A scenario from its start, or a snapshot of any moment.
        variants: Each with its `changes`, and at will a `name`, a `policy` and a `sweep`.
        policies: The baseline, and each variant without a policy of its own, runs under each.
        **study: The fields of `twin.Study`, such as `replications`, `seed` and `noise`.

    Raises:
        InputError: It names each faulty variant, policy or keyword.
    """
    how = Study(**study)
    policies = [policies] if isinstance(policies, str) else list(dict.fromkeys(policies))
    if not policies:
        raise InputError.at("policies", "must not be empty")
    for policy in policies:
        check_policy(policy)
    snapshot = how.snapshot(source)
    rows = comparison_rows(snapshot, variants, policies, how.seed)
    snapshots = [row.snapshot for row in rows if row.changes]
    basis = how.basis(snapshot, {row.policy for row in rows}, others=snapshots)
    can_lose = any(each.can_lose for each in (snapshot, *snapshots))
    tallies = [_RowTally(row, None if row.against is None else rows[row.against]) for row in rows]
    trials = [Trial(row.snapshot, row.policy, how.settings) for row in rows]
    with runner_for(trials, how, basis) as runner:
        for replication in runner.replicate(_planned(trials, rows, runner), with_finishes=can_lose):
            outcomes = list(replication)
            for index, (row, tally) in enumerate(zip(rows, tallies, strict=True)):
                if other := None if row.against is None else outcomes[row.against]:
                    outcomes[index] = no_better_for_losses(outcomes[index], other, snapshot.now)
                tally.add(outcomes[index], other)
    return Comparison(
        basis,
        tuple(
            _result(row, tally.estimates(basis), can_lose) for row, tally in zip(rows, tallies, strict=True)
        ),
    )


def _planned(
    trials: Sequence[Trial], rows: Sequence[ComparisonRow], runner: ReplicationRunner
) -> list[Trial]:
    planned: list[Trial] = []
    # All or none, or a change would be credited with what replanning alone gains.
    afresh = any(row.needs_new_plan for row in rows)
    for trial, row in zip(trials, rows, strict=True):
        runner.report()
        rival = planned[row.against].snapshot.plan if row.changes and row.against is not None else None
        planned.append(trial.planned(afresh, rival))
    return planned


class _RowTally:
    """A row's figures, and their differences from those that the row it is set `against` has too."""

    def __init__(self, row: ComparisonRow, against: ComparisonRow | None) -> None:
        self._columns = list(_columns(row.snapshot.scenario))
        theirs = {
            each: index for index, each in enumerate(_columns(against.snapshot.scenario) if against else ())
        }
        self._shared = [index for index, column in enumerate(self._columns) if column in theirs]
        self._theirs = [theirs[self._columns[index]] for index in self._shared]
        self._levels, self._differences = Tally(len(self._columns)), Tally(len(self._shared))

    def add(self, outcome: Replication, other: Replication | None) -> None:
        self._levels.add(outcome.row)
        if other is not None:
            self._differences.add(outcome.row[self._shared] - other.row[self._theirs])

    def estimates(self, basis: Basis) -> dict[_Column, Estimate]:
        changes, estimates = dict(zip(self._shared, self._differences.intervals(), strict=True)), {}
        for index, (column, value) in enumerate(zip(self._columns, self._levels.intervals(), strict=True)):
            most, falls, rises = _SCALES[column[-1]]
            difference = judged(changes[index], basis, falls, rises) if index in changes else None
            estimates[column] = Estimate(*value.within(0, most), difference)
        return estimates


def _columns(scenario: Scenario) -> Iterator[_Column]:
    yield from (("shop", "", name) for name in Performance._fields)
    yield from (("station", each.id, name) for each in scenario.stations for name in StationShares._fields)
    people = (member for entry in scenario.operators for member in entry.members)
    yield from (("operator", each, name) for each in people for name in OperatorShares._fields)


def _result(row: ComparisonRow, estimates: Mapping[_Column, Estimate], can_lose: bool) -> VariantResult:
    figures: dict[str, dict[str, dict[str, Estimate]]] = {"shop": {}, "station": {}, "operator": {}}
    for (kind, owner, name), estimate in estimates.items():
        figures[kind].setdefault(owner, {})[name] = estimate
    overall = figures["shop"][""]
    losses = {name: overall.pop(name) for name in LOSSES}
    return VariantResult(
        row.name,
        row.policy,
        row.changes,
        row.sweep,
        row.against,
        len(row.snapshot.counted_jobs()),
        **with_fair_verdicts(overall, losses),
        stations=figures["station"],
        notes=row.notes,
        operators=figures["operator"],
        skill_groups=tuple(skill_groups(Shop(row.snapshot.scenario).staff).values()),
        losses=losses if can_lose else {},
    )
