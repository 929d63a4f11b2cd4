"""From what a scenario says of a product or a job to its routing."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from twin.scenario.amounts import exact_amounts
from twin.scenario.entries import Job
from twin.scenario.failure import Failure
from twin.scenario.fields import Kind
from twin.scenario.model import Scenario
from twin.scenario.products import Product, Step
from twin.scenario.routing import Mode, Routing, RoutingStep
from twin.scenario.setup_state import SetupState

Arc = tuple[str, str]
Modes = Mapping[str, Mapping[str, Mode]]
Steps = Mapping[str, RoutingStep]


class CyclicRoutingError(ValueError):
    """The steps of a routing wait for each other."""


class RoutingBook:
    """The routings of a scenario. A product's is worked out when first asked for, and kept."""

    def __init__(self, scenario: Scenario) -> None:
        self._products = {product.id: product for product in scenario.products}
        self._stations = [station.id for station in scenario.stations]
        self._routes = scenario.routes
        self._routings: dict[tuple[str, Kind], Routing] = {}

    def of(self, job: Job) -> Routing:
        """The job's own steps, or else its product's. Raises CyclicRoutingError."""
        if job.steps:
            return self._from_steps(
                job.steps, self.setup_state(job.product, job.kind), f"job {job.id}", False
            )
        return self.of_product(job.product, job.kind)

    def of_product(self, product: str, kind: Kind) -> Routing:
        """Raises CyclicRoutingError."""
        routing = self._routings.get((product, kind))
        if routing is None:
            routing = self._routings[product, kind] = self._work_out(self._products[product], kind)
        return routing

    def setup_state(self, product: str, kind: Kind) -> SetupState:
        """For no step in particular. A one-off job's product need not be listed."""
        listed = self._products.get(product)
        return SetupState(product, (listed and listed.family) or product, kind)

    def _work_out(self, product: Product, kind: Kind) -> Routing:
        state, owner = self.setup_state(product.id, kind), f"{product.id} {kind}s"
        has_own_order = product.return_steps or product.return_precedence is not None
        is_reversed = self._routes == "in-order" and kind == "return" and not has_own_order
        if steps := product.steps_for(kind):
            is_borrowed = kind == "return" and not product.return_steps
            return self._from_steps(_bare(steps) if is_borrowed else steps, state, owner, is_reversed)
        times = product.times_for(kind)
        unordered = {
            station: RoutingStep({station: Mode(times[station], 0, state._replace(step=station))}, (), 0)
            for station in self._stations
            if station in times
        }
        arcs = list(product.precedence_for(kind))
        if self._routes == "in-order" and (kind == "order" or is_reversed):
            arcs += pairwise(unordered)
        return self._routing(unordered, {}, _turned(arcs) if is_reversed else arcs, kind, owner)

    def _from_steps(self, steps: Sequence[Step], state: SetupState, owner: str, is_reversed: bool) -> Routing:
        listed = [step for step in steps if not step.optional]
        arcs = [(before, step.id) for step in steps for before in step.after]
        if self._routes == "in-order":
            arcs += pairwise(step.id for step in listed)
        unordered = {step.id: _unordered(step, state) for step in (listed[::-1] if is_reversed else listed)}
        optional = {step.id: _unordered(step, state) for step in steps if step.optional}
        return self._routing(unordered, optional, _turned(arcs) if is_reversed else arcs, state.kind, owner)

    def _routing(self, unordered: Steps, optional: Steps, arcs: list[Arc], kind: Kind, owner: str) -> Routing:
        modes = {name: step.modes for name, step in unordered.items()}
        if self._routes == "end-to-end":
            arcs += self._end_to_end(modes, kind)
        direct: defaultdict[str, list[str]] = defaultdict(list, {step: [] for step in modes})
        for before, after in arcs:
            direct[after].append(before)
        try:
            order = list(_listed_order(direct))
        except CycleError as cycle:
            why = "" if self._routes == "open" else f" with routes {self._routes!r}"
            raise CyclicRoutingError(
                f"cyclic precedence for {owner}{why}: {' → '.join(cycle.args[1])}"
            ) from None
        # A pair that passes through a skipped station or an optional step orders those on either side of it.
        nearest: dict[str, set[str]] = {}
        for step in order:
            befores = ({before} if before in modes else nearest[before] for before in direct[step])
            nearest[step] = set().union(*befores)
        steps = {name: step._replace(after=tuple(sorted(nearest[name]))) for name, step in unordered.items()}
        return Routing(steps, (step for step in order if step in modes), optional=optional)

    def _end_to_end(self, modes: Modes, kind: Kind) -> Iterator[Arc]:
        """The first step at the station of entry goes before all others, and the last at the exit after."""
        entry, leave = (self._stations[0], self._stations[-1])[:: 1 if kind == "order" else -1]
        first = next((step for step in modes if entry in modes[step]), None)
        last = next((step for step in reversed(list(modes)) if leave in modes[step] and step != first), None)
        yield from ((first, step) for step in modes if first and step != first)
        yield from ((step, last) for step in modes if last and step != last)


def failures_of(steps: Iterable[Step]) -> dict[str, Failure]:
    """By step that has a `fails`."""
    return {step.id: failure for step in steps if (failure := _failure(step))}


def _failure(step: Step) -> Failure | None:
    return Failure(step.fails.chance, step.rework, step.fails.scrap) if step.fails else None


def _bare(steps: Iterable[Step]) -> list[Step]:
    """An order's steps as a return borrows them: its parts and its tests are the order's own."""
    return [step.model_copy(update={"uses": {}, "gives": {}, "fails": None}) for step in steps]


def _unordered(step: Step, state: SetupState) -> RoutingStep:
    uses, gives = exact_amounts(step.uses), exact_amounts(step.gives)
    return RoutingStep(_modes(step, state), (), step.wait, uses, gives, _failure(step))


def _modes(step: Step, state: SetupState) -> dict[str, Mode]:
    return {
        station: Mode(
            time, step.fixed_at(station), state._replace(step=step.id, own_setup=step.setup_at(station))
        )
        for station, time in step.times.items()
    }


def _turned(arcs: Iterable[Arc]) -> list[Arc]:
    return [(after, before) for before, after in arcs]


def _listed_order(predecessors: Mapping[str, list[str]]) -> Iterator[str]:
    """A topological order that keeps to the listed one wherever it can. Raises CycleError."""
    place = {step: number for number, step in enumerate(predecessors)}
    sorter = TopologicalSorter(predecessors)
    sorter.prepare()
    ready: list[tuple[int, str]] = []
    while sorter.is_active():
        for step in sorter.get_ready():
            heapq.heappush(ready, (place.get(step, -1), step))
        yield (step := heapq.heappop(ready)[1])
        sorter.done(step)
