"""Writing changes into a scenario. Nothing else of calibration does, so nothing changes unreported."""

from collections.abc import Sequence
from typing import Any, cast

from twin.calibration.changes import Change
from twin.errors import Fault, raise_any
from twin.scenario import Scenario, dump_scenario, parse_scenario
from twin.scenario.amounts import exact
from twin.scenario.fields import Kind
from twin.scenario.longhand import STEPS_FIELD, Longhand
from twin.scenario.products import Product

Plain = dict[str, Any]
_RATES = {"fail_chance": "chance", "scrap_share": "scrap", "yield": ""}
_FIGURES = {"processing": "times", "fixed": "fixed", "setup": "setup"}


def can_have_time_per_lot(product: Product, field: str) -> bool:
    """One in shorthand can once it is written as steps, unless its returns have an order of their own."""
    return field.endswith("steps") or (product.return_precedence is None and not product.steps)


def with_changes(scenario: Scenario, changes: Sequence[Change]) -> Scenario:
    """The scenario with these changes, and no others.

    Raises:
        InputError: It no longer has the value that a change was to replace.
    """
    if not changes:
        return scenario
    rates = [change for change in changes if change.drift.parameter in _RATES]
    if rates and len(rates) < len(changes):
        # Returns that gain steps of their own for a rate must have the new times in them.
        return with_changes(with_changes(scenario, [each for each in changes if each not in rates]), rates)
    editor = _Editor(scenario)
    stale = [change.drift.id for change in changes if not editor.write(change)]
    cause = "has been changed or removed since it was fitted; calibrate again"
    raise_any(Fault(name, cause) for name in dict.fromkeys(stale))
    return parse_scenario(editor.data)


class _Editor:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self.data = scenario, dump_scenario(scenario)
        self._products = {product["id"]: product for product in self.data["products"]}
        self._stations = {station["id"]: station for station in self.data["stations"]}
        self._longhand = Longhand(scenario)

    def write(self, change: Change) -> bool:
        """False if the value is neither the old one nor the new."""
        drift = change.drift
        try:
            holder, key, collapse = self._slot(change)
        except (KeyError, StopIteration):
            return False
        # A yield is known to the fit as the fraction that it stands for.
        stated = (
            float(exact(holder[key])) if drift.parameter == "yield" and key in holder else holder.get(key)
        )
        is_current = stated in (None, drift.before, drift.after)
        holder[key] = drift.after
        if collapse:
            collapse[0][collapse[1]] = drift.after
        return is_current

    def _slot(self, change: Change) -> tuple[Plain, str, tuple[Plain, str] | None]:
        """Where the value stands, and the step's figure if that is written as one number."""
        parameter, station = change.drift.parameter, change.drift.station
        if parameter.endswith("_cv"):
            holder = self._stations[station] if station else self.data
            return holder.setdefault("noise", self._scenario.noise.model_dump()), parameter, None
        if parameter in ("mtbf", "mttr"):
            return self._stations[station].setdefault("failures", {}), parameter, None
        if parameter in _RATES:
            return *self._of_rate(_RATES[parameter], *change.target), None
        if not change.target:
            return self._stations[station], "default_setup", None
        if len(change.target) == 2:
            table = self.data.setdefault("setups", {}).setdefault(self._stations[station]["id"], {})
            return table.setdefault(change.target[0], {}), change.target[1], None
        return self._of_step(_FIGURES[parameter], station, *change.target)

    def _of_rate(self, field: str, product_id: str, kind: str, step_id: str, part: str) -> tuple[Plain, str]:
        product, own = self._products[product_id], cast(Kind, kind)
        self._longhand.rewrite(product, own)
        step = next(each for each in product[STEPS_FIELD[own]] if each["id"] == step_id)
        return (step.setdefault("gives", {}), part) if part else (step.setdefault("fails", {}), field)

    def _of_step(
        self, figure: str, station: str, product_id: str, field: str, step_id: str
    ) -> tuple[Plain, str, tuple[Plain, str] | None]:
        product = self._products[product_id]
        if field.endswith("times") and field in product:
            if figure == "times":
                return product[field], next(each for each in product[field] if each == station), None
            self._longhand.rewrite(product, "order")
        steps = product[field.replace("times", "steps")]
        step = next(each for each in steps if each["id"] == step_id and station in each["times"])
        if not isinstance(stated := step.get(figure, 0), dict):
            step[figure] = dict.fromkeys(step["times"], stated)
        return (
            step[figure],
            station,
            (step, figure) if len(step["times"]) == 1 and stated is not step[figure] else None,
        )
