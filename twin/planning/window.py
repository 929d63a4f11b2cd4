"""The frozen window: work about to begin keeps its order, and only the rest is searched."""

from dataclasses import replace

import numpy as np

from optimizer import Flow, Operation, Placement, Problem, Schedule


class Window:
    """Splits `problem` where `kept`, its warm start's schedule, reaches `until`.

    The operations of the warm start that begin before then are frozen, and so is all that they wait for.
    """

    def __init__(self, problem: Problem, kept: Schedule, until: int) -> None:
        self._problem, self._kept = problem, kept
        frozen = self._frozen(until)
        order: list[int] = kept.order.tolist()
        self._head = [index for index in order if index in frozen]
        self._tail = [index for index in order if index not in frozen]

    def rest(self) -> Problem:
        """The operations after the window, in a shop that has done those within it."""
        problem, kept = self._problem, self._kept
        jobs, units = list(problem.jobs), [list(station.units) for station in problem.stations]
        gates: dict[int, int] = {}
        for index in self._head:
            operation, end, unit = problem.operations[index], int(kept.end[index]), int(kept.unit[index])
            jobs[operation.job] = jobs[operation.job]._replace(release=end)
            bench = units[operation.station][unit]
            units[operation.station][unit] = bench._replace(
                ready=end, setup_class=operation.setup_class, claimed=None
            )
            if operation.flow == Flow.LEADS:
                gates[operation.station] = max(end, gates.get(operation.station, 0))
        position = {index: place for place, index in enumerate(self._tail)}
        claims: dict[int | None, int] = dict(position.items())
        busy = {
            job: place
            for place, job in enumerate(dict.fromkeys(problem.operations[i].job for i in self._tail))
        }
        published = {placement.operation for placement in problem.warm_start}

        def moved(operation: Operation) -> Operation:
            gate = gates.get(operation.station, 0) if operation.flow == Flow.FOLLOWS else 0
            return operation._replace(job=busy[operation.job], earliest=max(operation.earliest, gate))

        return replace(
            problem,
            jobs=tuple(jobs[job] for job in busy),
            stations=tuple(
                station._replace(units=tuple(u._replace(claimed=claims.get(u.claimed)) for u in each))
                for station, each in zip(problem.stations, units, strict=True)
            ),
            operations=tuple(moved(problem.operations[index]) for index in self._tail),
            precedence=tuple((position[a], position[b]) for a, b in problem.precedence if a in position),
            makespan_floor=max([problem.makespan_floor, *(int(kept.end[index]) for index in self._head)]),
            warm_start=tuple(Placement(position[i], int(kept.unit[i])) for i in self._tail if i in published),
        )

    def whole(self, rest: Schedule) -> Schedule:
        """The window followed by a schedule of the rest. Its tardiness is still that of the rest."""
        tail = np.array(self._tail, dtype=np.int64)
        columns = {name: getattr(self._kept, name).copy() for name in ("unit", "setup", "start", "end")}
        for name, column in columns.items():
            column[tail] = getattr(rest, name)
        missed = [index for index in self._kept.missed_pins if index in self._head]
        return replace(
            rest,
            order=np.concatenate([np.array(self._head, dtype=np.int64), tail[rest.order]]),
            missed_pins=(*missed, *(self._tail[index] for index in rest.missed_pins)),
            **columns,
        )

    def _frozen(self, until: int) -> set[int]:
        problem, kept = self._problem, self._kept
        published = {placement.operation for placement in problem.warm_start}
        frozen: set[int] = set()
        jobs: set[int] = set()
        units: set[tuple[int, int]] = set()
        gated: set[int] = set()
        for index in reversed(kept.order.tolist()):
            operation = problem.operations[index]
            unit = operation.station, int(kept.unit[index])
            is_due = index in published and kept.start[index] - kept.setup[index] < until
            opens_gate = operation.flow == Flow.LEADS and operation.station in gated
            if is_due or opens_gate or operation.job in jobs or unit in units:
                frozen.add(index)
                jobs.add(operation.job)
                units.add(unit)
                if operation.flow == Flow.FOLLOWS:
                    gated.add(operation.station)
        return frozen
