"""What the commands that simulate many times share: where they start from, and where they run."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from api.cli import common
from twin.errors import InputError

if TYPE_CHECKING:
    from api.usecases.studies.starts import Start
    from twin import PolicySettings, Scenario
    from twin.files import ReadOptions

_RUNNING = "Replications"

SourceArgument = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO", help="A file, a bundled name, or the id of a stored run or live shop."
    ),
]
AtOption = Annotated[
    str | None,
    typer.Option(metavar="TIME", help="The moment to fork from; by default a run's start, a shop's now."),
]
PlanOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A plan for the scenario, such as `plan --json` writes.")
]
POLICY_HELP = "reschedule (the default), hold, fifo, edd, spt, shortest-setup or atcs."
PolicyOption = Annotated[str, typer.Option(metavar="P", help=POLICY_HELP, show_default=False)]
ReplicationsOption = Annotated[
    int | None,
    typer.Option(metavar="N", help="20 under reschedule, otherwise 100.", rich_help_panel=_RUNNING),
]
ConfirmationsOption = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="To confirm the best: 20 to 100, by the shop's size.", rich_help_panel=_RUNNING
    ),
]
NoiseOption = Annotated[
    float | None,
    typer.Option(metavar="CV", help="Replace the noise of all setups and work.", rich_help_panel=_RUNNING),
]
ArrivalsOption = Annotated[
    str | None,
    typer.Option(
        metavar="RATE",
        help="Orders yet to arrive: 12/d or 3/h of working time, none, or history (a live shop's default).",
    ),
]
EffortOption = Annotated[
    float | None, typer.Option(metavar="X", help="Scales every search for a plan.", rich_help_panel=_RUNNING)
]
WorkersOption = Annotated[
    int | None,
    typer.Option(metavar="N", help="Processes to use; all cores by default.", rich_help_panel=_RUNNING),
]
ClusterOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.", rich_help_panel=_RUNNING)
]


def is_stored(source: str) -> bool:
    """Whether it is the id of a run or a shop. A file of that name goes first."""
    return (source == "latest" or source.isdecimal()) and not Path(source).exists()


def refuse_misplaced(source: str, at: str | None, plan: Path | None, jobs: Path | None) -> None:
    if not is_stored(source) and at is not None:
        raise InputError.at("--at", "needs the id of a stored run or a live shop, not a scenario")
    if is_stored(source) and (plan or jobs):
        raise InputError.at(
            "--plan" if plan else "--jobs", "needs a scenario, not a stored run or a live shop"
        )


def start_from(
    source: str, at: str | None, db: str | None, plan: Path | None, jobs: Path | None, reading: "ReadOptions"
) -> "Start":
    from api.usecases.studies.starts import Start
    from twin import Snapshot, load_scenario
    from twin.files import load_plan_document

    refuse_misplaced(source, at, plan, jobs)
    if is_stored(source):
        return _stored_start(source, at, db)
    scenario = load_scenario(source, reading, jobs)
    return Start(Snapshot.of(scenario, plan and load_plan_document(plan, scenario, reading)))


def _stored_start(source: str, at: str | None, db: str | None) -> "Start":
    from api.usecases.reading.shop_at import shop_at
    from api.usecases.studies.starts import start_of
    from db import open_database
    from twin.analysis.amounts import time_of

    with open_database(db, create=False) as database:
        is_relative = at is not None and at.startswith("+")
        then = shop_at(database, source, None if is_relative else at)
        origin = then.at if then.row.live else 0
        if at and is_relative:
            then = shop_at(database, source, time_of(at, then.state.shop.scenario, origin, "at"))
        elif at is None and not then.row.live:
            then = shop_at(database, source, origin)
        return start_of(database, then)


@contextmanager
def study(
    settings: "PolicySettings",
    replications: int | None,
    seed: int,
    noise: float | None,
    effort: float | None,
    workers: int | None,
    cluster: str | None,
) -> Iterator[dict[str, Any]]:
    """The keywords of a study, with progress shown while it lasts."""
    from twin.analysis.replication.study import Study
    from twin.analysis.replication.workers import cluster as connect

    settings = settings if effort is None else replace(settings, effort=effort)
    checked = Study(replications, seed, noise, settings, workers)
    with ExitStack() as stack:
        executor = None if cluster is None else stack.enter_context(connect(cluster))
        progress = stack.enter_context(common.progress("Simulating"))
        yield {**vars(checked), "executor": executor, "progress": progress}


def prepare_planning(policies: list[str], scenario: "Scenario") -> None:
    if {"reschedule", "hold"}.intersection(policies):
        common.ensure_compiled(scenario)
