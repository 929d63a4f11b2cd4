"""From a scenario's parts to the rows of their three sheets."""

from collections.abc import Iterator
from typing import Any

from twin.files.workbook.routings.writing import owned_steps, step_cells
from twin.scenario import Scenario

Entry = dict[str, Any]


def delivery_entries(scenario: Scenario) -> Iterator[Entry]:
    for part in scenario.parts:
        yield from (vars(delivery) | {"part": part.id} for delivery in part.deliveries)


def bom_entries(scenario: Scenario) -> Iterator[Entry]:
    for owner, steps in owned_steps(scenario):
        names = step_cells(steps)
        for step in steps:
            for field, amounts in (("uses", step.uses), ("gives", step.gives)):
                for part, amount in amounts.items():
                    yield owner | {"step": names[step.id], "part": part, field: amount}
