"""A what-if's answer: each variant's figures, and how they differ from its baseline's."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from twin.analysis.replication.estimates import CONFIDENCE, Interval
from twin.analysis.replication.study import Basis
from twin.analysis.variants.expansion import SweepPoint
from twin.analysis.variants.forms import Change
from twin.analysis.wording import lasting, listed
from twin.analysis.workload import people_in_words
from twin.scenario import Scenario

FORMAT = 1
Finding = Literal["better", "worse", "higher", "lower", "noise", "same", "unknown", "incomparable"]
# The figures of a shop with parts or with work that fails, each with its name in a sentence.
LOSSES = {
    "short_jobs": "jobs left short of parts",
    "lost_jobs": "jobs lost to scrap",
    "scrapped": "pieces scrapped",
    "bought": "parts bought",
}
_TIMES = ("makespan", "total_tardiness", "flow_time", "work_in_progress")


class Difference(NamedTuple):
    """Variant minus baseline, replication by replication. It is `noise` if its interval holds 0."""

    mean: float
    low: float
    high: float
    verdict: Finding


class Estimate(NamedTuple):
    """A figure's mean with its confidence interval, and its difference from the baseline's."""

    mean: float
    low: float
    high: float
    difference: Difference | None

    def dump(self) -> dict[str, Any]:
        return {**self._asdict(), "difference": self.difference and self.difference._asdict()}


@dataclass(frozen=True)
class VariantResult:
    """One variant's figures, set against those at index `against`.

    Attributes:
        jobs: How many are open or to come.
        operators: Each person's shares. Those of somebody whom the baseline lacks have no difference.
        skill_groups: The people who have the same skills.
        losses: The `short_jobs` and `lost_jobs`, the pieces `scrapped` and the parts `bought`. Empty unless
            some variant has parts, or work that fails.
    """

    name: str
    policy: str
    changes: tuple[Change, ...]
    sweep: SweepPoint | None
    against: int | None
    jobs: int
    makespan: Estimate
    total_tardiness: Estimate
    on_time_share: Estimate
    flow_time: Estimate
    work_in_progress: Estimate
    stations: Mapping[str, Mapping[str, Estimate]]
    notes: tuple[str, ...] = ()
    operators: Mapping[str, Mapping[str, Estimate]] = field(default_factory=dict)
    skill_groups: tuple[tuple[str, ...], ...] = ()
    losses: Mapping[str, Estimate] = field(default_factory=dict)

    @property
    def bottleneck(self) -> str:
        """The station that is idle least."""
        return min(self.stations, key=lambda station: self.stations[station]["idle"].mean)

    @property
    def bottleneck_operators(self) -> tuple[str, ...]:
        """The person or the group with the same skills that is idle least, if less than any station."""
        group = min(self.skill_groups, key=self._idle_share, default=())
        return group if self._idle_share(group) < self.stations[self.bottleneck]["idle"].mean else ()

    def _idle_share(self, group: tuple[str, ...]) -> float:
        """Time in which somebody is absent is no part of their hours here."""
        hours = idle = 0.0
        for shares in map(self.operators.__getitem__, group):
            hours += shares["hours"].mean * (1 - shares["absent"].mean)
            idle += shares["hours"].mean * shares["idle"].mean
        return round(idle / hours, 6) if hours else 1


@dataclass(frozen=True)
class Comparison:
    """A what-if's answer: the baseline under each policy, then the variants."""

    basis: Basis
    variants: tuple[VariantResult, ...]

    def sentence(self, variant: VariantResult) -> str:
        scenario = self.basis.scenario
        if variant.against is None:
            return " ".join([_outlook(variant, self.basis), *_losses(variant)])
        other = self.variants[variant.against]
        subject = "Against the baseline" + (
            f" under {other.policy}" if other.policy != variant.policy else ""
        )
        if more := variant.jobs - other.jobs:
            subject += f", with {abs(more):,} {'more' if more > 0 else 'fewer'} job{'s' * (abs(more) > 1)}"
        return " ".join(
            [
                f"{subject}, {'; '.join(_findings(variant, scenario))}.",
                *_changes_in_losses(variant),
                *variant.notes,
            ]
        )

    def dump(self) -> dict[str, Any]:
        variants = list(map(self._dump_variant, self.variants))
        return {"format": FORMAT, **self.basis.dump(), "confidence": CONFIDENCE, "variants": variants}

    def _dump_variant(self, variant: VariantResult) -> dict[str, Any]:
        return {
            **{
                name: value.dump() if isinstance(value, Estimate) else value
                for name, value in vars(variant).items()
            },
            "changes": [change.model_dump(mode="json", exclude_none=True) for change in variant.changes],
            "sweep": variant.sweep and variant.sweep._asdict(),
            "stations": [
                {"station": station, **{name: share.dump() for name, share in shares.items()}}
                for station, shares in variant.stations.items()
            ],
            "operators": [
                {"operator": operator, **{name: share.dump() for name, share in shares.items()}}
                for operator, shares in variant.operators.items()
            ],
            "losses": {name: figure.dump() for name, figure in variant.losses.items()},
            "skill_groups": list(map(list, variant.skill_groups)),
            "notes": list(variant.notes),
            "bottleneck": variant.bottleneck,
            "bottleneck_operators": list(variant.bottleneck_operators),
            "sentence": self.sentence(variant),
        }


