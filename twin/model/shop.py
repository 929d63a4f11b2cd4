"""A scenario's workshop, resolved into quick look-ups."""

from datetime import timedelta

from twin.model.setup_rule import SETUP_RULES
from twin.model.setups import SetupTable
from twin.model.staff import Staff
from twin.model.timetable import ShopHours
from twin.scenario import Job, Noise, Scenario
from twin.scenario.fields import Kind
from twin.scenario.job_checks import job_faults
from twin.scenario.references import split_label
from twin.scenario.routing import Routing
from twin.scenario.routing_book import CyclicRoutingError, RoutingBook
from twin.scenario.setup_state import SetupState
from twin.time.clock import UNIT_LENGTH


class Shop:
    """All that does not change while the shop runs. It can be shared between states and threads."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.clock = scenario.clock
        self.setup_rule = SETUP_RULES[scenario.setup_rule]
        # The same report again within this time is a double scan.
        self.scan_window = timedelta(minutes=2) // UNIT_LENGTH[scenario.time_unit]
        self.day = timedelta(days=1) // UNIT_LENGTH[scenario.time_unit]
        self.stations = {station.id: station for station in scenario.stations}
        self.products = {product.id: product for product in scenario.products}
        self.parts = {part.id: part for part in scenario.parts}
        self.routings = RoutingBook(scenario)
        hours = ShopHours(scenario)
        self.calendars = hours.of_units()
        self.staff = Staff(scenario, hours.of_operators())
        self.setups = {
            station.id: SetupTable(scenario.setups.get(station.id, {}), station.default_setup)
            for station in scenario.stations
        }
        # The stations at which the flow rule holds, and the kind of job that goes first there.
        self.leading_kind: dict[str, Kind] = {}
        if scenario.flow_rule and len(scenario.stations) > 1:
            self.leading_kind = {scenario.stations[0].id: "order", scenario.stations[-1].id: "return"}

    def routing_for(self, job: Job) -> Routing | None:
        """None if the shop lacks the job's product, stations or parts, or its steps wait for each other."""
        faults = job_faults("", job, self.products, self.stations, self.parts)
        try:
            return None if any(faults) else self.routings.of(job)
        except CyclicRoutingError:
            return None

    def product_routing(self, product: str, kind: Kind) -> Routing | None:
        """As `routing_for`, for any job of the product that has no steps of its own."""
        try:
            return self.routings.of_product(product, kind) if product in self.products else None
        except CyclicRoutingError:
            return None

    def setup_state(self, product: str, kind: Kind, station: str) -> SetupState:
        """What a unit is set up for after a job of which only the product is known: its first step there."""
        routing = self.product_routing(product, kind)
        if routing and station in routing.at:
            return routing.steps[routing.at[station][0]].modes[station].setup_state
        return self.routings.setup_state(product, kind)

    def initial_setup_state(self, station: str, unit: int) -> SetupState | None:
        given = self.stations[station].set_up_for
        label = given[unit - 1] if isinstance(given, tuple) else given
        if label is None:
            return None
        product, is_return = split_label(label, self.products)
        return self.setup_state(product, "return" if is_return else "order", station)

    def noise(self, station: str) -> Noise:
        return self.stations[station].noise or self.scenario.noise

    def usual_repair(self, station: str) -> int:
        """What to expect of a breakdown that comes without a duration: the mttr, or one long operation."""
        if failures := self.stations[station].failures:
            return max(1, round(failures.mttr))
        routings = (self.routings.of_product(product, "order") for product in self.products)
        modes = (each.steps[step].modes[station] for each in routings for step in each.at.get(station, ()))
        return max([1, *(mode.duration(1) for mode in modes)])
