"""Self-contained HTML reports. They draw with the chart code of the planner's page."""

from api.reports.fidelity import discovery_report, fidelity_report
from api.reports.kinds import parts_report, plan_report, run_report, whatif_report

__all__ = [
    "discovery_report",
    "fidelity_report",
    "parts_report",
    "plan_report",
    "run_report",
    "whatif_report",
]
