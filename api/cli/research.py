"""The commands for research: `generate`, `milp`, `compare`, `tune` and `reproduce`."""

import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from api.cli import common
from api.cli.common import note, print_json, print_table, say
from twin.errors import InputError

if TYPE_CHECKING:
    from api.reports.research_tables import Part
    from twin import Scenario

commands = typer.Typer()
_PANEL = "Research"
_HEURISTICS = ("movdo", "movdo-published", "nsga2", "moaco", "mocs")

Rule = Literal["attached", "anticipatory", "cumulative"]
RuleOption = Annotated[
    Rule | None,
    typer.Option(metavar="RULE", help="Replace the scenario's: attached, anticipatory or cumulative."),
]
RepeatsOption = Annotated[
    int, typer.Option(min=1, max=1000, metavar="N", help="Runs of each, with successive seeds.")
]
SecondsOption = Annotated[float, typer.Option(metavar="S", help="Seconds for each run.")]
ReportOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Write an HTML report with plots.")]


@commands.command(rich_help_panel=_PANEL)
def generate(
    shape: Annotated[
        str,
        typer.Argument(
            metavar="SHAPE",
            help="A size (20x5), a shape of the paper (10x6a, example-7), table-4 or table-5.",
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="A file, or for a table a folder. Without it, JSON is printed."),
    ] = None,
    seed: common.SeedOption = 0,
    orders: Annotated[
        int | None, typer.Option(metavar="N", help="How many jobs are orders; half by default.")
    ] = None,
    setup_rule: Annotated[
        Rule, typer.Option(metavar="RULE", help="attached, anticipatory or cumulative.")
    ] = "attached",
    tardiness_factor: Annotated[
        float, typer.Option(metavar="T", help="The higher, the earlier jobs are due.")
    ] = 0.4,
    due_range: Annotated[float, typer.Option(metavar="R", help="How widely due dates are spread.")] = 0.6,
    as_json: common.JsonOption = False,
) -> None:
    """Draw random scenarios as the paper does."""
    from twin import dump_scenario, save_scenario
    from twin.research.instances import generated, shapes_named

    shapes = shapes_named(shape, orders)
    scenarios = [generated(each, seed, setup_rule, tardiness_factor, due_range) for each in shapes]
    if out is None:
        if len(shapes) > 1:
            raise InputError.at("--out", f"{shape} has {len(shapes)} scenarios; name a folder for them")
        print_json(dump_scenario(scenarios[0]))
        return
    paths = [out] if len(shapes) == 1 else [out / f"{scenario.name}.json" for scenario in scenarios]
    for scenario, path in zip(scenarios, paths, strict=True):
        save_scenario(scenario, path)
    if as_json:
        print_json({"files": list(map(str, paths))})
    else:
        say(f"Wrote {out}" if len(paths) == 1 else f"Wrote {len(paths)} scenarios to {out}")


@commands.command(rich_help_panel=_PANEL)
def milp(
    scenario: common.ScenarioArgument,
    out: Annotated[Path, typer.Argument(metavar="FILE", help="Ends in .lp or .mps.")],
    objective: Annotated[
        Literal["makespan", "tardiness"], typer.Option(help="What to minimize.")
    ] = "makespan",
    epsilon: Annotated[
        int | None, typer.Option(min=0, max=10**15, metavar="N", help="A cap on the other objective.")
    ] = None,
    setup_rule: RuleOption = None,
) -> None:
    """Export a scenario as the paper's MILP, with each row named by its equation."""
    from twin.files import write_file
    from twin.research.milp_export import export_milp

    if out.suffix.lower() not in (".lp", ".mps"):
        raise InputError.at(str(out), "must end in .lp or .mps")
    common.spare_inputs([out], [scenario])
    (loaded,) = _load([scenario], setup_rule)
    write_file(
        out, export_milp(loaded, "lp" if out.suffix.lower() == ".lp" else "mps", objective, epsilon).encode()
    )
    say(f"Wrote {out}")


