"""The SimPy model of the floor."""

from twin.simulation.run import Run
from twin.simulation.runner import replay, simulate
from twin.simulation.script import script_after_opening, script_of

__all__ = ["Run", "replay", "script_after_opening", "script_of", "simulate"]
