"""Pydantic's findings, put as faults that a planner can act on."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from twin.errors import Fault, InputError, unknown, unknown_choice
from twin.time.clock import Clock

T = TypeVar("T")
Location = Sequence[int | str]

_REPORTS_ONLY = (
    "setup_started",
    "operation_started",
    "operation_progressed",
    "operation_paused",
    "operation_handed_over",
    "operation_finished",
    "voided",
    "doubt_settled",
)
_WORDING = {
    "missing": "is required",
    "int_from_float": "must be a whole number",
    "int_parsing": "must be a whole number",
    "int_type": "must be a whole number",
    "int_parsing_size": "is too large",
    "finite_number": "must be a finite number",
    "tuple_type": "must be a list",
    "model_type": "must be a mapping of fields",
    "model_attributes_type": "must be a mapping of fields",
    "dict_type": "must be a mapping",
    "string_type": "must be text",
    "string_too_short": "must not be empty",
    "union_tag_not_found": "needs a 'type'",
}


def read(kind: Any, adapter: TypeAdapter[T], data: object, clock: Clock | None = None, root: str = "") -> T:
    """`data` as `kind`, whose adapter is given, with dates read by `clock`; or an InputError."""
    try:
        return adapter.validate_python(data, context={"clock": clock})
    except ValidationError as error:
        details = error.errors(include_url=False)
        faults = (_fault(kind, detail, root) for detail in details if not _is_echo(detail))
        raise InputError(dict.fromkeys(faults)) from None


def _is_echo(detail: ErrorDetails) -> bool:
    """A list whose every entry is faulty is also reported as too short."""
    return detail["type"] == "too_short" and len(detail["input"]) >= detail["ctx"]["min_length"]


def _fault(kind: Any, detail: ErrorDetails, root: str) -> Fault:
    location = [step for step in detail["loc"] if not _is_internal(step)]
    owner, path = _walk(kind, location)
    place = root + "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)
    cause = _cause(detail, owner).encode(errors="backslashreplace").decode()
    return Fault(place.lstrip(".").encode(errors="backslashreplace").decode(), cause)


def _is_internal(step: int | str) -> bool:
    return isinstance(step, str) and (
        step in ("[key]", "[one]", "[by station]") or step.startswith(("function-", "tuple["))
    )


def _cause(detail: ErrorDetails, owner: type[BaseModel] | None) -> str:
    kind, value, context = detail["type"], detail["input"], detail.get("ctx", {})
    if kind == "extra_forbidden" and owner:
        return unknown("field", str(detail["loc"][-1]), _fields(owner))
    if kind == "union_tag_invalid":
        return _unknown_event(context["tag"], context["expected_tags"].replace("'", "").split(", "))
    if kind == "value_error":
        return str(context["error"])
    if kind == "too_long":
        return f"has too many entries: the limit is {context['max_length']:,}"
    if kind == "too_short":
        return "must not be empty"
    wording = _WORDING.get(kind) or detail["msg"].replace("Input should", "must").replace(
        "String should", "must"
    )
    if kind == "greater_than_equal" and context["ge"] == 0:
        wording = "must not be negative"
    return wording if isinstance(value, dict | list | tuple) else f"{wording}, but is {_shown(value)}"


def _unknown_event(name: str, expected: list[str]) -> str:
    if name in _REPORTS_ONLY:
        return f"{name!r} is reported by a live floor, and cannot be scripted in a scenario"
    return unknown_choice("event type", name, expected)


def _shown(value: object) -> str:
    if isinstance(value, int) and abs(value) > 10**40:
        return "a number of over 40 digits"
    text = "empty" if value is None else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def _fields(model: type[BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for part in get_args(annotation):
        yield from _models(part)


def _walk(kind: Any, location: Location) -> tuple[type[BaseModel] | None, list[int | str]]:
    """The model that holds the last field of `location`, and the location without its event-type tags."""
    models, owner = list(_models(kind)), None
    path: list[int | str] = []
    for step in location:
        if isinstance(step, str) and len(models) > 1:
            models = [model for model in models if step in get_args(_fields(model).get("type"))]
            continue
        if isinstance(step, str) and models:
            owner = models[0]
            models = list(_models(_fields(owner).get(step)))
        path.append(step)
    return owner, path
