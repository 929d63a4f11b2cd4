"""The scenario format: its model, and the checks that a scenario passes before anything uses it."""

from twin.scenario.entries import Job, Noise, Pin, Product, Station
from twin.scenario.model import Scenario
from twin.scenario.parse import dump_scenario, parse_scenario

__all__ = ["Job", "Noise", "Pin", "Product", "Scenario", "Station", "dump_scenario", "parse_scenario"]
