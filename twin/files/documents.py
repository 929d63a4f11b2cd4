"""JSON and YAML files as plain data."""

from pathlib import PurePath

from twin.errors import InputError
from twin.files.json_form import parse_json
from twin.files.options import ReadOptions
from twin.files.text import decode_text

DOCUMENT_SUFFIXES = (".json", ".yaml", ".yml")


def suffix_of(name: str) -> str:
    return PurePath(name).suffix.lower()


def decode_document(data: bytes, name: str, options: ReadOptions | None = None) -> object:
    """The data in a JSON or YAML file. Unless `name` ends as one does, a leading bracket means JSON.

    Raises InputError for broken syntax, repeated keys, NaN, and anything past the limits.
    """
    return parse_document(decode_text(data, name, options or ReadOptions()), name)


def parse_document(text: str, name: str) -> object:
    if not text.strip():
        raise InputError.at(name, "is empty")
    suffix = suffix_of(name)
    if suffix == ".json" or (suffix not in DOCUMENT_SUFFIXES and text.lstrip()[0] in "{["):
        return parse_json(text, name)
    from twin.files.yaml_form import parse_yaml

    return parse_yaml(text, name)
