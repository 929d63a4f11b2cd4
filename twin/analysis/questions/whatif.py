"""Comparing a baseline with variants of it, on the same random numbers."""

from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import Any

from twin.analysis.questions.whatif_result import Comparison, Estimate, VariantResult, Verdict, judged
from twin.analysis.replication.estimates import Tally
from twin.analysis.replication.measures import Figures, Shares
from twin.analysis.replication.runner import Crew, crew_for
from twin.analysis.replication.snapshot import Outset
from twin.analysis.replication.study import Basis, Study
from twin.analysis.replication.trial import Trial
from twin.analysis.variants.expansion import Entry, entries
from twin.analysis.variants.forms import Variant
from twin.errors import InputError
from twin.policies import check_policy
from twin.scenario import Scenario

# For each figure: the most that it can be, and what a fall and a rise are called.
_Scale = tuple[float, Verdict, Verdict]
_FIGURES: list[_Scale] = [
    (1, "worse", "better") if name == "on_time_share" else (inf, "better", "worse")
    for name in Figures._fields
]
_SHARE: _Scale = (1, "lower", "higher")


def what_if(
    source: Scenario | Outset,
    variants: Iterable[Variant | Mapping[str, Any]] = (),
    policies: Sequence[str] = ("reschedule",),
    **study: Any,
) -> Comparison:
    """Simulate the baseline and each variant under each policy. Takes `Study`'s fields."""
    how = Study(**study)
    policies = [policies] if isinstance(policies, str) else list(dict.fromkeys(policies))
    if not policies:
        raise InputError.at("policies", "must not be empty")
    for policy in policies:
        check_policy(policy)
    outset = how.outset(source)
    rows = entries(outset, variants, policies, how.seed)
    basis = how.basis(outset, {row.policy for row in rows})
    scales = _FIGURES + [_SHARE] * len(Shares._fields) * len(outset.scenario.stations)
    levels, differences = ([Tally(len(scales)) for _ in rows] for _ in range(2))
    trials = [Trial(row.outset, row.policy, how.settings) for row in rows]
    with crew_for(trials, how, basis) as crew:
        for outcomes in crew.replicate(_planned(trials, rows, crew)):
            for row, outcome, level, difference in zip(rows, outcomes, levels, differences, strict=True):
                level.add(outcome.row)
                if row.against is not None:
                    difference.add(outcome.row - outcomes[row.against].row)
    results = (_result(*each, scales, basis) for each in zip(rows, levels, differences, strict=True))
    return Comparison(basis, tuple(results))


def _planned(trials: Sequence[Trial], rows: Sequence[Entry], crew: Crew) -> list[Trial]:
    planned: list[Trial] = []
    # All or none, or a change would be credited with what replanning alone gains.
    afresh = any(row.needs_new_plan for row in rows)
    for trial, row in zip(trials, rows, strict=True):
        crew.report()
        rival = planned[row.against].outset.plan if row.changes and row.against is not None else None
        planned.append(trial.planned(afresh, rival))
    return planned


def _result(
    row: Entry, level: Tally, difference: Tally, scales: Sequence[_Scale], basis: Basis
) -> VariantResult:
    estimates = (
        Estimate(*value.within(0, most), None if row.against is None else judged(change, basis, falls, rises))
        for value, change, (most, falls, rises) in zip(
            level.intervals(), difference.intervals(), scales, strict=True
        )
    )
    figures = {name: next(estimates) for name in Figures._fields}
    stations = {
        station.id: {name: next(estimates) for name in Shares._fields} for station in basis.scenario.stations
    }
    return VariantResult(
        row.name,
        row.policy,
        row.changes,
        row.sweep,
        row.against,
        len(list(row.outset.jobs())),
        **figures,
        stations=stations,
    )
