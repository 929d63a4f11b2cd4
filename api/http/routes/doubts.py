"""A live shop's doubts."""

from typing import Annotated

from fastapi import APIRouter, Path, Response

from api.http import examples
from api.http.answers import answer
from api.http.inputs import After, Body, Id, Limit, document_in, page_size
from api.http.openapi import takes
from api.http.service import TheService
from api.http.shapes.common import page_of
from api.http.shapes.review import Doubt, Settled
from api.usecases.live import settling
from api.usecases.reading import doubts
from twin.live.settlement import Settlement

router = APIRouter(prefix="/v1/shops/{id}/doubts", tags=["Shops"])


@router.get("", response_model=page_of("doubts", Doubt))
def list_doubts(service: TheService, id: Id, after: After = 0, limit: Limit = 100) -> Response:
    """The readings of doubtful reports that nobody has settled, newest first."""
    return answer(doubts.list_doubts(service.database, id, after, page_size(limit)))


@router.post(
    "/{doubt}", response_model=Settled, openapi_extra=takes(Settlement, examples.SETTLEMENT, required=False)
)
def settle_doubt(
    service: TheService, id: Id, doubt: Annotated[str, Path(max_length=200)], body: Body
) -> Response:
    """An empty body accepts the reading. Any other says what really happened, and is stored as events."""
    return answer(
        settling.settle(service.database, id, doubt, document_in(body), service.limits.batch_events)
    )
