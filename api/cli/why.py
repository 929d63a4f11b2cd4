"""The command `why`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli import analysis_options as options
from api.cli import common
from api.cli.common import moment, print_json, print_operations, print_table, say

if TYPE_CHECKING:
    from twin.analysis.explain.job import JobExplanation
    from twin.analysis.explain.why import Explanation
    from twin.files import ReadOptions

commands = typer.Typer()
_WAITS_SHOWN = 10
_CHAIN_SHOWN = 15
_REASONS = {
    "busy": "busy with {}",
    "reserved": "kept free for {}",
    "flow_rule": "kept for {} by the flow rule",
    "pinned": "idle until the pinned start",
    "idle": "idle",
    "rework_room": "kept free for the rework that {} may need",
    "operator_busy": "waiting for {operator}, busy with {}",
    "operator_absent": "waiting for {operator}, absent",
    "operator_off_shift": "waiting for {operator}, off shift",
}
_CONSTRAINTS = {
    "job": "its job",
    "wait": "its job's rest",
    "other_job": "another job",
    "station": "its station",
    "flow_rule": "the flow rule",
    "release": "its release",
    "pin": "its pin",
    "operator": "{}",
    "operator_away": "{}, who was away",
    "part": "the part {part}",
}


@commands.command()
def why(
    scenario: options.SourceArgument,
    job: Annotated[str | None, typer.Argument(metavar="JOB", help="By default, the ten most late.")] = None,
    plan: options.PlanOption = None,
    policy: options.PolicyOption = "reschedule",
    seed: common.SeedOption = 0,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="As a stored run or a live shop stood then.")
    ] = None,
    jobs: common.JobsOption = None,
    db: common.DatabaseOption = None,
    as_json: common.JsonOption = False,
    date_order: common.DateOrderOption = None,
    decimal: common.DecimalOption = None,
    encoding: common.EncodingOption = None,
    sheet: common.SheetOption = None,
    column: common.ColumnOption = None,
) -> None:
    """Say why a job is late: in a plan, a stored run, a live shop, or a replay of the scenario."""
    options.refuse_misplaced(scenario, at, plan, jobs)
    reading = common.read_options(date_order, decimal, encoding, sheet, column, plan=plan)
    if options.is_stored(scenario):
        explanation = _of_stored(scenario, job, at, db)
    else:
        explanation = _of_scenario(scenario, job, plan, policy, seed, jobs, reading)
    if as_json:
        print_json(explanation.dump(), reading)
    else:
        _show(explanation, in_detail=job is not None)


def _of_stored(source: str, job: str | None, at: str | None, db: str | None) -> "Explanation":
    from api.usecases.reading.shop_at import shop_at_with_job
    from api.usecases.studies.explanations import explain_stored
    from db import open_database

    with open_database(db, create=False) as database:
        then = shop_at_with_job(database, source, job, at)
        if then.state.open_jobs:
            common.ensure_compiled(then.state.shop.scenario)
        return explain_stored(database, then, job, at)


def _of_scenario(
    source: str,
    job: str | None,
    plan: Path | None,
    policy: str,
    seed: int,
    jobs: Path | None,
    reading: "ReadOptions",
) -> "Explanation":
    import twin
    from twin.errors import unknown
    from twin.files import load_plan_document
    from twin.scenario.references import jobs_with_places

    scenario = twin.load_scenario(source, reading, jobs)
    if plan:
        return twin.why_late(scenario, job, load_plan_document(plan, scenario, reading))
    if job is not None and job not in (known := [each.id for _, each in jobs_with_places(scenario)]):
        raise twin.InputError.at("job", unknown("job", job, known))
    options.prepare_planning([policy], scenario)
    with common.progress("Replaying") as report:
        run = twin.replay(scenario, policy, seed, progress=lambda _, done, total: report(done, total))
    return twin.why_late(run, job)


def _show(explanation: "Explanation", in_detail: bool) -> None:
    from twin.analysis.wording import listed

    unit, jobs = explanation.scenario.time_unit, explanation.jobs
    if not in_detail:
        count = explanation.late_jobs
        say(f"{count:,} jobs are late." if count > 1 else f"{'One' if count else 'No'} job is late.")
        if explanation.undelivered:
            say(f"Not delivered at all: {listed(explanation.undelivered, _WAITS_SHOWN)}.")
    # A short job has no end, and so no times to show.
    if timed := [job for job in jobs if not job.short]:
        parts = dict.fromkeys(part for job in timed for part in job.parts)
        rows = [
            (
                job.job,
                "lost" if job.lost else job.lateness,
                job.end - job.release,
                *(job.parts.get(part, 0) for part in parts),
            )
            for job in timed
        ]
        print_table(
            ["job", f"late by ({unit})", "in the shop", *(part.replace("_", " ") for part in parts)], rows
        )
    if in_detail:
        _show_details(explanation, jobs[0])
    say()
    for job in jobs:
        say(explanation.sentence(job))
    say(explanation.bottleneck_sentence)


def _show_details(explanation: "Explanation", job: "JobExplanation") -> None:
    scenario = explanation.scenario
    waits = [
        (
            wait.step,
            wait.station,
            _REASONS[wait.reason or "idle"].format(wait.behind, operator=wait.operator),
            wait.time,
        )
        for wait in sorted([*job.waits, *job.operator_waits], key=lambda each: -each.time)[:_WAITS_SHOWN]
    ]
    if waits:
        print_operations(
            ["step", "station", "which was", f"time ({scenario.time_unit})"], waits, "Its longest waits"
        )
    _show_part_waits(explanation, job)
    chain = [
        (
            each.job,
            each.step,
            each.station,
            each.setup,
            moment(scenario, each.start),
            moment(scenario, each.end),
            _CONSTRAINTS[each.held_by].format(each.operator, part=each.needs),
        )
        for each in job.chain[-_CHAIN_SHOWN:]
    ]
    part = f" (the last {len(chain)} of {len(job.chain):,} operations)" if len(chain) < len(job.chain) else ""
    if chain:
        headers = ["job", "step", "station", "setup", "start", "end", "waited for"]
        print_operations(headers, chain, f"The chain that held it{part}")


def _show_part_waits(explanation: "Explanation", job: "JobExplanation") -> None:
    from twin.analysis.explain.part_sentences import supply_in_words
    from twin.analysis.wording import listed

    scenario = explanation.scenario
    rows = [
        (
            wait.step,
            wait.station,
            f"{wait.quantity:,} × {wait.part}",
            wait.time if wait.source else None,
            supply_in_words(wait, scenario),
            listed(wait.taken_by, 3),
        )
        for wait in job.part_waits[:_WAITS_SHOWN]
    ]
    if rows:
        headers = ["step", "station", "lacked", f"time ({scenario.time_unit})", "from", "the last went to"]
        print_operations(headers, rows, "The parts that it waited for")
