"""The paper's MILP, equations 1 to 13. A row is named `eq<equation>_<what>_<jobs and stations>`.

Under `cumulative` the rows are the printed ones. Under the other rules z, "directly before", takes the place
of x, "anywhere before", in the sum that gives a setup, and the setup comes before its operation.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

from ortools.math_opt.python import mathopt

from optimizer.exact.layout import by_job, by_station, changeover, horizon, longest_setups, refuse_more_pairs
from optimizer.exact.sweep import Goal
from optimizer.features import Feature, refuse_features
from optimizer.problem import Flow, Problem

SUPPORTED = frozenset({Feature.RELEASES, Feature.PRECEDENCE, Feature.CUMULATIVE_SETUPS})
MOST_PAIRS = 100_000


class Row(NamedTuple):
    """One constraint of the MILP. `operations` are those that it constrains, the one that waits last."""

    equation: int
    what: str
    operations: tuple[int, ...]
    constraint: mathopt.LinearConstraint


class Milp:
    """A problem as the paper's MILP, without an objective until `set_goal` gives it one.

    `latest` bounds each job's end, and with it each big-M. `check_in` may raise to end a long build.
    x orders two operations of a station, and y two of a job. z says that two of a station are adjacent.

    Raises UnsupportedError for a feature that is not in `SUPPORTED`, or a problem that is too large.
    """

    def __init__(
        self,
        problem: Problem,
        latest: Sequence[int] | None = None,
        check_in: Callable[[], None] = lambda: None,
    ) -> None:
        refuse_features(problem, "the MILP", SUPPORTED)
        refuse_more_pairs(problem, "the MILP", MOST_PAIRS)
        self.problem = problem
        self.latest = [horizon(problem)] * len(problem.jobs) if latest is None else latest
        self.model = mathopt.Model(name="open_shop")
        self.rows: list[Row] = []
        self.x: dict[tuple[int, int], mathopt.Variable] = {}
        self.y: dict[tuple[int, int], mathopt.Variable] = {}
        self.z: dict[tuple[int, int], mathopt.Variable] = {}
        self._settled: list[tuple[int, tuple[int, int], mathopt.Variable]] = []
        self._check_in = check_in
        self._longest_setup = longest_setups(problem)
        self._add_times()
        for station, indices in enumerate(by_station(problem)):
            self._add_sequence(indices)
            self._add_flow_rule(indices, equation=4 if station == 0 else 5)
        for indices in by_job(problem):
            self._add_route(indices)
        for before, after in dict.fromkeys(problem.precedence):
            self._row(6, "precedence", (before, after), self.start[after] >= self.end[before])
            self._settled.append((11, (before, after), self.y[before, after]))
        self._add_ranks()
        self.total_tardiness = mathopt.fast_sum(
            problem.jobs[j].weight * tardiness for j, tardiness in self.tardiness.items()
        )

    def set_goal(self, goal: Goal, makespan_cap: int | None, tardiness_cap: int | None) -> None:
        """Equation 1, one objective at a time, with ε-constraints on either."""
        self.model.minimize(self.makespan if goal == "makespan" else self.total_tardiness)
        # The flow rule and precedence settle these orders; saying so spares the solver finding it out.
        for equation, pair, is_before in self._settled:
            self._row(equation, "settled", pair, is_before == 1)
        if makespan_cap is not None:
            self._row(1, "epsilon_makespan", (), self.makespan <= makespan_cap)
        if tardiness_cap is not None:
            self._row(1, "epsilon_tardiness", (), self.total_tardiness <= tardiness_cap)

    def _add_times(self) -> None:
        """Equations 2, 3 and 12, over the variables of equation 13."""
        problem, everything = self.problem, range(len(self.problem.operations))
        self.makespan = self.model.add_variable(lb=0, name="cmax")
        self.tardiness = {
            index: self.model.add_variable(lb=0, name=f"T_J{index + 1}")
            for index, job in enumerate(problem.jobs)
            if job.due is not None
        }
        self.start = [self.model.add_variable(lb=0, name=self._name("st", [o])) for o in everything]
        self.end = [
            self.model.add_variable(lb=0, ub=self._latest(o), name=self._name("c", [o])) for o in everything
        ]
        self.setup = [self.model.add_variable(lb=0, name=self._name("se", [o])) for o in everything]
        for index, operation in enumerate(problem.operations):
            job, finish = problem.jobs[operation.job], self.start[index] + operation.duration
            if job.due is not None:
                self._row(2, "tardiness", (index,), finish - job.due <= self.tardiness[operation.job])
            self._row(3, "completion", (index,), finish <= self.end[index])
            self._row(12, "makespan", (index,), self.makespan >= self.end[index])
            if job.release > 0:
                self._row(13, "release", (index,), self._takes(index, "job") >= job.release)

    def _add_flow_rule(self, indices: list[int], equation: int) -> None:
        operations = self.problem.operations
        for lead, follow in permutations(indices, 2):
            if (operations[lead].flow, operations[follow].flow) == (Flow.LEADS, Flow.FOLLOWS):
                self._row(equation, "flow", (lead, follow), self.start[follow] >= self.end[lead])
                self._settled.append((equation, (lead, follow), self.x[lead, follow]))

    def _add_route(self, indices: list[int]) -> None:
        """Equations 6, 7 and 11."""
        self.y |= self._binaries("y", indices)
        for first, second in combinations(indices, 2):
            self._keep_apart(6, "job", first, second, 1 - self.y[first, second])
            self._keep_apart(7, "job", second, first, self.y[first, second])
            self._row(11, "route", (first, second), self.y[first, second] + self.y[second, first] == 1)

    def _add_sequence(self, indices: list[int]) -> None:
        """Equations 8, 9 and 10."""
        self.x |= self._binaries("x", indices)
        for first, second in combinations(indices, 2):
            self._keep_apart(8, "station", first, second, 1 - self.x[first, second])
            self._keep_apart(9, "station", second, first, self.x[first, second])
            self._row(10, "sequence", (first, second), self.x[first, second] + self.x[second, first] == 1)
        if self.problem.setup_rule != "cumulative" and indices:
            self._add_neighbours(indices)
        operations = self.problem.operations
        before = self.x if self.problem.setup_rule == "cumulative" else self.z
        for index in indices:
            setups = (
                changeover(self.problem, operations[o], operations[index]) * before[o, index]
                for o in indices
                if o != index
            )
            self._row(8, "setup", (index,), self.setup[index] == mathopt.fast_sum(setups))

    def _add_neighbours(self, indices: list[int]) -> None:
        """z is one path through the station's operations that agrees with x."""
        arcs = self._binaries("z", indices)
        self.z |= arcs
        for pair, arc in arcs.items():
            self._row(10, "direct", pair, arc <= self.x[pair])
        for index in indices:
            others = [other for other in indices if other != index]
            self._row(10, "into", (index,), mathopt.fast_sum(arcs[o, index] for o in others) <= 1)
            self._row(10, "out", (index,), mathopt.fast_sum(arcs[index, o] for o in others) <= 1)
        self._row(10, "path", (indices[0],), mathopt.fast_sum(arcs.values()) == len(indices) - 1)
        # Implied by the rest, but it gives the relaxation a useful bound.
        load = mathopt.fast_sum(self.setup[o] + self.problem.operations[o].duration for o in indices)
        self._row(12, "load", (indices[0],), self.makespan >= load)

    def _add_ranks(self) -> None:
        """Rank the operations that take no time, so that they cannot wait for each other in a ring."""
        instants = [
            index for index, operation in enumerate(self.problem.operations) if operation.duration == 0
        ]
        size = len(instants)
        self.rank = {o: self.model.add_variable(lb=0, ub=size, name=self._name("r", [o])) for o in instants}
        for equation, order in ((10, self.x), (11, self.y)):
            for (first, second), is_before in order.items():
                if first in self.rank and second in self.rank:
                    after_first = self.rank[first] + 1 - (size + 1) * (1 - is_before)
                    self._row(equation, "rank", (first, second), after_first <= self.rank[second])

    def _keep_apart(
        self, equation: int, resource: str, first: int, second: int, off: mathopt.LinearBase
    ) -> None:
        """Unless `off`, `first` leaves the resource before `second` takes it."""
        leaves: mathopt.LinearBase = self.start[first] + self.problem.operations[first].duration
        big_m = self._latest(first)
        if self.problem.setup_rule == "cumulative":
            leaves += self.setup[first]
            big_m += self._longest_setup[first]
        self._row(equation, resource, (first, second), leaves - big_m * off <= self._takes(second, resource))

    def _takes(self, index: int, resource: str) -> mathopt.LinearBase:
        """When the operation takes hold of its station or its job."""
        rule = self.problem.setup_rule
        is_held_in_setup = rule == "attached" or (rule == "anticipatory" and resource == "station")
        return self.start[index] - self.setup[index] if is_held_in_setup else self.start[index]

    def _latest(self, index: int) -> int:
        return self.latest[self.problem.operations[index].job]

    def _binaries(self, letter: str, indices: list[int]) -> dict[tuple[int, int], mathopt.Variable]:
        self._check_in()
        return {
            pair: self.model.add_binary_variable(name=self._name(letter, pair))
            for pair in permutations(indices, 2)
        }

    def _row(
        self, equation: int, what: str, operations: tuple[int, ...], relation: mathopt.BoundedLinearTypes
    ) -> None:
        self._check_in()
        constraint = self.model.add_linear_constraint(
            relation, name=self._name(f"eq{equation}_{what}", operations)
        )
        self.rows.append(Row(equation, what, operations, constraint))

    def _name(self, prefix: str, operations: Iterable[int]) -> str:
        """Jobs and stations are numbered from 1, as in the paper: `x_J1_J2_M3`, `y_J1_M2_M3`."""
        named = [self.problem.operations[index] for index in operations]
        jobs = dict.fromkeys(f"J{operation.job + 1}" for operation in named)
        stations = dict.fromkeys(f"M{operation.station + 1}" for operation in named)
        return "_".join([prefix, *jobs, *stations])
