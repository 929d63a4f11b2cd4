"""Scenarios to files, in whichever form."""

from pathlib import Path
from typing import Any

from twin.errors import InputError
from twin.files.classic.writing import format_open_shop
from twin.files.disk import read_bytes, write_file, write_files
from twin.files.json_form import format_json
from twin.files.tables.book import csv_files
from twin.files.tables.output import csv_bytes, local_date, workbook_bytes
from twin.files.tables.zip_form import pack
from twin.files.workbook.sheets import is_read
from twin.files.workbook.writing import empty_newer_sheets, scenario_sheets
from twin.scenario import Scenario, dump_scenario
from twin.scenario.versions import format_of
from twin.time.clock import Clock

_MOMENTS = frozenset({"release", "due", "known_at", "at", "start", "from", "to"})


def save_scenario(scenario: Scenario, path: str | Path) -> None:
    """Write a scenario. A failure changes nothing.

    Args:
        scenario: What to write.
        path: Its ending chooses the form. Without one it is a folder of CSV files.

    Raises:
        InputError: The form is unknown or cannot hold the scenario, or the path cannot be written.
    """
    path = Path(path)
    if path.suffix and not path.is_dir():
        write_file(path, scenario_bytes(scenario, path.suffix[1:].lower()))
        return
    tables, version = _csv_tables(scenario), format_of(scenario)
    for sheet in empty_newer_sheets():
        old, empty = path / f"{sheet.title}.csv", csv_bytes(sheet)
        # Format 1 reads no parts, so such a table under other headers is the user's own.
        if old.is_file() and (is_read(sheet.title, version) or empty in read_bytes(old)):
            tables.setdefault(old.name, empty)
    for other in csv_files(path) if path.is_dir() else ():
        if other.name not in tables and is_read(other.stem, version):
            raise InputError.at(str(other), "would be read as part of the scenario; choose another folder")
    write_files({path / name: content for name, content in tables.items()})


def scenario_bytes(scenario: Scenario, form: str) -> bytes:
    """`form` is json, yaml, xlsx, zip (of CSV files) or txt (the classic open-shop text)."""
    match form:
        case "json":
            return format_json(_document(scenario)).encode()
        case "yaml" | "yml":
            from twin.files.yaml_form import format_yaml

            return format_yaml(_with_dates(_document(scenario), scenario.clock)).encode()
        case "xlsx":
            return workbook_bytes(scenario_sheets(scenario))
        case "zip":
            return pack(_csv_tables(scenario))
        case "txt":
            return format_open_shop(scenario).encode()
    forms = ".json, .yaml, .xlsx, .zip or .txt, or as a folder of CSV files by a name without an ending"
    raise InputError.at("", f"a scenario cannot be written as .{form}, but as {forms}")


def _csv_tables(scenario: Scenario) -> dict[str, bytes]:
    """Empty tables too, so that none is left over from an earlier scenario in the same folder."""
    return {f"{sheet.title}.csv": csv_bytes(sheet) for sheet in scenario_sheets(scenario)}


def _document(scenario: Scenario) -> dict[str, Any]:
    """Each job states its kind and release, so that the list reads as a table."""
    data = dump_scenario(scenario)
    data["jobs"] = [
        {"id": job.id, "kind": job.kind, "product": job.product, "release": job.release} | entry
        for job, entry in zip(scenario.jobs, data["jobs"], strict=True)
    ]
    return data


def _with_dates(data: dict[str, Any], clock: Clock | None) -> dict[str, Any]:
    """YAML is for people, so its times are dates where the shop has a calendar."""

    def dated(name: str, value: Any) -> Any:
        if isinstance(value, dict) and name != "notes":
            return {field: dated(field, part) for field, part in value.items()}
        if name in ("absences", "deliveries"):
            return [dated("entry", each) for each in value]
        moment = local_date(value, clock) if clock and name in _MOMENTS and value is not None else None
        return value if moment is None else moment.isoformat(" ")

    timed = data.keys() & {"jobs", "events", "pins", "maintenance", "overtime", "operators", "parts"}
    return data | {name: [dated(name, entry) for entry in data[name]] for name in timed}
