"""A scenario as the paper's MILP, in a solver's file format."""

from optimizer.exact.milp_export import FileFormat, export
from optimizer.exact.sweep import Goal
from twin.research.static import refusals_explained, translate
from twin.scenario import Scenario
from twin.scenario.fields import WEIGHT_SCALE


def export_milp(
    scenario: Scenario, file_format: FileFormat, goal: Goal = "makespan", epsilon: int | None = None
) -> str:
    """`epsilon` caps the other objective. Weights are scaled to whole numbers, and the cap with them."""
    translation = translate(scenario, "the MILP")
    scale = WEIGHT_SCALE // translation.weight_step
    cap = epsilon * scale if epsilon is not None and goal == "makespan" else epsilon
    with refusals_explained(scenario):
        model = export(translation.problem(0), file_format, goal, cap)
    remark = "\\" if file_format == "lp" else "*"
    legend = [
        *(f"J{number} is job {job.id!a}" for number, job in enumerate(translation.jobs, start=1)),
        *(
            f"M{number} is station {station.id!a}"
            for number, station in enumerate(scenario.stations, start=1)
        ),
        *([f"Total tardiness is multiplied by {scale}"] if scale > 1 else []),
    ]
    return "".join(f"{remark} {line}\n" for line in legend) + model
