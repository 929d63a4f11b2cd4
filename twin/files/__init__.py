"""Scenarios, plans and logs as files: JSON, YAML, workbooks, CSV and the classic open-shop text."""

from twin.files.bundled import bundled_names, load_bundled
from twin.files.disk import write_file
from twin.files.documents import decode_document
from twin.files.options import ReadOptions
from twin.files.plans import load_plan_document
from twin.files.scenarios import load_scenario, read_scenario, save_scenario
from twin.files.schema import scenario_schema

__all__ = [
    "ReadOptions",
    "bundled_names",
    "decode_document",
    "load_bundled",
    "load_plan_document",
    "load_scenario",
    "read_scenario",
    "save_scenario",
    "scenario_schema",
    "write_file",
]
