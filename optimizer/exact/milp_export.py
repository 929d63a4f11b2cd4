"""The MILP as a file that any solver reads. OR-Tools' own writers would round times to six digits."""

import math
from collections.abc import Iterable, Iterator
from typing import Literal

from ortools.linear_solver.linear_solver_pb2 import MPConstraintProto, MPModelProto

from optimizer.exact.milp import Milp
from optimizer.exact.sweep import Goal
from optimizer.problem import Problem

FileFormat = Literal["lp", "mps"]

_SIGNS = {"E": "=", "L": "<=", "G": ">="}


def export(
    problem: Problem, file_format: FileFormat, goal: Goal = "makespan", epsilon: int | None = None
) -> str:
    """The model that minimises `goal`, with the other objective at most `epsilon` if that is given.

    Raises UnsupportedError for what the MILP lacks.
    """
    milp = Milp(problem)
    milp.set_goal(goal, *((None, epsilon) if goal == "makespan" else (epsilon, None)))
    lines = _lp_lines if file_format == "lp" else _mps_lines
    return "\n".join(lines(by_rows(milp))) + "\n"


def by_rows(milp: Milp) -> MPModelProto:
    """The same model in OR-Tools' older form. A variable's index there is its id in MathOpt."""
    source, model = milp.model.export_model(), MPModelProto(name=milp.model.name)
    columns, rows, matrix = source.variables, source.linear_constraints, source.linear_constraint_matrix
    for name, low, high, whole in zip(
        columns.names, columns.lower_bounds, columns.upper_bounds, columns.integers, strict=True
    ):
        model.variable.add(name=name, lower_bound=low, upper_bound=high, is_integer=whole)
    costs = source.objective.linear_coefficients
    for column, cost in zip(costs.ids, costs.values, strict=True):
        model.variable[column].objective_coefficient = cost
    for name, low, high in zip(rows.names, rows.lower_bounds, rows.upper_bounds, strict=True):
        model.constraint.add(name=name, lower_bound=low, upper_bound=high)
    for row, column, coefficient in zip(matrix.row_ids, matrix.column_ids, matrix.coefficients, strict=True):
        model.constraint[row].var_index.append(column)
        model.constraint[row].coefficient.append(coefficient)
    return model


def _lp_lines(model: MPModelProto) -> Iterator[str]:
    costs = [(index, column.objective_coefficient) for index, column in enumerate(model.variable)]
    yield from ("Minimize", f" objective: {_lp_sum(model, costs)}", "Subject To")
    for row in model.constraint:
        sense, limit = _sense(row)
        terms = zip(row.var_index, row.coefficient, strict=True)
        yield f" {row.name}: {_lp_sum(model, terms)} {_SIGNS[sense]} {limit:.0f}"
    yield "Bounds"
    for column in model.variable:
        if not column.is_integer and math.isfinite(column.upper_bound):
            yield f" 0 <= {column.name} <= {column.upper_bound:.0f}"
    yield from ("Binaries", *(f" {column.name}" for column in model.variable if column.is_integer), "End")


def _lp_sum(model: MPModelProto, terms: Iterable[tuple[int, float]]) -> str:
    """Some readers limit a line's length, and none takes an empty sum."""
    words = [f"{factor:+.0f} {model.variable[index].name}" for index, factor in terms if factor] or ["0 cmax"]
    return "\n   ".join(" ".join(words[first : first + 6]) for first in range(0, len(words), 6))


def _mps_lines(model: MPModelProto) -> Iterator[str]:
    entries = [[("objective", column.objective_coefficient)] for column in model.variable]
    yield from (f"NAME {model.name}", "ROWS", " N objective")
    for row in model.constraint:
        yield f" {_sense(row)[0]} {row.name}"
        for index, coefficient in zip(row.var_index, row.coefficient, strict=True):
            entries[index].append((row.name, coefficient))
    yield "COLUMNS"
    for column, cells in zip(model.variable, entries, strict=True):
        yield from (f" {column.name} {name} {coefficient:.0f}" for name, coefficient in cells)
    yield from ("RHS", *(f" RHS {row.name} {_sense(row)[1]:.0f}" for row in model.constraint), "BOUNDS")
    for column in model.variable:
        if column.is_integer:
            yield f" BV BOUND {column.name}"
        elif math.isfinite(column.upper_bound):
            yield f" UP BOUND {column.name} {column.upper_bound:.0f}"
    yield "ENDATA"


def _sense(row: MPConstraintProto) -> tuple[str, float]:
    if row.lower_bound == row.upper_bound:
        return "E", row.lower_bound + 0.0
    return ("L", row.upper_bound + 0.0) if math.isfinite(row.upper_bound) else ("G", row.lower_bound + 0.0)
