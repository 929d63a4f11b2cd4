"""A tenth of the way through a plan, a station breaks down or a job arrives."""

from collections.abc import Iterator

from benchmarks.optimizer.report import Options, Row, gap_row
from benchmarks.optimizer.shops import shop
from twin import Plan, Scenario, plan
from twin.model.events import Event, in_effect, job_added
from twin.model.shop import Shop
from twin.planning import PlanSettings, replan
from twin.state import State, fold, opening_state


def warm_against_cold(options: Options) -> Iterator[Row]:
    for kind in ("case-6", "20x13"):
        gaps = []
        for seed in options.seeds:
            scenario = shop(kind, seed)
            previous = plan(
                scenario, time_limit=2, objective="makespan", seed=seed, threads=options.threads
            ).best
            state, now = disturbed(scenario, previous, seed)
            warm, cold = (
                replan(
                    state, now, start, PlanSettings(seconds, None, seed, "makespan", threads=options.threads)
                )
                for start, seconds in ((previous, 0.1), (None, 5.0))
            )
            gaps.append(warm.best.makespan / cold.best.makespan - 1)
        yield gap_row(f"Replanning {kind} after one event, warm, 100 ms", gaps, 0.01, "a cold 5 s run")


def disturbed(scenario: Scenario, followed: Plan, seed: int) -> tuple[State, int]:
    now = followed.makespan // 10
    reports = []
    for job, station, setup, start, end, *_ in followed.operations:
        reports += [Event("setup_started", start - setup, job, station)] if setup else []
        reports += [
            Event("operation_started", start, job, station),
            Event("operation_finished", end, job, station),
        ]
    events = [report for report in reports if report.at <= now]
    if seed % 2:
        like = scenario.jobs[seed % len(scenario.jobs)]
        events.append(job_added(like.model_copy(update={"id": "rush", "release": now}), now))
    else:
        events.append(Event("breakdown", now, station=scenario.stations[seed % 13].id, duration=now))
    return fold(opening_state(Shop(scenario)), in_effect(events)), now
