"""The figures of a log and of its replays, side by side."""

import numpy as np

from twin.fidelity.history import History, Window
from twin.fidelity.replays import Replays
from twin.fidelity.result import Curve, Fidelity, Measure, Omission
from twin.logs.arrays import Floats, sums
from twin.logs.time_axis import TimeAxis

_POINTS = 120
_SHARES = np.linspace(0, 1, 51)


def compared(history: History, window: Window, replays: Replays, omissions: list[Omission]) -> Fidelity:
    """The replays are of the window's jobs, in its order, and in the unit of the log's axis."""
    axis, judged = history.log.axis, window.judged
    release = history.release[window.jobs]
    # Both sides by replication and job, on the log's axis.
    sides = history.flow_times[window.jobs][np.newaxis], replays.flow_times * axis.unit_length
    flows = [side[:, window.warm_up :] for side in sides]
    times = np.linspace(release[window.warm_up], release[-1], _POINTS)
    if times[0] == times[-1]:
        times = np.linspace(times[0], history.end[judged].max(), _POINTS)
    work = _work(history, window, replays)

    def of_flows(figures: Floats) -> Measure:
        return Measure(*(figures / axis.unit_length).tolist())

    measures = {
        "work": Measure(*np.sum(list(work.values()), axis=0).tolist()),
        "median_flow_time": of_flows(np.array([np.median(each) for each in flows])),
        "mean_flow_time": of_flows(np.array([each.mean() for each in flows])),
        "p90_flow_time": of_flows(np.array([np.quantile(each, 0.9) for each in flows])),
        "work_in_progress": Measure(*(_mean_open(release, side, times[0], times[-1]) for side in sides)),
    }
    allowed = history.log.orders.due[judged] - history.release[judged]
    if (has_due := ~np.isnan(allowed)).any():
        measures["on_time_share"] = Measure(*(float((each <= allowed)[:, has_due].mean()) for each in flows))
    quantiles = ((np.quantile(each, _SHARES) / axis.unit_length).round(2).tolist() for each in flows)
    return Fidelity(
        axis.unit,
        replays.policy,
        len(replays.flow_times),
        len(judged),
        len(history.jobs),
        (_moment(axis, times[0]), _moment(axis, release[-1])),
        work,
        measures,
        Curve(_SHARES.round(2).tolist(), *quantiles),
        Curve([_moment(axis, time) for time in times], *(_open(release, side, times) for side in sides)),
        omissions,
    )


def _work(history: History, window: Window, replays: Replays) -> dict[str, Measure]:
    """The busiest station first."""
    operations, log = history.operations, history.log
    counts = np.isin(operations.job, window.judged)
    spent = (operations.work + np.nan_to_num(operations.setup))[counts] / log.axis.unit_length
    names = log.bookings.station.names
    booked = dict(zip(names, sums(operations.station[counts], spent, len(names)).tolist(), strict=True))
    work = {at: Measure(booked.get(at, 0.0), replays.work.get(at, 0.0)) for at in (*booked, *replays.work)}
    used = {station: each for station, each in work.items() if any(each)} or work
    return dict(sorted(used.items(), key=lambda item: -item[1].log))


def _open(release: Floats, flow_times: Floats, times: Floats) -> list[float]:
    done = np.searchsorted(np.sort((release + flow_times).ravel()), times, "right") / len(flow_times)
    counts: list[float] = (np.searchsorted(release, times, "right") - done).round(2).tolist()
    return counts


def _mean_open(release: Floats, flow_times: Floats, begin: float, end: float) -> float:
    inside = np.clip(release + flow_times, begin, end) - np.clip(release, begin, end)
    return float(inside.sum() / len(flow_times) / (end - begin)) if end > begin else 0.0


def _moment(axis: TimeAxis, time: float) -> str | float:
    return f"{axis.to_datetime(time):%Y-%m-%d %H:%M}" if axis.origin else round(float(time), 2)
