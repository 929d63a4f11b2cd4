"""Bodies, read within the size limit, and the parameters that many routes share."""

from typing import Annotated, Literal

from fastapi import Depends, Path, Query, Request
from pydantic import StringConstraints

from api.http.service import TheService
from api.usecases.common.errors import TooLargeError
from api.usecases.common.limits import Limits
from twin.files import ReadOptions, decode_document, read_scenario
from twin.files.options import ChosenColumns, DateOrder, DecimalMark, parse_columns
from twin.scenario import Scenario

MAX_CURSOR = 2**31 - 2


async def _read_body(request: Request, service: TheService) -> bytes:
    most, chunks, size = service.limits.body_bytes, [], 0
    too_large = TooLargeError.at("body", f"is larger than the limit of {most:,} bytes")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    async for chunk in request.stream():
        size += len(chunk)
        if size > most:
            raise too_large
        chunks.append(chunk)
    return b"".join(chunks)


def document_in(body: bytes) -> object:
    """It is JSON whatever its Content-Type says. NaN and repeated keys are refused. Empty is None."""
    return decode_document(body, "body.json") if body.strip() else None


class Upload:
    """How to read a body that may be a file.

    What a reader assumed or passed over is added to `notes`, and which column gave each field to `columns`.
    """

    def __init__(
        self,
        filename: Annotated[
            str | None, Query(max_length=200, description="Its ending tells the form. It is never opened.")
        ] = None,
        date_order: DateOrder | None = None,
        decimal: DecimalMark | None = None,
        encoding: Annotated[str | None, Query(max_length=40)] = None,
        sheet: Annotated[str | None, Query(max_length=200)] = None,
        column: Annotated[
            list[Annotated[str, StringConstraints(max_length=500)]] | None,
            Query(
                max_length=200,
                description="FIELD=HEADER names a field's column; FIELD= says that there is none.",
            ),
        ] = None,
    ) -> None:
        self.filename = filename or "body"
        self.notes: list[str] = []
        self.columns = ChosenColumns()
        self.options = ReadOptions(
            date_order,
            decimal,
            encoding,
            sheet,
            self.notes.append,
            parse_columns(column or ()),
            on_columns=self.columns,
        )

    def scenario(self, body: bytes) -> Scenario:
        return read_scenario(body, self.filename, self.options)


Body = Annotated[bytes, Depends(_read_body)]
Uploaded = Annotated[Upload, Depends()]
Id = Annotated[str, Path(examples=["1"])]
After = Annotated[int, Query(ge=0, le=MAX_CURSOR, description="The `next` of the page before.")]
Limit = Annotated[
    int,
    Query(ge=1, le=MAX_CURSOR, description=f"A page holds at most {Limits.page_size:,}, whatever is asked."),
]
At = Annotated[str | None, Query(max_length=60, description="A time, or a date if the shop has a calendar.")]
ScenarioForm = Annotated[Literal["json", "yaml", "xlsx", "zip"], Query(alias="format")]


def page_size(limit: int) -> int:
    return min(limit, Limits.page_size)
