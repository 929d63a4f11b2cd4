"""All the paper's experiments, run again."""

import os
import platform
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from optimizer import Budget
from optimizer.research.generator import TABLE_4, TABLE_5, Shape
from twin.files import load_bundled
from twin.planning import PlanSettings
from twin.research.comparison import AlgorithmRun, Comparison, ProgressReport, compare, run_once
from twin.research.instances import generated, with_drawn_setups
from twin.research.table7 import LONGEST_SETUP, SHORTEST_SETUP, TABLE_7, least_tardiness
from twin.research.tuning import Tuning, tune
from twin.scenario import Scenario

DEFAULT, PUBLISHED = "movdo", "movdo-published"
RIVALS = ("nsga2", "moaco", "mocs")
EXACT = ("epsilon", "cpsat")
SMALL_JOBS = 6


class Design(NamedTuple):
    """Which instances are run, how often, and for how many seconds."""

    examples: Sequence[Shape] = TABLE_4
    exact_seconds: float = 8
    example_seconds: float = 1
    shapes: Sequence[Shape] = TABLE_5
    small_seconds: float = 0.2
    large_seconds: float = 0.5
    repeats: int = 5
    draws: int = 10
    case_seconds: float = 3
    published_case_seconds: float = 1
    tuning_seconds: float = 0.15
    tuning_repeats: int = 3

    def seconds_for(self, shape: Shape) -> float:
        return self.small_seconds if shape.jobs <= SMALL_JOBS else self.large_seconds

    @property
    def tuning_shapes(self) -> list[Shape]:
        """The first of each size."""
        return [
            next(same) for _, same in groupby(self.shapes, key=lambda shape: (shape.jobs, shape.stations))
        ]


FULL = Design()
QUICK = Design(TABLE_4[:2], 2, 0.05, TABLE_5[:14:4], 0.02, 0.02, 2, 2, 0.05, 0.02, 0.005, 1)


class Case(NamedTuple):
    """A run of each algorithm for each draw of the setups. `least_tardiness` holds for any draw."""

    name: str
    least_tardiness: int
    default: list[AlgorithmRun]
    published: list[AlgorithmRun]


class Conditions(NamedTuple):
    """`core_share` is processor time over elapsed time: under 1, the run had to share its core."""

    machine: str
    minutes: float
    core_share: float


@dataclass(frozen=True)
class Reproduction:
    """The results of all the experiments."""

    design: Design
    seed: int
    examples: Comparison
    shapes: Comparison
    cases: list[Case]
    tuning: Tuning
    conditions: Conditions

    def dump(self) -> dict[str, Any]:
        return {
            "examples": [run._asdict() for run in self.examples.runs],
            "shapes": self.shapes.dump(),
            "cases": [run._asdict() for case in self.cases for run in (*case.default, *case.published)],
            "tuning": self.tuning.dump(),
            "conditions": self.conditions._asdict(),
        }


def run_study(
    design: Design = FULL, seed: int = 0, progress: ProgressReport = lambda done, total: None
) -> Reproduction:
    """Every run has one thread, so that the study takes one core."""
    began, began_processor = time.perf_counter(), time.process_time()
    steps = len(design.examples) + len(design.shapes) + len(TABLE_7) * design.draws + 1
    done = iter(range(1, steps + 1))

    def step() -> None:
        progress(next(done), steps)

    examples: list[AlgorithmRun] = []
    for shape in design.examples:
        examples += _example_runs(design, shape, seed)
        step()
    shapes: list[AlgorithmRun] = []
    for shape in design.shapes:
        entrants = (DEFAULT, PUBLISHED, *RIVALS)
        shapes += compare(
            [generated(shape, seed)], entrants, design.seconds_for(shape), design.repeats, seed
        ).runs
        step()
    cases = [_case(design, name, seed, step) for name in TABLE_7]
    tuned_on = [generated(shape, seed) for shape in design.tuning_shapes]
    tuning = tune(tuned_on, Budget(design.tuning_seconds), design.tuning_repeats, seed)
    step()
    elapsed = time.perf_counter() - began
    conditions = Conditions(_machine(), elapsed / 60, (time.process_time() - began_processor) / elapsed)
    return Reproduction(
        design, seed, Comparison(tuple(examples)), Comparison(tuple(shapes)), cases, tuning, conditions
    )


def _example_runs(design: Design, shape: Shape, seed: int) -> list[AlgorithmRun]:
    scenario = generated(shape, seed, "cumulative")
    budgets = dict.fromkeys(EXACT, design.exact_seconds) | dict.fromkeys(
        (PUBLISHED, DEFAULT), design.example_seconds
    )
    return [_run(scenario, algorithm, seconds, seed) for algorithm, seconds in budgets.items()]


def _case(design: Design, name: str, seed: int, step: Callable[[], None]) -> Case:
    """The first draw is the bundled scenario's own."""
    bundled = load_bundled(name).model_copy(update={"setup_rule": "cumulative"})
    case = Case(name, least_tardiness(bundled), [], [])
    for draw in range(design.draws):
        scenario = with_drawn_setups(bundled, seed + draw, SHORTEST_SETUP, LONGEST_SETUP) if draw else bundled
        case.default.append(_run(scenario, DEFAULT, design.case_seconds, seed))
        case.published.append(_run(scenario, PUBLISHED, design.published_case_seconds, seed))
        step()
    return case


def _run(scenario: Scenario, algorithm: str, seconds: float, seed: int) -> AlgorithmRun:
    return run_once(scenario, PlanSettings(seconds, seed=seed, algorithm=algorithm, threads=1))


def _machine() -> str:
    system = f"{platform.system()} {platform.machine()}"
    return f"{system}, {os.cpu_count()} cores, Python {platform.python_version()}"
