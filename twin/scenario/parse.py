"""Between plain data and a checked scenario."""

from collections.abc import Mapping
from typing import Any

from pydantic import TypeAdapter

from twin.errors import InputError, raise_any
from twin.scenario.explain import read
from twin.scenario.feasibility import feasibility_faults
from twin.scenario.hours import Timebase
from twin.scenario.model import Scenario
from twin.scenario.references import reference_faults

_TIMEBASE = TypeAdapter(Timebase)
_SCENARIO = TypeAdapter(Scenario)


def parse_scenario(data: object) -> Scenario:
    """A scenario from what JSON or YAML gives. Raises InputError, naming every faulty field."""
    if not isinstance(data, Mapping):
        raise InputError.at("scenario", "must be a mapping with stations, products and jobs")
    if isinstance(data.get("format"), int) and data["format"] > 1:
        raise InputError.at("format", "this file is from a newer shoptwin; this one reads format 1")
    timebase = read(Timebase, _TIMEBASE, {name: data[name] for name in Timebase.model_fields if name in data})
    fields = {name: value for name, value in data.items() if name != "$schema"}
    scenario = read(Scenario, _SCENARIO, fields, timebase.clock)
    raise_any(reference_faults(scenario))
    raise_any(feasibility_faults(scenario))
    return scenario


def dump_scenario(scenario: Scenario) -> dict[str, Any]:
    """Plain data that `parse_scenario` reads back as the same scenario. Defaults are left out."""
    data = scenario.model_dump(mode="json", exclude_defaults=True)
    return {"format": scenario.format, "name": scenario.name, "time_unit": scenario.time_unit, **data}
