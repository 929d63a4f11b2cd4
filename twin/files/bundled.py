"""The scenarios that ship with shoptwin."""

from importlib.resources import files

from twin.errors import InputError, unknown
from twin.files.documents import decode_document
from twin.scenario import Scenario, parse_scenario


def bundled_names() -> list[str]:
    names = (entry.name for entry in files("scenarios").iterdir())
    return sorted(
        name.removesuffix(".json") for name in names if name.endswith(".json") and name.count(".") == 1
    )


def load_bundled(name: str) -> Scenario:
    """`name` is never taken as a path."""
    names = bundled_names()
    if name not in names:
        raise InputError.at("scenario", unknown("bundled scenario", name, names))
    return parse_scenario(decode_document(files("scenarios").joinpath(f"{name}.json").read_bytes(), name))
