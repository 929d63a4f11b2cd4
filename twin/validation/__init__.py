"""The validator. It trusts no one, and shares no timing code with the optimizer."""

from twin.validation.audit import audit, flow_breaches
from twin.validation.check import check_plan
from twin.validation.imported import ImportedPlan, parse_plans
from twin.validation.reproduction import reproduction_violations
from twin.validation.verdict import Verdict, valid_plan, validate
from twin.validation.violations import Violation

__all__ = [
    "ImportedPlan",
    "Verdict",
    "Violation",
    "audit",
    "check_plan",
    "flow_breaches",
    "parse_plans",
    "reproduction_violations",
    "valid_plan",
    "validate",
]
