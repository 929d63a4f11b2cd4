"""The workshop: scenario, state, simulation, validation and analysis.

Names are imported when first used, so that the command line answers quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from twin.analysis.explain.why import why_late as why_late
    from twin.analysis.parts.review import review_parts as review_parts
    from twin.analysis.questions.quote import quote as quote
    from twin.analysis.questions.risk import risk as risk
    from twin.analysis.questions.training import rank_training as rank_training
    from twin.analysis.questions.whatif import what_if as what_if
    from twin.analysis.replication.snapshot import Outset as Outset
    from twin.analysis.replication.snapshot import Snapshot as Snapshot
    from twin.analysis.replication.study import Study as Study
    from twin.calibration import calibrate as calibrate
    from twin.calibration import calibrate_log as calibrate_log
    from twin.discovery import discover as discover
    from twin.errors import InputError as InputError
    from twin.files import load_scenario as load_scenario
    from twin.files import save_scenario as save_scenario
    from twin.model.plans import Operation as Operation
    from twin.model.plans import Plan as Plan
    from twin.planning import PlanSettings as PlanSettings
    from twin.planning import Proposal as Proposal
    from twin.planning import plan as plan
    from twin.policies import PolicySettings as PolicySettings
    from twin.runs import Run as Run
    from twin.runs import replay as replay
    from twin.scenario import Scenario as Scenario
    from twin.scenario import dump_scenario as dump_scenario
    from twin.scenario import parse_scenario as parse_scenario
    from twin.validation import Verdict as Verdict
    from twin.validation import Violation as Violation
    from twin.validation import validate as validate

_EXPORTS = {
    "twin.analysis.replication.snapshot": ["Outset", "Snapshot"],
    "twin.analysis.replication.study": ["Study"],
    "twin.calibration": ["calibrate", "calibrate_log"],
    "twin.analysis.questions.quote": ["quote"],
    "twin.analysis.questions.risk": ["risk"],
    "twin.analysis.questions.training": ["rank_training"],
    "twin.analysis.questions.whatif": ["what_if"],
    "twin.analysis.explain.why": ["why_late"],
    "twin.analysis.parts.review": ["review_parts"],
    "twin.discovery": ["discover"],
    "twin.errors": ["InputError"],
    "twin.files": ["load_scenario", "save_scenario"],
    "twin.planning": ["PlanSettings", "Proposal", "plan"],
    "twin.model.plans": ["Operation", "Plan"],
    "twin.policies": ["PolicySettings"],
    "twin.scenario": ["Scenario", "dump_scenario", "parse_scenario"],
    "twin.runs": ["Run", "replay"],
    "twin.validation": ["Verdict", "Violation", "validate"],
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'twin' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__
