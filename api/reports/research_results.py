"""The page of results. Every figure and every verdict on it is worked out from the runs."""

from collections.abc import Iterator, Sequence
from statistics import mean, median

from api.reports.research_findings import findings, listed, wins
from api.reports.research_tables import (
    METRIC_NAMES,
    Heading,
    Part,
    Table,
    decimals,
    duels,
    levels,
    rank_test,
    tuning_parts,
)
from optimizer.published.movdo import TUNED
from twin.research.comparison import METRICS, AlgorithmRun, Comparison
from twin.research.study import DEFAULT, EXACT, FULL, PUBLISHED, RIVALS, SMALL_JOBS, Reproduction
from twin.research.table7 import LONGEST_SETUP, SHORTEST_SETUP, TABLE_7

TITLE = "The paper's experiments, run again"


def markdown(study: Reproduction) -> str:
    return "\n\n".join([f"# {TITLE}", *map(_markdown, study_parts(study))]) + "\n"


def study_parts(study: Reproduction) -> Iterator[Part]:
    yield Heading("Findings")
    yield from findings(study)
    for section in (_method, _table_4, _table_6, _table_7, _table_3):
        yield from section(study)


def _method(study: Reproduction) -> Iterator[Part]:
    conditions, quick = study.conditions, "" if study.design == FULL else " --quick"
    yield Heading("Method")
    yield (
        f"`shoptwin reproduce{quick} --seed {study.seed}` wrote this page in {conditions.minutes:.1f} "
        f"minutes on {conditions.machine}. Every run had one thread, the runs came one after another, and "
        f"the process was on a core for {min(1, conditions.core_share):.0%} of the time. Budgets are in "
        "seconds, so figures differ a little from run to run. Every plan passed the validator."
    )
    yield (
        "The paper prints neither its instances, nor its setups, nor its code. The instances here are "
        "synthetic, drawn to its description, and the four algorithms are written from its text; "
        "`docs/paper.md` lists what was chosen where it is silent. Other choices could rank them otherwise."
    )


def _table_4(study: Reproduction) -> Iterator[Part]:
    design, examples = study.design, study.examples
    yield Heading("Exact methods against MOVDO (Table 4)")
    yield (
        "One instance of each shape, under `cumulative`, with times and setups from 1 to 13. "
        f"{listed(EXACT)} had {design.exact_seconds:g} s (the paper allows 3,600) and each MOVDO "
        f"{design.example_seconds:g} s. A cell gives the least makespan and the least tardiness of the "
        "front. It adds the time taken if the complete front was proven, and otherwise the gap to the "
        "solver's bound on makespan."
    )
    rows = [
        (
            number,
            f"{len(shape.orders)} + {shape.jobs - len(shape.orders)}",
            shape.stations,
            *(_ends(examples.runs_of(name, algorithm)[0]) for algorithm in examples.algorithms),
        )
        for number, (shape, name) in enumerate(zip(design.examples, examples.scenarios, strict=True), start=1)
    ]
    yield Table(["example", "orders + returns", "stations", *examples.algorithms], rows)
    proven = {run.scenario: run.front for run in examples.runs if run.is_proven}
    matches = {
        name: sum(run.front == proven.get(run.scenario) for run in examples.among([name]).runs)
        for name in examples.algorithms
    }
    yield (
        f"The complete front is proven on {len(proven)} examples. Exactly that front was found by "
        + ", ".join(f"`{name}` on {count}" for name, count in matches.items())
        + "."
    )


