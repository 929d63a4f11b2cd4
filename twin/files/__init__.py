"""Scenarios, plans and logs as files: JSON, YAML, workbooks, CSV and the classic text files."""

from twin.files.bundled import bundled_names, load_bundled
from twin.files.disk import write_file
from twin.files.documents import decode_document
from twin.files.exports import MEDIA_TYPES, dispatch_export, export_form, plan_export, variance_export
from twin.files.loading import load_scenario, read_scenario
from twin.files.options import ReadOptions
from twin.files.parts_export import parts_export
from twin.files.plans import load_plan_document, read_plan_document
from twin.files.saving import save_scenario, scenario_bytes
from twin.files.schema import scenario_schema
from twin.files.starter import starter_scenario
from twin.files.workbook.orders.order_list import OrderList, read_jobs, read_order_list

__all__ = [
    "MEDIA_TYPES",
    "OrderList",
    "ReadOptions",
    "bundled_names",
    "decode_document",
    "dispatch_export",
    "export_form",
    "load_bundled",
    "load_plan_document",
    "load_scenario",
    "parts_export",
    "plan_export",
    "read_jobs",
    "read_order_list",
    "read_plan_document",
    "read_scenario",
    "save_scenario",
    "scenario_bytes",
    "scenario_schema",
    "starter_scenario",
    "variance_export",
    "write_file",
]
