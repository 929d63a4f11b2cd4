"""The commands `risk` and `quote`."""

from typing import Annotated, Literal

import typer

from api.cli import analysis_options as options
from api.cli import common
from api.cli.common import print_json

commands = typer.Typer()


@commands.command()
def risk(
    scenario: options.SourceArgument,
    plan: options.PlanOption = None,
    policy: Annotated[
        str | None, typer.Option(metavar="P", help=f"{options.POLICY_HELP} With --plan, hold is the default.")
    ] = None,
    arrivals: options.ArrivalsOption = None,
    at: options.AtOption = None,
    jobs: common.JobsOption = None,
    replications: options.ReplicationsOption = None,
    seed: common.SeedOption = 0,
    noise: options.NoiseOption = None,
    effort: options.EffortOption = None,
    workers: options.WorkersOption = None,
    cluster: options.ClusterOption = None,
    db: common.DatabaseOption = None,
    as_json: common.JsonOption = False,
    date_order: common.DateOrderOption = None,
    decimal: common.DecimalOption = None,
    encoding: common.EncodingOption = None,
    sheet: common.SheetOption = None,
    column: common.ColumnOption = None,
) -> None:
    """Give each job's chance of being on time, with its P50 and P90 finish."""
    import twin
    from api.cli.analysis_tables import show_risk

    reading = common.read_options(date_order, decimal, encoding, sheet, column, plan=plan)
    snapshot, settings = options.start_from(scenario, at, db, plan, jobs, reading)
    policy = policy or ("hold" if plan else "reschedule")
    options.prepare_planning([policy], snapshot.scenario)
    with options.study(settings, replications, seed, noise, effort, workers, cluster) as study:
        answer = twin.risk(snapshot, policy, arrivals=arrivals, **study)
    if as_json:
        print_json(answer.dump(), reading)
    else:
        show_risk(answer)


@commands.command()
def quote(
    scenario: options.SourceArgument,
    product: Annotated[str, typer.Argument(metavar="PRODUCT", help="What is ordered.")],
    quantity: Annotated[int, typer.Option(metavar="N", help="How many pieces.")] = 1,
    kind: Annotated[Literal["order", "return"], typer.Option(help="The kind of job.")] = "order",
    due: Annotated[
        str | None, typer.Option(metavar="TIME", help="When it is wanted: a time, or +4h.")
    ] = None,
    release: Annotated[
        str | None, typer.Option(metavar="TIME", help="When it arrives; now by default.")
    ] = None,
    weight: Annotated[float, typer.Option(metavar="W", help="Multiplies its tardiness.")] = 1,
    after: Annotated[
        list[str] | None, typer.Option(metavar="JOB", help="A job that it must wait for. Repeat for more.")
    ] = None,
    confidence: Annotated[
        float, typer.Option(metavar="0..1", help="The chance that the promise holds.")
    ] = 0.9,
    policy: options.PolicyOption = "reschedule",
    arrivals: options.ArrivalsOption = None,
    at: options.AtOption = None,
    jobs: common.JobsOption = None,
    replications: options.ReplicationsOption = None,
    seed: common.SeedOption = 0,
    noise: options.NoiseOption = None,
    effort: options.EffortOption = None,
    workers: options.WorkersOption = None,
    cluster: options.ClusterOption = None,
    db: common.DatabaseOption = None,
    as_json: common.JsonOption = False,
    date_order: common.DateOrderOption = None,
    decimal: common.DecimalOption = None,
    encoding: common.EncodingOption = None,
    sheet: common.SheetOption = None,
    column: common.ColumnOption = None,
) -> None:
    """Give the date that can be promised for a new order, and the accepted orders that it would hurt."""
    import twin
    from api.cli.analysis_tables import show_quote

    reading = common.read_options(date_order, decimal, encoding, sheet, column)
    snapshot, settings = options.start_from(scenario, at, db, None, jobs, reading)
    order = {
        "product": product,
        "quantity": quantity,
        "kind": kind,
        "at": release,
        "due": due,
        "weight": weight,
        "after": after,
    }
    options.prepare_planning([policy], snapshot.scenario)
    with options.study(settings, replications, seed, noise, effort, workers, cluster) as study:
        answer = twin.quote(snapshot, order, confidence, policy, arrivals=arrivals, **study)
    if as_json:
        print_json(answer.dump(), reading)
    else:
        show_quote(answer)
