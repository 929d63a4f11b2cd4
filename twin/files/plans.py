"""Plans that a user brings."""

from pathlib import Path

from twin.files.disk import read_bytes
from twin.files.documents import decode_document
from twin.files.options import ReadOptions
from twin.scenario import Scenario


def load_plan_document(path: Path, scenario: Scenario, options: ReadOptions | None = None) -> object:
    return decode_document(read_bytes(path), str(path), options)
