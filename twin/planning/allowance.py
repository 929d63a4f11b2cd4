"""Room in a plan for the rework that is to be expected.

All of it counts in the job's own time. It also takes capacity wherever that leaves every real setup as it
is: on an operation of the job at that station, or as a placeholder where no setup can depend on it.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from twin.limits import MAX_REWORK_ROUNDS
from twin.model.plans import Plan, completions
from twin.planning.extension import Extension
from twin.planning.translation import Translation
from twin.state import JobState, State

# A placeholder queues like real work, so among real work it stands only for a visit that is this likely.
_LIKELY = 0.5
_NEGLIGIBLE = 1e-6


class ExpectedRework(NamedTuple):
    """What one operation's failures are expected to bring to one step, over all rounds.

    Attributes:
        step: The listed or optional step.
        visits: How often a lot comes to it.
        times: By station that can do it, the processing and the setups.
        wait: The job's rest after those visits.
    """

    step: str
    visits: float
    times: dict[str, float]
    wait: float

    @property
    def job_time(self) -> float:
        return min(self.times.values()) + self.wait


def expected_rework(state: State, job: JobState, step: str) -> Iterator[ExpectedRework]:
    """Of a step that has not ended."""
    routing, defined = job.routing, job.defined_step(step)
    per_piece = routing.expected_rework.get(defined, {}) if routing.counts_pieces else {}
    if not per_piece or job.is_called_off:
        return
    pieces, again = job.pieces(step), per_piece.get(defined, 0)
    # A lot that goes straight back to the same step finds its unit still set up.
    leaves = per_piece.keys() != {defined}
    for name, expected in per_piece.items():
        visits, each = _lot_visits(expected, again / (1 + again), pieces), routing.defined[name]
        times = {
            station: pieces * expected * mode.time
            + visits * (mode.fixed + leaves * _usual_setup(state, job, name, station))
            for station, mode in each.modes.items()
        }
        yield ExpectedRework(name, visits, times, visits * each.wait)


def expected_completions(state: State, plan: Plan) -> dict[str, int]:
    """When the jobs of a plan are complete, with the rework that is expected after their last operations."""
    ends = completions(plan.operations)
    for operation in plan.operations:
        job = state.open_jobs.get(operation.job)
        visit = job and job.visits.get(operation.step)
        if job and job.routing.counts_pieces and not (visit and visit.end is not None):
            room = sum(each.job_time for each in expected_rework(state, job, operation.step))
            ends[job.id] = max(ends[job.id], operation.completion + round(room))
    return ends


def _lot_visits(per_piece: float, repeat_chance: float, pieces: int) -> float:
    """A round takes place if any piece is in it, and a piece's chance of that falls geometrically."""
    chance, visits = per_piece * (1 - repeat_chance), 0.0
    for _ in range(MAX_REWORK_ROUNDS):
        visits += 1 - (1 - chance) ** pieces if chance < 1 else chance
        if (chance := chance * repeat_chance) * pieces < _NEGLIGIBLE:
            break
    return visits


def _usual_setup(state: State, job: JobState, step: str, station: str) -> float:
    """The mean changeover to a step from what the station's units are set up for, or else from nothing."""
    wanted, units = job.routing.defined[step].modes[station].setup_state, state.units[station]
    return sum(state.shop.setups[station].time(unit.setup_state, wanted) for unit in units) / len(units)


def leave_room(extension: Extension, translation: Translation) -> None:
    """Extend a translation's problem by the rework that its operations, and those under way, may call for."""
    jobs = [job for job in translation.state.open_jobs.values() if job.routing.failures]
    if jobs:
        room = _Room(extension, translation)
        for job in jobs:
            for step in job.routing.steps:
                if (job.id, step) in translation.index or (job.id, step) in translation.frozen:
                    room.leave(job, step)


