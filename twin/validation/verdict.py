"""Validating what a user brings against a whole scenario."""

from dataclasses import dataclass, replace
from typing import Any

from twin.collector import collector_paused
from twin.errors import InputError
from twin.model.plans import Operation, Plan, Tardiness, dump_supply, in_order
from twin.model.shop import Shop
from twin.scenario import Scenario
from twin.state import State, opening_state
from twin.time.clock import Clock
from twin.time.spans import union
from twin.validation.check import figure_violations, rule_violations
from twin.validation.completion import completed, with_supply
from twin.validation.hours import Roster
from twin.validation.imported import ImportedPlan, Matrices, parse_plans
from twin.validation.reproduction import reproduction_violations
from twin.validation.staffing import likeliest_hours
from twin.validation.violations import Violation


@dataclass(frozen=True)
class Verdict:
    """What the validator found.

    Attributes:
        violations: Every way in which a plan cannot be run.
        plans: Those checked, with steps, units, setups, operators, purchases, short jobs and true figures
            filled in.
        chosen: Which of them `makespan` and `total_tardiness` are of.
    """

    violations: tuple[Violation, ...]
    plans: tuple[Plan, ...]
    chosen: int = 0

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def makespan(self) -> int:
        return self.plans[self.chosen].makespan

    @property
    def total_tardiness(self) -> Tardiness:
        return self.plans[self.chosen].total_tardiness

    def dump(self, clock: Clock | None = None) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "violations": [violation._asdict() for violation in self.violations],
            "makespan": self.makespan,
            "total_tardiness": self.total_tardiness,
            **dump_supply(self.plans[self.chosen], clock),
        }


@collector_paused()
def validate(scenario: Scenario, plan: object) -> Verdict:
    """Check a plan against every rule of the shop, then run it on the SimPy floor at nominal times.

    Args:
        scenario: The shop, and the jobs that the plan must cover.
        plan: A Plan, or the data of a plan file: one plan, a whole front, or route and sequence matrices.

    Raises:
        InputError: `plan` is none of these, or one of its operations could mean two steps.
    """
    state = opening_state(Shop(scenario))
    judged = [_judge(state, each) for each in parse_plans(plan, scenario.clock)]
    violations = [
        violation._replace(message=f"front[{index}]: {violation.message}") if len(judged) > 1 else violation
        for index, (_, found) in enumerate(judged)
        for violation in found
    ]
    chosen = plan.get("chosen") if isinstance(plan, dict) else 0
    in_range = isinstance(chosen, int) and 0 <= chosen < len(judged)
    return Verdict(tuple(violations), tuple(each for each, _ in judged), int(chosen or 0) if in_range else 0)


def valid_plan(scenario: Scenario, plan: object) -> Plan:
    """A plan that a user brings, or the chosen one of a front, with all its fields filled in."""
    verdict = validate(scenario, plan)
    if not verdict.valid:
        raise InputError.at("plan", f"cannot be run: {verdict.violations[0].message}")
    return verdict.plans[verdict.chosen]


def _judge(state: State, plan: ImportedPlan | Matrices) -> tuple[Plan, list[Violation]]:
    if isinstance(plan, Matrices):
        from twin.validation.matrices import run_matrices  # NetworkX is slow to import.

        timed, violations = run_matrices(state, plan)
        if violations:
            return Plan(0, 0, ()), violations
        plan = ImportedPlan(tuple(timed))
    stated = with_supply(state, plan, completed(state, plan))
    operations, violations = rule_violations(state, stated)
    violations += figure_violations(state, operations, plan.makespan, plan.total_tardiness)
    roster = Roster(state, 0)
    filled = in_order(_with_derived(roster, operation) for operation in operations.values())
    makespan, tardiness = state.score(filled)
    whole = replace(stated, makespan=makespan, total_tardiness=tardiness, operations=filled)
    return whole, violations or reproduction_violations(state, whole)


def _with_derived(roster: Roster, operation: Operation) -> Operation:
    hours = likeliest_hours(roster, operation)
    begin = roster.state.shop.setup_rule.setup_start(hours.setup, operation.start, operation.setup)
    set_up = begin if hours.setup is hours.processing else hours.setup.advance(begin, operation.setup)
    pauses = [
        *hours.setup.closed_between(begin, set_up),
        *hours.processing.closed_between(set_up, operation.end),
    ]
    return operation._replace(setup_start=begin, unit=operation.unit or 1, pauses=tuple(union(pauses)))
