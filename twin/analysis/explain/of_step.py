"""A step for the named tuples of an explanation, which programs unpack by position."""

from typing import Any, Self


class OfStep:
    """Gives a named tuple a `step`, `marks`, an `operator` and the part that it `needs`, by name alone."""

    step = ""
    marks: tuple[str, ...] = ()
    operator = ""
    needs = ""

    def of_step(self, step: str, marks: tuple[str, ...] = (), operator: str = "", needs: str = "") -> Self:
        self.step, self.marks, self.operator, self.needs = step, marks, operator, needs
        return self

    def dump(self) -> dict[str, Any]:
        named = {"marks": list(self.marks), "operator": self.operator, "needs": self.needs}
        given = {name: value for name, value in named.items() if value}
        return {**self._asdict(), "step": self.step, **given}  # type: ignore[attr-defined]
