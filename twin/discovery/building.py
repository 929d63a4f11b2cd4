"""From a log to a scenario, and its trial against the log."""

from pathlib import Path
from typing import Any

import numpy as np

from twin.collector import collector_paused
from twin.discovery.account import cautions_for, what_was_fitted
from twin.discovery.drafting import Draft
from twin.discovery.findings import Findings, findings_in
from twin.discovery.names import as_id
from twin.discovery.result import Discovery
from twin.discovery.settings import DiscoverySettings
from twin.discovery.stations import calendar_from
from twin.discovery.trials import Trials
from twin.errors import InputError
from twin.fidelity.history import window_of
from twin.files.options import ReadOptions
from twin.limits import MAX_JOBS
from twin.logs import BREAKDOWN, Log, read_log
from twin.logs.arrays import Ints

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
    history, jobs = findings.history, _latest_jobs(findings, asked.operations)
    heading = {
        "name": as_id(Path(read.name).name.partition(".")[0]),
        "description": f"Discovered from a log of {read.rows:,} rows.",
    }
    floor = findings.floor.model_copy(update=heading | calendar_from(history.log, history.release[jobs[0]]))
    trials = Trials(findings, floor, window_of(history, jobs))
    choices = trials.best(asked)
    with collector_paused():
        articles = _commonest_articles(findings, jobs, max(asked.operations // 4, _PRODUCTS_STEPS))
        scenario = Draft(findings, floor, choices).scenario(jobs, articles)
    return Discovery(
        scenario,
        trials.fidelity(choices),
        list(what_was_fitted(findings, asked, choices, trials.can_tune)),
        cautions_for(findings, scenario),
        read.rows,
        len(history.operations),
        read.columns,
        read.anomalies.listed(),
    )


def _refuse_unusable(log: Log, settings: DiscoverySettings) -> None:
    bookings = log.bookings
    if not ((bookings.kind != BREAKDOWN) & (bookings.end > bookings.start)).any():
        odd = "".join(f"; {each.count:,} rows were {each.treatment}" for each in log.anomalies.listed()[:1])
        raise InputError.at(log.name, f"has no booking of work that takes time, so it shows no shop{odd}")
    if log.axis.origin and settings.time_unit in ("h", "d"):
        raise InputError.at("time_unit", "must be min or s for a log with dates, since shifts need minutes")


def _latest_jobs(findings: Findings, operations: int) -> Ints:
    """As many as have at most so many `operations` together, in order of release."""
    jobs = findings.history.jobs[-MAX_JOBS:]
    count = int(np.count_nonzero(np.cumsum(findings.history.sizes[jobs][::-1]) <= operations))
    return jobs[-max(1, count) :]


def _commonest_articles(findings: Findings, jobs: Ints, steps: int) -> list[int]:
    """As many as have at most so many `steps` together, and fit beside those of the `jobs`."""
    article, usual = findings.lots.article, findings.routings.usual
    counts = np.bincount(article[findings.history.jobs])
    room = min(len(usual), MAX_JOBS - len(np.unique(article[jobs])))
    commonest: list[int] = np.argsort(-counts, kind="stable")[:room].tolist()
    return commonest[: np.count_nonzero(np.cumsum([len(usual[each]) for each in commonest]) <= steps)]
