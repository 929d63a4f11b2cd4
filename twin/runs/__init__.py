"""Whole runs: the SimPy floor under a policy, from a state until the last job is done."""

from twin.runs.run import Run
from twin.runs.runner import replay, simulate

__all__ = ["Run", "replay", "simulate"]
