"""The names that a release offers: exports with their signatures, flags, and routes with their fields."""

import inspect
import os
import re
from enum import EnumType
from pathlib import Path

import optimizer
import twin
from tests.api.servers import Server
from tests.releases.command import run_command
from tests.releases.recordings import write_recording

COMMANDS = [
    *(
        "plan",
        "validate",
        "replay",
        "report",
        "runs",
        "whatif",
        "whatifs",
        "risk",
        "quote",
        "why",
        "calibrate",
    ),
    *("init", "convert", "scenarios", "schema", "generate", "milp", "compare", "tune", "reproduce", "serve"),
    *("backup", "token create", "token list", "token revoke"),
]
_LITERALS = (int, float, str, tuple, type(None))


def parameters_of(export):
    """In order, each with its kind and its default."""
    try:
        found = inspect.signature(export).parameters.values()
    except (TypeError, ValueError):  # Data, or a class without a constructor of its own.
        return []
    return [{"name": each.name, "kind": each.kind.name, "default": _default_of(each)} for each in found]


def _default_of(parameter):
    if parameter.default is parameter.empty:
        return "required"
    return repr(parameter.default) if isinstance(parameter.default, _LITERALS) else "an object"


def _members_of(export):
    """Those that shoptwin's own classes define."""
    own = [
        base for base in getattr(export, "__mro__", ()) if base.__module__.startswith(("twin", "optimizer"))
    ]
    return sorted({name for base in own for name in vars(base) if not name.startswith(("_", "model_"))})


def _described(export):
    """The signatures of enumerations and of Pydantic's models are the libraries' own."""
    attributes = list(getattr(export, "model_fields", ()))
    return {
        "parameters": [] if attributes or isinstance(export, EnumType) else parameters_of(export),
        "members": _members_of(export) + attributes,
        "fields": list(getattr(export, "_fields", ())),
    }


def exports():
    return {
        f"{package.__name__}.{name}": _described(getattr(package, name))
        for package in (twin, optimizer)
        for name in package.__all__
    }


def flags():
    helps = {command: run_command(*command.split(), "--help")[1] for command in COMMANDS}
    return {command: re.findall(r"(?m)^\W{1,6}(--[a-z-]+)", text) for command, text in helps.items()}


def _field_names(schema, document, prefix, within=()):
    """Dotted names, through references, lists and unions."""
    if isinstance(schema, list):
        for option in schema:
            yield from _field_names(option, document, prefix, within)
    elif isinstance(schema, dict):
        if (reference := schema.get("$ref")) and reference not in within:
            target = document["components"]["schemas"][reference.rpartition("/")[2]]
            yield from _field_names(target, document, prefix, (*within, reference))
        for name, field in schema.get("properties", {}).items():
            yield f"{prefix}.{name}"
            yield from _field_names(field, document, f"{prefix}.{name}", within)
        for key in ("items", "anyOf", "oneOf", "allOf", "additionalProperties"):
            yield from _field_names(schema.get(key), document, prefix, within)


def _route_fields(route, document):
    yield from (
        f"{each['in']} {each['name']}" for each in route.get("parameters", ()) if each["in"] != "path"
    )
    answers = {status: answer for status, answer in route["responses"].items() if status.startswith("2")}
    for name, body in ({"body": route.get("requestBody", {})} | answers).items():
        schema = body.get("content", {}).get("application/json", {}).get("schema")
        yield from _field_names(schema, document, name)


def routes(folder):
    with Server(str(folder / "empty.db"), folder, "--workers", "0") as server:
        document = server.get("/openapi.json")
    return {
        f"{method.upper()} {re.sub(r'{.*?}', '*', path)}": sorted(set(_route_fields(route, document)))
        for path, methods in document["paths"].items()
        for method, route in methods.items()
    }


def record(folder):
    os.environ["COLUMNS"] = "200"
    interface = {"exports": exports(), "flags": flags(), "routes": routes(Path.cwd())}
    write_recording(folder / "interface.json.xz", interface)
