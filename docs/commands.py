"""Writes docs/commands.md from the command line's own help: python -m docs.commands"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

import typer

from api.cli.main import app

PAGE = Path(__file__).with_suffix(".md")
INTRODUCTION = """\
# Commands

This page is made from `shoptwin --help` by `python -m docs.commands`.

SCENARIO is a [file](scenarios.md), a [workbook or CSV folder](spreadsheets.md), or a bundled name.
With `--json`, standard output is one JSON document and nothing else; notes and progress go to standard error.

| Exit status | Meaning |
|---|---|
| 0 | done |
| 1 | the plan breaks the rules |
| 2 | bad input; each fault is named by its place and cause |
| 130 | stopped by Ctrl-C, with nothing half stored |

| With `--json` | Gives at least |
|---|---|
| `plan` | `front` (plans), `chosen` (an index), `bounds`, `gaps`, `status`, `seconds` |
| `validate` | `valid`, `violations`, `makespan`, `total_tardiness` |
| `replay` | `run`, `makespan`, `total_tardiness`, `reschedules`, `actuals`, `violations` |
| `report` | the same, with `plans` and `variance` |
| `whatif` | `variants`: each a `name`, a `policy`, and its figures as `mean`, `low` and `high` |

A plan has `makespan`, `total_tardiness` and `operations`. An operation, planned or actual, has `job`,
`step`, `station`, `unit` (from 1), `setup`, `setup_start`, `start`, `end`, `pauses` and any `wait`; in a shop
with a calendar also `setup_start_date`, `start_date` and `end_date`. [The model](model.md) says what they
mean. Tables in the terminal show steps unless all are named after their stations.
"""
# Described once, and only named under each command.
SHARED = ("--json", "--db", "--jobs", "--date-order", "--decimal", "--encoding", "--sheet")


def commands(group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{name} ")
        else:
            yield prefix + name, command


def row(parameter: Any) -> str:
    name = parameter.opts[0]
    if not name.startswith("-"):
        label = parameter.metavar or name.upper()
    else:
        choices = get_args(parameter.type_descriptor.annotation)
        listed = "|".join(choice for choice in choices if isinstance(choice, str))
        label = f"{name} {parameter.metavar or listed}".strip()
    default = f" Default: {parameter.default}." if parameter.default and parameter.default is not True else ""
    return (
        "| "
        + " | ".join(cell.replace("|", r"\|") for cell in (f"`{label}`", parameter.help + default))
        + " |"
    )


def table(parameters: list[Any]) -> list[str]:
    return ["| Argument | Meaning |", "|---|---|", *map(row, parameters), ""] if parameters else []


def page() -> str:
    listed = list(commands(typer.main.get_command(app)))
    shared = {each.opts[0]: each for _, command in reversed(listed) for each in command.params}
    lines = [INTRODUCTION, "## Shared options\n", *table([shared[name] for name in SHARED])]
    for name, command in listed:
        lines += [f"## {name}\n", " ".join(command.help.split()) + "\n"]
        lines += table([each for each in command.params if each.opts[0] not in SHARED])
        if also := [f"`{each.opts[0]}`" for each in command.params if each.opts[0] in SHARED]:
            lines.append(f"Also {', '.join(also)}.\n")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page())