def judged(difference: Interval, basis: Basis, falls: Finding, rises: Finding) -> Difference:
    verdict = falls if difference.mean < 0 else rises
    if not any(difference):
        verdict = "same"
    elif basis.replications == 1 and not basis.deterministic:
        verdict = "unknown"
    elif not difference.excludes_zero:
        verdict = "noise"
    return Difference(*difference, verdict)


def with_fair_verdicts(
    figures: Mapping[str, Estimate], losses: Mapping[str, Estimate]
) -> dict[str, Estimate]:
    """Time that is saved by delivering less is no gain, and time that is spent on delivering more no loss."""
    more = {
        name: difference.mean if difference and difference.verdict != "noise" else 0
        for name, (*_, difference) in losses.items()
    }
    undelivered = round(more["short_jobs"] + more["lost_jobs"], 6) or more["scrapped"]
    unfair = "better" if undelivered > 0 else "worse" if undelivered < 0 else None
    return {
        name: figure._replace(difference=figure.difference._replace(verdict="incomparable"))
        if name in _TIMES and figure.difference and figure.difference.verdict == unfair
        else figure
        for name, figure in figures.items()
    }


def _losses(variant: VariantResult) -> Iterator[str]:
    if found := [
        f"{LOSSES[name]} {_amount(each.mean)}" for name, each in variant.losses.items() if each.mean
    ]:
        yield f"On average: {', '.join(found)}."

    if variant.losses and variant.losses["short_jobs"].mean:
        yield "The times count a short job as done after all else."


def _changes_in_losses(variant: VariantResult) -> Iterator[str]:
    found = [
        f"{LOSSES[name]} {'+' if difference.mean > 0 else '-'}{_amount(difference.mean)}"
        + " (may be noise)" * (difference.verdict == "noise")
        for name, (*_, difference) in variant.losses.items()
        if difference and difference.mean
    ]
    if found:
        yield f"On average: {', '.join(found)}."


def _amount(mean: float) -> str:
    return f"{float(f'{abs(mean):.3g}'):,g}"


def _outlook(variant: VariantResult, basis: Basis) -> str:
    scenario = basis.scenario
    if not variant.jobs:
        return "The shop has no work left."
    # A part may hold the shop back more than they do, which only `why_late` can tell.
    people, role = variant.bottleneck_operators, "busiest" if scenario.parts else "bottleneck"
    return (
        f"The work takes {lasting(variant.makespan.mean - basis.now, scenario)}, "
        f"with {variant.on_time_share.mean:.0%} of jobs on time and "
        f"{lasting(variant.total_tardiness.mean, scenario)} of tardiness; "
        f"the {role} is {people_in_words(people) if people else variant.bottleneck}."
    )


def _findings(variant: VariantResult, scenario: Scenario) -> Iterator[str]:
    named = {
        "makespan": variant.makespan.difference,
        "tardiness": variant.total_tardiness.difference,
        "on-time share": variant.on_time_share.difference,
    }
    found = {name: difference for name, difference in named.items() if difference}
    moves = []
    for name, (mean, _, _, verdict) in found.items():
        if verdict not in ("same", "noise", "incomparable"):
            amount = f"{abs(mean) * 100:.3g} points" if name == "on-time share" else lasting(mean, scenario)
            moves.append(f"{name} {'falls' if mean < 0 else 'rises'} by {amount}")
    if moves:
        yield listed(moves)
    if noisy := [name for name, difference in found.items() if difference.verdict == "noise"]:
        yield f"the difference in {listed(noisy)} is only noise"
    if same := [name for name, difference in found.items() if difference.verdict == "same"]:
        yield f"{listed(same)} {'do' if len(same) > 1 else 'does'} not change"
    if unlike := [name for name, difference in found.items() if difference.verdict == "incomparable"]:
        delivered = "less" if found[unlike[0]].mean < 0 else "more"
        yield f"{listed(unlike)} cannot be compared, as it delivers {delivered}"
    if any(difference.verdict == "unknown" for difference in found.values()):
        yield "one replication cannot tell that from noise"
