"""Timing the operations of route and sequence matrices, each as early as its orders and its parts allow."""

from bisect import insort
from collections.abc import Iterator, Mapping

import networkx as nx

from twin.model.plans import Operation
from twin.state import State
from twin.state.staffing import allowed_operators
from twin.validation.stock import gives_of, opening_books
from twin.validation.violations import Violation, broken

# A job and a station.
Node = tuple[str, str]


def earliest_times(state: State, graph: "nx.DiGraph[Node]") -> tuple[list[Operation], list[Violation]]:
    """The operations of an acyclic graph; or, with none timed, the parts for which they would wait for ever.

    Matrices do not say who gets a scarce part, so it goes to whoever can start first.
    """
    timer = _Timer(state)
    if not state.shop.parts:
        return [timer.book(timer.earliest(node)) for node in nx.topological_sort(graph)], []
    store, timed, awaited = _Store(state), [], dict(graph.in_degree)
    ready = [node for node, count in awaited.items() if not count]
    while ready:
        supplied = {node: store.first_supplied(*node) for node in ready}
        offers = [timer.earliest(node, at) for node, at in supplied.items() if at is not None]
        if not offers:
            return [], [violation for node in ready for violation in store.never_supplied(*node)]
        timed.append(operation := timer.book(min(offers, key=lambda each: (each.start, each.end))))
        store.book(operation)
        ready.remove(done := (operation.job, operation.station))
        for node in graph.successors(done):
            awaited[node] -= 1
            ready += [node] * (not awaited[node])
    return timed, []


class _Store:
    """The parts that are left, for operations that are booked in the order of their starts."""

    def __init__(self, state: State) -> None:
        self._state, self._now = state, 0
        self._stock, arrivals = opening_books(state, 0)
        self._coming: dict[str, list[tuple[int, int]]] = {part: [] for part in state.shop.parts}
        for arrival in sorted(arrivals):
            self._coming[arrival.part].append((arrival.at, arrival.quantity))

    def first_supplied(self, job: str, station: str) -> int | None:
        """None if the work that is booked leaves too few."""
        times = [self._first_with(part, amount) for part, amount in self._uses(job, station).items()]
        return None if None in times else max((time or 0 for time in times), default=0)

    def never_supplied(self, job: str, station: str) -> Iterator[Violation]:
        for part, amount in self._uses(job, station).items():
            if self._first_with(part, amount) is None:
                left = self._stock[part] + sum(quantity for _, quantity in self._coming[part])
                cause = f"the stock is {left:,} after all that the routes and sequences let go first"
                what = f"needs {amount:,} {part} from {self._now} on, but {cause}"
                yield broken("stock", f"{job}@{station} {what}", job, station)

    def book(self, operation: Operation) -> None:
        self._now = max(self._now, operation.start)
        for part, amount in self._uses(operation.job, operation.station).items():
            while self._coming[part] and self._coming[part][0][0] <= self._now:
                self._stock[part] += self._coming[part].pop(0)[1]
            self._stock[part] = max(0, self._stock[part] - amount)
        for part, amount in gives_of(self._state, operation).items():
            insort(self._coming[part], (operation.completion, amount))

    def _uses(self, name: str, station: str) -> Mapping[str, int]:
        job = self._state.jobs[name]
        return job.uses(job.routing.at[station][0])

    def _first_with(self, part: str, amount: int) -> int | None:
        level, times = self._stock[part], [self._state.shop.parts[part].lead_time]
        for at, quantity in [(0, 0), *self._coming[part]]:
            level += quantity
            times.append(at if level >= amount else None)
        return min((max(time, self._now) for time in times if time is not None), default=None)


class _Timer:
    """Times operations one after another. Matrices name no people, so each goes to who ends it soonest."""

    def __init__(self, state: State) -> None:
        self._state, self._rule = state, state.shop.setup_rule
        self._operator_free: dict[str, int] = {}
        self._job_free = {name: job.release for name, job in state.jobs.items()}
        self._unit_free = dict.fromkeys(state.units, 0)
        self._histories = {station: units[0].history for station, units in state.units.items()}

    def earliest(self, node: Node, not_before: int = 0) -> Operation:
        (name, station), state, rule, staff = node, self._state, self._rule, self._state.shop.staff
        job, unit = state.jobs[name], state.units[station][0]
        (step,) = job.routing.at[station]
        setup = rule.setup(
            state.shop.setups[station], self._histories[station], job.setup_state(step, station)
        )
        offers, wait = [], job.routing.steps[step].wait
        for who in allowed_operators(state, job, step, unit) if staff.is_needed(station, setup) else [""]:
            attended = unit.calendar.within(staff.people[who].calendar) if who else unit.calendar
            calendar = attended if staff.attendance[station] == "all" else unit.calendar
            free = max(self._unit_free[station], self._operator_free.get(who, 0))
            after_unit = rule.start_after_unit(attended, free, setup)
            after_job = rule.start_after_job(attended, self._job_free[name], setup)
            start = calendar.next_open(max(after_unit, after_job, job.pinned_start(step), not_before))
            end = calendar.advance(start, job.duration(step, station))
            offers.append(
                Operation(name, station, setup, start, end, unit=1, step=step, wait=wait, operator=who)
            )
        return min(offers, key=lambda each: each.end)

    def book(self, operation: Operation) -> Operation:
        station, rule = operation.station, self._rule
        wanted = self._state.jobs[operation.job].setup_state(operation.step, station)
        self._histories[station] = rule.history_after(self._histories[station], wanted)
        if operation.operator:
            is_whole = self._state.shop.staff.attendance[station] == "all"
            self._operator_free[operation.operator] = operation.end if is_whole else operation.start
        self._unit_free[station] = rule.frees_unit_at(operation)
        self._job_free[operation.job] = rule.frees_job_at(operation)
        return operation
