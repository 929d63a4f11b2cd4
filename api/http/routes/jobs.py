"""A live shop's order list."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from api.http import examples
from api.http.answers import answer
from api.http.inputs import Body, Id, Uploaded
from api.http.openapi import takes
from api.http.service import TheService
from api.http.shapes.service import JobSync
from api.usecases.live import syncing
from twin.live.sync.comparison import Missing
from twin.live.sync.workshop import Taking
from twin.scenario import Job

router = APIRouter(prefix="/v1/shops/{id}", tags=["Shops"])


@router.put("/jobs", response_model=JobSync, openapi_extra=takes(list[Job], examples.JOBS, or_file=True))
def sync_jobs(
    service: TheService,
    id: Id,
    body: Body,
    upload: Uploaded,
    dry_run: Annotated[bool, Query(description="Answer as usual, and store nothing.")] = False,
    missing: Annotated[Missing, Query(description="What becomes of open jobs that the list lacks.")] = "keep",
    force: Annotated[bool, Query(description="Cancel them even if the list seems to be cut short.")] = False,
    workshop: Annotated[
        Taking, Query(description="What to take of a whole scenario's stations, products, times and hours.")
    ] = "keep",
) -> Response:
    """Add, change and cancel jobs as today's order list has them: all of that, or nothing."""
    asked = syncing.Syncing(missing, force, workshop, dry_run)
    return answer(syncing.sync_jobs(service.database, id, body, upload.filename, upload.options, asked))
