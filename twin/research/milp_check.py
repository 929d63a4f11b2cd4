"""A second opinion on a plan: its values put into the paper's MILP, row by row."""

from collections.abc import Iterator

from optimizer import Problem
from optimizer.exact.milp_check import BrokenRow, Timing, broken_rows, tardiness_by_job
from twin.model.plans import Operation
from twin.model.setup_rule import SetupRule
from twin.planning.translation import Translation
from twin.research.static import refusals_explained, translate
from twin.scenario import Scenario
from twin.validation import ImportedPlan, Violation, parse_plans
from twin.validation.completion import completed
from twin.validation.coverage import cover
from twin.validation.imported import Matrices
from twin.validation.matrices import run_matrices

RULE = "milp"


def check_plan(scenario: Scenario, plan: object) -> list[Violation]:
    """The broken rows of anything that `twin.validate` takes. A feature it lacks is an InputError."""
    translation, plans = translate(scenario, "the MILP"), parse_plans(plan, scenario.clock)
    problem = translation.problem(0)
    with refusals_explained(scenario):
        return [
            violation._replace(message=f"front[{index}]: {violation.message}")
            if len(plans) > 1
            else violation
            for index, each in enumerate(plans)
            for violation in _check(translation, problem, each)
        ]


def _check(translation: Translation, problem: Problem, plan: ImportedPlan | Matrices) -> Iterator[Violation]:
    faults: list[Violation] = []
    if isinstance(plan, Matrices):
        timed, faults = run_matrices(translation.state, plan)
        plan = ImportedPlan(tuple(timed))
    by_key, gaps = cover(translation.state, completed(translation.state, plan))
    if faults := faults or gaps:
        yield Violation(
            RULE, faults[0].equations, None, None, "the plan does not give each variable one value"
        )
        return
    rule = translation.state.shop.setup_rule
    listed = sorted(by_key.values(), key=lambda operation: _place(operation, rule))
    stated = [by_key[key] for key in translation.keys]
    ends = [operation.end for operation in stated]
    timing = Timing(
        order=[translation.index[operation.id] for operation in listed],
        setup=[operation.setup for operation in stated],
        start=[operation.start for operation in stated],
        end=ends,
        makespan=max(ends, default=0) if plan.makespan is None else plan.makespan,
        tardiness=tardiness_by_job(problem, ends),
    )
    yield from (_violation(row, stated) for row in broken_rows(problem, timing))
    total = translation.tardiness(
        sum(job.weight * late for job, late in zip(problem.jobs, timing.tardiness, strict=True))
    )
    if plan.total_tardiness is not None and round(plan.total_tardiness, 3) != total:
        yield Violation(
            RULE, (1, 2), None, None, f"the objective's tardiness is {total}, not {plan.total_tardiness}"
        )


def _place(operation: Operation, rule: SetupRule) -> tuple[int, int, int]:
    """Of operations that take no time at one instant, the one with a setup is on the setup's side."""
    setup_side = 1 if rule.trails else -1
    return operation.start, operation.end, setup_side * operation.setup


def _violation(row: BrokenRow, stated: list[Operation]) -> Violation:
    concerned = [stated[index] for index in row.operations]
    how = (
        f"is broken by {row.excess}" if row.excess > 0 else f"must be tight, but has a slack of {-row.excess}"
    )
    message = f"row {row.name} {how} ({', '.join(operation.label for operation in concerned)})"
    return Violation(
        RULE, (row.equation,), concerned[-1].job, concerned[-1].station, message, concerned[-1].start
    )
