"""How a run is shown in the terminal."""

from heapq import nlargest
from typing import TYPE_CHECKING

from api.cli.common import figure, moment, print_operations, print_table, say

if TYPE_CHECKING:
    from twin import Run
    from twin.analysis.parts.review import PartsReview
    from twin.analysis.variance.report import Variance

_ROWS_SHOWN = 10


def show_outcome(run_id: str, run: "Run") -> None:
    from api.cli.parts_tables import show_losses
    from twin import review_parts
    from twin.analysis.wording import listed

    scenario, jobs = run.scenario, run.state.jobs.values()
    unit, parts, short = scenario.time_unit, review_parts(run), run.charged_completions
    wanted = [job for job in jobs if job.cancelled_at is None]
    done = [job for job in wanted if not job.is_lost and job.id not in short]
    undone = {"short of parts": len(short), "lost to scrap": len(wanted) - len(done) - len(short)}
    charge = f"; {figure(run.short_tardiness)} of it is charged for the short jobs" if short else ""
    returns, late = sum(j.spec.kind == "return" for j in done), sum(j.tardiness(j.free_at) > 0 for j in done)
    breakdowns = sum(event.type == "breakdown" for event in run.events)
    absences = sum(event.type == "operator_absent" for event in run.events)
    until = f", until {moment(scenario, run.makespan)}" if scenario.clock else ""
    say(f"Run {run_id}: {scenario.name}, policy {run.policy}, seed {run.seed}")
    lines = {
        "jobs done": f"{len(done):,} (orders {len(done) - returns:,}, returns {returns:,}), "
        f"cancelled {len(jobs) - len(wanted):,}",
        **(
            {"not delivered": ", ".join(f"{why} {n:,}" for why, n in undone.items() if n)}
            if any(undone.values())
            else {}
        ),
        "operations": f"{len(run.actuals):,}",
        "breakdowns": f"{breakdowns:,}",
        **({"absences": f"{absences:,}"} if scenario.operators else {}),
        "reschedules": f"{run.reschedules:,}",
        "makespan": f"{run.makespan:,} {unit}{until}" + ", without the short jobs" * bool(short),
        "total tardiness": f"{figure(run.total_tardiness)} {unit}, late jobs {late:,}{charge}",
        **_part_lines(parts),
        "violations": f"{len(run.violations):,}",
    }
    if missed := run.missed_pins:
        lines["missed pins"] = listed([each.label for each in missed], _ROWS_SHOWN)
    for name, text in lines.items():
        say(f"  {name:<17}{text}")
    for violation in run.violations[:_ROWS_SHOWN]:
        say(f"    {violation.rule}: {violation.message}")
    show_losses(parts)


def _part_lines(parts: "PartsReview") -> dict[str, str]:
    lines = {}
    if parts.recovered_share is not None:
        bought = sum(each.bought for each in parts.parts)
        lines["parts used"] = (
            f"{parts.used:,}, of which {parts.recovered_share:.0%} recovered; bought {bought:,}"
        )
    if parts.first_pass_yield is not None:
        reworked = sum(each.reworked for each in parts.steps)
        lines["first-pass yield"] = (
            f"{parts.first_pass_yield:.1%}; pieces reworked {reworked:,}, scrapped {parts.scrapped:,}"
        )
    return lines


def show_largest(run: "Run", variance: "Variance") -> None:
    rows = [
        (
            each.job,
            each.step,
            each.station,
            " → ".join(filter(None, [each.operator, *(name for _, name in each.handovers)])),
            moment(run.scenario, each.end),
            each.first and each.first.end_delta,
            each.in_force and each.in_force.end_delta,
        )
        for each in variance.largest(_ROWS_SHOWN)
    ]
    if rows:
        title = f"Largest differences, plan against actual ({run.scenario.time_unit}; positive is late)"
        print_operations(
            ["job", "step", "station", "operator", "actual end", "from first plan", "from plan in force"],
            rows,
            title,
        )
    elif run.plans:
        say("\nEvery operation ended exactly when it was first planned to.")
    else:
        say("\nNo plan was made, so there is none to compare the actuals with.")


def show_other_stations(run: "Run", variance: "Variance") -> None:
    rows = [
        (each.job, each.step, each.first.planned_station, each.station, moment(run.scenario, each.start))
        for each in variance.operations
        if each.first and each.first.planned_station != each.station
    ]
    if rows:
        title = f"Done at another station than first planned ({len(rows[:_ROWS_SHOWN])} of {len(rows):,})"
        print_table(["job", "step", "planned at", "done at", "start"], rows[:_ROWS_SHOWN], title)


def show_stations(run: "Run", variance: "Variance") -> None:
    if not run.plans:
        return
    rows = [
        (
            station,
            drift.operations,
            _percent(drift.adherence),
            _whole(drift.first_delta),
            _whole(drift.in_force_delta),
            _percent(drift.processing_ratio),
            _percent(drift.setup_ratio),
        )
        for station, drift in [*variance.stations.items(), ("all", variance.summary)]
    ]
    headers = ["station", "operations", "on plan %", "from first", "from in force", "processing %", "setup %"]
    unit = run.scenario.time_unit
    title = f"By station (mean {unit} after the plan; on plan is within {variance.tolerance:,} {unit})"
    print_table(headers, rows, title)


def show_jobs(run: "Run", variance: "Variance") -> None:
    worst = nlargest(_ROWS_SHOWN, variance.jobs, key=lambda job: (job.lateness, abs(job.first_delta or 0)))
    rows = [
        (job.job, moment(run.scenario, job.end), job.lateness, job.first_delta, job.in_force_delta)
        for job in worst
    ]
    title = f"By job, the latest first ({len(rows)} of {len(variance.jobs):,}; {run.scenario.time_unit})"
    print_table(["job", "complete", "late by", "from first plan", "from plan in force"], rows, title)


def _percent(share: float | None) -> int | None:
    return None if share is None else round(100 * share)


def _whole(mean: float | None) -> int | None:
    return None if mean is None else round(mean)
