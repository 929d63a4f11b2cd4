"""From a scenario's steps to the rows of its routing sheet."""

from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from typing import Any

from twin.files.tables.grid import DASHES
from twin.files.tables.names import loose
from twin.files.tables.output import Verbatim
from twin.files.tables.texts import quoted_json
from twin.files.workbook import syntax
from twin.files.workbook.routings.grouping import is_numbered
from twin.scenario import Scenario
from twin.scenario.event_forms import JobChanged
from twin.scenario.products import Step
from twin.scenario.references import jobs_with_places

Entry = dict[str, Any]


def routing_entries(scenario: Scenario) -> Iterator[Entry]:
    for owner, steps in owned_steps(scenario):
        yield from _entries(owner, steps)


def owned_steps(scenario: Scenario) -> Iterator[tuple[Entry, Sequence[Step]]]:
    """Each routing, after the cells that say whose it is."""
    for product in scenario.products:
        for kind, steps in ((None, product.steps), ("return", product.return_steps)):
            yield {"product": product.id, "kind": kind}, steps or ()
    for _, job in jobs_with_places(scenario):
        yield {"job": job.id}, job.steps or ()
    for name, new_steps in changed_steps(scenario).values():
        yield {"job": name}, new_steps


def changed_steps(scenario: Scenario) -> dict[int, tuple[str, Sequence[Step]]]:
    """By the index of each `job_changed` with steps: a name for them that no job has, and the steps."""
    changes = {at: e.steps for at, e in enumerate(scenario.events) if isinstance(e, JobChanged) and e.steps}
    taken = {loose(job.id) for _, job in jobs_with_places(scenario)} if changes else set()
    names = (name for number in count(1) if loose(name := f"change {number}") not in taken)
    return {at: (next(names), steps) for at, steps in changes.items()}


def step_cells(steps: Sequence[Step]) -> dict[str, str]:
    """By id, the cell that names each step: in quotes, where it would be read as anything else."""
    names = syntax.exact_spellings(step.id for step in steps)
    is_unordered = not any(step.after for step in steps)
    misleading = (name for name in names if name in DASHES or (is_unordered and is_numbered(name)))
    return names | {name: Verbatim(quoted_json(name)) for name in misleading}


def _failure(step: Step) -> Entry:
    entry: Entry = {"optional": "yes" if step.optional else None}
    if fails := step.fails:
        rework = syntax.ids_value(fails.rework or ())
        entry |= {"fail_chance": fails.chance, "rework_steps": rework, "scrap_share": fails.scrap or None}
    return entry


def _entries(owner: Entry, steps: Sequence[Step]) -> Iterator[Entry]:
    """A plain chain is numbered, as planners write it. Any other order goes under `after`."""
    is_chain = all(step.after == (before.id,) for before, step in pairwise(steps))
    names = step_cells(steps)
    for number, step in enumerate(steps, start=1):
        order = {"sequence": 10 * number} if is_chain else {"after": syntax.ids_value(step.after)}
        shared = owner | order | {"step": names[step.id], "wait": step.wait or None} | _failure(step)
        for station, time in step.times.items():
            fixed = step.fixed.get(station) if isinstance(step.fixed, dict) else step.fixed or None
            yield shared | {"station": station, "time": time, "fixed": fixed, "setup": step.setup_at(station)}
