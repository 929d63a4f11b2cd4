"""Questions about a live shop, a stored run or a scenario."""

from base64 import b64encode
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import HTMLResponse

from api.http import examples
from api.http.answers import answer, download
from api.http.inputs import After, At, Body, Id, Limit, Uploaded, document_in, page_size
from api.http.openapi import gives_files, takes, takes_file
from api.http.routes.sources import shared_router
from api.http.routes.tasks import AS_TASK, start
from api.http.service import TheService
from api.http.shapes.common import page_of
from api.http.shapes.review import AcceptedChanges, Explanation, StoredWhatIf, WhatIfSummary
from api.http.shapes.stock import PartsReview
from api.reports import parts_report, whatif_report
from api.usecases.common.lookup import Kind
from api.usecases.reading.shop_at import shop_at, shop_at_with_job
from api.usecases.studies import whatifs
from api.usecases.studies.explanations import explain_stored, review_stored
from api.usecases.tasks import forms
from api.usecases.tasks.accepting import accept_changes
from twin.files import parts_export
from twin.scenario import parse_scenario

router = APIRouter(prefix="/v1/whatifs", tags=["Analysis"])


def what_if(service: TheService, id: Id, body: Body) -> Response:
    """Compare variants with the baseline, from any moment. The result is also stored, under its `whatif`."""
    return start(service, "whatif", id, document_in(body))


def risk(service: TheService, id: Id, body: Body) -> Response:
    """Each open job's chance of being on time, with its P50 and P90 finish."""
    return start(service, "risk", id, document_in(body))


def quote(service: TheService, id: Id, body: Body) -> Response:
    """The date that can be promised for a new order, and which accepted orders it would hurt."""
    return start(service, "quote", id, document_in(body))


def training(service: TheService, id: Id, body: Body) -> Response:
    """Whom to train on which station: the best lessons, by simulated gain. It needs a shop with operators."""
    return start(service, "training", id, document_in(body))


def calibrate(
    service: TheService,
    id: Id,
    body: Body,
    upload: Uploaded,
    holdout: Annotated[float, Query(ge=0, lt=1, description="The latest share, left out to test on.")] = 0.25,
) -> Response:
    """Fit times, setups, noise and failure rates to the stored actuals, or to the log in the body.

    Nothing changes until some of the result's changes are accepted.
    """
    log = "" if body.strip() in (b"", b"{}") else b64encode(body).decode()
    options = {name: value for name, value in vars(upload.options).items() if not callable(value)}
    asked = {"log": log, "filename": upload.filename, "options": options, "holdout": holdout}
    return start(service, "calibration", id, asked)


def accept_calibration(service: TheService, id: Id, body: Body) -> Response:
    """Make some or all of a calibration's changes, and no others. A run only answers with the scenario."""
    return answer(accept_changes(service.database, id, document_in(body)))


def why_late(
    service: TheService,
    id: Id,
    job: Annotated[
        str | None, Query(max_length=200, description="By default the ten that are most late.")
    ] = None,
    at: At = None,
) -> Response:
    """What held a job, where its time went, and the shop's bottleneck."""
    then = shop_at_with_job(service.database, id, job, at)
    return answer(explain_stored(service.database, then, job, at).dump())


def parts(
    service: TheService,
    id: Id,
    at: At = None,
    form: Annotated[Literal["json", "xlsx", "csv", "html"], Query(alias="format")] = "json",
) -> Response:
    """Each part's past and projected stock, what to buy, short jobs, who feeds whom, and first-pass yield."""
    review = review_stored(service.database, shop_at(service.database, id, at), at)
    if form == "html":
        return HTMLResponse(parts_report(review))
    return answer(review.dump()) if form == "json" else download(parts_export(review, form), "parts", form)


def router_for(kind: Kind) -> APIRouter:
    shared = shared_router(kind, "Analysis")
    for path, route, form, example in (
        ("/whatif", what_if, forms.MomentWhatIf, examples.WHAT_IF),
        ("/risk", risk, forms.Risking, examples.RISK),
        ("/quote", quote, forms.Quoting, examples.QUOTE),
        ("/training", training, forms.MomentTraining, examples.TRAINING),
    ):
        shared.post(path, openapi_extra=takes(form, example, required=route is quote), **AS_TASK)(route)
    shared.post("/calibration", openapi_extra=takes_file(required=False), **AS_TASK)(calibrate)
    accepting = takes(forms.Accepting, {"task": "1", "changes": ["processing/M1/SP1"]})
    shared.post("/calibration/accept", response_model=AcceptedChanges, openapi_extra=accepting)(
        accept_calibration
    )
    shared.get("/why-late", response_model=Explanation)(why_late)
    shared.get("/parts", response_model=PartsReview, responses=gives_files("xlsx", "csv"))(parts)
    return shared


@router.post(
    "",
    openapi_extra=takes(forms.ScenarioWhatIf, {"scenario": examples.SCENARIO, **examples.WHAT_IF}),
    **AS_TASK,
)
def what_if_of_scenario(service: TheService, body: Body) -> Response:
    return start(service, "whatif", "", document_in(body))


@router.post(
    "/training",
    openapi_extra=takes(forms.ScenarioTraining, {"scenario": examples.STAFFED, **examples.TRAINING}),
    **AS_TASK,
)
def training_of_scenario(service: TheService, body: Body) -> Response:
    return start(service, "training", "", document_in(body))


@router.get("", response_model=page_of("whatifs", WhatIfSummary))
def list_whatifs(
    service: TheService,
    source: Annotated[str | None, Query(max_length=20, description="Only those of this run or shop.")] = None,
    after: After = 0,
    limit: Limit = 100,
) -> Response:
    """Newest first."""
    return answer(whatifs.list_whatifs(service.database, source, after, page_size(limit)))


@router.get("/{id}", response_model=StoredWhatIf)
def show_whatif(service: TheService, id: Id) -> Response:
    return answer(whatifs.load_whatif(service.database, id))


@router.get("/{id}/report", response_class=HTMLResponse)
def report_whatif(service: TheService, id: Id) -> Response:
    stored = whatifs.load_whatif(service.database, id)
    return HTMLResponse(whatif_report(stored["result"], parse_scenario(stored["request"]["scenario"])))