def _table_6(study: Reproduction) -> Iterator[Part]:
    design, shapes = study.design, study.shapes
    four = shapes.among((PUBLISHED, *RIVALS))
    yield Heading("The algorithms at equal time (Tables 5 and 6)")
    yield (
        "One instance of each shape, under `attached`, with T = 0.4 and R = 0.6. Each algorithm ran "
        f"{design.repeats} times, for {design.small_seconds:g} s up to {SMALL_JOBS} jobs and "
        f"{design.large_seconds:g} s above. The table gives the median hypervolume, on a scale that spans "
        "all runs on the shape."
    )
    rows = [
        (shape.name, *(decimals(shapes.median(name, each, "hypervolume")) for each in shapes.algorithms))
        for shape, name in zip(design.shapes, shapes.scenarios, strict=True)
    ]
    yield Table(["shape", *shapes.algorithms], rows)
    yield rank_test(shapes)[0]
    yield (
        "The paper's four among themselves, on a scale that spans only their runs. Each figure is the mean "
        "over the shapes of the median over the repeats."
    )
    yield Table(
        ["algorithm", *(METRIC_NAMES[metric] for metric in METRICS)],
        [_means(four, name) for name in four.algorithms],
    )
    yield duels(four.ranking().duels)


def _means(comparison: Comparison, algorithm: str) -> list[object]:
    row: list[object] = [algorithm]
    for metric in METRICS:
        medians = (comparison.median(scenario, algorithm, metric) for scenario in comparison.scenarios)
        known = [value for value in medians if value is not None]
        row.append(decimals(mean(known) if known else None))
    return row


def _table_7(study: Reproduction) -> Iterator[Part]:
    design = study.design
    yield Heading("The six cases (Table 7)")
    yield (
        "Under `cumulative`, the only rule that the printed figures fit. The setups are unpublished, so "
        f"each case ran on {design.draws} draws from {SHORTEST_SETUP} to {LONGEST_SETUP} s, the first being "
        f"the bundled scenario's. `{DEFAULT}` had {design.case_seconds:g} s and `{PUBLISHED}` "
        f"{design.published_case_seconds:g} s. Figures are the median over the draws, with the lowest and "
        "highest, of the front's least makespan and least tardiness. A draw is won if one plan is below the "
        "first printed point on both."
    )
    rows: list[Sequence[object]] = []
    for case in study.cases:
        printed = TABLE_7[case.name]
        rows.append((case.name, "printed, workshop", *(f"{value:,}" for value in printed.workshop), ""))
        rows.append(
            (
                "",
                "printed, MOVDO",
                *("; ".join(f"{v:,}" for v in column) for column in zip(*printed.movdo, strict=True)),
                "",
            )
        )
        for name, runs in ((PUBLISHED, case.published), (DEFAULT, case.default)):
            spreads = _spread([run.front[0][0] for run in runs]), _spread([run.front[-1][1] for run in runs])
            rows.append(("", name, *spreads, f"{wins(runs, printed.movdo[0])} of {len(runs)}"))
    yield Table(["case", "source", "makespan (s)", "total tardiness (s)", "draws won"], rows)
    yield "Two printed due dates look like misprints and are kept: 544 in case 4 and 344 in case 5."


def _table_3(study: Reproduction) -> Iterator[Part]:
    design = study.design
    yield Heading("Tuning (Table 3)")
    yield (
        f"The L9 design on {len(design.tuning_shapes)} shapes, one of each size, with "
        f"{design.tuning_repeats} runs of {design.tuning_seconds:g} s for each trial. The paper chose "
        f"{levels(TUNED._asdict())}. At all three levels of γ the amplitude is nil after the first "
        "iteration, so any effect shown for γ is noise, and A0 and σ act on that one iteration alone."
    )
    yield from tuning_parts(study.tuning)


def _ends(run: AlgorithmRun) -> str:
    outcome = f"{run.seconds:.1f} s" if run.is_proven else f"unproven, gap {run.gap:.0%}"
    return f"{run.front[0][0]:,} / {run.front[-1][1]:,}" + (f" ({outcome})" if run.algorithm in EXACT else "")


def _spread(values: Sequence[float]) -> str:
    return f"{median(values):,.0f} ({min(values):,.0f} to {max(values):,.0f})"


def _markdown(part: Part) -> str:
    if isinstance(part, Table):
        lines = (part.headers, ["---"] * len(part.headers), *part.rows)
        return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
    return f"## {part.text}" if isinstance(part, Heading) else part
