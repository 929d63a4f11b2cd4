"""Replays."""

from fastapi import APIRouter, Response
from fastapi.responses import HTMLResponse

from api.http import examples
from api.http.answers import answer
from api.http.inputs import After, Body, Id, Limit, document_in, page_size
from api.http.openapi import takes
from api.http.routes.tasks import AS_TASK, start
from api.http.service import TheService
from api.http.shapes.common import page_of
from api.http.shapes.plans import Run, RunSummary
from api.reports import run_report
from api.usecases.studies import runs
from api.usecases.tasks.forms import Replaying

router = APIRouter(prefix="/v1/runs", tags=["Runs"])


@router.post("", openapi_extra=takes(Replaying, examples.REPLAY), **AS_TASK)
def replay(service: TheService, body: Body) -> Response:
    """Run a scenario, or a live shop's history, through the twin. The task's result names the run."""
    return start(service, "replay", "", document_in(body))


@router.get("", response_model=page_of("runs", RunSummary))
def list_runs(service: TheService, after: After = 0, limit: Limit = 100) -> Response:
    """Newest first."""
    return answer(runs.list_runs(service.database, after, page_size(limit)))


@router.get("/{id}", response_model=Run)
def show_run(service: TheService, id: Id) -> Response:
    summary = runs.run_summary(service.database, id)
    return answer({**summary, **runs.load_run(service.database, summary["run"]).dump()})


@router.get("/{id}/report", response_class=HTMLResponse)
def report_run(service: TheService, id: Id) -> Response:
    run_id = runs.run_summary(service.database, id)["run"]
    return HTMLResponse(run_report(runs.load_run(service.database, run_id), run_id))
