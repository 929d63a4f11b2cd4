"""The JSON Schema of a scenario file, for editors and outside programs."""

from typing import Any

from twin.scenario import Scenario


def scenario_schema() -> dict[str, Any]:
    schema = Scenario.model_json_schema()
    schema["properties"]["$schema"] = {"type": "string"}
    schema["description"] = "A workshop, its jobs and its disturbances."
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
