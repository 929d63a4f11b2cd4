"""Scenarios in and out, in whichever form."""

from pathlib import Path

from twin.errors import InputError, unknown
from twin.files.bundled import bundled_names, load_bundled
from twin.files.disk import read_bytes, write_file
from twin.files.documents import parse_document, suffix_of
from twin.files.json_form import format_json
from twin.files.openshop import is_openshop, parse_openshop
from twin.files.options import ReadOptions
from twin.files.text import decode_text
from twin.scenario import Scenario, dump_scenario, parse_scenario


def load_scenario(
    source: str | Path, options: ReadOptions | None = None, jobs: Path | None = None
) -> Scenario:
    """The scenario at a path, or the bundled one of that name."""
    path = Path(source)
    if path.exists():
        return read_scenario(read_bytes(path), str(path), options)
    if str(source) in bundled_names():
        return load_bundled(str(source))
    raise InputError.at("", unknown("file or bundled scenario", str(source), bundled_names()))


def read_scenario(data: bytes, filename: str, options: ReadOptions | None = None) -> Scenario:
    """The scenario in an uploaded file. `filename` only tells its form, and names it in errors."""
    text = decode_text(data, filename, options or ReadOptions())
    return parse_scenario(
        parse_openshop(text, filename) if is_openshop(text) else parse_document(text, filename)
    )


def save_scenario(scenario: Scenario, path: Path) -> None:
    from twin.files.yaml_form import format_yaml

    form = format_json if suffix_of(path.name) == ".json" else format_yaml
    write_file(path, form(dump_scenario(scenario)).encode())
