"""What a plan says of parts and rework, as the commands print it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from api.cli.common import figure, moment, print_table, say

if TYPE_CHECKING:
    from twin import Plan, Scenario

_ROWS_SHOWN = 20


def show_short(scenario: "Scenario", plan: "Plan") -> None:
    """Print it last, where it is not scrolled away."""
    if not plan.short:
        return
    dues = {job.id: job.due for job in scenario.jobs}
    rows = [
        (job, moment(scenario, dues.get(job)), part, quantity, f"waits for {behind}" if behind else "")
        for job, part, quantity, behind in plan.short
    ]
    count = f"{len(plan.short_jobs):,} of {len(scenario.jobs):,} jobs"
    title = f"NOT PLANNED, for want of parts: {count}. The figures leave them out."
    print_some(["job", "due", "part", "short by", ""], rows, title)
    say("More stock, a delivery or a lead time for those parts would let them be planned.")


def show_purchases(scenario: "Scenario", plan: "Plan") -> None:
    """And the jobs for which the flow rule gives way."""
    if plan.purchases:
        rows = [
            (each.part, each.quantity, moment(scenario, each.order_by), moment(scenario, each.at))
            for each in sorted(plan.purchases, key=lambda each: each.order_by)
        ]
        print_some(["part", "quantity", "order by", "needed by"], rows, "The plan relies on these purchases")
    if plan.flow_waived:
        say(f"The flow rule gives way for {_listed(plan.flow_waived)}, so that their parts can come.")


def show_expected_rework(scenario: "Scenario", plan: "Plan") -> None:
    """What a plan's own figures cannot show: the rework that is expected after its jobs' last operations."""
    from twin.model.plans import completions, tardiness
    from twin.model.shop import Shop
    from twin.planning.allowance import expected_completions
    from twin.state import opening_state

    if not any(step.fails for step in scenario.all_steps()):
        return
    state, ends = opening_state(Shop(scenario)), completions(plan.operations)
    if (expected := expected_completions(state, plan)) == ends:
        return
    dues = {job: state.jobs[job].due for job in ends}
    at_risk = [
        job for job, due in dues.items() if tardiness(expected[job], due) and not tardiness(ends[job], due)
    ]
    late = f", and {_listed(at_risk)} would be late" if at_risk else ""
    makespan = figure(max(expected.values()))
    say(f"With the rework expected after last steps, the makespan would be {makespan}{late}.")


def _listed(jobs: Sequence[str]) -> str:
    more = f" and {len(jobs) - _ROWS_SHOWN:,} more" if len(jobs) > _ROWS_SHOWN else ""
    return ", ".join(jobs[:_ROWS_SHOWN]) + more


def print_some(header: list[str], rows: Sequence[Sequence[object]], title: str) -> None:
    print_table(header, rows[:_ROWS_SHOWN], title)
    if len(rows) > _ROWS_SHOWN:
        say(f"… and {len(rows) - _ROWS_SHOWN:,} more; --json lists them all.")