@commands.command(rich_help_panel=_PANEL)
def compare(
    scenarios: Annotated[list[str], typer.Argument(metavar="SCENARIO...", help="Files, or bundled names.")],
    algorithm: Annotated[
        list[str] | None,
        typer.Option(metavar="A", help="Repeat it for each; by default, all but epsilon and cpsat."),
    ] = None,
    time_limit: SecondsOption = 1.0,
    repeats: RepeatsOption = 10,
    seed: common.SeedOption = 0,
    threads: Annotated[
        int, typer.Option(metavar="N", help="Cores for movdo and cpsat; the others use one.")
    ] = 1,
    setup_rule: RuleOption = None,
    report: ReportOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Run algorithms on scenarios at equal time, and rank their fronts."""
    from api.reports.research_tables import comparison_parts
    from twin.research import comparison

    loaded = _load(scenarios, setup_rule)
    _prepare(time_limit, [report], scenarios)
    with common.progress("Comparing") as progress:
        compared = comparison.compare(
            loaded, algorithm or _HEURISTICS, time_limit, repeats, seed, threads, progress
        )
    _show(compared.dump() if as_json else None, comparison_parts(compared))
    if report:
        from api.reports.research_plots import comparison_report

        _write(
            report, comparison_report(compared, f"{repeats} runs of {time_limit:g} s each, from seed {seed}")
        )


@commands.command(rich_help_panel=_PANEL)
def tune(
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SCENARIO...]", help="By default, one of each size of Table 5."),
    ] = None,
    time_limit: SecondsOption = 0.2,
    repeats: RepeatsOption = 3,
    seed: common.SeedOption = 0,
    setup_rule: RuleOption = None,
    report: ReportOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Tune the published MOVDO's four parameters by Taguchi's L9 design."""
    from api.reports.research_tables import tuning_parts
    from optimizer import Budget
    from twin.research import tuning
    from twin.research.instances import generated
    from twin.research.study import FULL

    loaded = _load(scenarios or (), setup_rule) or [
        generated(shape, seed, setup_rule or "attached") for shape in FULL.tuning_shapes
    ]
    _prepare(time_limit, [report], scenarios or [])
    with common.progress("Tuning") as progress:
        tuned = tuning.tune(loaded, Budget(time_limit), repeats, seed, progress)
    _show(tuned.dump() if as_json else None, tuning_parts(tuned))
    if report:
        from api.reports.research_plots import tuning_report

        names = ", ".join(scenario.name for scenario in loaded)
        _write(report, tuning_report(tuned, f"{repeats} runs of {time_limit:g} s for each trial on {names}"))


@commands.command(rich_help_panel=_PANEL)
def reproduce(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The page, in Markdown.")] = Path(
        "paper-results.md"
    ),
    quick: Annotated[
        bool, typer.Option("--quick", help="A few tiny runs, only to see that it works.")
    ] = False,
    seed: common.SeedOption = 0,
    report: ReportOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Run the paper's experiments again and write one page of results. It takes about 12 minutes."""
    from api.reports.research_findings import findings
    from api.reports.research_results import markdown
    from twin.research.study import FULL, QUICK, run_study

    _prepare(0, [out, report], [])
    with common.progress("Running the experiments") as progress:
        study = run_study(QUICK if quick else FULL, seed, progress)
    _write(out, markdown(study))
    _show({"findings": list(findings(study)), **study.dump()} if as_json else None, findings(study))
    if report:
        from api.reports.research_plots import study_report

        _write(report, study_report(study))


def _load(names: Iterable[str], setup_rule: Rule | None) -> list["Scenario"]:
    from twin import dump_scenario, load_scenario, parse_scenario

    loaded = [load_scenario(name, common.read_options(None, None, None)) for name in names]
    return [
        parse_scenario(dump_scenario(each) | {"setup_rule": setup_rule}) if setup_rule else each
        for each in loaded
    ]


def _prepare(time_limit: float, outputs: list[Path | None], inputs: list[str]) -> None:
    """Refuse now what would otherwise fail only after a long run."""
    if not (math.isfinite(time_limit) and time_limit >= 0):
        raise InputError.at("--time-limit", f"must be finite and not negative, but is {time_limit}")
    common.spare_inputs(outputs, inputs)
    for path in filter(None, outputs):
        nearest = next(each for each in (path, *path.absolute().parents) if os.path.lexists(each))
        if nearest.is_dir() == (nearest == path) or not os.access(nearest, os.W_OK):
            raise InputError.at(str(path), "cannot be written as a file")
    common.ensure_compiled()


def _show(document: object, parts: Iterable["Part"]) -> None:
    from api.reports.research_tables import Heading, Table

    if document is not None:
        print_json(document)
        return
    for part in parts:
        if isinstance(part, Table):
            print_table(*part)
        else:
            say(f"\n{part.text if isinstance(part, Heading) else part}")


def _write(path: Path, text: str) -> None:
    from twin.files import write_file

    write_file(path, text.encode())
    note(f"wrote {path}")
