"""The command `parts`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli import analysis_options as options
from api.cli import common
from api.cli.runs import HtmlOption
from twin.errors import InputError

if TYPE_CHECKING:
    from twin.analysis.parts.review import PartsReview
    from twin.files import ReadOptions

commands = typer.Typer()


@commands.command()
def parts(
    scenario: options.SourceArgument,
    plan: options.PlanOption = None,
    policy: Annotated[
        str | None, typer.Option(metavar="P", help="Replay the scenario under this policy, and not plan it.")
    ] = None,
    seed: common.SeedOption = 0,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="As a stored run or a live shop stood then.")
    ] = None,
    jobs: common.JobsOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write it all as .xlsx, or the stock as .csv.")
    ] = None,
    report: HtmlOption = None,
    db: common.DatabaseOption = None,
    as_json: common.JsonOption = False,
    date_order: common.DateOrderOption = None,
    decimal: common.DecimalOption = None,
    encoding: common.EncodingOption = None,
    sheet: common.SheetOption = None,
    column: common.ColumnOption = None,
) -> None:
    """Give each part's stock over time, what to buy, short jobs, who feeds whom, and first-pass yield."""
    from api.cli.parts_tables import show_parts
    from twin.files import export_form, parts_export, write_file

    options.refuse_misplaced(scenario, at, plan, jobs)
    if policy and (plan or options.is_stored(scenario)):
        raise InputError.at("--policy", "needs a scenario without --plan, which it then replays")
    form = export_form(out) if out else ""
    common.spare_inputs([out, report], [scenario, plan, jobs, common.database_file(db)])
    reading = common.read_options(date_order, decimal, encoding, sheet, column, plan=plan)
    if options.is_stored(scenario):
        review = _of_stored(scenario, at, db)
    else:
        review = _of_scenario(scenario, plan, policy, seed, jobs, reading)
    if out:
        write_file(out, parts_export(review, form))
    if as_json:
        common.print_json(review.dump(), reading)
    else:
        show_parts(review)
    if report:
        from api.reports import parts_report

        common.write_report(parts_report(review), report, "", as_json)


def _of_stored(source: str, at: str | None, db: str | None) -> "PartsReview":
    from api.usecases.reading.shop_at import shop_at
    from api.usecases.studies.explanations import review_stored
    from db import open_database

    with open_database(db, create=False) as database:
        then = shop_at(database, source, at)
        if then.state.open_jobs:
            common.ensure_compiled(then.state.shop.scenario)
        return review_stored(database, then, at)


def _of_scenario(
    source: str, plan: Path | None, policy: str | None, seed: int, jobs: Path | None, reading: "ReadOptions"
) -> "PartsReview":
    import twin
    from twin.files import load_plan_document

    scenario = twin.load_scenario(source, reading, jobs)
    if plan:
        return twin.review_parts(scenario, load_plan_document(plan, scenario, reading))
    options.prepare_planning([policy or "hold"], scenario)
    with common.progress("Replaying" if policy else "Planning") as advance:
        if not policy:
            return twin.review_parts(scenario)
        run = twin.replay(scenario, policy, seed, progress=lambda _, done, total: advance(done, total))
    return twin.review_parts(run)
