"""Algorithms side by side: the same scenarios, seeds and budget, and every plan validated."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median
from typing import Any, NamedTuple

from optimizer.research.metrics import Metrics, Point, Scale
from optimizer.research.ranking import Ranking, rank
from twin.errors import Fault, InputError, raise_any
from twin.model.shop import Shop
from twin.planning import PlanSettings, Proposal, replan
from twin.planning.settings import MAX_SEED
from twin.scenario import Scenario
from twin.state import opening_state

ProgressReport = Callable[[float, float], None]

METRICS = (*Metrics._fields, "seconds")
MORE_IS_BETTER = frozenset({"nps", "dm", "hypervolume"})

# Fewer blocks than this can seldom show a difference, so with fewer scenarios each repeat is a block.
ENOUGH_BLOCKS = 10


class AlgorithmRun(NamedTuple):
    """One algorithm on one scenario. `gap` is the share of the least makespan that its bound leaves open."""

    scenario: str
    algorithm: str
    seed: int
    front: tuple[Point, ...]
    seconds: float
    is_proven: bool
    gap: float


def points_of(proposal: Proposal) -> tuple[Point, ...]:
    return tuple((plan.makespan, plan.total_tardiness) for plan in proposal.front)


def run_once(scenario: Scenario, settings: PlanSettings) -> AlgorithmRun:
    try:
        proposal = replan(opening_state(Shop(scenario)), None, settings=settings)
    except InputError as error:
        raise InputError(Fault(scenario.name, fault.cause) for fault in error.faults) from None
    outcome = points_of(proposal), proposal.seconds, proposal.status == "optimal", proposal.gaps()["makespan"]
    return AlgorithmRun(scenario.name, settings.algorithm, settings.seed, *outcome)


def seeds(first: int, repeats: int) -> list[int]:
    return [(first + repeat) % (MAX_SEED + 1) for repeat in range(repeats)]


@dataclass(frozen=True)
class Comparison:
    """Runs of several algorithms. Each scenario has its own scale, which spans all the runs on it."""

    runs: tuple[AlgorithmRun, ...]

    @cached_property
    def scenarios(self) -> list[str]:
        return list(dict.fromkeys(run.scenario for run in self.runs))

    @cached_property
    def algorithms(self) -> list[str]:
        return list(dict.fromkeys(run.algorithm for run in self.runs))

    @cached_property
    def metrics(self) -> dict[AlgorithmRun, dict[str, float | None]]:
        scales = {
            name: Scale.over(run.front for run in self.runs if run.scenario == name)
            for name in self.scenarios
        }
        return {
            run: {**scales[run.scenario].measure(run.front)._asdict(), "seconds": run.seconds}
            for run in self.runs
        }

    def among(self, algorithms: Iterable[str]) -> "Comparison":
        kept = set(algorithms)
        return Comparison(tuple(run for run in self.runs if run.algorithm in kept))

    def runs_of(self, scenario: str, algorithm: str) -> list[AlgorithmRun]:
        return [run for run in self.runs if (run.scenario, run.algorithm) == (scenario, algorithm)]

    def values(self, scenario: str, algorithm: str, metric: str) -> list[float]:
        measured = (self.metrics[run][metric] for run in self.runs_of(scenario, algorithm))
        return [value for value in measured if value is not None]

    def median(self, scenario: str, algorithm: str, metric: str) -> float | None:
        values = self.values(scenario, algorithm, metric)
        return median(values) if values else None

    def typical_run(self, scenario: str, algorithm: str) -> AlgorithmRun:
        """The run of median hypervolume."""
        runs = sorted(
            self.runs_of(scenario, algorithm), key=lambda run: self.metrics[run]["hypervolume"] or 0
        )
        return runs[(len(runs) - 1) // 2]

    def leaders(self, scenario: str) -> list[str]:
        """The algorithms that share the highest median hypervolume."""
        medians = {
            name: round(median(self.values(scenario, name, "hypervolume")), 9) for name in self.algorithms
        }
        return [name for name, value in medians.items() if value == max(medians.values())]

    def ranking(self, metric: str = "hypervolume") -> Ranking:
        """For any metric but `sm`, which a front of one point lacks."""
        sign = 1 if metric in MORE_IS_BETTER else -1
        return rank(
            {name: [sign * value for value in self._blocks(name, metric)] for name in self.algorithms}
        )

    def dump(self) -> dict[str, Any]:
        ranking = self.ranking()
        return {
            "runs": [{**run._asdict(), **self.metrics[run]} for run in self.runs],
            "medians": [
                {
                    "scenario": scenario,
                    "algorithm": name,
                    **{m: self.median(scenario, name, m) for m in METRICS},
                }
                for scenario in self.scenarios
                for name in self.algorithms
            ],
            "ranking": {**ranking._asdict(), "duels": [duel._asdict() for duel in ranking.duels]},
        }

    def _blocks(self, algorithm: str, metric: str) -> list[float]:
        by_scenario = [self.values(scenario, algorithm, metric) for scenario in self.scenarios]
        if len(by_scenario) >= ENOUGH_BLOCKS:
            return [median(values) for values in by_scenario]
        return [value for values in by_scenario for value in values]


def compare(
    scenarios: Sequence[Scenario],
    algorithms: Sequence[str],
    seconds: float,
    repeats: int = 5,
    seed: int = 0,
    threads: int = 1,
    progress: ProgressReport = lambda done, total: None,
) -> Comparison:
    """The algorithms take turns, so that a machine that slows down does so for all of them."""
    entries = [PlanSettings(seconds, algorithm=name, threads=threads) for name in dict.fromkeys(algorithms)]
    scenarios = named_apart(scenarios)
    _refuse_at_once(scenarios, entries)
    turns = [
        (scenario, replace(entry, seed=each))
        for scenario in scenarios
        for each in seeds(seed, repeats)
        for entry in entries
    ]
    runs = []
    for scenario, settings in turns:
        runs.append(run_once(scenario, settings))
        progress(len(runs), len(turns))
    return Comparison(tuple(runs))


def named_apart(scenarios: Sequence[Scenario]) -> list[Scenario]:
    """Results are kept by name, so scenarios that share one get their place in the list added to it."""
    names = Counter(scenario.name for scenario in scenarios)
    return [
        scenario
        if names[scenario.name] == 1
        else scenario.model_copy(update={"name": f"{scenario.name} (#{place})"})
        for place, scenario in enumerate(scenarios, start=1)
    ]


def _refuse_at_once(scenarios: Sequence[Scenario], entries: Sequence[PlanSettings]) -> None:
    """A run with no time finds a lacking feature now, and not after an hour of other runs."""
    faults: list[Fault] = []
    for scenario in scenarios:
        for entry in entries:
            try:
                run_once(scenario, replace(entry, time_limit=0))
            except InputError as error:
                faults += error.faults
    raise_any(dict.fromkeys(faults))
