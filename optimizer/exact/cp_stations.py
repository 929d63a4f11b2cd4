"""The stations in the CP-SAT model: no overlap on a unit, a circuit for its setups, and the flow rule."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations, pairwise, permutations

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from optimizer.exact.cp_operation import Expression, Hint, OperationVariables, UnitKey
from optimizer.exact.cp_order import Order
from optimizer.exact.layout import changeover, longest_setups_at
from optimizer.problem import Alternative, Flow, Problem
from optimizer.result import Schedule

# The node at which a unit's circuit begins and ends.
DEPOT = -1


class StationConstraints:
    """Adds the constraints of one station after another. `check_in` may raise to give up a long build."""

    def __init__(
        self,
        model: CpModel,
        problem: Problem,
        operations: Sequence[OperationVariables],
        order: Order,
        check_in: Callable[[], None],
    ) -> None:
        self._model, self._problem, self._operations = model, problem, operations
        self._order, self._check_in = order, check_in
        self._circuits: dict[UnitKey, dict[tuple[int, int], IntVar]] = {}
        # By operation and station: terms that add up to its setup there, and to 0 if it runs elsewhere.
        self._setups: defaultdict[tuple[int, int], list[Expression]] = defaultdict(list)

    def add(self, station: int, options: Sequence[Alternative], makespan: IntVar) -> None:
        """Add a station with all that it can do. Stations must come in their order."""
        units = self._problem.stations[station].units
        operations = [self._operations[option.operation] for option in options]
        has_setups = any(longest_setups_at(self._problem, station, options))
        for number, unit in enumerate(units):
            here = [operation for operation in operations if (station, number) in operation.on]
            self._model.add_no_overlap([operation.unit_interval((station, number)) for operation in here])
            if self._problem.setup_rule == "cumulative":
                self._add_summed_setups(options)
            elif here and (has_setups or unit.claimed is not None):
                self._add_circuit((station, number), [operation.index for operation in here])
        for operation in operations:
            if station == max(operation.options):
                terms = [term for s in operation.options for term in self._setups[operation.index, s]]
                self._model.add(operation.setup == LinearExpr.sum(terms))
        if len(units) > 1:
            intervals = [operation.station_interval(station) for operation in operations]
            self._model.add_cumulative(intervals, [1] * len(intervals), len(units))
        self._add_load_cut(station, operations, makespan)
        self._add_flow_rule(station, options)

    def hint(self, schedule: Schedule) -> Hint:
        """The values of the circuits' arcs in `schedule`."""
        paths: defaultdict[UnitKey, list[int]] = defaultdict(list)
        for index in schedule.order.tolist():
            paths[int(schedule.station[index]), int(schedule.unit[index])].append(index)
        values: Hint = []
        for key, arcs in self._circuits.items():
            taken = set(pairwise([DEPOT, *paths[key], DEPOT]))
            values += [(arc, int(pair in taken)) for pair, arc in arcs.items()]
        return values

    def _add_load_cut(self, station: int, operations: list[OperationVariables], makespan: IntVar) -> None:
        """The station's work and setups fit into the makespan. It is redundant, but tightens the bound."""
        units = self._problem.stations[station].units
        load: list[Expression] = [operation.work_at(station) for operation in operations]
        if self._problem.setup_rule != "cumulative":
            for operation in operations:
                load += self._setups[operation.index, station] if operation.at else [operation.setup]
        # A schedule that leaves the station unused may end before the station is ready.
        ready = 0 if all(operation.at for operation in operations) else min(unit.ready for unit in units)
        self._model.add(len(units) * (makespan - ready) >= LinearExpr.sum(load))

    def _add_flow_rule(self, station: int, options: Sequence[Alternative]) -> None:
        leads = [self._operations[option.operation] for option in options if option.flow == Flow.LEADS]
        for follow in (
            self._operations[option.operation] for option in options if option.flow == Flow.FOLLOWS
        ):
            self._check_in()
            for lead in leads:
                are_both_here = [*lead.if_at(station), *follow.if_at(station)]
                self._model.add(follow.start >= lead.end).only_enforce_if(are_both_here)
                self._order.rank_before(lead.index, follow.index, are_both_here or [True])

    def _add_circuit(self, key: UnitKey, here: list[int]) -> None:
        """One path from the depot through the operations that the unit runs. The others are skipped."""
        model, units = self._model, self._problem.stations[key[0]].units
        arcs = self._circuits[key] = {}
        for before, after in permutations([DEPOT, *here], 2):
            if self._may_be_adjacent(key, before, after):
                self._check_in()
                arc = arcs[before, after] = model.new_bool_var("")
                if after != DEPOT:
                    self._add_arc(key, before, after, arc)
        loops = [(index, index, ~self._operations[index].on[key]) for index in here]
        if len(units) > 1 or all(self._operations[index].at for index in here):
            is_unused = arcs[DEPOT, DEPOT] = model.new_bool_var("")
            model.add_bool_and([skips for _, _, skips in loops]).only_enforce_if(is_unused)
        node = {index: position for position, index in enumerate([DEPOT, *here])}
        edges = [(before, after, arc) for (before, after), arc in arcs.items()]
        model.add_circuit([(node[tail], node[head], literal) for tail, head, literal in (*edges, *loops)])

    def _may_be_adjacent(self, key: UnitKey, before: int, after: int) -> bool:
        claimed = self._problem.stations[key[0]].units[key[1]].claimed
        if claimed is not None and (before == DEPOT) != (after == claimed):
            return False
        if DEPOT in (before, after):
            return True
        return (self._option(before, key).flow, self._option(after, key).flow) != (Flow.FOLLOWS, Flow.LEADS)

    def _add_arc(self, key: UnitKey, before: int, after: int, arc: IntVar) -> None:
        setup, later = self._setup_between(key, before, after), self._operations[after]
        self._setups[after, key[0]].append(setup * arc)
        self._model.add(later.setup == setup).only_enforce_if(arc)
        if before != DEPOT:
            self._model.add(later.begin >= self._operations[before].end).only_enforce_if(arc)
            self._order.rank_before(before, after, [arc])

    def _setup_between(self, key: UnitKey, before: int, after: int) -> int:
        if before != DEPOT:
            return changeover(self._problem, self._option(before, key), self._option(after, key))
        station = self._problem.stations[key[0]]
        unit = station.units[key[1]]
        if unit.claimed == after:
            return dict(self._problem.setups_left).get(after, 0)
        if unit.setup_class is None:
            return 0
        return int(station.setups[unit.setup_class, self._option(after, key).setup_class])

    def _add_summed_setups(self, options: Sequence[Alternative]) -> None:
        """Under `cumulative` every earlier operation adds to a setup, so every pair is ordered."""
        for first, second in combinations(options, 2):
            self._check_in()
            is_before = self._order.either_way(first.operation, second.operation, lambda later: later.start)
            for before, after, holds in ((first, second, is_before), (second, first, 1 - is_before)):
                setup = changeover(self._problem, before, after)
                self._setups[after.operation, after.station].append(setup * holds)

    def _option(self, index: int, key: UnitKey) -> Alternative:
        return self._operations[index].options[key[0]]
