"""From a log to a scenario, and its trial against the log."""

from pathlib import Path
from typing import Any

import numpy as np

from twin.collector import collector_paused
from twin.discovery.account import cautions_for, what_fails, what_was_fitted, who_was_found
from twin.discovery.drafting import Choices, Draft
from twin.discovery.findings import Findings, findings_in
from twin.discovery.hours import DAY_SECONDS
from twin.discovery.names import as_id
from twin.discovery.result import Discovery
from twin.discovery.settings import DiscoverySettings
from twin.discovery.stations import calendar_from
from twin.discovery.trials import best_twin
from twin.errors import InputError
from twin.fidelity.history import window_of
from twin.files.options import ReadOptions
from twin.limits import MAX_JOBS
from twin.logs import BREAKDOWN, Log, read_log
from twin.logs.arrays import Ints
from twin.scenario import Scenario

# Products may have so many steps together, or a quarter of what the jobs may.
_PRODUCTS_STEPS = 10_000


def discover(
    log: str | Path | bytes, name: str | None = None, options: ReadOptions | None = None, **settings: Any
) -> Discovery:
    """Build a scenario from a production log alone, replay the log's jobs in it, and compare the two.

    Args:
        log: The path or the content of a CSV, .xlsx or XES file.
        name: The file's name, for messages and for the scenario. By default the path.
        options: What the file leaves open, such as which column is which.
        **settings: Those of `DiscoverySettings`, such as `timezone` and `waits`.

    Raises:
        InputError: The log cannot be read, or holds no work.
    """
    asked = DiscoverySettings.checked(settings)
    source, path = (log, "log") if isinstance(log, bytes) else (Path(log), str(log))
    read = read_log(source, name or path, options, zone=asked.zone)
    _refuse_unusable(read, asked)
    with collector_paused():
        findings = findings_in(read, asked.time_unit)
    history = findings.history
    jobs = _latest(history.jobs[-MAX_JOBS:], history.sizes, asked.operations)
    heading = {
        "name": as_id(Path(read.name).name.partition(".")[0]),
        "description": f"Discovered from a log of {read.rows:,} rows.",
    }
    floor = findings.floor.model_copy(update=heading | calendar_from(history.log, history.release[jobs[0]]))
    outcome = best_twin(findings, floor, window_of(history, jobs), asked)
    with collector_paused():
        scenario = _written_out(findings, outcome.floor, outcome.choices, jobs, asked)
    return Discovery(
        scenario,
        outcome.fidelity,
        [
            *what_was_fitted(findings, asked, outcome.choices, outcome.is_tuned),
            *what_fails(findings),
            *who_was_found(outcome),
        ],
        cautions_for(findings, scenario),
        read.rows,
        len(history.operations),
        read.columns,
        read.anomalies.listed(),
        list(Draft(findings, outcome.floor, outcome.choices).rates({each.id for each in scenario.products})),
    )


def _refuse_unusable(log: Log, settings: DiscoverySettings) -> None:
    bookings = log.bookings
    if not ((bookings.kind != BREAKDOWN) & (bookings.end > bookings.start)).any():
        odd = "".join(f"; {each.count:,} rows were {each.treatment}" for each in log.anomalies.listed()[:1])
        raise InputError.at(log.name, f"has no booking of work that takes time, so it shows no shop{odd}")
    if log.axis.origin and settings.time_unit in ("h", "d"):
        raise InputError.at("time_unit", "must be min or s for a log with dates, since shifts need minutes")


def _latest(jobs: Ints, sizes: Ints, most: int) -> Ints:
    """The last of the `jobs` whose `sizes` add up to at `most` so much, and at least one."""
    count = int(np.count_nonzero(np.cumsum(sizes[jobs][::-1]) <= most))
    return jobs[-max(1, count) :]


def _written_out(
    findings: Findings, floor: Scenario, choices: Choices, jobs: Ints, asked: DiscoverySettings
) -> Scenario:
    """Without jobs, it starts on the day after the log."""
    draft, history = Draft(findings, floor, choices), findings.history
    jobs = _latest(jobs, draft.sizes(), asked.operations) if asked.jobs else jobs[:0]
    scenario = draft.scenario(
        jobs, _commonest_articles(findings, jobs, max(asked.operations // 4, _PRODUCTS_STEPS))
    )
    day_after = calendar_from(history.log, history.operations.end.max() + DAY_SECONDS)
    return scenario if asked.jobs else scenario.model_copy(update=day_after)


def _commonest_articles(findings: Findings, jobs: Ints, steps: int) -> list[int]:
    """As many as have at most so many `steps` together, and fit beside those of the `jobs`."""
    article, usual = findings.lots.article, findings.routings.usual
    counts = np.bincount(article[findings.history.jobs])
    room = min(len(usual), MAX_JOBS - len(np.unique(article[jobs])))
    commonest: list[int] = np.argsort(-counts, kind="stable")[:room].tolist()
    return commonest[: np.count_nonzero(np.cumsum([len(usual[each]) for each in commonest]) <= steps)]
