"""The command `training`."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from api.cli import analysis_options as options
from api.cli import common
from api.cli.common import print_json, print_table, say

if TYPE_CHECKING:
    from twin.analysis.questions.training_result import Lesson, Ranking

commands = typer.Typer()
_VERDICTS = {"noise": "only noise", "same": "no change", "unknown": "unclear"}


@commands.command()
def training(
    scenario: options.SourceArgument,
    by: Annotated[
        Literal["total_tardiness", "on_time_share", "makespan", "flow_time"] | None,
        typer.Option(help="The figure to improve. By default tardiness, or flow time if no job is late."),
    ] = None,
    top: Annotated[int, typer.Option(metavar="N", help="How many of the best lessons to confirm.")] = 4,
    operator: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Who may be taught. Repeat for more.")
    ] = None,
    station: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="What may be taught. Repeat for more.")
    ] = None,
    policy: Annotated[
        str,
        typer.Option(metavar="P", help="What runs the floor. A dispatch rule is far quicker than a plan."),
    ] = "edd",
    at: options.AtOption = None,
    jobs: common.JobsOption = None,
    replications: options.ConfirmationsOption = None,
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
    """Rank whom to train on which station, by simulated gain."""
    import twin

    reading = common.read_options(date_order, decimal, encoding, sheet, column)
    snapshot, settings = options.start_from(scenario, at, db, None, jobs, reading)
    options.prepare_planning([policy], snapshot.scenario)
    with options.study(settings, replications, seed, noise, effort, workers, cluster) as study:
        ranking = twin.rank_training(
            snapshot, policy, by=by, top=top, operators=operator or (), stations=station or (), **study
        )
    if as_json:
        print_json(ranking.dump(), reading)
    else:
        _show(ranking)


def _show(ranking: "Ranking") -> None:
    from api.cli.analysis_tables import say_basis
    from twin.analysis.questions.training_result import MEASURE_NAMES
    from twin.analysis.replication.estimates import CONFIDENCE

    basis, lessons = ranking.basis, ranking.lessons
    say_basis(basis, ranking.policy)
    if lessons:
        before = ranking.baseline.mean - (basis.now if ranking.by == "makespan" else 0)
        level = f"{before:.0%}" if ranking.by == "on_time_share" else ranking.amount(before)
        title = f"Gain in {MEASURE_NAMES[ranking.by]}, from {level}"
        print_table(
            ["operator", "learns", "gain", "which is"], (_row(ranking, each) for each in lessons), title
        )
        if not basis.deterministic and basis.replications > 1:
            say(f"With {CONFIDENCE:.0%} confidence, every gain is within its ±.")
    if ranking.others:
        among = f"{len(lessons) + len(ranking.others):,} lessons under {ranking.screened_under}"
        days = "" if basis.deterministic else ", on other days than these"
        say(f"They did best of {among}{days}; --json lists them all.")
    say(f"\n{ranking.sentence}")


def _row(ranking: "Ranking", lesson: "Lesson") -> list[str]:
    from twin.analysis.wording import somebody

    mean, _, high, verdict = lesson.gain
    gain = f"{'-' * (mean < 0)}{ranking.amount(mean)}" + (f" ± {ranking.amount(high - mean)}" * (high > mean))
    return [
        somebody(lesson.operator, ranking.basis.scenario),
        lesson.station,
        gain,
        _VERDICTS.get(verdict, verdict),
    ]
