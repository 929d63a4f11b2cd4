"""A scenario's plain data as it is gathered from tables, with the cell that each part came from."""

import re
from collections.abc import Iterable
from typing import Any

from twin.errors import Fault, InputError
from twin.files.tables.context import ReadContext
from twin.files.tables.names import Names
from twin.files.tables.rows import Row
from twin.scenario import Scenario, parse_scenario

_STEP = re.compile(r"[.\[]")
_ROW_AND_COLUMN = re.compile(r"(.*?)(?:, row ([0-9]+)(?:, column ([A-Z]+).*)?)?", re.DOTALL)


class ScenarioBuilder:
    """Collects the data of a scenario, and puts each fault of it back at its cell."""

    def __init__(self, context: ReadContext) -> None:
        self.context = context
        self.data: dict[str, Any] = {}
        # False once a whole table or the time base is lost: the scenario's own checks would only echo that.
        self.is_whole = True
        # The ids of an order list's rows that were left out. No job waits for those any longer.
        self.closed_jobs: list[str] = []
        # By the path of a routing that rows gave, what its steps go by there.
        self.step_names: dict[str, Names] = {}
        # By the name that its new steps have in the routings, the index of a `job_changed`.
        self.changed_steps: dict[str, int] = {}
        self.sheet_places: dict[str, str] = {}
        self._origins: dict[str, tuple[Row, str | None]] = {}

    def came_from(self, path: str, row: Row, field: str | None = None) -> None:
        """Without a `field`, the parts of `path` are the row's cells of the same names."""
        self._origins[path] = row, field

    def append(
        self, owner: dict[str, Any], path: str, entry: object, row: Row, field: str | None = None
    ) -> None:
        """Add to the list that `owner` has under the last name of `path`."""
        entries = owner.setdefault(path.rpartition(".")[2], [])
        self.came_from(f"{path}[{len(entries)}]", row, field)
        entries.append(entry)

    def refuse_repeats(self, rows: Iterable[tuple[Row, str]], advice: str = "") -> None:
        """Each is a row and the field of its id."""
        first: dict[str, Row] = {}
        for row, field in rows:
            if field in row.values and (other := first.setdefault(row.values[field], row)) is not row:
                row.refuse(
                    self.context,
                    field,
                    f"duplicate id {row.values[field]!r}, also at {other.place()}{advice}",
                )

    def finish(self) -> Scenario:
        """Raises InputError with the tables' faults and the scenario's own, each at its cell."""
        try:
            scenario = parse_scenario(self.data) if self.is_whole else None
        except InputError as error:
            scenario = None
            self.take_faults(error)
        if scenario is None or self.context.faults:
            raise InputError(in_reading_order(self.context.faults))
        return scenario

    def take_faults(self, error: InputError) -> None:
        taken = {fault.place for fault in self.context.faults}
        placed = filter(None, map(self._placed, error.faults))
        self.context.faults += [fault for fault in placed if fault.place not in taken]

    def _placed(self, fault: Fault) -> Fault | None:
        """None for a fault that follows from a cell which was refused already."""
        cuts = [len(fault.place), *reversed([step.start() for step in _STEP.finditer(fault.place)])]
        for cut in cuts:
            if origin := self._origins.get(fault.place[:cut]):
                row, field = origin
                rest = fault.place[cut + 1 :]
                field = field or (rest if rest in row.bound else _STEP.split(rest)[0])
                if field in row.bound:
                    return Fault(row.place(field), fault.cause)
                return Fault(row.place(), f"{field} {fault.cause}".strip()) if row.is_sound or field else None
        sheet = self.sheet_places.get(fault.place)
        return Fault(sheet, fault.cause) if sheet else fault


def in_reading_order(faults: Iterable[Fault]) -> list[Fault]:
    sheets: dict[str, int] = {}

    def position(fault: Fault) -> tuple[int, int, int, str]:
        parts = _ROW_AND_COLUMN.fullmatch(fault.place)
        assert parts
        letters = parts[3] or ""
        return sheets.setdefault(parts[1], len(sheets)), int(parts[2] or 0), len(letters), letters

    return sorted(dict.fromkeys(faults), key=position)
