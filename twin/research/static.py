"""A scenario as the paper's static problem, for tools that need the problem itself and not just plans."""

from collections.abc import Iterator
from contextlib import contextmanager

from optimizer import ProblemError
from twin.errors import InputError
from twin.model.shop import Shop
from twin.planning.translation import Translation
from twin.scenario import Scenario
from twin.state import opening_state


def translate(scenario: Scenario, tool: str) -> Translation:
    """The scenario for `tool`. No station may close, so that `problem(0)` is the whole problem."""
    translation = Translation(opening_state(Shop(scenario)), None)
    if translation.short or translation.parts.uses:
        raise InputError.at(scenario.name, f"{tool} cannot model parts")
    if not all(calendar.always_open for calendar in translation.calendars.values()):
        raise InputError.at(scenario.name, f"{tool} cannot model shifts or outages")
    return translation


@contextmanager
def refusals_explained(scenario: Scenario) -> Iterator[None]:
    try:
        yield
    except ProblemError as error:
        raise InputError.at(scenario.name, str(error)) from None
