"""Shapes that are made from the twin's own records."""

from typing import Any, get_type_hints

from pydantic import BaseModel, Field, create_model

from twin import validation


def shape_of(record: type, /, *optional: str, **replaced: Any) -> Any:
    """A named tuple, as the JSON object that it is sent as. The `optional` fields are left out if empty."""
    defaults = getattr(record, "_field_defaults", {})
    fields: dict[str, Any] = {
        name: (kind, defaults[name] if name in optional else ...)
        for name, kind in {**get_type_hints(record), **replaced}.items()
    }
    described = None if (record.__doc__ or "").startswith(f"{record.__name__}(") else record.__doc__
    return create_model(record.__name__, __doc__=described, **fields)


def page_of(items: str, shape: Any) -> type[BaseModel]:
    following = Field(description="The `after` of the following page, or null on the last.")
    fields: dict[str, Any] = {items: (list[shape], ...), "next": (int | None, following)}
    return create_model(f"{items.capitalize()}Page", **fields)


Violation: Any = shape_of(validation.Violation)
