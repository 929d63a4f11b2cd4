"""What a server says of itself."""

from dataclasses import asdict

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest
from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4

from api.http.answers import answer
from api.http.service import TheService
from api.http.shapes.service import Health, Session
from api.usecases.tasks.queue import count_tasks
from optimizer import ALGORITHMS
from twin.policies import POLICIES

router = APIRouter(tags=["Service"])


@router.get("/health", response_model=Health)
async def health(service: TheService) -> Response:
    """A 503 while the database cannot be read. It needs no token."""
    await service.in_intake_pool(lambda: count_tasks(service.database))
    return answer({"status": "ok"})


@router.get("/v1/session", response_model=Session)
async def show_session(service: TheService, request: Request) -> Response:
    """The caller's role, and this server's limits."""
    caller = request.scope["caller"]
    offered = {"limits": asdict(service.limits), "policies": POLICIES, "algorithms": list(ALGORITHMS)}
    return answer({"tokens": caller.name is not None, **caller._asdict(), **offered})


@router.get("/metrics", response_class=PlainTextResponse)
def show_metrics(service: TheService) -> Response:
    """In Prometheus' text format."""
    for status, count in count_tasks(service.database).items():
        service.metrics.tasks.labels(status).set(count)
    return Response(generate_latest(service.metrics.registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)
