"""The Taguchi experiment of the paper's section 4.4, on any static scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import mean
from typing import Any, NamedTuple

from optimizer import Budget
from optimizer.published import movdo
from optimizer.research import taguchi
from optimizer.research.metrics import Point, Scale
from twin.planning import InvalidPlanError
from twin.planning.translation import Translation
from twin.research.comparison import ProgressReport, seeds
from twin.research.static import refusals_explained, translate
from twin.scenario import Scenario
from twin.validation import check_plan


class TaguchiRow(NamedTuple):
    """One row of the L9 array, with its mean distance from the ideal point and its S/N ratio in decibels."""

    parameters: dict[str, int]
    mid: float
    signal_to_noise: float


@dataclass(frozen=True)
class Tuning:
    trials: tuple[TaguchiRow, ...]

    @property
    def effects(self) -> dict[str, list[float]]:
        return taguchi.main_effects([trial.signal_to_noise for trial in self.trials])

    @property
    def best(self) -> dict[str, int]:
        return taguchi.best_levels(self.effects)

    def dump(self) -> dict[str, Any]:
        trials = [trial._asdict() for trial in self.trials]
        return {"trials": trials, "levels": taguchi.LEVELS, "effects": self.effects, "best": self.best}


def tune(
    scenarios: Sequence[Scenario],
    budget: Budget,
    repeats: int = 3,
    seed: int = 0,
    progress: ProgressReport = lambda done, total: None,
) -> Tuning:
    """All nine trials meet the same seeds, and are measured on one scale for each scenario."""
    trials = taguchi.trials()
    distances: list[list[float]] = [[] for _ in trials]
    for number, scenario in enumerate(scenarios):
        translation, fronts = translate(scenario, "tuning"), []
        for row, parameters in enumerate(trials):
            vibration = movdo.Vibration(**parameters)
            with refusals_explained(scenario):
                fronts.append([_front(translation, vibration, budget, each) for each in seeds(seed, repeats)])
            progress(number * len(trials) + row + 1, len(scenarios) * len(trials))
        scale = Scale.over(front for repeated in fronts for front in repeated)
        for measured, repeated in zip(distances, fronts, strict=True):
            measured += [scale.measure(front).mid for front in repeated]
    rows = zip(trials, distances, strict=True)
    return Tuning(
        tuple(TaguchiRow(parameters, mean(mids), taguchi.signal_to_noise(mids)) for parameters, mids in rows)
    )


def _front(translation: Translation, vibration: movdo.Vibration, budget: Budget, seed: int) -> list[Point]:
    result = movdo.solve(replace(translation.problem(0), budget=budget, seed=seed), vibration=vibration)
    plans = [translation.plan(schedule, history=True) for schedule in result.front]
    for plan in plans:
        if violations := check_plan(translation.state, plan):
            raise InvalidPlanError(f"the optimizer's plan was refused: {violations[0].message}")
    return [(plan.makespan, plan.total_tardiness) for plan in plans]
