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
from twin.scenario.versions import format_of, with_format_1_dues

_TIMEBASE = TypeAdapter(Timebase)
_SCENARIO = TypeAdapter(Scenario)


def parse_scenario(data: object) -> Scenario:
    """Check plain data, and make a scenario of it.

    Args:
        data: A mapping in the scenario format, as JSON or YAML gives it.

    Raises:
        InputError: It names every faulty field.
    """
    if not isinstance(data, Mapping):
        raise InputError.at("scenario", "must be a mapping with stations, products and jobs")
    if isinstance(data.get("format"), int) and data["format"] > 2:
        raise InputError.at("format", "this file is from a newer shoptwin; this one reads formats 1 and 2")
    timebase = read(Timebase, _TIMEBASE, {name: data[name] for name in Timebase.model_fields if name in data})
    fields = {name: value for name, value in with_format_1_dues(data).items() if name != "$schema"}
    scenario = read(Scenario, _SCENARIO, fields, timebase.clock)
    raise_any(reference_faults(scenario))
    raise_any(feasibility_faults(scenario))
    return scenario.model_copy(update={"format": format_of(scenario)})


def dump_scenario(scenario: Scenario) -> dict[str, Any]:
    """Plain data that `parse_scenario` reads back as the same scenario. Defaults are left out."""
    data = scenario.model_dump(mode="json", exclude_defaults=True, exclude={"format"})
    return {"format": format_of(scenario), "name": scenario.name, "time_unit": scenario.time_unit, **data}
