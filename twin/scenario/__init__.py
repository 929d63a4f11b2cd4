"""The scenario format: its model, and the checks that a scenario passes before anything uses it."""

from twin.scenario.entries import Job, Noise, Pin, Station
from twin.scenario.model import Scenario
from twin.scenario.operators import Operator
from twin.scenario.parse import dump_scenario, parse_scenario
from twin.scenario.parts import Delivery, Fails, Part
from twin.scenario.products import Product, Step

__all__ = [
    "Delivery",
    "Fails",
    "Job",
    "Noise",
    "Operator",
    "Part",
    "Pin",
    "Product",
    "Scenario",
    "Station",
    "Step",
    "dump_scenario",
    "parse_scenario",
]
