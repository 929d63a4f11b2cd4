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

    def is_like(self, before: "SetupState") -> bool:
        """Whether a unit that is set up for `before` needs no changeover, unless a table says so."""
        is_same_family = (before.family, before.kind) == (self.family, self.kind)
        return is_same_family and (self.own_setup is None or before.step == self.step)

    def labels(self) -> tuple[str, str, str, str]:
        """The keys of a setup table that can mean it, the most specific first."""
        return f"{self.product}:{self.kind}", self.product, f"{self.family}:{self.kind}", self.family
