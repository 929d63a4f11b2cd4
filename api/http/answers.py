"""Responses: documents, downloads, reports, accepted tasks and RFC 9457 problems."""

from collections.abc import Mapping
from typing import Any

from fastapi import Response

from db.storage.packing import as_json
from twin.files import MEDIA_TYPES

PROBLEM_TYPE = "application/problem+json"
_RETRY_AFTER = {429: "5", 503: "2", 507: "30"}


def answer(document: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(as_json(document), status, headers, "application/json")


def refusal(problem: Mapping[str, Any], headers: Mapping[str, str] | None = None) -> Response:
    status = problem["status"]
    retry = {"Retry-After": _RETRY_AFTER[status]} if status in _RETRY_AFTER else {}
    return Response(as_json(problem), status, {**retry, **(headers or {})}, PROBLEM_TYPE)


def download(content: bytes, stem: str, form: str) -> Response:
    """`stem` is never a user's text."""
    disposition = {"Content-Disposition": f'attachment; filename="{stem}.{form}"'}
    return Response(content, headers=None if form == "json" else disposition, media_type=MEDIA_TYPES[form])
