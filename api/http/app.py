"""Putting the routes together."""

import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from anyio import to_thread
from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException

from api.http.gate import Gate, explain_refusal
from api.http.openapi import DESCRIPTION, complete_openapi
from api.http.routes import ROUTERS
from api.http.service import Service
from api.usecases.live.autoplan import replan_when_due
from api.usecases.studies.runs import software_versions
from api.usecases.tasks.supervisor import WorkerSupervisor
from api.web.serving import mount_page


def create_app(service: Service, workers: int) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        database, stopping = service.database, service.stopping
        threads = [threading.Thread(target=replan_when_due, args=(database, stopping), name="autoplan")]
        threads += [
            threading.Thread(
                target=WorkerSupervisor(database, service.limits, stopping).run, name="supervisor"
            )
            for _ in range(workers)
        ]
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            stopping.set()
            for thread in threads:
                await to_thread.run_sync(thread.join)

    app = FastAPIOffline(
        title="shoptwin",
        version=software_versions()["shoptwin"],
        description=DESCRIPTION,
        redoc_url=None,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
    )
    app.state.service = service
    app.add_middleware(Gate, service=service)
    for refused in (HTTPException, RequestValidationError):
        app.add_exception_handler(refused, explain_refusal)
    for router in ROUTERS:
        app.include_router(router)
    mount_page(app)
    complete_openapi(app)
    return app
