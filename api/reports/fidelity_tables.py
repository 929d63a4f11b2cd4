"""A log beside one twin or several, as tables for the terminal and the report alike."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from twin.time.clock import UNIT_LENGTH

# Dumps of `Fidelity`, each under the name of its column.
Twins = Mapping[str, Mapping[str, Any]]

_MEASURES = {
    "work": "work in all",
    "median_flow_time": "flow time, median",
    "later_median_flow_time": "  of the later half of the jobs",
    "median_flow_time_without_waits": "  with no waits in the twin",
    "mean_flow_time": "flow time, mean",
    "p90_flow_time": "flow time, 90th percentile",
    "work_in_progress": "work in progress, mean (jobs)",
    "on_time_share": "on time (%)",
}


_RATES_SHOWN = 15
_RATES = {"fail_chance": "fails", "scrap_share": "scrap among failed", "yield": "for each piece"}


class Table(NamedTuple):
    """As `print_table` takes it."""

    headers: list[str]
    rows: list[list[object]]
    title: str


class Scale(NamedTuple):
    """The unit in which times are shown, and how many of the scenario's it has."""

    unit: str
    size: float

    @classmethod
    def of(cls, twins: Twins) -> "Scale":
        """Hours, unless jobs are done in less than two."""
        first = last_of(twins)
        length = UNIT_LENGTH[first["time_unit"]]
        hour, minute = (timedelta(minutes=count) / length for count in (60, 1))
        is_slow = first["measures"]["median_flow_time"]["log"] >= 2 * hour
        return cls("h", hour) if is_slow else cls("min", minute)


def last_of(twins: Twins) -> Mapping[str, Any]:
    """The one that gives the log's side, and the words."""
    return list(twins.values())[-1]


def verdicts(twins: Twins) -> list[str]:
    return [
        (f"{name.capitalize()}: " if len(twins) > 1 else "") + each["verdict"] for name, each in twins.items()
    ]


def measures_table(twins: Twins) -> Table:
    scale, rows = Scale.of(twins), []
    for name, label in _MEASURES.items():
        measures = [each["measures"].get(name) for each in twins.values()]
        if not all(measures):
            continue
        if name == "on_time_share":
            rows.append(_row(label, measures, 0.01, in_points=True))
        elif name == "work_in_progress":
            rows.append(_row(label, measures, 1))
        else:
            rows.append(_row(f"{label} ({scale.unit})", measures, scale.size))
    return Table(_headers("", twins), rows, "The twin beside the log")


def work_table(twins: Twins, most: int | None = None) -> Table:
    """Of the `most` busy stations."""
    scale = Scale.of(twins)
    work = [{entry["station"]: entry for entry in each["work"]} for each in twins.values()]
    stations = list(work[-1])
    nothing = {"log": 0.0, "twin": 0.0, "error": 0.0}
    rows = [_row(at, [each.get(at, nothing) for each in work], scale.size) for at in stations[:most]]
    which = f", the busiest {len(rows)} of {len(stations):,}" if len(rows) < len(stations) else ""
    return Table(_headers("station", twins), rows, f"Work by station, with setups ({scale.unit}){which}")


def omissions_table(twins: Twins) -> Table:
    last = last_of(twins)
    rows: list[list[object]] = [
        [each["jobs"], round(100 * each["jobs"] / last["jobs_in_log"]), each["text"]]
        for each in last["not_represented"]
    ]
    return Table(["jobs", "%", "in the log"], rows, "What the twin does not represent")


def rates_table(rates: Sequence[Mapping[str, Any]]) -> Table:
    """Of the dumped rates of a calibration or a discovery, those that rest on the most pieces."""
    shown = sorted(rates, key=lambda each: -each["pieces"])[:_RATES_SHOWN]
    rows = [
        [
            each["station"],
            each["subject"],
            _RATES[each["parameter"]],
            each["pieces"],
            "none" if each["stated"] is None else f"{each['stated']:.3g}",
            f"{each['observed']:.3g}",
            f"{each['low']:.3g} to {each['high']:.3g}",
        ]
        for each in rates
        if each in shown
    ]
    some = f" ({len(shown)} of {len(rates):,}, which --json lists)" if len(rates) > len(shown) else ""
    return Table(
        ["station", "of", "rate", "pieces", "stated", "observed", "95% interval"],
        rows,
        f"Failures and yields{some}",
    )


def oddities_table(found: Mapping[str, Any]) -> Table:
    """`found` is the summary of a `Discovery`."""
    rows = [
        [each["kind"], each["count"], each["treatment"], each["examples"][0]] for each in found["oddities"]
    ]
    return Table(["oddity", "count", "treatment", "first"], rows, "Odd rows")


def headline(found: Mapping[str, Any]) -> str:
    """`found` is the summary of a `Discovery`."""
    parts = ("rows", "operations", "stations", "products", "jobs")
    counts = (f"{found[part]:,} {part[: -1 if found[part] == 1 else None]}" for part in parts)
    return "{} make {}. The scenario has {}, {} and {}.".format(*counts)


def _headers(first: str, twins: Twins) -> list[str]:
    return [first, "log", *(header for name in twins for header in (name, "off by"))]


def _row(label: str, measures: list[Any], size: float, in_points: bool = False) -> list[object]:
    cells: list[object] = [label, _rounded(measures[-1]["log"] / size)]
    for each in measures:
        apart = "" if each["error"] is None else f"{round(each['error'], 3) + 0.0:+.1%}"
        points = f"{round((each['twin'] - each['log']) / size):+} points"
        cells += [_rounded(each["twin"] / size), points if in_points else apart]
    return cells


def _rounded(figure: float) -> float:
    return round(figure) if figure >= 100 else round(figure, 1 if figure >= 1 else 2)
