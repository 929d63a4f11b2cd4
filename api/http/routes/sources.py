"""Routes that live shops and stored runs both have."""

from fastapi import APIRouter, Depends

from api.http.inputs import Id
from api.http.service import TheService
from api.usecases.common.lookup import Kind, look_up


def shared_router(kind: Kind, tag: str) -> APIRouter:
    """Under it, a run's id is not found among the shops, nor a shop's among the runs."""

    def exists(service: TheService, id: Id) -> None:
        look_up(service.database, id, kind)

    return APIRouter(
        prefix=f"/v1/{kind}s/{{id}}",
        tags=[tag],
        dependencies=[Depends(exists)],
        generate_unique_id_function=lambda route: f"{kind}_{route.name}",
    )
