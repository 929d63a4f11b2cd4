"""Choosing a plan from the front by how it fares on a noisy floor."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optimizer.front import choose
from twin.analysis.replication.estimates import Interval, Tally
from twin.analysis.replication.runner import runner_for
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.replication.study import Study
from twin.analysis.replication.trial import Trial
from twin.model.plans import Plan
from twin.model.shop import Shop
from twin.planning import Proposal
from twin.scenario import Scenario
from twin.state import State, opening_state
from twin.validation import check_plan

# Neighbours on a long front differ by less than the noise, so only so many are tried.
MOST_TRIED = 20


class Simulated(NamedTuple):
    """How one plan fares on the simulated floor. `plan` is its index in the front."""

    plan: int
    makespan: Interval
    total_tardiness: Interval
    on_time_share: Interval

    def dump(self) -> dict[str, Any]:
        return {name: value._asdict() if name != "plan" else value for name, value in self._asdict().items()}


class Choice(NamedTuple):
    """The `proposal` with its new choice."""

    proposal: Proposal
    simulated: tuple[Simulated, ...]


def choose_by_simulation(
    source: Scenario | Snapshot, proposal: Proposal, preference: float = 0.5, **study: Any
) -> Choice:
    """Hold each plan's order through the same noise and random failures, and choose by the means.

    A scenario's events are left out, as they are from the plans. Takes `Study`'s fields.
    """
    how = Study(**study)
    snapshot = how.snapshot(
        source if isinstance(source, Snapshot) else Snapshot.at(opening_state(Shop(source)), 0)
    )
    spread = np.linspace(0, len(proposal.front) - 1, MOST_TRIED - 1).round().astype(int).tolist()
    tried = sorted({proposal.chosen, *spread})
    state = snapshot.known_state()
    trials = [_holding(proposal.front[index], snapshot, state, how) for index in tried]
    basis, tallies = how.basis(snapshot, ["hold"]), [Tally(3) for _ in trials]
    with runner_for(trials, how, basis) as runner:
        for outcomes in runner.replicate(trials):
            for tally, outcome in zip(tallies, outcomes, strict=True):
                figures = outcome.figures
                tally.add(np.array([figures.makespan, figures.total_tardiness, figures.on_time_share]))
    simulated = tuple(map(_simulated, tried, tallies))
    means = [(each.makespan.mean, each.total_tardiness.mean) for each in simulated]
    return Choice(replace(proposal, chosen=tried[choose(means, "both", preference)]), simulated)


def _holding(plan: Plan, snapshot: Snapshot, state: State, how: Study) -> Trial:
    """A plan that events have overtaken keeps its order, and gets the new work behind it."""
    trial = Trial(replace(snapshot, plan=plan), "hold", how.settings)
    return trial.planned() if check_plan(state, plan) else trial


def _simulated(index: int, tally: Tally) -> Simulated:
    makespan, tardiness, on_time = tally.intervals()
    return Simulated(index, makespan.within(), tardiness.within(), on_time.within(0, 1))
