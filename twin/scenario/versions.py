"""Which format a scenario is written in: the oldest that can hold it."""

from collections.abc import Iterator
from typing import Literal

from twin.scenario.event_forms import JobAdded, JobChanged
from twin.scenario.model import Scenario


def format_of(scenario: Scenario) -> Literal[1, 2]:
    return 2 if any(_uses_of_format_2(scenario)) else 1


def _uses_of_format_2(scenario: Scenario) -> Iterator[object]:
    yield scenario.routes == "in-order"
    yield scenario.operators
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
