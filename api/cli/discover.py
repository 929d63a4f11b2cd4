"""The command `discover`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from api.cli import common, fidelity
from api.cli.common import note, print_json, print_table, say

commands = typer.Typer()


@commands.command()
def discover(
    log: Annotated[
        Path, typer.Argument(metavar="LOG", help="A CSV, .xlsx or XES log: job, station, start and end.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="SCENARIO", help="Write the scenario here: .yaml, .json or .xlsx.")
    ] = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The HTML report. By default it is named after SCENARIO."),
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="NAME", help="The shop's, such as Europe/Berlin.")
    ] = None,
    time_unit: Annotated[
        str | None,
        typer.Option(metavar="UNIT", help="The scenario's, and that of times that are plain numbers."),
    ] = None,
    no_waits: Annotated[
        bool, typer.Option("--no-waits", help="Leave out the waiting that no queue explains.")
    ] = False,
    no_jobs: Annotated[
        bool, typer.Option("--no-jobs", help="Write the shop alone, starting where the log ends.")
    ] = False,
    operators: Annotated[
        bool | None,
        typer.Option(
            "--operators/--no-operators",
            help="Have work wait for the log's people, or leave them out. By default a trial decides.",
        ),
    ] = None,
    alternatives: Annotated[
        str | None,
        typer.Option(
            metavar="none|busy|all", help="Where the log's jobs may take other stations than they did."
        ),
    ] = None,
    policy: Annotated[
        str | None,
        typer.Option(metavar="RULE", help="The dispatch rule that the floor follows, such as edd."),
    ] = None,
    operations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Keep the latest jobs, up to so many steps. By default 100,000."),
    ] = None,
    as_json: common.JsonOption = False,
    column: common.ColumnOption = None,
    date_order: common.DateOrderOption = None,
    decimal: common.DecimalOption = None,
    encoding: common.EncodingOption = None,
    sheet: common.SheetOption = None,
) -> None:
    """Build a scenario from a production log alone, and show how closely it replays that log."""
    import twin
    from api.reports import discovery_report

    usual_report = out and out.with_name(f"{out.stem}-report.html")
    common.spare_inputs([out, report or usual_report], [log])
    options = common.read_options(date_order, decimal, encoding, sheet, column, table="log")
    with common.progress("Discovering"):
        found = twin.discover(
            log,
            None,
            options,
            timezone=timezone,
            time_unit=time_unit,
            waits=not no_waits,
            alternatives=alternatives,
            policy=policy,
            jobs=not no_jobs,
            operations=operations,
            operators=operators,
        )
        if out:
            twin.save_scenario(found.scenario, out)
    summary = found.summary()
    if as_json:
        print_json({"file": str(out), **summary} if out else found.dump())
    else:
        _show(summary)
    if report or usual_report:
        common.write_report(discovery_report(found.scenario, summary), report, str(usual_report), as_json)
    note(f"wrote {out}" if out else "no scenario was written; --out FILE does that")


def _show(found: dict[str, Any]) -> None:
    from api.reports.fidelity_tables import headline, oddities_table, rates_table

    say(headline(found))
    if found["oddities"]:
        print_table(*oddities_table(found))
    if "rates" in found:
        print_table(*rates_table(found["rates"]))
    fidelity.show({"twin": found["fidelity"]})
    for title, texts in (("What was fitted", found["fitted"]), ("Check before you plan", found["cautions"])):
        if texts:
            say("\n- ".join([f"\n{title}", *texts]))
