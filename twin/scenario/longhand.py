"""A product's routing written out as steps, for what its shorthand or a borrowed routing cannot hold."""

from typing import Any

from twin.scenario.fields import Kind
from twin.scenario.model import Scenario
from twin.scenario.routing_book import RoutingBook

Plain = dict[str, Any]
STEPS_FIELD: dict[Kind, str] = {"order": "steps", "return": "return_steps"}


class Longhand:
    """Rewrites the plain data of a scenario's products, whose routings stay as the scenario has them."""

    def __init__(self, scenario: Scenario) -> None:
        self._products = {product.id: product for product in scenario.products}
        self._is_in_order = scenario.routes == "in-order"
        # What `end-to-end` adds to an order's steps would contradict it in the returns that borrow them.
        self._routings = RoutingBook(
            scenario if self._is_in_order else scenario.model_copy(update={"routes": "open"})
        )

    def steps(self, product_id: str, kind: Kind) -> list[Plain]:
        """The routing of a product's orders or returns, without its parts. Raises CyclicRoutingError."""
        product = self._products[product_id]
        stated = product.steps_for(kind) or ()
        plain = {
            step.id: step.model_dump(exclude_defaults=True, exclude={"uses", "gives"}) for step in stated
        }
        if stated and (kind == "order" or product.return_steps):
            return list(plain.values())
        routing, times, steps = self._routings.of_product(product_id, kind), product.times_for(kind), []
        for name in routing.order if self._is_in_order else routing.steps:
            step = plain[name] if stated else {"id": name, "times": {name: times[name]}}
            step.pop("fails", None)
            steps.append(step | {"after": [] if self._is_in_order else list(routing.steps[name].after)})
        return steps

    def rewrite(self, product: Plain, kind: Kind) -> None:
        """Give the product steps of its own for that kind of job. Raises CyclicRoutingError."""
        if STEPS_FIELD[kind] in product:
            return
        if kind == "order" and not product.keys().isdisjoint(("return_times", "return_precedence")):
            self.rewrite(product, "return")
        steps = product[STEPS_FIELD[kind]] = self.steps(product["id"], kind)
        # Its times may have been edited since the scenario was read.
        if times := (kind == "return" and product.get("return_times")) or product.get("times"):
            for step in steps:
                step["times"] = {step["id"]: times[step["id"]]}
        for field in ("times", "precedence"):
            product.pop(field if kind == "order" else f"return_{field}", None)
