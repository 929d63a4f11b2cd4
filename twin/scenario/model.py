"""A workshop and what happens to it."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from pydantic import Field

from optimizer.problem import SetupRule
from twin.limits import MAX_JOBS, MAX_OPERATORS, MAX_PARTS, MAX_STATIONS
from twin.scenario.entries import Job, Noise, Pin, Station
from twin.scenario.event_forms import JobAdded, JobChanged, ScriptedEvent
from twin.scenario.fields import Duration, Name, Text
from twin.scenario.hours import Period, Shift, Timebase
from twin.scenario.operators import Operator
from twin.scenario.parts import Part
from twin.scenario.products import Product, Step

Routes = Literal["open", "end-to-end", "in-order"]


class Scenario(Timebase):
    """A workshop, its jobs and its disturbances. Once read, every time in it is an integer."""

    format: Literal[1, 2] = 1
    name: Name = "scenario"
    description: Text = ""
    setup_rule: SetupRule = "attached"
    flow_rule: bool = Field(
        True, description="Orders go before returns on the first station, and after them on the last."
    )
    routes: Routes = Field(
        "open",
        description="With `end-to-end`, orders start at the first station and end at the last, "
        "and with `in-order` they take their steps as listed. Returns go the other way.",
    )
    shifts: tuple[Shift, ...] | None = Field(None, description="Without shifts the shop never closes.")
    holidays: tuple[date, ...] = ()
    maintenance: tuple[Period, ...] = ()
    overtime: tuple[Period, ...] = ()
    stations: tuple[Station, ...] = Field(min_length=1, max_length=MAX_STATIONS)
    operators: tuple[Operator, ...] = Field(
        (), max_length=MAX_OPERATORS, description="Without operators, no work needs one."
    )
    parts: tuple[Part, ...] = Field((), max_length=MAX_PARTS)
    products: tuple[Product, ...] = Field(max_length=MAX_JOBS)
    setups: dict[Name, dict[Name, dict[Name, Duration]]] = Field(
        {}, description="Station, from, to. A key is a product or a family, alone or with :order or :return."
    )
    jobs: tuple[Job, ...] = Field(max_length=MAX_JOBS)
    pins: tuple[Pin, ...] = ()
    events: tuple[ScriptedEvent, ...] = ()
    noise: Noise = Noise()

    @property
    def is_deterministic(self) -> bool:
        """Whether every seed gives the same run."""
        noises = (station.noise or self.noise for station in self.stations)
        is_noisy = any(noise.processing_cv or noise.setup_cv for noise in noises)
        has_failures = any(station.failures for station in self.stations)
        has_sickness = any(operator.sickness for operator in self.operators)
        return not (
            is_noisy or has_failures or has_sickness or any(step.is_drawn for step in self.all_steps())
        )

    def all_steps(self) -> Iterator[Step]:
        """The steps that it lists: of its products, of its jobs and in its events."""
        for product in self.products:
            yield from (*(product.steps or ()), *(product.return_steps or ()))
        for job in (*self.jobs, *(event.job for event in self.events if isinstance(event, JobAdded))):
            yield from job.steps or ()
        for event in self.events:
            yield from (event.steps or ()) if isinstance(event, JobChanged) else ()
