"""Scenarios and plans that belong to no shop."""

from functools import cache
from typing import Annotated, Any

from fastapi import APIRouter, Path, Response

from api.http import examples
from api.http.answers import answer, download
from api.http.inputs import Body, ScenarioForm, Uploaded, document_in
from api.http.openapi import gives_files, takes, takes_file
from api.http.shapes.plans import Verdict
from api.http.shapes.service import BundledScenarios, ReadScenario
from api.usecases.common.forms import read_form
from api.usecases.common.lookup import missing
from api.usecases.tasks.forms import Validating
from twin.files import bundled_names, load_bundled, scenario_bytes, starter_scenario
from twin.scenario import dump_scenario
from twin.validation import validate

router = APIRouter(prefix="/v1", tags=["Scenarios"])


@cache
def _summary(name: str) -> dict[str, Any]:
    scenario = load_bundled(name)
    counts = {part: len(getattr(scenario, part)) for part in ("jobs", "stations", "events")}
    return {"name": name, "description": scenario.description, **counts}


@router.get("/scenarios", response_model=BundledScenarios)
def list_bundled() -> Response:
    return answer({"scenarios": list(map(_summary, bundled_names()))})


@router.post("/scenarios/read", response_model=ReadScenario, openapi_extra=takes_file())
def read_file(body: Body, upload: Uploaded) -> Response:
    """Check a workbook, a zip of CSV files, YAML or JSON. Faults are named by sheet and cell."""
    scenario = dump_scenario(upload.scenario(body))
    return answer({"scenario": scenario, "notes": upload.notes, "columns": upload.columns})


@router.get("/scenarios/{name}", responses=gives_files("json", "yaml", "xlsx", "zip"))
def show_bundled(name: Annotated[str, Path(examples=["case-1"])], form: ScenarioForm = "json") -> Response:
    """`starter` is not listed: it is the small workshop to edit that `shoptwin init` writes."""
    if name == "starter":
        return download(scenario_bytes(starter_scenario(), form), name, form)
    if name not in bundled_names():
        raise missing("bundled scenario", name)
    return download(scenario_bytes(load_bundled(name), form), name, form)


@router.post("/validate", response_model=Verdict, openapi_extra=takes(Validating, examples.VALIDATE))
def validate_plan(body: Body) -> Response:
    """Run a plan through the simulation, and list every rule that it breaks."""
    asked = read_form(Validating, document_in(body))
    return answer(validate(asked.given_scenario(), asked.plan).dump())
