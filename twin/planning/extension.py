"""A problem with more in it than the shop's real work, and its schedules cut back to that work."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from heapq import heappop, heappush

from optimizer import Alternative, Job, Operation, Placement, Problem, Schedule, Station
from optimizer.problem import Attendance

# When an operation ends, given a schedule, its index there and its duration.
EndOf = Callable[[Schedule, int, int], int]


class Extension:
    """Longer times and placeholder operations, which steer a search and are in no plan.

    Cutting them out only leaves idle time, as long as no placeholder changes the setup of real work.

    Attributes:
        base: The problem of the real work.
        jobs, stations, waits: Those of the extended problem, to be changed in place.
    """

    def __init__(self, base: Problem) -> None:
        self.base = base
        self.jobs: list[Job] = list(base.jobs)
        self.stations: list[Station] = list(base.stations)
        self.waits = dict(base.waits)
        self._extra_time: dict[tuple[int, int], int] = {}
        self._placeholders: list[Operation] = []
        self._alternatives: list[Alternative] = []
        self._arcs: list[tuple[int, int]] = []
        # By placeholder, the real operation that it follows, if that has yet to be planned.
        self._sources: dict[int, int | None] = {}

    def lengthen(self, operation: int, station: int, time: int) -> None:
        if time:
            self._extra_time[operation, station] = self._extra_time.get((operation, station), 0) + time

    def add_placeholder(
        self, job: int, durations: Mapping[int, int], source: int | None, successors: Sequence[int] = ()
    ) -> int:
        """Add work for any station of `durations` between `source` and `successors`, and give its index."""
        index = len(self.base.operations) + len(self._placeholders)
        first, *others = durations.items()
        self._placeholders.append(Operation(job, *first))
        self._alternatives += [Alternative(index, *option) for option in others]
        self._arcs += [
            *([] if source is None else [(source, index)]),
            *((index, each) for each in successors),
        ]
        self._sources[index] = source
        return index

    def problem(self, previous_times: Mapping[int, tuple[int, int]]) -> Problem:
        """`base` itself if nothing was changed. `previous_times` are the warm start's starts and ends."""
        base, extra = self.base, self._extra_time
        is_same = self.waits == dict(base.waits) and tuple(self.jobs) == base.jobs
        if is_same and not extra and not self._placeholders and self._has_same_units():
            return base
        operations = (
            each._replace(duration=each.duration + extra[index, each.station])
            if (index, each.station) in extra
            else each
            for index, each in enumerate(base.operations)
        )
        alternatives = (
            each._replace(duration=each.duration + extra.get(each[:2], 0)) for each in base.alternatives
        )
        unattended: list[Attendance] = ["none"] * (len(self.stations) - len(base.stations))
        return replace(
            base,
            jobs=tuple(self.jobs),
            stations=tuple(self.stations),
            attendance=base.attendance and (*base.attendance, *unattended),
            operations=(*operations, *self._placeholders),
            alternatives=(*alternatives, *self._alternatives),
            waits=tuple(self.waits.items()),
            precedence=(*base.precedence, *self._arcs),
            warm_start=base.warm_start and tuple(self._warm_start(previous_times)),
        )

    def cut_back(self, schedule: Schedule, end_of: EndOf) -> Schedule:
        """Without the placeholders, and with true ends. Its figures remain those of the extended problem."""
        count = len(self.base.operations)
        names = "station", "unit", "setup", "start", "end", "operator"
        columns = {name: getattr(schedule, name)[:count].copy() for name in names}
        durations = {each[:2]: each.duration for each in self.base.alternatives}
        for index, station in self._extra_time:
            if schedule.station[index] == station:
                duration = durations.get((index, station), self.base.operations[index].duration)
                columns["end"][index] = end_of(schedule, index, duration)
        return replace(schedule, order=schedule.order[schedule.order < count], **columns)

    def _has_same_units(self) -> bool:
        return [each.units for each in self.stations] == [each.units for each in self.base.stations]

    def _warm_start(self, times: Mapping[int, tuple[int, int]]) -> Iterator[Placement]:
        """Each placeholder where its source ended, and at the latest before its job's next operation."""
        operations, count = self.base.operations, len(self.base.operations)
        following: dict[int | None, list[int]] = {}
        for index, source in self._sources.items():
            following.setdefault(source, []).append(index)
        due = [(0, index) for index in following.get(None, ())]
        turns = [0] * len(self.stations)

        def placed(index: int) -> Placement:
            station = self._placeholders[index - count].station
            turns[station] += 1
            return Placement(index, turns[station] % len(self.stations[station].units))

        for placement in self.base.warm_start:
            start, end = times.get(placement.operation, (0, 0))
            job = operations[placement.operation].job
            while due and (
                due[0][0] <= start or any(self._placeholders[i - count].job == job for _, i in due)
            ):
                yield placed(heappop(due)[1])
            yield placement
            for index in following.get(placement.operation, ()):
                heappush(due, (end, index))
        yield from (placed(index) for _, index in sorted(due))
