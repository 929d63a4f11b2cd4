"""Trying a draft against its log. Two things are chosen by replays, and all else is measured."""

from dataclasses import replace

import numpy as np

from twin.discovery.drafting import Choices, Draft
from twin.discovery.findings import Findings
from twin.discovery.settings import DiscoverySettings
from twin.fidelity.comparison import compared
from twin.fidelity.history import Window
from twin.fidelity.replays import Replays, replays_of
from twin.fidelity.result import FLOW_TOLERANCE, LEAST_JOBS, WORK_TOLERANCE, Fidelity, Measure
from twin.scenario import Scenario

_MOST_FACTOR, _MOST_TRIES = 3.0, 2
_NEAR_ENOUGH = 0.04


class Trials:
    """Replays of the `window`'s jobs in the shop `floor`, each made once."""

    def __init__(self, findings: Findings, floor: Scenario, window: Window) -> None:
        self._findings, self._floor, self._window = findings, floor, window
        self._replays: dict[Choices, Replays] = {}
        self.can_tune = len(window.judged) >= LEAST_JOBS
        middle = (window.warm_up + len(window.jobs)) // 2
        self._earlier, self._later = slice(window.warm_up, middle), slice(middle, None)

    def best(self, settings: DiscoverySettings) -> Choices:
        """What the `settings` leave open is chosen to suit the log."""
        choices = Choices(settings.alternatives) if settings.alternatives else self._alternatives()
        if not (settings.waits and self._findings.waits.unexplained.any()):
            return choices
        return self._tuned(choices) if self.can_tune else choices._replace(wait_factor=1)

    def fidelity(self, choices: Choices) -> Fidelity:
        fidelity = compared(
            self._findings.history, self._window, self._replay(choices), self._findings.omissions
        )
        if not choices.wait_factor:
            return fidelity
        tests = {"later_median_flow_time": self._median(choices, self._later)} if self.can_tune else {}
        bare = choices._replace(wait_factor=0)
        tests["median_flow_time_without_waits"] = self._median(bare, slice(self._window.warm_up, None))
        return replace(fidelity, measures=fidelity.measures | tests)

    def _replay(self, choices: Choices) -> Replays:
        if choices not in self._replays:
            scenario = Draft(self._findings, self._floor, choices).scenario(self._window.jobs)
            self._replays[choices] = replays_of(scenario, self._window.replications, self._window.warm_up)
        return self._replays[choices]

    def _median(self, choices: Choices, jobs: slice) -> Measure:
        history = self._findings.history
        logged = np.median(history.flow_times[self._window.jobs[jobs]]) / history.log.axis.unit_length
        return Measure(float(logged), float(np.median(self._replay(choices).flow_times[:, jobs])))

    def _alternatives(self) -> Choices:
        """Jobs keep their stations, unless that makes the twin too slow even without waits.

        A real floor sends a job to the station that is free. Held to the one that was free then, the twin's
        job may queue beside an idle one.
        """

        def flow_error(choices: Choices) -> float:
            return max(0.0, self.fidelity(choices).measures["median_flow_time"].error or 0) / FLOW_TOLERANCE

        def worst_error(choices: Choices) -> float:
            return max(flow_error(choices), self.fidelity(choices).work_error / WORK_TOLERANCE)

        best = Choices("none")
        if self.can_tune and self._findings.has_alternatives:
            for other in (Choices("busy"), Choices("all")):
                if flow_error(best) > 0.6 and worst_error(other) < worst_error(best):
                    best = other
        return best

    def _tuned(self, choices: Choices) -> Choices:
        """With the factor on all waits that gives the earlier half of the jobs their median flow time.

        Waits as measured are too short where a queue hid them, and too long where the twin's own queues, or
        its lack of overlap, add the same time again. The later half is kept for judging the result.
        """

        def miss(factor: float) -> float:
            return self._median(choices._replace(wait_factor=factor), self._earlier).error or 0

        tried = [0.0, 1.0]
        for _ in range(_MOST_TRIES):
            best, second = sorted(tried, key=lambda factor: abs(miss(factor)))[:2]
            slope = (miss(best) - miss(second)) / (best - second)
            if abs(miss(best)) <= _NEAR_ENOUGH or slope <= 0:
                break
            factor = round(min(_MOST_FACTOR, max(0.0, best - miss(best) / slope)), 2)
            tried += [] if factor in tried else [factor]
        # Waits stay as they were measured, unless another factor is clearly better.
        best = min(tried, key=lambda factor: abs(miss(factor)) + _NEAR_ENOUGH * (factor != 1))
        return choices._replace(wait_factor=best)
