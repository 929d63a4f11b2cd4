"""Scenarios that are built from a log."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import HTMLResponse

from api.http.answers import download
from api.http.inputs import Body, Id, ScenarioForm, Uploaded
from api.http.openapi import gives_files, takes_file
from api.http.routes.tasks import AS_TASK, start
from api.http.service import TheService
from api.reports import discovery_report
from api.usecases.tasks.discovery import discovery_request, load_discovery
from twin.discovery.settings import Alternatives
from twin.files import scenario_bytes
from twin.scenario import parse_scenario
from twin.time.clock import TimeUnit

router = APIRouter(prefix="/v1/discoveries", tags=["Scenarios"])


@router.post("", openapi_extra=takes_file(), **AS_TASK)
def discover(
    service: TheService,
    body: Body,
    upload: Uploaded,
    timezone: Annotated[str | None, Query(max_length=200, description="The shop's.")] = None,
    time_unit: TimeUnit | None = None,
    waits: Annotated[bool, Query(description="Whether steps get the waits that no queue explains.")] = True,
    alternatives: Annotated[
        Alternatives | None, Query(description="Where jobs may take other stations.")
    ] = None,
    policy: Annotated[str | None, Query(max_length=40, description="The floor's dispatch rule.")] = None,
    jobs: Annotated[bool, Query(description="Whether the scenario lists the log's jobs.")] = True,
    operations: Annotated[int | None, Query(description="The most that the jobs may have together.")] = None,
    operators: Annotated[
        bool | None, Query(description="Whether work waits for the log's people. By default a trial decides.")
    ] = None,
) -> Response:
    """Build a scenario from a CSV, .xlsx or XES log alone, and replay the log's jobs beside it.

    No shop is opened until the result's `scenario` is sent to `POST /v1/shops`.
    """
    settings = {
        "timezone": timezone,
        "time_unit": time_unit,
        "waits": waits,
        "alternatives": alternatives,
        "policy": policy,
        "jobs": jobs,
        "operations": operations,
        "operators": operators,
    }
    return start(
        service, "discovery", "", discovery_request(body, upload.filename, upload.options, **settings)
    )


@router.get("/{id}/scenario", responses=gives_files("json", "yaml", "xlsx", "zip"))
def download_discovered(service: TheService, id: Id, form: ScenarioForm = "json") -> Response:
    """`id` is the task's."""
    scenario = parse_scenario(load_discovery(service.database, id)["scenario"])
    return download(scenario_bytes(scenario, form), f"discovery-{int(id)}", form)


@router.get("/{id}/report", response_class=HTMLResponse)
def report_discovery(service: TheService, id: Id) -> Response:
    """`id` is the task's."""
    found = load_discovery(service.database, id)
    return HTMLResponse(discovery_report(parse_scenario(found["scenario"]), found))
