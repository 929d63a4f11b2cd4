"""The shop as a CP-SAT model: no overlap on units and jobs, and a circuit for each unit's setups."""

from collections.abc import Callable
from itertools import combinations, pairwise, permutations

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr, LinearExprT, LiteralT

from optimizer.exact.cp_visit import Visit
from optimizer.exact.layout import by_job, by_station, changeover, horizon, longest_setups, may_precede
from optimizer.problem import Flow, Placement, Problem
from optimizer.result import Schedule

# The node at which a unit's circuit begins and ends.
DEPOT = -1

Arcs = dict[tuple[int, int], IntVar]


class ShopModel:
    """`check_in` may raise to give up a long build."""

    def __init__(self, problem: Problem, check_in: Callable[[], None]) -> None:
        self.problem, self.model, self._check_in = problem, CpModel(), check_in
        self._horizon, self._longest_setup = horizon(problem), longest_setups(problem)
        self.visits: list[Visit] = []
        for index, longest in enumerate(self._longest_setup):
            check_in()
            self.visits.append(Visit(self.model, problem, index, longest, self._horizon))
        # Operations that take no time can share an instant: a rank says which of them comes first.
        self._rank = {
            index: self.model.new_int_var(0, len(self.visits), "")
            for index, operation in enumerate(problem.operations)
            if operation.duration == 0
        }
        self._circuits: dict[tuple[int, int], Arcs] = {}
        self._is_before: Arcs = {}
        self._finish: dict[int, IntVar] = {}
        self._late: dict[int, IntVar] = {}
        self.makespan = self.model.new_int_var(problem.makespan_floor, self._horizon, "makespan")
        for job, visits in enumerate(by_job(problem)):
            if visits:
                self._add_job(job, visits)
        for station, visits in enumerate(by_station(problem)):
            if visits:
                self._add_station(station, visits)
        for before, after in problem.precedence:
            self.model.add(self.visits[after].takes_job >= self.visits[before].leave)
            self._rank_before(before, after, True)
        self.total_tardiness = LinearExpr.sum(
            [problem.jobs[j].weight * late for j, late in self._late.items()]
        )

    def placements(self, solver: CpSolver) -> list[Placement]:
        """The solver's schedule as an order of the operations."""

        def when(index: int) -> tuple[int, int, int]:
            visit = self.visits[index]
            return solver.value(visit.start), solver.value(visit.end), solver.value(self._rank.get(index, 0))

        return [
            Placement(
                index, next(unit for unit, is_on in self.visits[index].on.items() if solver.value(is_on))
            )
            for index in sorted(range(len(self.visits)), key=when)
        ]

    def hint(self, schedule: Schedule) -> dict[int, int]:
        """Values by variable index. A complete hint is a first solution that costs the solver no search."""
        order, unit, end = schedule.order.tolist(), schedule.unit.tolist(), schedule.end.tolist()
        place = {index: position for position, index in enumerate(order)}
        values: list[tuple[LinearExprT, int]] = [(self.makespan, schedule.makespan)]
        for index, visit in enumerate(self.visits):
            values += visit.hint(
                unit[index], int(schedule.setup[index]), int(schedule.start[index]), end[index]
            )
        for job, visits in enumerate(by_job(self.problem)):
            if job in self._late:
                finish, due = max(end[index] for index in visits), self.problem.jobs[job].due or 0
                values += [(self._finish[job], finish), (self._late[job], max(0, finish - due))]
        values += [(rank, place[index]) for index, rank in self._rank.items()]
        values += [(flag, int(place[a] < place[b])) for (a, b), flag in self._is_before.items()]
        for (station, number), arcs in self._circuits.items():
            path = [o for o in order if self.problem.operations[o].station == station and unit[o] == number]
            taken = set(pairwise([DEPOT, *path, DEPOT]))
            values += [(arc, int(pair in taken)) for pair, arc in arcs.items()]
        return {variable.index: value for variable, value in values if isinstance(variable, IntVar)}

    def _add_job(self, job: int, visits: list[int]) -> None:
        model, details = self.model, self.problem.jobs[job]
        model.add_no_overlap([self.visits[index].on_job() for index in visits])
        finish = self.makespan
        if details.due is not None:
            finish = self._finish[job] = model.new_int_var(0, self._horizon, "")
            self._late[job] = model.new_int_var(0, max(0, self._horizon - details.due), "")
            model.add(self._late[job] >= finish - details.due)
            model.add(self.makespan >= finish)
        for index in visits:
            model.add(finish >= self.visits[index].end)
        model.add(finish >= details.release + self._load(visits, self.problem.setup_rule == "attached"))
        for first, second in combinations([index for index in visits if index in self._rank], 2):
            self._order_pair(first, second, lambda visit: visit.takes_job)

    def _add_station(self, station: int, visits: list[int]) -> None:
        units = self.problem.stations[station].units
        setups: dict[int, list[LinearExprT]] = {index: [] for index in visits}
        has_setups = any(self._longest_setup[index] for index in visits)
        for number, unit in enumerate(units):
            here = [index for index in visits if number in self.visits[index].on]
            self.model.add_no_overlap([self.visits[index].on_unit(number) for index in here])
            if self.problem.setup_rule == "cumulative":
                self._add_sums(here, setups)
            elif here and (has_setups or unit.claimed is not None):
                self._add_circuit(station, number, here, setups)
        for index in visits:
            self.model.add(self.visits[index].setup == LinearExpr.sum(setups[index]))
        if len(units) > 1:
            self.model.add_cumulative(
                [self.visits[o].on_station() for o in visits], [1] * len(visits), len(units)
            )
        # Implied by the rest, but it is what gives the relaxation a useful bound.
        load = self._load(visits, self.problem.setup_rule != "cumulative")
        self.model.add(len(units) * (self.makespan - min(unit.ready for unit in units)) >= load)
        self._add_flow_rule(visits)

    def _add_flow_rule(self, visits: list[int]) -> None:
        leads = [index for index in visits if self.problem.operations[index].flow == Flow.LEADS]
        for follow in (index for index in visits if self.problem.operations[index].flow == Flow.FOLLOWS):
            self._check_in()
            for lead in leads:
                self.model.add(self.visits[follow].start >= self.visits[lead].end)
                self._rank_before(lead, follow, True)

    def _add_circuit(
        self, station: int, number: int, here: list[int], setups: dict[int, list[LinearExprT]]
    ) -> None:
        model, units = self.model, self.problem.stations[station].units
        arcs = self._circuits[station, number] = {}
        for before, after in permutations([DEPOT, *here], 2):
            if self._may_be_adjacent(before, after, units[number].claimed):
                self._check_in()
                arc = arcs[before, after] = model.new_bool_var("")
                if after != DEPOT:
                    setup = self._setup_between(before, after, number)
                    setups[after].append(setup * arc)
                    self._follow(before, after, setup, arc)
        loops = [(index + 1, index + 1, ~self.visits[index].on[number]) for index in here]
        if len(units) > 1:
            is_unused = arcs[DEPOT, DEPOT] = model.new_bool_var("")
            model.add_bool_and([skips for _, _, skips in loops]).only_enforce_if(is_unused)
        node = {index + 1: position for position, index in enumerate([DEPOT, *here])}
        edges = [(before + 1, after + 1, arc) for (before, after), arc in arcs.items()]
        model.add_circuit([(node[tail], node[head], literal) for tail, head, literal in (*edges, *loops)])

    def _may_be_adjacent(self, before: int, after: int, claimed: int | None) -> bool:
        if claimed is not None and (before == DEPOT) != (after == claimed):
            return False
        return DEPOT in (before, after) or may_precede(self.problem, before, after)

    def _setup_between(self, before: int, after: int, number: int) -> int:
        if before != DEPOT:
            return changeover(self.problem, before, after)
        operation = self.problem.operations[after]
        station = self.problem.stations[operation.station]
        unit = station.units[number]
        if unit.setup_class is None or unit.claimed == after:
            return 0
        return int(station.setups[unit.setup_class, operation.setup_class])

    def _follow(self, before: int, after: int, setup: int, arc: IntVar) -> None:
        self.model.add(self.visits[after].setup == setup).only_enforce_if(arc)
        if before != DEPOT:
            self.model.add(self.visits[after].begin >= self.visits[before].end).only_enforce_if(arc)
            self._rank_before(before, after, arc)

    def _add_sums(self, here: list[int], setups: dict[int, list[LinearExprT]]) -> None:
        """Under `cumulative` every earlier operation adds to a setup, so every pair is ordered."""
        for first, second in combinations(here, 2):
            self._check_in()
            is_before = self._order_pair(first, second, lambda visit: visit.start)
            setups[second].append(changeover(self.problem, first, second) * is_before)
            setups[first].append(changeover(self.problem, second, first) * (1 - is_before))

    def _order_pair(self, first: int, second: int, takes: Callable[[Visit], LinearExprT]) -> IntVar:
        is_before = self._is_before[first, second] = self.model.new_bool_var("")
        for before, after, holds in ((first, second, is_before), (second, first, ~is_before)):
            self.model.add(takes(self.visits[after]) >= self.visits[before].leave).only_enforce_if(holds)
            self._rank_before(before, after, holds)
        return is_before

    def _rank_before(self, before: int, after: int, holds: LiteralT) -> None:
        if before in self._rank and after in self._rank:
            self.model.add(self._rank[before] < self._rank[after]).only_enforce_if(holds)

    def _load(self, visits: list[int], with_setups: bool) -> LinearExprT:
        work = sum(self.problem.operations[index].duration for index in visits)
        return work + LinearExpr.sum([self.visits[index].setup for index in visits if with_setups])
