"""Comparisons and tunings as headings, sentences and tables, for the terminal, Markdown and HTML alike."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from optimizer.research.ranking import Duel
from optimizer.research.taguchi import LEVELS, SYMBOLS
from twin.research.comparison import ENOUGH_BLOCKS, METRICS, Comparison
from twin.research.tuning import Tuning

METRIC_NAMES = {
    "nps": "NPS ↑",
    "mid": "MID ↓",
    "sm": "SM ↓",
    "dm": "DM ↑",
    "hypervolume": "hypervolume ↑",
    "igd_plus": "IGD+ ↓",
    "seconds": "seconds",
}


class Heading(NamedTuple):
    text: str


class Table(NamedTuple):
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]


Part = Heading | Table | str


def comparison_parts(comparison: Comparison) -> list[Part]:
    parts: list[Part] = [Heading("Medians over the repeats"), medians(comparison)]
    if len(comparison.algorithms) > 1:
        parts += [Heading("Rank test on hypervolume"), *rank_test(comparison)]
    return parts


def medians(comparison: Comparison) -> Table:
    rows = [
        (scenario, name, *(decimals(comparison.median(scenario, name, metric), metric) for metric in METRICS))
        for scenario in comparison.scenarios
        for name in comparison.algorithms
    ]
    return Table(["scenario", "algorithm", *(METRIC_NAMES[metric] for metric in METRICS)], rows)


def rank_test(comparison: Comparison) -> list[Part]:
    ranking = comparison.ranking()
    blocks = "scenarios" if len(comparison.scenarios) >= ENOUGH_BLOCKS else "runs"
    ranks = ", ".join(
        f"{name} {rank:.2f}" for name, rank in sorted(ranking.mean_ranks.items(), key=lambda e: e[1])
    )
    return [
        f"Mean rank over {ranking.blocks} {blocks}, where 1 is best: {ranks}. "
        f"Friedman's test gives p {p_value(ranking.p_value)}."
        + (
            " So few runs can seldom tell a pair apart: repeat more."
            if ranking.blocks < ENOUGH_BLOCKS
            else ""
        ),
        duels(ranking.duels),
    ]


def duels(pairs: Iterable[Duel]) -> Table:
    rows = [
        (
            f"{d.first} against {d.second}",
            d.wins,
            d.ties,
            d.losses,
            f"p {p_value(d.p_value)}",
            d.winner or "no clear difference",
        )
        for d in pairs
    ]
    return Table(
        ["pair", "wins", "ties", "losses", "Wilcoxon, Holm-corrected", "better at the 5% level"], rows
    )


def tuning_parts(tuning: Tuning) -> list[Part]:
    trials = [
        (*map(str, (number, *trial.parameters.values())), decimals(trial.mid), f"{trial.signal_to_noise:.2f}")
        for number, trial in enumerate(tuning.trials, start=1)
    ]
    effects = [
        (
            SYMBOLS[name],
            *(f"{level}: {ratio:.2f}" for level, ratio in zip(LEVELS[name], ratios, strict=True)),
            tuning.best[name],
        )
        for name, ratios in tuning.effects.items()
    ]
    return [
        Table(["trial", *SYMBOLS.values(), "mean MID ↓", "S/N (dB) ↑"], trials),
        "The mean S/N ratio at each level:",
        Table(["parameter", "level 1", "level 2", "level 3", "best"], effects),
        f"Best levels: {levels(tuning.best)}.",
    ]


def levels(parameters: dict[str, int]) -> str:
    return ", ".join(f"{SYMBOLS[name]} = {level}" for name, level in parameters.items())


def decimals(value: float | None, metric: str = "") -> str:
    """Text, so that a column's figures line up."""
    return "n/a" if value is None else f"{value:g}" if metric == "nps" else f"{value:.3f}"


def p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"= {value:.3f}"
