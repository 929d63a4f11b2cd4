"""Self-contained HTML reports. They draw with the chart code of the planner's page."""

from api.reports.kinds import plan_report, run_report, whatif_report

__all__ = ["plan_report", "run_report", "whatif_report"]
