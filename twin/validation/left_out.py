"""Checks that a plan leaves out only jobs that cannot be supplied beside the rest, and says so."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from graphlib import TopologicalSorter

from twin.errors import unknown
from twin.model.plans import Operation, Shortage
from twin.state import JobState, State
from twin.validation.violations import Violation, broken


def absent_jobs(state: State, operations: Iterable[Operation]) -> list[str]:
    """In a shop with parts, the jobs that have steps to start, of which the plan has none."""
    if not state.shop.parts:
        return []
    planned = {operation.id for operation in operations}
    unstarted = {name: [(name, step) for step in job.unstarted()] for name, job in state.open_jobs.items()}
    return [name for name, keys in unstarted.items() if keys and planned.isdisjoint(keys)]


def true_shortages(state: State, absent: Collection[str], closing: Mapping[str, int]) -> list[Shortage]:
    """What absent jobs would lack if each came after a plan that leaves the `closing` stock.

    A job without an entry could be done then.
    """
    waits = {name: [other for other in state.jobs[name].spec.after if other in absent] for name in absent}
    found: dict[str, list[Shortage]] = {}
    for name in TopologicalSorter(waits).static_order():
        found[name] = [Shortage(name, *lack) for lack in _lacks(state, state.jobs[name], closing).items()]
        if not found[name] and (first := next((other for other in waits[name] if found[other]), None)):
            found[name] = [each._replace(job=name, behind=first) for each in found[first]]
    return [shortage for name in absent for shortage in found[name]]


def _lacks(state: State, job: JobState, closing: Mapping[str, int]) -> Counter[str]:
    """Its steps are taken in any order that has the parts, as long as there is one."""
    stock, lacking, unstarted = Counter(closing), Counter[str](), set(job.unstarted())
    left = [step for step in job.routing.order if step in unstarted]
    uses = {
        step: {part: n for part, n in job.uses(step).items() if state.shop.parts[part].lead_time is None}
        for step in left
    }
    while left:
        ready = job.routing.foremost(left) if job.routing.is_ordered else left
        step = next((s for s in ready if all(stock[p] >= n for p, n in uses[s].items())), ready[0])
        left.remove(step)
        stock.subtract(uses[step])
        lacking += -stock
        stock = +stock + Counter(job.gives(step))
    return lacking


def short_violations(
    state: State, listed: Sequence[Shortage], absent: Collection[str], closing: Mapping[str, int]
) -> Iterator[Violation]:
    """Where the jobs that a plan lists as short are not those that it leaves out, or are not short."""
    truth = true_shortages(state, absent, closing)
    is_short = {each.job for each in truth}
    for name in dict.fromkeys(each.job for each in listed):
        if name not in state.jobs:
            yield broken(
                "short",
                f"a job that is listed as short is not of this shop: {unknown('job', name, state.jobs)}",
            )
        elif name not in absent:
            yield broken("short", f"{name} is listed as short, but the plan does not leave it out", name)
        elif name not in is_short:
            yield broken("short", f"{name} is listed as short, but {_why_not(state, name, closing)}", name)
    for shortage in (each for each in listed if each.job in is_short):
        yield from _misstatements(state, shortage, absent)
    named = {each.job for each in listed}
    for name, part, quantity, behind in (each for each in truth if each.job not in named):
        why = f"it waits for {behind}, which lacks" if behind else "it lacks"
        yield broken("short", f"{name} is left out, but not listed as short: {why} {quantity:,} {part}", name)


def _why_not(state: State, name: str, closing: Mapping[str, int]) -> str:
    job = state.jobs[name]
    parts = dict.fromkeys(part for step in job.unstarted() for part in job.uses(step))
    sources = [
        f"{closing[part]:,} {part} left" if state.shop.parts[part].lead_time is None else f"{part} to buy"
        for part in parts
    ]
    return (
        f"it can be supplied beside the rest, with {' and '.join(sources)}" if parts else "it needs no parts"
    )


def _misstatements(state: State, shortage: Shortage, absent: Collection[str]) -> Iterator[Violation]:
    name, part, quantity, behind = shortage
    job, what = state.jobs[name], f"{name} is listed as short of {quantity:,} {part}"
    if behind:
        if behind not in absent:
            yield broken("short", f"{what} behind {behind}, which the plan does not leave out", name)
    elif not 0 < quantity <= (needed := sum(job.uses(step).get(part, 0) for step in job.unstarted())):
        yield broken("short", f"{what}, but needs {needed:,}", name)
