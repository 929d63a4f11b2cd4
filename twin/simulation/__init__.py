"""The SimPy model of the floor."""

from twin.simulation.run import Run
from twin.simulation.runner import first_plan, replay, simulate
from twin.simulation.script import script_of

__all__ = ["Run", "first_plan", "replay", "script_of", "simulate"]
