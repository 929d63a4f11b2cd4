"""How far a twin can be trusted: a log's jobs replayed on it, and set beside the log."""

from twin.fidelity.log_jobs import compare_with_log
from twin.fidelity.result import Fidelity

__all__ = ["Fidelity", "compare_with_log"]
