"""What a scenario expects of a job's work, and where it says so."""

from typing import NamedTuple

from twin.calibration.outcomes import StepOf
from twin.model.shop import Shop
from twin.scenario import Job
from twin.scenario.fields import Kind
from twin.scenario.routing import Mode, Routing
from twin.scenario.setup_state import SetupState


class Place(NamedTuple):
    """Where a scenario states the times of one step at one station. `field` is that of the product."""

    product: str
    field: str
    step: str
    station: str

    @property
    def subject(self) -> str:
        """As a report names it, beside the station."""
        product = f"{self.product}:return" if self.field.startswith("return") else self.product
        return product if self.step == self.station else f"{product} ({self.step})"


class JobRouting(NamedTuple):
    """What a job makes or takes apart, and how. `routing` is empty if the shop cannot do it."""

    product: str
    kind: Kind
    routing: Routing | None
    has_own_steps: bool

    @classmethod
    def of(cls, shop: Shop, product: str, kind: Kind, job: Job | None) -> "JobRouting":
        if job and job.steps:
            return cls(product, kind, shop.routing_for(job), True)
        return cls(product, kind, shop.product_routing(product, kind), False)

    def mode(self, step: str | None, station: str) -> Mode | None:
        """None if its routing has no such step at the station."""
        steps = self.routing.defined if self.routing else {}
        return steps[step].modes.get(station) if step and step in steps else None

    def is_rework_step(self, step: str) -> bool:
        """Whether its routing sends failed pieces through that step."""
        return bool(self.routing and any(step in each.rework for each in self.routing.failures.values()))

    def rates_step(self, shop: Shop, step: str | None) -> StepOf | None:
        """The product's step whose rates its work shows. One of the job's own must fail and give alike."""
        own = self.routing.defined.get(step or "") if self.routing else None
        routing = self.of(shop, self.product, self.kind, None).routing if self.has_own_steps else self.routing
        shared = routing.defined.get(step or "") if routing else None
        is_alike = own and shared and (own.fails, own.gives) == (shared.fails, shared.gives)
        return StepOf(self.product, self.kind, step) if step and is_alike else None

    def takes_from_product(self, shop: Shop, step: str | None, station: str) -> bool:
        """Whether one of the job's own steps is just as its product has it at that station."""
        mode = self.mode(step, station)
        return mode is not None and mode == self.of(shop, self.product, self.kind, None).mode(step, station)

    def place(self, shop: Shop, step: str, station: str) -> Place:
        product = shop.products[self.product]
        field = "steps" if product.steps_for(self.kind) else "times"
        is_for_returns = self.kind == "return" and getattr(product, f"return_{field}")
        return Place(self.product, f"return_{field}" if is_for_returns else field, step, station)

    def setup_state(self, shop: Shop, step: str | None, station: str) -> SetupState | None:
        """What the work leaves its unit set up for. None if that depends on a step that is not known."""
        if mode := self.mode(step, station):
            return mode.setup_state
        is_on_route = self.routing and station in self.routing.at
        return None if is_on_route else shop.routings.setup_state(self.product, self.kind)
