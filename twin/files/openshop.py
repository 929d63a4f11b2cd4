"""The classic open-shop text: the numbers of jobs and machines, then a row of times for each job."""

import re
from pathlib import PurePath
from typing import Any

from twin.errors import Fault, InputError, raise_any
from twin.limits import MAX_DURATION, MAX_NAME_LENGTH, MAX_OPERATIONS
from twin.scenario import Scenario

_SEPARATOR = re.compile(r"[\s,;]+")
_WHOLE = re.compile(r"([0-9]{1,15})(\.0*)?")


def _rows(text: str) -> list[tuple[int, list[str]]]:
    lines = enumerate((line.partition("#")[0] for line in text.split("\n")), start=1)
    rows = ((number, [word for word in _SEPARATOR.split(line) if word]) for number, line in lines)
    return [(number, words) for number, words in rows if words]


def is_openshop(text: str) -> bool:
    rows = _rows(text[:10_000])
    return bool(rows) and all(map(_WHOLE.fullmatch, rows[0][1]))


def parse_openshop(text: str, name: str) -> dict[str, Any]:
    (line, sizes), *rows = _rows(text)
    if len(sizes) != 2:
        raise InputError.at(f"{name}, line {line}", "must hold two numbers: of jobs and of machines")
    jobs, stations = (int(float(size)) for size in sizes)
    if not 0 < jobs * stations <= MAX_OPERATIONS:
        cause = f"{jobs:,} jobs on {stations:,} machines must make from 1 to {MAX_OPERATIONS:,} operations"
        raise InputError.at(f"{name}, line {line}", cause)
    faults = [
        fault for number, words in rows for fault in _row_faults(f"{name}, line {number}", words, stations)
    ]
    if len(rows) != jobs:
        faults.append(Fault(f"{name}, line {line}", f"announces {jobs} jobs, but {len(rows)} rows follow"))
    raise_any(faults)
    return {
        "name": PurePath(name).stem[:MAX_NAME_LENGTH] or "open shop",
        "stations": [{"id": f"M{station + 1}"} for station in range(stations)],
        "products": [
            {"id": f"P{job}", "times": {f"M{at}": int(float(word)) for at, word in enumerate(words, start=1)}}
            for job, (_, words) in enumerate(rows, start=1)
        ],
        "jobs": [{"id": f"J{job + 1}", "product": f"P{job + 1}"} for job in range(jobs)],
    }


def _row_faults(place: str, words: list[str], stations: int) -> list[Fault]:
    faults = [
        Fault(
            f"{place}, time {index}",
            f"must be a whole number from 0 to {MAX_DURATION:,}, but is {word[:40]!r}",
        )
        for index, word in enumerate(words, start=1)
        if not _WHOLE.fullmatch(word) or float(word) > MAX_DURATION
    ]
    if len(words) != stations:
        faults.append(Fault(place, f"has {len(words)} times for {stations} machines"))
    return faults


def format_openshop(scenario: Scenario) -> str:
    """Refuses a scenario that says more than this format can, names aside."""
    times = {product.id: product.times for product in scenario.products}
    rows = [[times[job.product].get(station.id) for station in scenario.stations] for job in scenario.jobs]
    kept = {
        "format",
        "name",
        "description",
        "time_unit",
        "flow_rule",
        "setup_rule",
        "stations",
        "products",
        "jobs",
    }
    lost = set(scenario.model_dump(exclude_defaults=True, exclude=kept))
    for entry in (*scenario.stations, *scenario.products, *scenario.jobs):
        lost.update(entry.model_dump(exclude_defaults=True, exclude={"id", "name", "times", "product"}))
    if not rows or any(None in row for row in rows):
        lost.add("skipped stations" if rows else "an empty list of jobs")
    if lost:
        cause = f"the open-shop text cannot hold {', '.join(sorted(lost))}; use .json, .yaml or .xlsx"
        raise InputError.at("", cause)
    return f"{len(rows)} {len(scenario.stations)}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)
