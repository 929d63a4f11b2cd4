"""`plan --choose-by simulation`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from api.cli import common
from twin.errors import InputError

if TYPE_CHECKING:
    from twin import Proposal, Scenario
    from twin.analysis.questions.choice import Choice, Simulated
    from twin.analysis.replication.study import Study


def study_of(choose_by: str, replications: int | None, seed: int, noise: float | None) -> "Study | None":
    """Checked before the search, so that a slip does not cost it."""
    if choose_by == "simulation":
        from twin.analysis.replication.study import Study

        return Study(replications, seed, noise)
    if replications is not None or noise is not None:
        raise InputError.at("--replications" if noise is None else "--noise", "needs --choose-by simulation")
    return None


def chosen_by_simulation(
    scenario: "Scenario", proposal: "Proposal", preference: float, study: "Study"
) -> "Choice":
    from twin.analysis.questions.choice import choose_by_simulation
    from twin.model.shop import Shop
    from twin.planning import simulated
    from twin.state import opening_state

    if study.snapshot(scenario).is_deterministic:
        common.note("with no noise or random failures each plan fares as planned; --noise adds some")
    with common.progress("Simulating") as progress:
        choice = choose_by_simulation(scenario, proposal, preference, **{**vars(study), "progress": progress})
    # Only the search's own choice has been reproduced on the floor so far.
    simulated(opening_state(Shop(scenario)), choice.proposal.best)
    return choice


def show_simulated(scenario: "Scenario", proposal: "Proposal", simulated: "Sequence[Simulated]") -> None:
    if not simulated:
        return
    rows = [
        (
            plan,
            *(f"{each.mean:,.0f} ± {each.high - each.mean:,.0f}" for each in (makespan, tardiness)),
            f"{on_time.mean:.0%}",
            "chosen" if plan == proposal.chosen else "",
        )
        for plan, makespan, tardiness, on_time in simulated
    ]
    headers = [
        "plan",
        f"makespan ({scenario.time_unit})",
        f"total tardiness ({scenario.time_unit})",
        "on time",
        "",
    ]
    common.print_table(headers, rows, "Means on the simulated floor")
