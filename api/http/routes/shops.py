"""Live shops, and their events."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from api.http import examples
from api.http.answers import answer, download
from api.http.inputs import After, At, Body, Id, Limit, ScenarioForm, Upload, Uploaded, document_in, page_size
from api.http.openapi import gives_files, takes
from api.http.service import TheService
from api.http.shapes.common import page_of
from api.http.shapes.review import Deviation
from api.http.shapes.service import Receipt, Shop, UpdatePreview
from api.usecases.live import ingestion, shops
from api.usecases.reading import variance
from api.usecases.reading.history import read_history
from twin.errors import InputError
from twin.files import load_bundled, scenario_bytes
from twin.live.history import history_scenario
from twin.live.settings import ShopSettings
from twin.scenario import Scenario
from twin.scenario.event_forms import ReportedEvent

router = APIRouter(prefix="/v1/shops", tags=["Shops"])


@router.post(
    "",
    status_code=201,
    response_model=Shop,
    openapi_extra=takes(Scenario, examples.SCENARIO, required=False, or_file=True, parts=examples.STOCKED),
)
def open_shop(
    service: TheService,
    body: Body,
    upload: Uploaded,
    bundled: Annotated[str | None, Query(max_length=200, description="Open this one, with no body.")] = None,
) -> Response:
    """The shop knows every job that the scenario lists. The scenario's scripted events are for replays."""
    if bundled is not None and body.strip() not in (b"", b"{}"):
        raise InputError.at("bundled", "takes the place of a body; send only one of the two")
    shop = shops.open_shop(
        service.database, upload.scenario(body) if bundled is None else load_bundled(bundled)
    )
    return answer(_with_reading(shop, upload), 201, {"Location": f"/v1/shops/{shop['id']}"})


def _with_reading(shop: dict[str, Any], upload: Upload) -> dict[str, Any]:
    columns = {"columns": upload.columns} if upload.columns else {}
    return {**shop, "notes": upload.notes + shop["notes"], **columns}


@router.post(
    "/{id}/events",
    response_model=Receipt,
    openapi_extra=takes(list[ReportedEvent], examples.EVENTS, parts=examples.PART_EVENTS),
)
async def send_events(service: TheService, request: Request, id: Id, body: Body) -> Response:
    """All are stored, or none. One sent twice counts once; the same id with other content is a 409."""
    most, by_planner = service.limits.batch_events, request.scope["caller"].may("planner")
    receipt = await service.in_intake_pool(
        lambda: ingestion.take_events(service.database, id, document_in(body), most, by_planner)
    )
    for outcome in ("stored", "duplicates"):
        service.metrics.events.labels(outcome).inc(receipt[outcome])
    return answer(receipt)


@router.get("", response_model=page_of("shops", Shop))
def list_shops(service: TheService, after: After = 0, limit: Limit = 100) -> Response:
    """Newest first."""
    return answer(shops.list_shops(service.database, after, page_size(limit)))


@router.get("/{id}", response_model=Shop)
def show_shop(service: TheService, id: Id) -> Response:
    return answer(shops.show_shop(service.database, id))


@router.put(
    "/{id}/scenario", response_model=Shop, openapi_extra=takes(Scenario, examples.SCENARIO, or_file=True)
)
def update_shop(service: TheService, id: Id, body: Body, upload: Uploaded, at: At = None) -> Response:
    """New stations, products, times and hours, from `at` or now on. Jobs and history stay as they are."""
    shop = shops.update_shop(service.database, id, upload.scenario(body), at)
    return answer(_with_reading(shop, upload))


@router.post(
    "/{id}/scenario/preview",
    response_model=UpdatePreview,
    openapi_extra=takes(Scenario, examples.SCENARIO, or_file=True),
)
def preview_update(service: TheService, id: Id, body: Body, upload: Uploaded) -> Response:
    """How a scenario's jobs differ from the shop's, and the events that follow. Nothing is stored."""
    return answer(shops.preview_update(service.database, id, upload.scenario(body)))


@router.patch("/{id}/settings", response_model=Shop, openapi_extra=takes(ShopSettings, examples.SETTINGS))
def change_settings(service: TheService, id: Id, body: Body) -> Response:
    """Those that are left out stay as they are."""
    return answer(shops.change_settings(service.database, id, document_in(body)))


@router.get("/{id}/deviations", response_model=page_of("deviations", Deviation))
def list_deviations(service: TheService, id: Id, after: After = 0, limit: Limit = 100) -> Response:
    """What the floor did against the plan or the rules, newest first."""
    return answer(variance.list_deviations(service.database, id, after, page_size(limit)))


@router.get("/{id}/history", responses=gives_files("json", "yaml", "xlsx", "zip"))
def export_history(service: TheService, id: Id, form: ScenarioForm = "json") -> Response:
    """As a scenario, in which jobs arrive and disturbances strike when they did."""
    scenario = history_scenario(read_history(service.database, id, "shop"))
    return download(scenario_bytes(scenario, form), "history", form)
