"""How each product's steps fail, where their rework goes, and what they give."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from twin.calibration.shares import Share, to_three_figures
from twin.discovery.routings import Routings
from twin.discovery.times import Modes
from twin.limits import MAX_AMOUNT, MAX_PARTS_PER_STEP, MAX_STEPS
from twin.logs import Operations
from twin.logs.arrays import Floats, Ints, members, sums
from twin.logs.rework import rework_in
from twin.scenario.failure import Failure, endless_loop

# Rework is a usual step done again if it takes that step's time, to within this share.
_ALIKE = 0.25


class Failing(NamedTuple):
    """`rework` indexes the found steps. It is empty where the log books none."""

    chance: Share
    scrap: Share
    rework: tuple[int, ...]

    @property
    def figures(self) -> tuple[float, float]:
        """The chance and the share of scrap. That all pieces seen went to rework does not make it certain."""
        is_endless = self.chance.mean == 1 and not self.scrap.hits
        chance = self.chance.hits / (self.chance.pieces + is_endless)
        return to_three_figures(chance), to_three_figures(self.scrap.mean)


class Yield(NamedTuple):
    """A piece gives the `share` of at `most` so many."""

    share: Share
    most: int

    @property
    def amount(self) -> float:
        return to_three_figures(self.share.mean * self.most)


class Rates(NamedTuple):
    """By found step, and then by the log's part. `optional` is by article: the steps of rework alone."""

    failing: dict[int, Failing]
    yields: dict[int, dict[int, Yield]]
    optional: dict[int, list[int]]


def rates_in(operations: Operations, routings: Routings, pieces: Floats, modes: Modes) -> Rates:
    """`pieces` go by operation."""
    is_rework = np.array([step.visit == 0 for step in routings.steps])[routings.of_operation]
    rework = rework_in(operations, is_rework)
    steps = _with_repeats_as_usual(operations, routings, pieces, modes)
    scrapped = np.nan_to_num(operations.rejected)
    failed = np.minimum(pieces, scrapped + np.nan_to_num(rework.sent))
    routes: defaultdict[int, Counter[tuple[int, ...]]] = defaultdict(Counter)
    for source, route in rework.routes.items():
        routes[int(steps[source])][tuple(steps[route].tolist())] += 1
    failing = {}
    at = np.flatnonzero(~operations.is_damaged & (sums(steps, failed * ~operations.is_damaged) > 0)[steps])
    for own in (at[each] for each in members(steps[at])):
        step = int(steps[own[0]])
        commonest = routes[step].most_common(1)[0][0][:MAX_STEPS] if step in routes else ()
        failing[step] = Failing(
            Share.of(failed[own], pieces[own]), Share.of(scrapped[own], failed[own]), commonest
        )
    optional = {article: _optional(usual, failing) for article, usual in routings.usual.items()}
    kept = {step for article, usual in routings.usual.items() for step in (*usual, *optional[article])}
    yields = _yields(operations, np.where(is_rework, -1, steps), pieces - failed)
    return Rates(
        {step: each for step, each in failing.items() if step in kept},
        {step: each for step, each in yields.items() if step in kept},
        optional,
    )


def _repeated_steps(routings: Routings) -> Ints:
    """By found step of rework, its product's one usual step of that trade. Otherwise the step itself."""
    usual: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for step in (step for steps in routings.usual.values() for step in steps):
        usual[routings.steps[step][:2]].append(step)
    namesakes = ([] if step.visit else usual[step[:2]] for step in routings.steps)
    return np.array([own[0] if len(own) == 1 else at for at, own in enumerate(namesakes)])


def _with_repeats_as_usual(operations: Operations, routings: Routings, pieces: Floats, modes: Modes) -> Ints:
    """Each operation's step. Rework that takes as long as the usual step of its trade is that step again."""
    own, count = routings.of_operation, len(routings.steps)
    repeated, samples = _repeated_steps(routings), sums(modes.step, modes.samples, count)
    fixed, per_piece = (
        (sums(modes.step, each * modes.samples, count) / np.maximum(1, samples))[repeated[own]]
        for each in (modes.fixed, modes.per_piece)
    )
    worked, usual = sums(own, operations.work, count), sums(own, fixed + pieces * per_piece, count)
    steps: Ints = np.where(np.abs(worked - usual) <= _ALIKE * usual, repeated, np.arange(count))[own]
    return steps


def _optional(usual: list[int], failing: dict[int, Failing]) -> list[int]:
    """The steps that only the rework of these reaches. Failures that would never end leave `failing`."""
    while True:
        reached = list(usual)
        for step in reached:
            reached += (
                [each for each in dict.fromkeys(failing[step].rework) if each not in reached]
                if step in failing
                else []
            )
        stated = {step: failing[step] for step in reached if step in failing}
        loop = (
            endless_loop({str(step): _failure(step, each) for step, each in stated.items()}) if stated else []
        )
        if not loop and len(reached) <= MAX_STEPS:
            return reached[len(usual) :]
        del failing[int(loop[-1]) if loop else list(stated)[-1]]


def _failure(step: int, failing: Failing) -> Failure:
    chance, scrap = failing.figures
    return Failure(chance, tuple(map(str, failing.rework or (step,))), scrap)


def _yields(operations: Operations, steps: Ints, passed: Floats) -> dict[int, dict[int, Yield]]:
    def of_step(own: Ints) -> Iterator[tuple[int, Yield]]:
        for part in np.flatnonzero(operations.gave[own].any(axis=0)).tolist()[:MAX_PARTS_PER_STEP]:
            gave = operations.gave[own, part]
            most = int(min(MAX_AMOUNT, np.ceil((gave / passed[own]).max())))
            yield part, Yield(Share.of(gave, most * passed[own]), most)

    is_stated = ~np.isnan(operations.gave).any(axis=1) & bool(operations.gave.shape[1])
    at = np.flatnonzero(is_stated & (steps >= 0) & (passed > 0) & ~operations.is_damaged)
    found = {int(steps[at[each[0]]]): dict(of_step(at[each])) for each in members(steps[at])}
    return {step: parts for step, parts in found.items() if parts}