class _Room:
    def __init__(self, extension: Extension, translation: Translation) -> None:
        self._extension, self._translation, self._state = extension, translation, translation.state
        self._jobs = {job.id: index for index, job in enumerate(translation.jobs)}
        self._in_use = {station for stations in translation.stations.values() for station in stations}
        self._claimed = {claim.visit.station for claim in translation.claims.values()}
        self._successors: defaultdict[int, list[int]] = defaultdict(list)
        for before, after in extension.base.precedence:
            self._successors[before].append(after)

    def leave(self, job: JobState, step: str) -> None:
        index, rest = self._translation.index.get((job.id, step)), 0.0
        for rework in expected_rework(self._state, job, step):
            if rework.step == job.defined_step(step):
                rest += self._repeat(job, step, rework)
            elif self._hold_place(job, step, rework) or self._lengthen_other(job, step, rework):
                rest += rework.wait
            else:
                rest += rework.job_time
        if index is not None and round(rest):
            self._extension.waits[index] = self._extension.waits.get(index, 0) + round(rest)
        elif index is None and job.id in self._jobs:
            entry = self._extension.jobs[place := self._jobs[job.id]]
            self._extension.jobs[place] = entry._replace(release=entry.release + round(rest))

    def _repeat(self, job: JobState, step: str, rework: ExpectedRework) -> float:
        """Keep the step's unit for longer. Returns what that leaves of the job's time."""
        if (frozen := self._translation.frozen.get((job.id, step))) is None:
            self._lengthen(job, step, rework)
            return rework.wait
        place, unit = self._translation.station_index[frozen.station], frozen.unit_id[1] - 1
        station = self._extension.stations[place]
        units = list(station.units)
        units[unit] = units[unit]._replace(ready=units[unit].ready + _time_at(rework, frozen.station))
        self._extension.stations[place] = station._replace(units=tuple(units))
        return rework.job_time

    def _lengthen(self, job: JobState, step: str, rework: ExpectedRework) -> None:
        translation = self._translation
        for station in translation.stations[job.id, step]:
            place = translation.station_index[station]
            self._extension.lengthen(translation.index[job.id, step], place, _time_at(rework, station))

    def _lengthen_other(self, job: JobState, step: str, rework: ExpectedRework) -> bool:
        """Charge it to an operation of the job that is sure to be at one of its stations, if there is one."""
        for other in dict.fromkeys([rework.step, *job.to_do()]):
            stations = self._translation.stations.get((job.id, other))
            if stations and rework.times.keys() >= set(stations):
                self._lengthen(job, other, rework)
                return True
        return False

    def _hold_place(self, job: JobState, step: str, rework: ExpectedRework) -> bool:
        translation = self._translation
        durations = {translation.station_index[at]: _time_at(rework, at) for at in rework.times}
        is_possible = job.id in self._jobs and all(
            self._can_hold(at, job, step, rework) for at in rework.times
        )
        if not (is_possible and any(durations.values())):
            return False
        if (index := translation.index.get((job.id, step))) is not None:
            successors = self._successors[index]
        else:
            later = ((job.id, name) for name in job.routing.descendants(step))
            successors = [translation.index[key] for key in later if key in translation.index]
        self._extension.add_placeholder(self._jobs[job.id], durations, index, successors)
        return True

    def _can_hold(self, station: str, job: JobState, step: str, rework: ExpectedRework) -> bool:
        """An unlikely visit must not make the job queue behind real work, or wait for other opening hours."""
        if station in self._claimed:
            return False
        if station in self._in_use:
            setups = self._extension.stations[self._translation.station_index[station]].setups
            return rework.visits >= _LIKELY and not setups.any()
        units, own = self._state.units, next(iter(job.stations_for(step)))
        return rework.visits >= _LIKELY or units[station][0].calendar is units[own][0].calendar


def _time_at(rework: ExpectedRework, station: str) -> int:
    return round(rework.times.get(station, min(rework.times.values())))
