"""How many pieces pass their steps the first time, and how many are lost."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from math import prod
from typing import NamedTuple

from twin.state import JobState

_DIGITS = 4
# A product, the kind of its jobs, and a step.
_Key = tuple[str, str, str]


class StepQuality(NamedTuple):
    """One step of a product's orders or returns.

    Attributes:
        pieces: Those that have been through it for the first time.
        passed: Those of them that were neither scrapped nor sent to rework.
        reworked: Those that it sent to rework, each counted once.
        scrapped: Those that were lost there, or in its rework.
        first_pass_yield: `passed` over `pieces`. None until there are any.
        expected_yield: The same by the chance that the shop states.
        pieces_to_come: Those of the planned jobs that have yet to go through it.
        expected_scrap: How many of them are expected to be lost.
    """

    product: str
    kind: str
    step: str
    pieces: int
    passed: int
    reworked: int
    scrapped: int
    first_pass_yield: float | None
    expected_yield: float
    pieces_to_come: int
    expected_scrap: float


def step_qualities(jobs: Iterable[JobState], short: Collection[str]) -> list[StepQuality]:
    """For each step that can fail, or at which a piece has. The `short` jobs have no work to come."""
    tallies: defaultdict[_Key, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
    for job in jobs:
        counts = [*_finished(job), *(() if job.id in short else _to_come(job))]
        for step, name, count in counts:
            tallies[job.spec.product, job.spec.kind, step][name] += count
    return [
        _quality(key, tally)
        for key, tally in tallies.items()
        if tally["can_fail"] or tally["passed"] < tally["pieces"]
    ]


def rolled_yield(steps: Sequence[StepQuality], expected: bool = False) -> float | None:
    """The share of the pieces that pass all their steps the first time, as measured or as `expected`.

    What a return's inspection finds is not the shop's doing, so returns count only where no order is tested.
    """
    shares: dict[tuple[str, str], list[float]] = {}
    pieces = Counter[tuple[str, str]]()
    for each in [each for each in steps if each.kind == "order"] or steps:
        share, count = each.first_pass_yield, each.pieces
        if expected:
            share, count = each.expected_yield, count + each.pieces_to_come
        if share is not None and count:
            shares.setdefault(each[:2], []).append(share)
            pieces[each[:2]] = max(pieces[each[:2]], count)
    passing = sum(prod(shares[routing]) * count for routing, count in pieces.items())
    return round(passing / pieces.total(), _DIGITS) if pieces else None


def _finished(job: JobState) -> Iterator[tuple[str, str, float]]:
    for visit in (visit for visit in job.visits.values() if visit.end is not None):
        step, lot = visit.part_of or visit.step, visit.lot
        if lot:
            yield job.defined_step(job.source_of(step)), "scrapped", lot.scrapped
        if step not in job.extra_steps:
            pieces = (lot.pieces or 0) if lot else 0 if visit.part_of else job.spec.quantity
            yield step, "pieces", pieces
            yield step, "passed", pieces - (lot.failed if lot else 0)
            yield step, "reworked", lot.reworked if lot else 0
            yield from _expected(job, step, pieces)


def _to_come(job: JobState) -> Iterator[tuple[str, str, float]]:
    left = [*job.unstarted(), *([job.busy.step] if job.busy else [])] if job.unfinished else []
    reaching = 1.0
    for step in (step for step in job.listed_routing.order if step in left):
        pieces, surviving = job.pieces_unaccounted(step), job.routing.survival.get(step, 1)
        yield step, "pieces_to_come", pieces
        yield step, "expected_scrap", pieces * reaching * (1 - surviving)
        yield from _expected(job, step, pieces)
        reaching *= surviving


def _expected(job: JobState, step: str, pieces: int) -> Iterator[tuple[str, str, float]]:
    if failure := job.routing.failures.get(step):
        yield step, "can_fail", pieces
        yield step, "failing", pieces * failure.chance


def _quality(key: _Key, tally: dict[str, float]) -> StepQuality:
    pieces, passed, reworked, scrapped, to_come = (
        int(tally[name]) for name in ("pieces", "passed", "reworked", "scrapped", "pieces_to_come")
    )
    measured = round(passed / pieces, _DIGITS) if pieces else None
    expected = round(1 - tally["failing"] / (pieces + to_come), _DIGITS)
    scrap = round(tally["expected_scrap"], _DIGITS)
    return StepQuality(*key, pieces, passed, reworked, scrapped, measured, expected, to_come, scrap)
