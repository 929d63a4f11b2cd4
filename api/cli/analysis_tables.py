"""The answers of `whatif`, `risk`, `quote` and `why`, for the terminal."""

import json
from collections.abc import Callable, Sequence

from api.cli.common import moment, print_table, say
from twin.analysis.questions.quote import Quote
from twin.analysis.questions.risk import Risk
from twin.analysis.questions.whatif_result import LOSSES, Comparison, Estimate, VariantResult
from twin.analysis.replication.estimates import CONFIDENCE
from twin.analysis.replication.study import Basis
from twin.analysis.wording import likelihood, when

_ROWS_SHOWN = 25
_STATION_ROWS = 10
_OPERATOR_COLUMNS = 8


def show_comparison(comparison: Comparison) -> None:
    basis, variants = comparison.basis, comparison.variants
    unit = basis.scenario.time_unit
    say_basis(basis)
    has_policies = len({variant.policy for variant in variants}) > 1
    labels = [f"{each.name} ({each.policy})" if has_policies else each.name for each in variants]
    rows = [
        row
        for label, variant in zip(labels, variants, strict=True)
        for row in _rows(label, variant, _figures(variant))
    ]
    headers = [
        f"makespan ({unit})",
        f"tardiness ({unit})",
        "on time (%)",
        f"flow time ({unit})",
        "jobs in shop",
    ]
    print_table(["variant" if has_policies else f"variant ({variants[0].policy})", *headers], rows)
    if losses := [
        name for name in LOSSES if any(each.losses and each.losses[name].mean for each in variants)
    ]:
        rows = [
            row
            for label, variant in zip(labels, variants, strict=True)
            for row in _rows(label, variant, [(variant.losses[name], 1) for name in losses])
        ]
        print_table(["variant", *(LOSSES[name] for name in losses)], rows)
    if not basis.deterministic and basis.replications > 1:
        noise = "; ~ marks a difference that is only noise" if len(variants) > 1 else ""
        say(f"± is the {CONFIDENCE:.0%} confidence interval of the mean{noise}.")
    shares = [
        (
            label if not place else "",
            station,
            *(f"{share.mean:.0%}" for share in variant.stations[station].values()),
        )
        for label, variant in zip(labels, variants, strict=True)
        for place, station in enumerate(_busiest(variant)[: max(1, _STATION_ROWS // len(variants))])
    ]
    print_table(["variant", "station", "busy", "setup", "down", "idle"], shares, "The busiest stations")
    _show_operators(labels, variants)
    say()
    for label, variant in zip(labels, variants, strict=True):
        say(f"{label}: {comparison.sentence(variant)}")
    for assumption in basis.assumptions:
        say(assumption)


def _show_operators(labels: Sequence[str], variants: Sequence[VariantResult]) -> None:
    names = list(dict.fromkeys(name for variant in variants for name in variant.operators))

    def at_work(variant: VariantResult, name: str) -> str:
        shares = variant.operators.get(name)
        return f"{shares['busy'].mean + shares['setup'].mean:.0%}" if shares else ""

    for first in range(0, len(names), _OPERATOR_COLUMNS):
        shown = names[first : first + _OPERATOR_COLUMNS]
        rows = (
            [label, *(at_work(each, name) for name in shown)]
            for label, each in zip(labels, variants, strict=True)
        )
        print_table(["variant", *shown], rows, "The share of their hours that the operators work")


def _busiest(variant: VariantResult) -> list[str]:
    return sorted(variant.stations, key=lambda name: variant.stations[name]["idle"].mean)


def _figures(variant: VariantResult) -> list[tuple[Estimate, int]]:
    """Each with its scale."""
    return [
        (variant.makespan, 1),
        (variant.total_tardiness, 1),
        (variant.on_time_share, 100),
        (variant.flow_time, 1),
        (variant.work_in_progress, 1),
    ]


def _rows(label: str, variant: VariantResult, figures: Sequence[tuple[Estimate, int]]) -> list[list[str]]:
    rows = [[label, *(_level(*each) for each in figures)]]
    if variant.against is not None:
        rows.append(["  difference", *(_difference(*each) for each in figures)])
    return rows


def _writer(estimate: Estimate, scale: int) -> Callable[[float, str], str]:
    decimals = 0 if estimate.mean * scale > 100 else 1
    return lambda value, sign: f"{value * scale:{sign},.{decimals}f}"


def _level(estimate: Estimate, scale: int) -> str:
    write, margin = _writer(estimate, scale), max(estimate.high - estimate.mean, estimate.mean - estimate.low)
    return write(estimate.mean, "") + (f" ± {write(margin, '')}" if margin else "")


def _difference(estimate: Estimate, scale: int) -> str:
    assert estimate.difference
    write, (mean, _, high, verdict) = _writer(estimate, scale), estimate.difference
    if verdict == "same":
        return "none"
    return (
        write(mean, "+")
        + (f" ± {write(high - mean, '')}" if high > mean else "")
        + {"noise": " ~", "incomparable": " (not comparable)"}.get(verdict, "")
    )


def show_risk(risk: Risk) -> None:
    scenario = risk.basis.scenario
    say_basis(risk.basis, risk.policy)
    losses = [name for name in ("short", "lost", "shortfall") if any(getattr(job, name) for job in risk.jobs)]
    rows = [
        (
            job.job,
            job.kind,
            job.product,
            moment(scenario, job.due),
            "" if job.on_time is None else f"{job.on_time:.0%}",
            *("never" if end is None else moment(scenario, end) for end in (job.p50, job.p90)),
            *(likelihood(getattr(job, name)) if getattr(job, name) else "" for name in losses),
        )
        for job in risk.jobs[:_ROWS_SHOWN]
    ]
    print_table(["job", "kind", "product", "due", "on time", "P50 finish", "P90 finish", *losses], rows)
    _say_the_rest(len(risk.jobs))
    say(f"\n{risk.sentence}")


def show_quote(quote: Quote) -> None:
    scenario, hurt = quote.basis.scenario, quote.hurt or ()
    say_basis(quote.basis, quote.policy)
    say(f"\n{quote.sentence}")
    rows = [
        (job, moment(scenario, due), f"{before:.0%}", f"{after:.0%}", round(added.mean))
        for job, due, before, after, added in hurt[:_ROWS_SHOWN]
    ]
    if quote.shortages:
        short = [(*each[:3], likelihood(each.chance)) for each in quote.shortages[:_ROWS_SHOWN]]
        print_table(["job", "part", "short by up to", "chance"], short, "Shortages if it is taken")
    if quote.booking is None:
        return
    if rows:
        headers = ["job", "due", "on time without it", "with it", f"added lateness ({scenario.time_unit})"]
        print_table(headers, rows, "Accepted jobs that it hurts")
        _say_the_rest(len(hurt))
    say(f"\nTo accept it, send the shop this event:\n{json.dumps(quote.booking, ensure_ascii=False)}")


def say_basis(basis: Basis, policy: str | None = None) -> None:
    since = f" from {when(basis.now, basis.scenario)}" if basis.now else ""
    runs = f"{basis.replications:,} replication{'s' * (basis.replications > 1)} with seed {basis.seed}"
    if basis.deterministic:
        runs = "it has no noise or random failures, so every run is the same (--noise adds some)"
    say(f"{basis.scenario.name}{since}{f' under {policy}' if policy else ''}: {runs}.")


def _say_the_rest(count: int) -> None:
    if count > _ROWS_SHOWN:
        say(f"… and {count - _ROWS_SHOWN:,} more; --json lists them all.")
