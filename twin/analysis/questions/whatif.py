"""Comparing a baseline with variants of it, on the same random numbers."""

from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import Any

from twin.analysis.questions.whatif_result import Comparison, Estimate, Finding, VariantResult, judged
from twin.analysis.replication.estimates import Tally
from twin.analysis.replication.measures import Performance, StationShares
from twin.analysis.replication.runner import ReplicationRunner, runner_for
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.replication.study import Basis, Study
from twin.analysis.replication.trial import Trial
from twin.analysis.variants.expansion import ComparisonRow, comparison_rows
from twin.analysis.variants.forms import Variant
from twin.errors import InputError
from twin.policies import check_policy
from twin.scenario import Scenario

# For each figure: the most that it can be, and what a fall and a rise are called.
_Scale = tuple[float, Finding, Finding]
_PERFORMANCE: list[_Scale] = [
    (1, "worse", "better") if name == "on_time_share" else (inf, "better", "worse")
    for name in Performance._fields
]
_SHARE: _Scale = (1, "lower", "higher")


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
    basis = how.basis(snapshot, {row.policy for row in rows})
    scales = _PERFORMANCE + [_SHARE] * len(StationShares._fields) * len(snapshot.scenario.stations)
    levels, differences = ([Tally(len(scales)) for _ in rows] for _ in range(2))
    trials = [Trial(row.snapshot, row.policy, how.settings) for row in rows]
    with runner_for(trials, how, basis) as runner:
        for outcomes in runner.replicate(_planned(trials, rows, runner)):
            for row, outcome, level, difference in zip(rows, outcomes, levels, differences, strict=True):
                level.add(outcome.row)
                if row.against is not None:
                    difference.add(outcome.row - outcomes[row.against].row)
    results = (_result(*each, scales, basis) for each in zip(rows, levels, differences, strict=True))
    return Comparison(basis, tuple(results))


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


def _result(
    row: ComparisonRow, level: Tally, difference: Tally, scales: Sequence[_Scale], basis: Basis
) -> VariantResult:
    estimates = (
        Estimate(*value.within(0, most), None if row.against is None else judged(change, basis, falls, rises))
        for value, change, (most, falls, rises) in zip(
            level.intervals(), difference.intervals(), scales, strict=True
        )
    )
    figures = {name: next(estimates) for name in Performance._fields}
    stations = {
        station.id: {name: next(estimates) for name in StationShares._fields}
        for station in basis.scenario.stations
    }
    return VariantResult(
        row.name,
        row.policy,
        row.changes,
        row.sweep,
        row.against,
        len(row.snapshot.counted_jobs()),
        **figures,
        stations=stations,
        notes=row.notes,
    )
