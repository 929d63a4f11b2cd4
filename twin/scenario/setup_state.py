"""What a unit is set up for."""

from typing import NamedTuple

from twin.scenario.fields import Kind


class SetupState(NamedTuple):
    """A product, a direction and a step. A product without a family is its own.

    `own_setup` is the step's own changeover at the station, if it has one.
    """

    product: str
    family: str
    kind: Kind
    step: str = ""
    own_setup: int | None = None

    def labels(self) -> tuple[str, str, str, str]:
        """The keys of a setup table that can mean it, the most specific first."""
        return f"{self.product}:{self.kind}", self.product, f"{self.family}:{self.kind}", self.family
