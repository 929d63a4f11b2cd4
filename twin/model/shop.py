"""A scenario's workshop, resolved into quick look-ups."""

from twin.model.setups import SetupState, SetupTable
from twin.model.timetable import unit_calendars
from twin.scenario import Noise, Scenario
from twin.scenario.fields import Kind
from twin.scenario.references import split_label
from twin.scenario.routing import CyclicRouteError, RouteBook


class Shop:
    """All that does not change while the shop runs. It can be shared between states and threads."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.clock = scenario.clock
        self.setup_rule = scenario.setup_rule
        self.stations = {station.id: station for station in scenario.stations}
        self.products = {product.id: product for product in scenario.products}
        self.routes = RouteBook(scenario)
        self.calendars = unit_calendars(scenario)
        self.setups = {
            station.id: SetupTable(scenario.setups.get(station.id, {}), station.default_setup)
            for station in scenario.stations
        }
        # The stations at which the flow rule holds, and the kind of job that goes first there.
        self.leading_kind: dict[str, Kind] = {}
        if scenario.flow_rule and len(scenario.stations) > 1:
            self.leading_kind = {scenario.stations[0].id: "order", scenario.stations[-1].id: "return"}

    def can_route(self, product: str, kind: Kind) -> bool:
        """Whether the product is known, and its precedence pairs leave such a job a way through."""
        try:
            return product in self.products and bool(self.routes.of(product, kind))
        except CyclicRouteError:
            return False

    def setup_state(self, product: str, kind: Kind) -> SetupState:
        return SetupState(product, self.products[product].family or product, kind)

    def initial_setup_state(self, station: str, unit: int) -> SetupState | None:
        given = self.stations[station].set_up_for
        label = given[unit - 1] if isinstance(given, tuple) else given
        if label is None:
            return None
        product, is_return = split_label(label, self.products)
        return self.setup_state(product, "return" if is_return else "order")

    def noise(self, station: str) -> Noise:
        return self.stations[station].noise or self.scenario.noise

    def usual_repair(self, station: str) -> int:
        """What to expect of a breakdown that comes without a duration: the mttr, or one long operation."""
        if failures := self.stations[station].failures:
            return max(1, round(failures.mttr))
        return max([1, *(product.times.get(station, 0) for product in self.products.values())])
