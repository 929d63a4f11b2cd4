"""A step for the named tuples of an explanation, which programs unpack by position."""

from typing import Any, Self


class OfStep:
    """Gives a named tuple a `step` that is read by name alone, as an `Operation`'s is."""

    step = ""

    def of_step(self, step: str) -> Self:
        self.step = step
        return self

    def dump(self) -> dict[str, Any]:
        return {**self._asdict(), "step": self.step}  # type: ignore[attr-defined]
