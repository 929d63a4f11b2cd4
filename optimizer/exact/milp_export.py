"""The MILP as a file that any solver reads."""

from typing import Literal

from ortools.linear_solver.python import model_builder_helper
from ortools.math_opt.io.python import mps_converter

from optimizer.exact.milp import Milp
from optimizer.exact.sweep import Goal
from optimizer.problem import Problem


def export(
    problem: Problem, file_format: Literal["lp", "mps"], goal: Goal = "makespan", epsilon: int | None = None
) -> str:
    """The model that minimises `goal`, with the other objective at most `epsilon` if that is given."""
    milp = Milp(problem)
    milp.aim(goal, *((None, epsilon) if goal == "makespan" else (epsilon, None)))
    # MathOpt writes only MPS; the older builder writes both formats, in a form that more solvers take.
    builder = model_builder_helper.ModelBuilderHelper()
    builder.import_from_mps_string(mps_converter.model_proto_to_mps(milp.model.export_model()))
    options = model_builder_helper.MPModelExportOptions()
    text: str = (
        builder.export_to_lp_string(options) if file_format == "lp" else builder.export_to_mps_string(options)
    )
    return text
