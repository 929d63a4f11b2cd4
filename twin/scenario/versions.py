"""Which format a scenario is written in: the oldest that can hold it."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

from twin.scenario.event_forms import JobAdded, JobChanged
from twin.scenario.model import Scenario
from twin.time.clock import bare_day


def with_format_1_dues(data: Mapping[str, Any]) -> Mapping[str, Any]:
    """Data that states format 1, with the midnight that each of its bare due dates means there."""

    def stated(entry: Any) -> Any:
        adds_job = isinstance(entry, Mapping) and isinstance(entry.get("job"), Mapping)
        return {**entry, "job": _at_midnight(entry["job"])} if adds_job else _at_midnight(entry)

    if data.get("format") != 1 or not data.get("start"):
        return data
    lists = (name for name in ("jobs", "events") if isinstance(data.get(name), list | tuple))
    return {**data, **{name: type(data[name])(map(stated, data[name])) for name in lists}}


def _at_midnight(entry: Any) -> Any:
    due = entry.get("due") if isinstance(entry, Mapping) else None
    day = None if due is None or str(due).strip().isdigit() else bare_day(due)
    return {**entry, "due": f"{day}T00:00"} if day else entry


def format_of(scenario: Scenario) -> Literal[1, 2]:
    return 2 if any(_uses_of_format_2(scenario)) else 1


def _uses_of_format_2(scenario: Scenario) -> Iterator[object]:
    yield scenario.routes == "in-order"
    yield scenario.operators
    yield scenario.parts
    for station in scenario.stations:
        yield station.attended != "all"
        yield from (shift.unit for shift in station.shifts or ())
    for product in scenario.products:
        yield product.steps or product.return_steps
        yield from (
            time % 1 for times in (product.times, product.return_times or {}) for time in times.values()
        )
    for job in (*scenario.jobs, *(event.job for event in scenario.events if isinstance(event, JobAdded))):
        yield job.steps or job.after or job.notes or job.is_promised
    yield from (isinstance(event, JobChanged) for event in scenario.events)
    yield from (getattr(entry, "step", None) for entry in (*scenario.pins, *scenario.events))
