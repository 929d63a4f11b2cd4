"""The commands `plan` and `validate`."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from api.cli import common
from api.cli.analysis_options import NoiseOption, ReplicationsOption
from api.cli.choice import chosen_by_simulation, show_simulated, study_of
from api.cli.common import figure, moment, note, print_json, print_table, say
from api.cli.operator_table import show_operators
from api.cli.supply_tables import show_expected_rework, show_purchases, show_short

if TYPE_CHECKING:
    from twin import Plan, Proposal, Scenario, Verdict
    from twin.analysis.questions.choice import Simulated

commands = typer.Typer()
_ROWS_SHOWN = 12
_VIOLATIONS_SHOWN = 100


@commands.command()
def plan(
    scenario: common.ScenarioArgument,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds to search; 2 by default.")
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="A budget that gives the same plan on every machine.")
    ] = None,
    seed: common.SeedOption = 0,
    objective: Annotated[
        Literal["both", "makespan", "tardiness"], typer.Option(help="What to minimize.")
    ] = "both",
    algorithm: Annotated[
        str, typer.Option(metavar="A", help="movdo, movdo-published, nsga2, moaco, mocs, epsilon or cpsat.")
    ] = "movdo",
    preference: Annotated[
        float, typer.Option(metavar="0..1", help="Which plan to choose: 0 least makespan, 1 least tardiness.")
    ] = 0.5,
    choose_by: Annotated[
        Literal["nominal", "simulation"],
        typer.Option(help="Choose by the plans' own figures, or by their means under noise and failures."),
    ] = "nominal",
    replications: ReplicationsOption = None,
    noise: NoiseOption = None,
    threads: Annotated[int | None, typer.Option(metavar="N", help="Cores to use; all by default.")] = None,
    intervals: Annotated[
        int | None, typer.Option(metavar="N", help="For epsilon and cpsat: a grid, not the complete front.")
    ] = None,
    rework_allowance: Annotated[
        bool, typer.Option(help="Leave room for the rework that is to be expected.")
    ] = True,
    pull_returns: Annotated[
        bool, typer.Option(help="Bring forward uncertain yields of parts that jobs are waiting for.")
    ] = True,
    jobs: common.JobsOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the chosen plan as .xlsx, .csv or .json.")
    ] = None,
    dispatch: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write each station's dispatch list as .xlsx or .csv.")
    ] = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write an HTML report with the front and a Gantt chart."),
    ] = None,
    as_json: common.JsonOption = False,
    date_order: common.DateOrderOption = None,
    decimal: common.DecimalOption = None,
    encoding: common.EncodingOption = None,
    sheet: common.SheetOption = None,
    column: common.ColumnOption = None,
) -> None:
    """Plan all the jobs of a scenario, and show the trade-off between makespan and tardiness."""
    from twin.files import load_scenario
    from twin.model.shop import Shop
    from twin.planning import PlanSettings, replan
    from twin.state import opening_state

    settings = PlanSettings(
        time_limit, iterations, seed, objective, algorithm, preference, threads=threads, intervals=intervals
    )
    settings = replace(settings, rework_allowance=rework_allowance, pull_returns=pull_returns)
    study = study_of(choose_by, replications, seed, noise)
    reading = common.read_options(date_order, decimal, encoding, sheet, column)
    loaded = load_scenario(scenario, reading, jobs)
    common.spare_inputs([out, dispatch, report], [scenario, jobs])
    write_exports = _exporter(loaded, out, dispatch)
    _note_what_a_replay_does_better(loaded)
    common.ensure_compiled(loaded)
    with common.progress("Planning"):
        proposal = replan(opening_state(Shop(loaded)), None, settings=settings)
    simulated: tuple[Simulated, ...] = ()
    if study:
        proposal, simulated = chosen_by_simulation(loaded, proposal, preference, study)
    write_exports(proposal.best)
    if report:
        _write_report(loaded, proposal, report)
    if as_json:
        extra = {"simulated": [each.dump() for each in simulated]} if simulated else {}
        print_json({**proposal.dump(loaded.clock), **extra}, reading)
        _note_short_jobs(proposal.best)
    else:
        _show_proposal(loaded, proposal)
        show_simulated(loaded, proposal, simulated)


@commands.command()
def validate(
    scenario: common.ScenarioArgument,
    plan: Annotated[
        Path, typer.Argument(metavar="PLAN", help="A plan, a whole front, or route and sequence matrices.")
    ],
    milp: Annotated[bool, typer.Option("--milp", help="Also check every row of the paper's MILP.")] = False,
    jobs: common.JobsOption = None,
    as_json: common.JsonOption = False,
    date_order: common.DateOrderOption = None,
    decimal: common.DecimalOption = None,
    encoding: common.EncodingOption = None,
    sheet: common.SheetOption = None,
    column: common.ColumnOption = None,
) -> None:
    """Run a plan through the simulation, and list every rule that it breaks."""
    import twin
    from twin.files import load_plan_document

    options = common.read_options(date_order, decimal, encoding, sheet, column, plan=plan)
    loaded = twin.load_scenario(scenario, options, jobs)
    document = load_plan_document(plan, loaded, options)
    verdict = twin.validate(loaded, document)
    if milp:
        from twin.research.milp_check import check_plan

        verdict = replace(verdict, violations=(*verdict.violations, *check_plan(loaded, document)))
    if as_json:
        print_json(verdict.dump(loaded.clock), options)
        _note_short_jobs(verdict.plans[verdict.chosen])
    else:
        _show_verdict(loaded, verdict)
    if not verdict.valid:
        raise typer.Exit(common.BREAKS_RULES)


def _exporter(scenario: "Scenario", out: Path | None, dispatch: Path | None) -> Callable[["Plan"], None]:
    """The endings are checked now, so that a slip does not cost the search."""
    from twin.files import dispatch_export, export_form, plan_export, write_file

    wanted = [(out, plan_export, ("xlsx", "csv", "json")), (dispatch, dispatch_export, ("xlsx", "csv"))]
    exports = [(path, export, export_form(path, forms)) for path, export, forms in wanted if path]

    def write(chosen: "Plan") -> None:
        for path, export, form in exports:
            write_file(path, export(scenario, chosen, form))
            note(f"wrote {path}")

    return write


def _write_report(scenario: "Scenario", proposal: "Proposal", path: Path) -> None:
    from api.reports import plan_report
    from twin.files import write_file

    write_file(path, plan_report(scenario, proposal).encode())
    note(f"wrote {path}")


def _note_what_a_replay_does_better(scenario: "Scenario") -> None:
    if scenario.events:
        note("a plan leaves out the scenario's events; `replay` plays them")
    is_mixed = len({job.kind for job in scenario.jobs}) > 1
    if scenario.flow_rule and is_mixed and any(job.release > 0 for job in scenario.jobs):
        note("in one plan the flow rule binds even jobs released later; `replay` plans them as they come")


def _note_short_jobs(chosen: "Plan") -> None:
    if count := len(chosen.short_jobs):
        note(f"the plan leaves out {count:,} job{'s' * (count > 1)} for want of parts; see its `short`")


def _show_proposal(scenario: "Scenario", proposal: "Proposal") -> None:
    best, unit, gaps = proposal.best, scenario.time_unit, proposal.gaps()
    left_out = len(best.short_jobs)
    if left_out and not best.operations:
        say(f"{scenario.name}: nothing can be planned, for every job is short of parts.")
        show_short(scenario, best)
        return
    planned = f"only {len(scenario.jobs) - left_out:,} of " if left_out else ""
    say(
        f"{scenario.name}: {planned}{len(scenario.jobs):,} jobs, {len(best.operations):,} operations, "
        f"searched for {proposal.seconds:.2f} s"
        + (", proven optimal" if proposal.status == "optimal" else "")
    )
    rows = [
        (index, each.makespan, each.total_tardiness, "chosen" if index == proposal.chosen else "")
        for index, each in enumerate(proposal.front)
    ]
    step = -(-len(rows) // _ROWS_SHOWN)
    shown = [row for row in rows if row[0] % step == 0 or row[0] in (proposal.chosen, len(rows) - 1)]
    print_table(["plan", f"makespan ({unit})", f"total tardiness ({unit})", ""], shown)
    say(
        f"\nNo plan {'of these jobs ' * bool(left_out)}has a makespan under "
        f"{figure(proposal.bounds.makespan)} (gap {gaps['makespan']:.1%}) "
        f"or a tardiness under {figure(proposal.bounds.total_tardiness)} (gap {gaps['total_tardiness']:.1%})."
    )
    _show_late_jobs(scenario, best)
    show_expected_rework(scenario, best)
    show_operators(scenario, best.operations, "in the chosen plan")
    show_purchases(scenario, best)
    show_short(scenario, best)


def _show_late_jobs(scenario: "Scenario", chosen: "Plan") -> None:
    from twin.model.plans import completions, tardiness

    ends = completions(chosen.operations)
    late = [(by, job) for job in scenario.jobs if job.id in ends and (by := tardiness(ends[job.id], job.due))]
    if not late:
        say(f"No {'planned ' * bool(chosen.short)}job is late in the chosen plan.")
        return
    late.sort(key=lambda each: -each[0])
    rows = [
        (job.id, job.kind, job.product, moment(scenario, job.due), moment(scenario, ends[job.id]), by)
        for by, job in late[:_ROWS_SHOWN]
    ]
    title = f"Late in the chosen plan: {len(late):,} of {len(ends):,} {'planned ' * bool(chosen.short)}jobs"
    print_table(["job", "kind", "product", "due", "done", f"late by ({scenario.time_unit})"], rows, title)


def _show_verdict(scenario: "Scenario", verdict: "Verdict") -> None:
    if verdict.valid:
        subject = "The plan is" if len(verdict.plans) == 1 else f"All {len(verdict.plans)} plans are"
        figures = f"makespan {figure(verdict.makespan)}, total tardiness {figure(verdict.total_tardiness)}"
        chosen = verdict.plans[verdict.chosen]
        left_out = len(chosen.short_jobs)
        but = f", but leaves out {left_out:,} of {len(scenario.jobs):,} jobs" if left_out else ""
        say(f"{subject} valid{but}: {figures}.")
        show_purchases(scenario, chosen)
        show_short(scenario, chosen)
        return
    count = len(verdict.violations)
    say(f"The plan cannot be run: {count:,} violation{'s' if count > 1 else ''}.\n")
    for violation in verdict.violations[:_VIOLATIONS_SHOWN]:
        when = (
            f" [{moment(scenario, violation.time)}]" if scenario.clock and violation.time is not None else ""
        )
        say(f"{violation.rule} (eq. {', '.join(map(str, violation.equations))}): {violation.message}{when}")
    if count > _VIOLATIONS_SHOWN:
        say(f"… and {count - _VIOLATIONS_SHOWN:,} more; --json lists them all.")
