"""Trying a draft against its log. Its `Choices` are made by replays, and all else is measured."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from twin.discovery.drafting import Choices, Draft
from twin.discovery.findings import Findings
from twin.discovery.people import with_people, without_need
from twin.discovery.settings import DiscoverySettings
from twin.fidelity.comparison import compared
from twin.fidelity.history import Window
from twin.fidelity.people import omissions_of_people
from twin.fidelity.replays import POLICY, Replays, replays_of
from twin.fidelity.result import FLOW_TOLERANCE, LEAST_JOBS, WORK_TOLERANCE, Fidelity, Measure
from twin.logs.arrays import Floats
from twin.scenario import Scenario

_MOST_FACTOR, _MOST_TRIES = 3.0, 2
_NEAR_ENOUGH = 0.04
# As a share of the tolerance.
_TOO_SLOW = 0.6
# Likewise: by so much a twin must be better without its people, for chance not to explain it.
_CLEARLY_BETTER = 0.25


def _usual(flow_times: Floats) -> float:
    """The mean of the middle half. The median itself jumps by whole nights and weekends."""
    return float(np.quantile(flow_times, np.linspace(0.25, 0.75, 21)).mean())


def _other_rules(findings: Findings, settings: DiscoverySettings) -> list[str]:
    has_due_dates = np.isfinite(findings.history.log.orders.due).any()
    return [] if settings.policy else ["edd", "spt"] if has_due_dates else ["spt"]


class Trials:
    """Replays of the `window`'s jobs in the shop `floor`, each made once."""

    def __init__(self, findings: Findings, floor: Scenario, window: Window) -> None:
        self._findings, self._floor, self._window = findings, floor, window
        self._omissions = [*findings.omissions, *omissions_of_people(findings.history, floor)]
        self._replays: dict[Choices, Replays] = {}
        self._logged = findings.history.flow_times[window.jobs] / findings.history.log.axis.unit_length
        self.can_tune = len(window.judged) >= LEAST_JOBS
        middle = (window.warm_up + len(window.jobs)) // 2
        self._earlier, self._later = slice(window.warm_up, middle), slice(middle, None)

    def best(self, settings: DiscoverySettings) -> Choices:
        """What the `settings` leave open is chosen to suit the log."""
        choices = self._quick_enough(settings)
        if not (settings.waits and self._findings.waits.unexplained.any()):
            return choices
        return self._tuned(choices) if self.can_tune else choices._replace(wait_factor=1)

    def fidelity(self, choices: Choices) -> Fidelity:
        fidelity = compared(self._findings.history, self._window, self._replay(choices), self._omissions)
        if not choices.wait_factor:
            return fidelity
        tests = {"later_median_flow_time": self._median(choices, self._later)} if self.can_tune else {}
        bare = choices._replace(wait_factor=0)
        tests["median_flow_time_without_waits"] = self._median(bare, slice(self._window.warm_up, None))
        return replace(fidelity, measures=fidelity.measures | tests)

    def _replay(self, choices: Choices) -> Replays:
        if choices not in self._replays:
            scenario = Draft(self._findings, self._floor, choices).scenario(self._window.jobs)
            self._replays[choices] = replays_of(
                scenario, choices.policy, self._window.replications, self._window.warm_up
            )
        return self._replays[choices]

    def _median(self, choices: Choices, jobs: slice) -> Measure:
        sides = self._logged[jobs], self._replay(choices).flow_times[:, jobs]
        return Measure(*(float(np.median(side)) for side in sides))

    def _quick_enough(self, settings: DiscoverySettings) -> Choices:
        """Jobs keep their stations and go first come, first served, unless the twin is then too slow.

        A real floor sends a job to the station that is free. Held to the one that was free then, the twin's
        job may queue beside an idle one. And a floor that prefers urgent or short work has a lower median.
        """

        def flow_error(choices: Choices) -> float:
            return max(0.0, self.fidelity(choices).measures["median_flow_time"].error or 0) / FLOW_TOLERANCE

        def worst_error(choices: Choices) -> float:
            return max(flow_error(choices), self.fidelity(choices).work_error / WORK_TOLERANCE)

        best = Choices(settings.alternatives or "none", settings.policy or POLICY)
        changes: list[dict[str, Any]] = []
        if self._findings.has_alternatives and not settings.alternatives:
            changes += [{"alternatives": "busy"}, {"alternatives": "all"}]
        changes += [{"policy": rule} for rule in _other_rules(self._findings, settings)]
        for change in changes if self.can_tune else ():
            if flow_error(best) > _TOO_SLOW and worst_error(other := best._replace(**change)) < worst_error(
                best
            ):
                best = other
        return best

    def _tuned(self, choices: Choices) -> Choices:
        """With the factor on all waits that gives the earlier half of the jobs their usual flow time.

        Waits as measured are too short where a queue hid them, and too long where the twin's own queues, or
        its lack of overlap, add the same time again. The later half is kept for judging the result.
        """

        def miss(factor: float) -> float:
            replayed = self._replay(choices._replace(wait_factor=factor)).flow_times[:, self._earlier]
            return Measure(_usual(self._logged[self._earlier]), _usual(replayed)).error or 0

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


class Outcome(NamedTuple):
    """The twin that the trials chose. `with_people` is the comparison of one that lost for having them."""

    floor: Scenario
    choices: Choices
    fidelity: Fidelity
    is_tuned: bool
    with_people: Fidelity | None = None


def best_twin(findings: Findings, floor: Scenario, window: Window, settings: DiscoverySettings) -> Outcome:
    """Work waits for the log's people, unless the twin then misses a target and does better without."""

    def tried(floor: Scenario, policy: str | None = settings.policy) -> Outcome:
        trials = Trials(findings, floor, window)
        choices = trials.best(settings.model_copy(update={"policy": policy}))
        return Outcome(floor, choices, trials.fidelity(choices), trials.can_tune)

    staffed = floor if settings.operators is False else with_people(floor, findings.history.log)
    if not staffed.operators or all(station.attended == "none" for station in staffed.stations):
        return tried(floor)._replace(floor=staffed)
    first = tried(staffed)
    if settings.operators or not first.fidelity.misses:
        return first
    second = tried(floor)
    is_closer = _flow_error(first.fidelity) > max(1, _flow_error(second.fidelity) + _CLEARLY_BETTER)
    if second.fidelity.misses and not is_closer:
        return first
    # The miss may be the rule's, and not the people's.
    for rule in _other_rules(findings, settings) if first.is_tuned else ():
        if rule != first.choices.policy and not (other := tried(staffed, rule)).fidelity.misses:
            return other
    return second._replace(floor=without_need(staffed), with_people=first.fidelity)


def _flow_error(fidelity: Fidelity) -> float:
    """The worse of the medians that are judged, either way, as a share of the tolerance."""
    judged = fidelity.measures.keys() & {"median_flow_time", "later_median_flow_time"}
    return max(abs(fidelity.measures[name].error or 0) for name in judged) / FLOW_TOLERANCE
