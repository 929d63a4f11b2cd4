"""Pulling forward the work whose yield a plan cannot count on, where a job is waiting for such a part.

A lot of one that gives 0.7 counts for nothing, yet it supplies a short job seven times in ten. So the search
is given a due date for that operation: when the waiting job needs the part.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from optimizer import Job, Station
from twin.planning.extension import Extension
from twin.planning.translation import Translation
from twin.scenario.fields import WEIGHT_SCALE
from twin.state import JobState

# A part is wanted this many times the job's remaining work before its due date, for the job will also queue.
LEAD = 2.0
# Only this share of an expected yield is relied on, so that enough is pulled for a day with bad luck too.
TRUST = 0.7
# The soonest operations only: later ones are pulled by a later plan.
MOST_PULLED = 40
# Weights are whole, so all are multiplied by this to make room for chances.
_WEIGHT_STEPS = 10
_NEGLIGIBLE = 1e-6


class Hope(NamedTuple):
    """The expected yield of a part beyond what is counted on.

    Attributes:
        operation: None for frozen work.
        is_alone: None of its yield is counted on. Otherwise planned jobs pull it forward by themselves.
    """

    at: int
    amount: float
    operation: int | None
    is_alone: bool


class Want(NamedTuple):
    """An amount of a part that a job could use at `at`, but is sure of only at `sure_at`."""

    at: int
    amount: int
    sure_at: float
    weight: float


def pull_returns(extension: Extension, translation: Translation) -> None:
    """Add a placeholder job behind each operation whose uncounted yield is wanted."""
    dues: dict[int, int] = {}
    weights: defaultdict[int, float] = defaultdict(float)
    hopes = _hopes(translation)
    for part, wants in _wants(translation, hopes).items():
        for operation, want, amount in _matches(hopes[part], wants):
            dues[operation] = min(dues.get(operation, want.at), want.at)
            weights[operation] += want.weight * amount / want.amount
    if dues:
        extension.jobs[:] = (job._replace(weight=job.weight * _WEIGHT_STEPS) for job in extension.jobs)
    for operation in sorted(dues, key=dues.__getitem__)[:MOST_PULLED]:
        weight = max(1, round(weights[operation] * _WEIGHT_STEPS))
        extension.jobs.append(Job(translation.now, dues[operation], weight))
        extension.stations.append(Station(np.zeros((1, 1), np.int32)))
        extension.add_placeholder(len(extension.jobs) - 1, {len(extension.stations) - 1: 0}, operation)


def _matches(hopes: list[Hope], wants: list[Want]) -> Iterator[tuple[int, Want, float]]:
    """The soonest hopes go to the most urgent wants that they could serve sooner than the sure supply."""
    lacking = [float(want.amount) for want in wants]
    for hope in sorted(hopes, key=lambda each: each.at):
        left = TRUST * hope.amount
        for place, want in enumerate(wants):
            may_serve = hope.at < want.sure_at and (hope.is_alone or want.sure_at == inf)
            if may_serve and (amount := min(left, lacking[place])) > _NEGLIGIBLE:
                left, lacking[place] = left - amount, lacking[place] - amount
                if hope.operation is not None:
                    yield hope.operation, want, amount


def _hopes(translation: Translation) -> dict[str, list[Hope]]:
    hopes: defaultdict[str, list[Hope]] = defaultdict(list)
    for key in (*translation.frozen, *translation.keys) if translation.state.shop.parts else ():
        job, step = translation.state.jobs[key[0]], key[1]
        if step in job.routing.steps and (gives := job.routing.steps[step].gives):
            passing, counted = job.pieces_to_give(step) * job.surviving(step), job.gives(step)
            for part, each in gives.items():
                if (amount := passing * each - counted.get(part, 0)) > _NEGLIGIBLE:
                    at = _soonest_end(translation, job, step)
                    hopes[part].append(Hope(at, amount, translation.index.get(key), part not in counted))
    return hopes


def _wants(translation: Translation, hopes: dict[str, list[Hope]]) -> dict[str, list[Want]]:
    """By part that is hoped for, the most urgent first."""
    if not hopes:
        return {}
    state = translation.state
    wants: defaultdict[str, list[Want]] = defaultdict(list)
    needs: defaultdict[str, list[Want]] = defaultdict(list)
    for name, step in translation.keys:
        job = state.jobs[name]
        for part in (uses := job.uses(step)).keys() & hopes.keys():
            needs[part].append(_want(translation, job, [step, *job.routing.descendants(step)], uses[part]))
    for part, listed in needs.items():
        wants[part] += _kept_waiting(sorted(listed), _sure_supply(translation, part))
    hopeless = {each.job for each in translation.short if each.part not in hopes}
    for each in translation.short:
        if each.job not in hopeless and not each.behind:
            job = state.jobs[each.job]
            wants[each.part].append(_want(translation, job, job.to_do(), each.quantity))
    return {part: sorted(wants[part], key=lambda want: (not want.weight, want.at)) for part in sorted(wants)}


def _want(translation: Translation, job: JobState, steps: list[str], amount: int) -> Want:
    """Of a part that these steps wait for. Without a due date the job has no weight, and only breaks ties."""
    soonest = max(translation.now, job.release)
    if job.due is None:
        return Want(soonest, amount, inf, 0)
    at = job.due - round(LEAD * sum(job.least_time(step) for step in steps))
    return Want(max(soonest, at), amount, inf, job.spec.weight * WEIGHT_SCALE / translation.weight_step)


def _kept_waiting(needs: list[Want], supply: list[tuple[int, float]]) -> Iterator[Want]:
    """Those needs that the sure supply meets too late, if it goes to them in order."""
    balance, sure_at, arrivals = 0.0, 0, iter(supply)
    for need in needs:
        balance -= need.amount
        while balance < 0 and (arrival := next(arrivals, None)):
            sure_at, balance = arrival[0], balance + arrival[1]
        if sure_at > need.at:
            yield need._replace(sure_at=sure_at)


def _sure_supply(translation: Translation, part: str) -> list[tuple[int, float]]:
    """In order, when how much can be had at the soonest."""
    books, jobs = translation.parts.books[part], translation.state.jobs
    supply: list[tuple[int, float]] = [(translation.now, books.stock), *books.deliveries]
    supply += [(books.buyable_from, inf)] if books.buyable_from is not None else []
    for (name, step), amounts in translation.parts.gives.items():
        if part in amounts:
            supply.append((_soonest_end(translation, jobs[name], step), amounts[part]))
    return sorted(supply)


def _soonest_end(translation: Translation, job: JobState, step: str) -> int:
    if frozen := translation.frozen.get((job.id, step)):
        return frozen.completion
    steps = [step, *(before for before in job.routing.ancestors(step) if before not in job.visits)]
    return max(translation.now, job.release, job.free_at) + sum(job.least_time(each) for each in steps)
