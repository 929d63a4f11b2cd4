"""The reports of a run, a plan, their parts, and a what-if."""

from collections.abc import Mapping
from typing import Any

from api.reports.document import document, drawing
from twin.analysis.parts.flow import PartFlow
from twin.analysis.parts.review import PartsReview, review
from twin.live.board import board_of, timebase_of
from twin.live.forecast import forecast
from twin.live.variance import as_planned, variance_of
from twin.model.shop import Shop
from twin.planning import Proposal
from twin.runs import Run
from twin.scenario import Scenario
from twin.state import opening_state


def run_report(run: Run, run_id: str | None = None) -> str:
    """What happened, on a Gantt chart, and how it compares with what was planned."""
    data = {
        "board": board_of(run.state, run.events, run.makespan, None),
        "variance": {**variance_of(run.state, run.plans).dump(), "planned": as_planned(run.state, run.plans)},
        "reschedules": run.reschedules,
        "violations": [violation.message for violation in run.violations],
        "short_tardiness": run.short_tardiness,
        "parts": _parts(PartFlow.of_run(run)),
    }
    subtitle = f"{f'Run {run_id}' if run_id else 'A run'}, simulated under {run.policy} with seed {run.seed}"
    return document(run.scenario.name, subtitle, [drawing("run", data)])


def plan_report(scenario: Scenario, proposal: Proposal) -> str:
    """The plans of a front, each on a Gantt chart."""
    longest = max(proposal.front, key=lambda plan: plan.makespan)
    state = opening_state(Shop(scenario))
    forecasts = [forecast(state, plan, 0) for plan in proposal.front]
    parts = [_parts(PartFlow(state, 0, plan=plan)) for plan in proposal.front]
    data = {
        "board": board_of(state, (), 0, longest),
        "forecasts": forecasts,
        "parts": parts,
        **proposal.dump(),
    }
    subtitle = f"A plan for {len(scenario.jobs):,} jobs, searched for {proposal.seconds:.1f} s and validated"
    return document(scenario.name, subtitle, [drawing("plan", data)])


def parts_report(parts: PartsReview) -> str:
    """The stock of each part, what to buy, who feeds whom, and the pieces that fail."""
    data = {"timebase": timebase_of(parts.scenario), "parts": parts.dump()}
    subtitle = "As they go if the floor keeps to the plan" if parts.projected else "As they went in a run"
    return document(f"Parts: {parts.scenario.name}", subtitle, [drawing("parts", data)])


def whatif_report(result: Mapping[str, Any], scenario: Scenario) -> str:
    """The variants of a what-if beside its baseline. `result` is the what-if's dump."""
    data = {"timebase": timebase_of(scenario), "result": result}
    subtitle = f"{result['replications']:,} replications of each variant, with seed {result['seed']}"
    return document(f"What if: {scenario.name}", subtitle, [drawing("whatif", data)])


def _parts(flow: PartFlow) -> dict[str, Any] | None:
    parts = review(flow)
    return None if parts.is_empty else parts.dump()
