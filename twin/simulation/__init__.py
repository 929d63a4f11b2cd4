"""The SimPy model of the floor, and what it takes to follow a plan on it."""

from twin.simulation.script import script_after_opening, script_of

__all__ = ["script_after_opening", "script_of"]
