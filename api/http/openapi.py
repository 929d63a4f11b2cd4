"""The OpenAPI document. Routes read their own bodies, to name faults as files do, and declare them here."""

from typing import Any

from fastapi import FastAPI
from pydantic import TypeAdapter

from api.http.answers import PROBLEM_TYPE
from api.http.shapes.service import Problem
from twin.files import MEDIA_TYPES

DESCRIPTION = """A digital twin and scheduler for workshops that build orders and take returns apart.

Open a shop with its scenario, send it events as they happen, and reschedule. Times are whole numbers of the
scenario's unit; a shop with a calendar also takes ISO 8601 dates. Errors are RFC 9457 problems.
`GET /v1/session` states this server's limits."""

_REFERENCE = "#/components/schemas/{model}"
_FILE = {"schema": {"type": "string", "format": "binary"}}
_KIND = "x-kind"
_kinds: list[Any] = [Problem]


def takes(
    kind: Any, example: object, *, required: bool = True, or_file: bool = False, **others: object
) -> dict[str, Any]:
    """For a route's `openapi_extra`. With `others`, the reference offers the examples by name."""
    _kinds.append(kind)
    named = {name: {"value": value} for name, value in {"plain": example, **others}.items()}
    shown = {"examples": named} if others else {"example": example}
    content: dict[str, Any] = {"application/json": {_KIND: len(_kinds) - 1, **shown}}
    if or_file:
        content["application/octet-stream"] = _FILE
    return {"requestBody": {"required": required, "content": content}}


def takes_file(*, required: bool = True) -> dict[str, Any]:
    return {"requestBody": {"required": required, "content": {"application/octet-stream": _FILE}}}


def gives_files(*forms: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"content": {MEDIA_TYPES[form].partition(";")[0]: {} for form in forms}}}


def complete_openapi(app: FastAPI) -> None:
    generate = app.openapi

    def completed() -> dict[str, Any]:
        return app.openapi_schema or _completed(generate())

    app.openapi = completed  # type: ignore[method-assign]


def _completed(document: dict[str, Any]) -> dict[str, Any]:
    adapters = [(index, "validation", TypeAdapter(kind)) for index, kind in enumerate(_kinds)]
    schemas, shared = TypeAdapter.json_schemas(adapters, ref_template=_REFERENCE)  # type: ignore[arg-type]
    components = document["components"]
    components["schemas"].update(shared["$defs"])
    for unused in ("HTTPValidationError", "ValidationError"):
        components["schemas"].pop(unused, None)
    components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    document["security"] = [{}, {"token": []}]
    problem = {PROBLEM_TYPE: {"schema": schemas[0, "validation"]}}
    for operation in (each for path in document["paths"].values() for each in path.values()):
        operation["responses"].pop("422", None)
        operation["responses"]["4XX"] = {"description": "Refused. Nothing was stored.", "content": problem}
        operation["responses"]["5XX"] = {"description": "The database is full or away.", "content": problem}
        for media in operation.get("requestBody", {}).get("content", {}).values():
            if _KIND in media:
                media["schema"] = schemas[media.pop(_KIND), "validation"]
    return document
