"""How much of a floor's true history comes back from damaged reports?

python -m benchmarks.reports [--runs N] [--first-seed S]
"""

import argparse
import random
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import timedelta

from benchmarks.noisy_shops import dense_shop, disturbed_case_6
from twin import Run, Scenario, load_scenario, replay
from twin.model.events import PROGRESS, Event, in_effect
from twin.model.plans import completions
from twin.state import State, apply
from twin.time.clock import UNIT_LENGTH

DAMAGES = "doubled", "dropped", "hours late", "out of order", "wrong unit"
FLOORS: dict[str, Callable[[int], Scenario]] = {
    "alarm-panel-week": lambda _: load_scenario("alarm-panel-week"),
    "alarm-panel-day": lambda _: load_scenario("alarm-panel-day"),
    "case 6, arrivals and failures": disturbed_case_6,
    "30×9": dense_shop,
}
TERMINALS = {
    "setup, start, finish": PROGRESS,
    "start, finish": frozenset({"operation_started", "operation_finished"}),
}


def as_scanned(run: Run, scanned: Collection[str]) -> list[Event]:
    """The run's events as terminals send them: only the `scanned` reports, naming no step and no setup."""
    kept = (event for event in run.events if event.type in scanned or event.type not in PROGRESS)
    return [event._replace(step="", setup=None) if event.type in PROGRESS else event for event in kept]


def damaged(run: Run, events: Sequence[Event], rate: float, kinds: Sequence[str], seed: int) -> list[Event]:
    """The events in effect, once each report has had the chance `rate` of one of the `kinds` of damage."""
    chance, sent = random.Random(seed), []
    for index, event in enumerate(events):
        if event.type in PROGRESS and chance.random() < rate:
            sent += _damage(run, event, events[index + 1 :], chance.choice(kinds), chance)
        else:
            sent.append(event)
    return in_effect(event._replace(id=f"{number:08}") for number, event in enumerate(sent))


def _damage(
    run: Run, report: Event, later: Sequence[Event], kind: str, chance: random.Random
) -> Iterator[Event]:
    minute = timedelta(minutes=1) // UNIT_LENGTH[run.scenario.time_unit]
    if kind == "doubled":
        yield report
        yield report._replace(at=report.at + chance.randint(0, 2 * minute))
    elif kind == "hours late":
        yield report._replace(at=report.at + chance.randint(60 * minute, 480 * minute))
    elif kind == "out of order":
        following = (each.at for each in later if each.job == report.job and each.type in PROGRESS)
        yield report._replace(at=next(following, report.at) + 1)
    elif kind == "wrong unit":
        others = [unit.number for unit in run.state.units[report.station] if unit.number != report.unit]
        yield report._replace(unit=chance.choice(others or [1]))


def recovered(run: Run, events: Sequence[Event]) -> Counter[str]:
    """Fold the events, and count what agrees with the run."""
    state, tally = State(run.state.shop), Counter[str]()
    last_work = {actual.job: actual.end for actual in sorted(run.actuals, key=lambda actual: actual.end)}
    closed_early = set()
    for event in events:
        was_open = set(state.open_jobs)
        apply(state, event)
        closed = (job for job in was_open - set(state.open_jobs) if state.jobs[job].cancelled_at is None)
        closed_early.update(job for job in closed if event.at < last_work[job])
    actuals = state.actuals()
    true_ends, ends = completions(run.actuals), completions(actuals)
    for job, true_end in true_ends.items():
        is_late = run.state.jobs[job].tardiness(true_end) > 0
        # A job that is left open has lost its verdict.
        is_judged = job in ends and job not in state.open_jobs
        tally["verdicts"] += is_judged and is_late == (state.jobs[job].tardiness(ends[job]) > 0)
        tally["left open"] += not is_judged
    truth = {actual.id: (actual.station, actual.start, actual.end) for actual in run.actuals}
    for actual in actuals:
        is_exact = truth.get(actual.id) == (actual.station, actual.start, actual.end)
        tally["exact"] += is_exact
        tally["unmarked"] += not (is_exact or actual.marks)
    tally.update({"jobs": len(true_ends), "operations": len(truth), "closed early": len(closed_early)})
    return tally


def _row(label: str, tally: Counter[str]) -> str:
    of_jobs = f"{tally['jobs']:,} | {tally['verdicts'] / tally['jobs']:.1%} | {tally['closed early']}"
    shares = (f"{tally[name] / tally['operations']:.1%}" for name in ("exact", "unmarked"))
    return f"| {label} | {of_jobs} | {tally['left open']} | {' | '.join(shares)} |"


def _tally(runs: Sequence[Run], scanned: Collection[str], rate: float, kinds: Sequence[str]) -> Counter[str]:
    each = (recovered(run, damaged(run, as_scanned(run, scanned), rate, kinds, run.seed)) for run in runs)
    return sum(each, Counter())


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.reports", description=__doc__)
    parser.add_argument("--runs", type=int, default=20, help="of each floor")
    parser.add_argument("--first-seed", type=int, default=1000)
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.runs)
    floors = {name: [replay(make(seed), "atcs", seed) for seed in seeds] for name, make in FLOORS.items()}
    print("| Floor | Scanned | Damaged | Jobs | True verdict | Closed early | Left open | Exact | Unmarked |")
    print("|---|---|---|--:|--:|--:|--:|--:|--:|")
    for name, runs in floors.items():
        for terminal, scanned in TERMINALS.items():
            print(_row(f"{name} | {terminal} | 5%", _tally(runs, scanned, 0.05, DAMAGES)))
    every_run = [run for runs in floors.values() for run in runs]
    terminal, scanned = list(TERMINALS.items())[-1]
    for rate in (0, 0.2):
        print(_row(f"all | {terminal} | {rate:.0%}", _tally(every_run, scanned, rate, DAMAGES)))
    for kind in DAMAGES:
        print(_row(f"all | {terminal} | 5%, {kind}", _tally(every_run, scanned, 0.05, [kind])))


if __name__ == "__main__":
    main()
