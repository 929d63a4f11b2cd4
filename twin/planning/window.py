"""The frozen window: work about to begin keeps its order, and only the rest is searched."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from optimizer import Alternative, Flow, Job, Operation, Operator, Part, Placement, Problem, Schedule, Station
from optimizer.features import Feature, refuse_features
from twin.time.spans import union

# What `FrozenWindow.rest` carries over. A new feature is refused here until it does that too.
_SUPPORTED = frozenset(
    {
        Feature.RELEASES,
        Feature.PRECEDENCE,
        Feature.SEVERAL_UNITS,
        Feature.CLOSED_SPANS,
        Feature.INITIAL_SETUPS,
        Feature.PINNED_STARTS,
        Feature.EARLIEST_STARTS,
        Feature.WORK_UNDER_WAY,
        Feature.SETUPS_UNDER_WAY,
        Feature.CHANGE_PRICE,
        Feature.PINNED_UNITS,
        Feature.FLOW_ACROSS_UNITS,
        Feature.REPEAT_VISITS,
        Feature.ALTERNATIVES,
        Feature.WAITS,
        Feature.PRECEDENCE_BETWEEN_JOBS,
        Feature.OPERATORS,
        Feature.SETUPS_LEFT,
        Feature.PARTS,
    }
)


class FrozenWindow:
    """Splits `problem` where `kept`, its warm start's schedule, reaches `until`.

    The operations of the warm start that begin before then are frozen, and so is all that they wait for.
    `head` lists them in their order.
    Raises UnsupportedError for a problem that cannot be split.
    """

    def __init__(self, problem: Problem, kept: Schedule, until: int) -> None:
        refuse_features(problem, "a frozen window", _SUPPORTED)
        self._problem, self._kept, self._waits = problem, kept, dict(problem.waits)
        self._options = [[Alternative(index, *each[1:5])] for index, each in enumerate(problem.operations)]
        for alternative in problem.alternatives:
            self._options[alternative.operation].append(alternative)
        self._published = {placement.operation for placement in problem.warm_start}
        self._attendants = {index: who for index, who in enumerate(kept.operator.tolist()) if who >= 0}
        # The stations at which a follower of the flow rule is frozen.
        self._gated: set[int] = set()
        frozen = self._frozen(until)
        order: list[int] = kept.order.tolist()
        self.head = [index for index in order if index in frozen]
        self._tail = [index for index in order if index not in frozen]
        self._position = {index: place for place, index in enumerate(self._tail)}

    def rest(self) -> Problem:
        """The operations after the window, in a shop that has done those within it."""
        problem, kept, position = self._problem, self._kept, self._position
        jobs = list(dict.fromkeys(problem.operations[index].job for index in self._tail))
        operations, alternatives = self._operations({job: place for place, job in enumerate(jobs)})
        warm, released = [index for index in self._tail if index in self._published], self._jobs()
        stations = ((position[index], int(kept.station[index])) for index in warm)
        return replace(
            problem,
            jobs=tuple(released[job] for job in jobs),
            stations=self._stations(),
            operations=tuple(operations),
            alternatives=tuple(alternatives),
            waits=tuple((position[index], wait) for index, wait in problem.waits if index in position),
            precedence=tuple((position[a], position[b]) for a, b in problem.precedence if a in position),
            makespan_floor=max([problem.makespan_floor, *map(self._completion, self.head)]),
            warm_start=tuple(Placement(position[index], int(kept.unit[index])) for index in warm),
            warm_stations=tuple((place, at) for place, at in stations if at != operations[place].station),
            operators=self._operators(),
            setups_left=tuple((position[i], left) for i, left in problem.setups_left if i in position),
            pinned_operators=tuple(
                (position[i], who) for i, who in problem.pinned_operators if i in position
            ),
            warm_operators=tuple((position[i], self._attendants[i]) for i in warm if i in self._attendants),
            parts=self._parts(),
            uses=tuple((position[i], part, amount) for i, part, amount in problem.uses if i in position),
            gives=tuple((position[i], part, amount) for i, part, amount in problem.gives if i in position),
        )

    def whole(self, rest: Schedule) -> Schedule:
        """The window followed by a schedule of the rest. Its tardiness is still that of the rest."""
        tail = np.array(self._tail, dtype=np.int64)
        names = "station", "unit", "setup", "start", "end", *(["operator"] if self._problem.operators else [])
        columns = {name: getattr(self._kept, name).copy() for name in names}
        for name, column in columns.items():
            column[tail] = getattr(rest, name)
        missed = [index for index in self._kept.missed_pins if index not in self._position]
        return replace(
            rest,
            order=np.concatenate([np.array(self.head, dtype=np.int64), tail[rest.order]]),
            missed_pins=(*missed, *(self._tail[index] for index in rest.missed_pins)),
            **columns,
        )

    def _as_kept(self, index: int) -> Alternative:
        return next(each for each in self._options[index] if each.station == self._kept.station[index])

    def _completion(self, index: int) -> int:
        return int(self._kept.end[index]) + self._waits.get(index, 0)

    def _jobs(self) -> list[Job]:
        """Each released when the frozen work that it has, or waits for, is over."""
        problem, jobs = self._problem, list(self._problem.jobs)
        frozen_arcs = (arc for arc in problem.precedence if arc[0] not in self._position)
        for before, after in [*zip(self.head, self.head, strict=True), *frozen_arcs]:
            job = problem.operations[after].job
            jobs[job] = jobs[job]._replace(release=max(jobs[job].release, self._completion(before)))
        return jobs

    def _stations(self) -> tuple[Station, ...]:
        claims: dict[int | None, int] = dict(self._position.items())
        stations = self._problem.stations
        units = [
            [unit._replace(claimed=claims.get(unit.claimed)) for unit in each.units] for each in stations
        ]
        for index in self.head:
            _, station, _, setup_class, _ = self._as_kept(index)
            unit, end = int(self._kept.unit[index]), int(self._kept.end[index])
            units[station][unit] = units[station][unit]._replace(
                ready=end, setup_class=setup_class, claimed=None
            )
        return tuple(each._replace(units=tuple(own)) for each, own in zip(stations, units, strict=True))

    def _operators(self) -> tuple[Operator, ...]:
        """Each ready when the last of their frozen work lets them go."""
        problem, kept, operators = self._problem, self._kept, list(self._problem.operators)
        last = {self._attendants[index]: index for index in self.head if index in self._attendants}
        for who, index in last.items():
            station, ready = int(kept.station[index]), int(kept.end[index])
            if problem.attendance and problem.attendance[station] == "setup":
                unit, start = problem.stations[station].units[kept.unit[index]], int(kept.start[index])
                closed = union([*unit.closed, *operators[who].closed])
                ready = next((since for since, until in closed if since < start <= until), start)
            operators[who] = operators[who]._replace(ready=ready, last_station=station)
        return tuple(operators)

    def _parts(self) -> tuple[Part, ...]:
        """What the frozen work leaves of each."""
        problem, kept = self._problem, self._kept
        ranked = sorted(self.head, key=lambda index: (kept.start[index], kept.end[index]))
        rank = {index: 2 * place for place, index in enumerate(ranked)}
        changes = [[(at, -1, amount) for at, amount in part.deliveries] for part in problem.parts]
        for index, part, amount in (each for each in problem.uses if each[0] in rank):
            changes[part].append((int(kept.start[index]), rank[index], -amount))
        for index, part, amount in (each for each in problem.gives if each[0] in rank):
            changes[part].append((self._completion(index), rank[index] + 1, amount))
        return tuple(map(_spare, problem.parts, changes))

    def _operations(self, job_place: dict[int, int]) -> tuple[list[Operation], list[Alternative]]:
        leaders_end: defaultdict[int, int] = defaultdict(int)
        for option in (each for each in map(self._as_kept, self.head) if each.flow == Flow.LEADS):
            leaders_end[option.station] = max(
                leaders_end[option.station], int(self._kept.end[option.operation])
            )
        operations, alternatives = [], []
        for place, index in enumerate(self._tail):
            given = self._problem.operations[index]
            # No leader can join a station behind a follower that is frozen there.
            options = [
                o for o in self._options[index] if o.flow != Flow.LEADS or o.station not in self._gated
            ]
            earliest = max(
                [given.earliest, *(leaders_end[o.station] for o in options if o.flow == Flow.FOLLOWS)]
            )
            operations.append(Operation(job_place[given.job], *options[0][1:], earliest, *given[6:]))
            alternatives += [option._replace(operation=place) for option in options[1:]]
        return operations, alternatives

    def _frozen(self, until: int) -> set[int]:
        problem, kept = self._problem, self._kept
        successors: defaultdict[int, list[int]] = defaultdict(list)
        for before, after in problem.precedence:
            successors[before].append(after)
        frozen: set[int] = set()
        jobs: set[int] = set()
        units: set[tuple[int, int]] = set()
        operators: set[int] = set()
        # Work that came earlier may have given the part, or borrowed it and given it back.
        given, uses, touches = {part for _, part, _ in problem.gives}, defaultdict(set), defaultdict(set)
        for index, part, _ in (each for each in problem.uses if each[1] in given):
            uses[index].add(part)
        for index, part, _ in (*problem.uses, *problem.gives):
            touches[index].add(part)
        parts: set[int] = set()
        for index in reversed(kept.order.tolist()):
            job, option = problem.operations[index].job, self._as_kept(index)
            unit = option.station, int(kept.unit[index])
            is_due = index in self._published and kept.start[index] - kept.setup[index] < until
            opens_gate = option.flow == Flow.LEADS and option.station in self._gated
            if (
                is_due
                or opens_gate
                or job in jobs
                or unit in units
                or self._attendants.get(index) in operators
                or not frozen.isdisjoint(successors[index])
                or not parts.isdisjoint(touches[index])
            ):
                frozen.add(index)
                jobs.add(job)
                units.add(unit)
                parts |= uses[index]
                operators.add(self._attendants.get(index, -1))
                if option.flow == Flow.FOLLOWS:
                    self._gated.add(option.station)
        return frozen


def _spare(part: Part, changes: list[tuple[int, int, int]]) -> Part:
    """The part with only what these changes to its stock, as (time, rank then, amount), never need."""
    levels = [(0, part.stock)]
    for at, _, amount in sorted(changes):
        # What is lacking has been bought.
        levels.append((at, max(0, levels[-1][1] + amount)))
    deliveries, spare = [], levels[-1][1]
    for (at, _), (_, before) in pairwise(reversed(levels)):
        if before < spare:
            deliveries.append((at, spare - before))
            spare = before
    return part._replace(stock=spare, deliveries=tuple(reversed(deliveries)))
