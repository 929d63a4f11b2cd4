"""Rescheduling, drafts, and what is next at a station or for an operator."""

from typing import Annotated

from fastapi import APIRouter, Header, Path, Response

from api.http import examples
from api.http.answers import answer
from api.http.inputs import MAX_CURSOR, Body, Id, Limit, document_in
from api.http.openapi import takes
from api.http.routes.tasks import AS_TASK, start
from api.http.service import Service, TheService
from api.http.shapes.board import OperatorNext, Operators, WhatNext
from api.http.shapes.plans import Draft, DraftPlan, Plan, Review
from api.http.shapes.service import Task
from api.usecases.common.forms import Publishing, Rescheduling, Reviewing, read_form
from api.usecases.live import drafts, rescheduling
from api.usecases.reading.board import show_operator, show_operators, show_station
from api.usecases.tasks.forms import Choosing

router = APIRouter(prefix="/v1/shops/{id}", tags=["Planning"])


@router.post(
    "/reschedule",
    response_model=Plan | Draft,
    responses={202: {"model": Task, "description": "A long solve, or one asked for in the background."}},
    openapi_extra=takes(Rescheduling, examples.RESCHEDULE, required=False),
)
async def reschedule(
    service: TheService,
    id: Id,
    body: Body,
    prefer: Annotated[str, Header(description="`respond-async` is the same as `background`.")] = "",
) -> Response:
    """Plan the work that is left, validate the plan and publish it. With `draft`, nothing is published."""
    return await service.in_solver_pool(lambda: _reschedule(service, id, body, "respond-async" in prefer))


def _reschedule(service: Service, shop: str, body: bytes, in_background: bool) -> Response:
    database, limits = service.database, service.limits
    asked = rescheduling.within_limits(database, shop, read_form(Rescheduling, document_in(body)), limits)
    if in_background or asked.background or (asked.time_limit or 0) > limits.inline_seconds:
        return start(service, "reschedule", shop, asked.model_dump())
    solve = drafts.make_draft if asked.draft else rescheduling.reschedule
    return answer(solve(database, shop, asked, service.stopping.is_set))


@router.post("/review", response_model=Review, openapi_extra=takes(Reviewing, {}, required=False))
async def review(service: TheService, id: Id, body: Body) -> Response:
    """Publish the plan that the shop would make by itself, if one is due."""

    def reviewed() -> Response:
        asked = read_form(Reviewing, document_in(body))
        return answer(rescheduling.review(service.database, id, asked, service.stopping.is_set))

    return await service.in_solver_pool(reviewed)


@router.get("/drafts/{draft}", response_model=Draft)
def show_draft(service: TheService, id: Id, draft: Id) -> Response:
    return answer(drafts.show_draft(service.database, id, draft))


@router.get("/drafts/{draft}/plans/{index}", response_model=DraftPlan)
def show_draft_plan(
    service: TheService, id: Id, draft: Id, index: Annotated[int, Path(ge=0, le=MAX_CURSOR, examples=[0])]
) -> Response:
    """One plan of the front, with what it moves."""
    return answer(drafts.show_draft_plan(service.database, id, draft, index))


@router.post(
    "/drafts/{draft}/publish",
    response_model=Plan,
    openapi_extra=takes(Publishing, examples.PUBLISH, required=False),
)
def publish_draft(service: TheService, id: Id, draft: Id, body: Body) -> Response:
    """A 409 if a newer version was published, or if events have made the plan impossible."""
    return answer(drafts.publish_draft(service.database, id, draft, read_form(Publishing, document_in(body))))


@router.post(
    "/drafts/{draft}/simulation",
    openapi_extra=takes(Choosing, {"replications": 50}, required=False),
    **AS_TASK,
)
def simulate_draft(service: TheService, id: Id, draft: Id, body: Body) -> Response:
    """Hold each plan of the front through the same noise and failures, and choose by how they fare."""
    return start(service, "simulation", id, {"draft": draft, "asked": document_in(body)})


@router.get("/stations/{station:path}/next", response_model=WhatNext)
def what_next(
    service: TheService, id: Id, station: Annotated[str, Path(examples=["M2"])], limit: Limit = 10
) -> Response:
    """The work under way at a station, and what the current plan has next."""
    return answer(show_station(service.database, id, station, limit))


@router.get("/operators", response_model=Operators)
def list_operators(service: TheService, id: Id, limit: Limit = 3) -> Response:
    """What each operator is doing, and the next `limit` operations that the current plan has for each."""
    return answer(show_operators(service.database, id, limit))


@router.get("/operators/{operator:path}", response_model=OperatorNext)
def what_next_for(
    service: TheService, id: Id, operator: Annotated[str, Path(examples=["W1"])], limit: Limit = 10
) -> Response:
    """What one operator is doing, and what the current plan has next for them."""
    return answer(show_operator(service.database, id, operator, limit))
