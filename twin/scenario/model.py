"""A workshop and what happens to it."""

from datetime import date
from typing import Literal

from pydantic import Field

from optimizer.problem import SetupRule
from twin.limits import MAX_JOBS, MAX_OPERATORS, MAX_STATIONS
from twin.scenario.entries import Job, Noise, Pin, Station
from twin.scenario.event_forms import ScriptedEvent
from twin.scenario.fields import Duration, Name, Text
from twin.scenario.hours import Period, Shift, Timebase
from twin.scenario.operators import Operator
from twin.scenario.products import Product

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
        return not (is_noisy or has_failures or any(operator.sickness for operator in self.operators))
