"""A step for the named tuples of an explanation, which programs unpack by position."""

from typing import Any, Self


class OfStep:
    """Gives a named tuple a `step` and `marks` that are read by name alone, as an `Operation`'s are."""

    step = ""
    marks: tuple[str, ...] = ()

    def of_step(self, step: str, marks: tuple[str, ...] = ()) -> Self:
        self.step, self.marks = step, marks
        return self

    def dump(self) -> dict[str, Any]:
        marks = {"marks": list(self.marks)} if self.marks else {}
        return {**self._asdict(), "step": self.step, **marks}  # type: ignore[attr-defined]
