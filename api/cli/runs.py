"""The commands `replay`, `report` and `runs`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli import common
from api.cli.common import print_json, print_table, say
from api.cli.operator_table import show_operators
from api.cli.run_tables import show_jobs, show_largest, show_other_stations, show_outcome, show_stations
from twin.errors import InputError

if TYPE_CHECKING:
    from twin import Run
    from twin.analysis.variance.report import Variance

commands = typer.Typer()
_PLANNING = "Policies that plan"

HtmlOption = Annotated[
    Path | None, typer.Option("--report", metavar="FILE", help="Where to write the HTML report.")
]


@commands.command()
def replay(
    scenario: common.ScenarioArgument,
    policy: Annotated[
        str, typer.Option(metavar="P", help="reschedule, hold, fifo, edd, spt, shortest-setup or atcs.")
    ] = "reschedule",
    seed: common.SeedOption = 0,
    db: common.DatabaseOption = None,
    html: HtmlOption = None,
    jobs: common.JobsOption = None,
    plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Begin with this plan.", rich_help_panel=_PLANNING)
    ] = None,
    effort: Annotated[
        float | None, typer.Option(metavar="X", help="Scales every search.", rich_help_panel=_PLANNING)
    ] = None,
    preference: Annotated[
        float | None,
        typer.Option(metavar="0..1", help="0 least makespan, 1 least tardiness.", rich_help_panel=_PLANNING),
    ] = None,
    frozen_window: Annotated[
        int | None,
        typer.Option(metavar="T", help="Work due this soon keeps its order.", rich_help_panel=_PLANNING),
    ] = None,
    change_price: Annotated[
        int | None,
        typer.Option(
            metavar="T", help="The time that moving an operation must gain.", rich_help_panel=_PLANNING
        ),
    ] = None,
    due_margin: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="Aim to finish early by this share of a job's work.",
            rich_help_panel=_PLANNING,
        ),
    ] = None,
    drift_tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="X", help="Replan when work is this many mean operations off.", rich_help_panel=_PLANNING
        ),
    ] = None,
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="Cores for each search.", rich_help_panel=_PLANNING)
    ] = None,
    as_json: common.JsonOption = False,
    date_order: common.DateOrderOption = None,
    decimal: common.DecimalOption = None,
    encoding: common.EncodingOption = None,
    sheet: common.SheetOption = None,
    column: common.ColumnOption = None,
) -> None:
    """Run a scenario through the twin, and store its events, plans and actuals."""
    import twin
    from api.usecases.studies.runs import store_run
    from db import open_database
    from twin.files import load_plan_document
    from twin.policies import check_policy
    from twin.policies.rules import RULES
    from twin.validation import valid_plan

    check_policy(policy)
    flags = {
        "effort": effort,
        "preference": preference,
        "frozen_window": frozen_window,
        "change_price": change_price,
        "due_margin": due_margin,
        "drift_tolerance": drift_tolerance,
        "threads": threads,
    }
    settings = twin.PolicySettings(**{name: value for name, value in flags.items() if value is not None})  # type: ignore[arg-type]
    options = common.read_options(date_order, decimal, encoding, sheet, column, plan=plan)
    loaded = twin.load_scenario(scenario, options, jobs)
    common.spare_inputs([html], [scenario, jobs, plan, common.database_file(db)])
    if plan and policy in RULES:
        raise InputError.at("--plan", f"the rule {policy} follows no plan; use --policy hold or reschedule")
    given = valid_plan(loaded, load_plan_document(plan, loaded, options)) if plan else None
    with open_database(db) as database:
        if policy not in RULES:
            common.ensure_compiled(loaded)
        with common.progress("Replaying") as advance:
            run = twin.replay(
                loaded, policy, seed, settings, given, lambda _, done, total: advance(done, total)
            )
        run_id = store_run(database, run)
    if as_json:
        print_json({"run": run_id, "policy": policy, "seed": seed, **run.dump()}, options)
    else:
        show_outcome(run_id, run)
        show_largest(run, _variance(run))
    if html or not as_json:
        _write_report(run_id, run, html, as_json)
    if run.violations:
        raise typer.Exit(common.BREAKS_RULES)


@commands.command()
def report(
    run: Annotated[str, typer.Argument(metavar="RUN", help="A run's id, or `latest`.")],
    db: common.DatabaseOption = None,
    html: HtmlOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write plan against actual as .xlsx or .csv.")
    ] = None,
    as_json: common.JsonOption = False,
) -> None:
    """Compare a stored run's actuals with its first plan and with the plans in force."""
    from api.usecases.studies.runs import dump_versions, load_run, run_summary
    from db import open_database
    from twin.files import export_form, variance_export, write_file

    form = export_form(out) if out else ""
    file = common.database_file(db)
    common.spare_inputs([out, html], [file])
    if file and not file.exists():
        raise InputError.at("", f"there is no run {run!r}: the database {file} does not exist")
    with open_database(db, create=False) as database:
        summary = run_summary(database, run)
        loaded = load_run(database, summary["run"])
    compared = _variance(loaded)
    if out:
        write_file(out, variance_export(loaded.scenario, compared, form, state=loaded.state))
    if as_json:
        print_json({**summary, **loaded.dump(), "plans": dump_versions(loaded), "variance": compared.dump()})
    else:
        show_outcome(summary["run"], loaded)
        show_stations(loaded, compared)
        show_operators(loaded.scenario, loaded.actuals, "in this run")
        show_jobs(loaded, compared)
        show_largest(loaded, compared)
        show_other_stations(loaded, compared)
    if html:
        _write_report(summary["run"], loaded, html, as_json)


@commands.command()
def runs(
    db: common.DatabaseOption = None,
    limit: Annotated[int, typer.Option(min=1, max=10**9, metavar="N", help="How many to list.")] = 100,
    as_json: common.JsonOption = False,
) -> None:
    """List the stored runs, newest first."""
    from api.usecases.studies.runs import list_runs
    from db import open_database

    with open_database(db, create=False) as database:
        page = list_runs(database, None, limit)
    columns = ("run", "created", "name", "policy", "seed", "makespan", "total_tardiness", "reschedules")
    if as_json:
        print_json({"runs": page["runs"]})
    elif not page["runs"]:
        say("No runs are stored yet. Try: shoptwin replay alarm-panel-day")
    else:
        headers = [name.replace("_", " ") for name in columns]
        print_table(headers, ([each[name] for name in columns] for each in page["runs"]))
    if page["next"]:
        common.note("there are older runs; a higher --limit lists them")


def _variance(run: "Run") -> "Variance":
    from twin.live.variance import variance_of

    return variance_of(run.state, run.plans)


def _write_report(run_id: str, run: "Run", path: Path | None, as_json: bool) -> None:
    from api.reports import run_report

    if not as_json:
        say()
    common.write_report(run_report(run, run_id), path, f"shoptwin-run-{run_id}.html", as_json)
