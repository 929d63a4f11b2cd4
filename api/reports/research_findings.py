"""What the study shows, in sentences that are worked out from its runs."""

from collections.abc import Iterator, Sequence

from optimizer.research.metrics import Point
from twin.research.comparison import AlgorithmRun, Comparison
from twin.research.study import DEFAULT, PUBLISHED, RIVALS, Case, Reproduction
from twin.research.table7 import SHORTEST_SETUP, TABLE_7


def findings(study: Reproduction) -> Iterator[str]:
    yield _published_against_rivals(study.shapes.among((PUBLISHED, *RIVALS)))
    shapes = study.shapes.scenarios
    behind = [name for name in shapes if DEFAULT not in study.shapes.leaders(name)]
    yield (
        f"The default `{DEFAULT}` has the highest median hypervolume, ties allowed, on "
        f"{len(shapes) - len(behind)} "
        f"of {len(shapes)} shapes." + (f" It is behind on {', '.join(behind)}." if behind else "")
    )
    beaten = sum(_draws_won(case) for case in study.cases)
    yield (
        f"In {study.design.case_seconds:g} s under the printed equations, the default `{DEFAULT}` beats the "
        f"first point of Table 7 on both objectives in {beaten} of {len(study.cases) * study.design.draws} "
        "draws of the six cases."
    )
    yield from _impossible_figures(study.cases)


def _published_against_rivals(four: Comparison) -> str:
    pairs = [duel for duel in four.ranking().duels if duel.first == PUBLISHED]
    outcomes = {
        "better than": [duel.second for duel in pairs if duel.winner == PUBLISHED],
        "worse than": [duel.second for duel in pairs if duel.winner == duel.second],
        "not clearly different from": [duel.second for duel in pairs if duel.winner is None],
    }
    answer = "does" if len(outcomes["better than"]) == len(RIVALS) else "does not"
    details = "; ".join(f"{how} {listed(names)}" for how, names in outcomes.items() if names)
    return (
        f"The published MOVDO {answer} beat all three of its rivals here. "
        f"By hypervolume at equal time it is {details}."
    )


def _impossible_figures(cases: Sequence[Case]) -> Iterator[str]:
    for case in cases:
        wrong = [f"{late:,}" for _, late in TABLE_7[case.name].movdo if late < case.least_tardiness]
        if wrong:
            yield (
                f"Table 7's tardiness of {listed(wrong, quote='')} for {case.name} cannot be right under the "
                f"printed equations: even with every setup at {SHORTEST_SETUP} s, no plan has less than "
                f"{case.least_tardiness:,}. Each seems to have lost a digit."
            )


def _draws_won(case: Case) -> int:
    return wins(case.default, TABLE_7[case.name].movdo[0])


def wins(runs: Sequence[AlgorithmRun], printed: Point) -> int:
    return sum(
        any(makespan < printed[0] and late < printed[1] for makespan, late in run.front) for run in runs
    )


def listed(names: Sequence[str], quote: str = "`") -> str:
    *rest, last = (f"{quote}{name}{quote}" for name in names)
    return f"{', '.join(rest)} and {last}" if rest else last
