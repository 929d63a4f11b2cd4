"""Reading a live shop or a stored run."""

from typing import Annotated, Literal

from fastapi import APIRouter, Path, Query, Response

from api.http.answers import answer, download
from api.http.inputs import MAX_CURSOR, After, At, Id, Limit, ScenarioForm, page_size
from api.http.openapi import gives_files
from api.http.routes.sources import shared_router
from api.http.service import TheService
from api.http.shapes.board import Board
from api.http.shapes.common import page_of
from api.http.shapes.plans import Plan, PlanSummary
from api.http.shapes.review import Variance
from api.http.shapes.service import StoredEvent
from api.usecases.common.lookup import Kind
from api.usecases.reading import board, exports, history, plans, variance
from twin.files import scenario_bytes

_EVENTS, _PLANS = page_of("events", StoredEvent), page_of("plans", PlanSummary)


def list_events(service: TheService, id: Id, after: After = 0, limit: Limit = 1000) -> Response:
    """In the order of arrival."""
    return answer(history.list_events(service.database, id, after, page_size(limit)))


def current_plan(service: TheService, id: Id) -> Response:
    """The latest version, as it was published."""
    return answer(plans.show_plan(service.database, id))


def list_plans(service: TheService, id: Id, after: After = 0, limit: Limit = 1000) -> Response:
    """Oldest first."""
    return answer(plans.list_plans(service.database, id, after, page_size(limit)))


def show_plan(
    service: TheService, id: Id, version: Annotated[int, Path(ge=0, le=MAX_CURSOR, examples=[1])]
) -> Response:
    return answer(plans.show_plan(service.database, id, version))


def show_state(service: TheService, id: Id, at: At = None) -> Response:
    """Jobs, actuals, work under way, outages and the plan in force: now, or at a past moment."""
    return answer(board.show_board(service.database, id, at))


def show_variance(
    service: TheService,
    id: Id,
    planned: Annotated[bool, Query(description="Also the finished operations as they were planned.")] = False,
) -> Response:
    """Actuals against the first plan and the plan in force, by operation, job and station."""
    return answer(variance.show_variance(service.database, id, planned))


def show_scenario(service: TheService, id: Id, form: ScenarioForm = "json") -> Response:
    """The latest workshop, with the jobs that it opened with."""
    return download(scenario_bytes(history.latest_scenario(service.database, id), form), "scenario", form)


def export(
    service: TheService,
    id: Id,
    subject: exports.Subject,
    form: Annotated[Literal["xlsx", "csv"], Query(alias="format")] = "xlsx",
    version: Annotated[int | None, Query(ge=0, le=MAX_CURSOR, description="By default the latest.")] = None,
) -> Response:
    """A plan, its dispatch lists, or plan against actual, as a file."""
    return download(exports.export(service.database, id, subject, form, version), subject, form)


def router_for(kind: Kind) -> APIRouter:
    router = shared_router(kind, f"{kind.capitalize()}s")
    router.get("/events", response_model=_EVENTS)(list_events)
    router.get("/plan", response_model=Plan)(current_plan)
    router.get("/plans", response_model=_PLANS)(list_plans)
    router.get("/plans/{version}", response_model=Plan)(show_plan)
    router.get("/state", response_model=Board)(show_state)
    router.get("/variance", response_model=Variance)(show_variance)
    router.get("/scenario", responses=gives_files("json", "yaml", "xlsx", "zip"))(show_scenario)
    router.get("/exports/{subject}", response_class=Response, responses=gives_files("xlsx", "csv"))(export)
    return router
