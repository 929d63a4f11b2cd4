"""Running the floor by a dispatch rule: no plan, and no unit idle while it could work."""

from collections.abc import Iterator, Sequence

from twin.policies.policy import PlanVersion
from twin.policies.rules import Candidate, Rule
from twin.simulation.control import FloorView
from twin.state import JobState, State, UnitState, Visit
from twin.state.flow import is_bound
from twin.state.outlook import expected_operation


class Dispatcher:
    """When several units are idle, the station with the most work waiting chooses first."""

    def __init__(self, state: State, rule: Rule) -> None:
        self.versions: list[PlanVersion] = []
        self._state, self._rule = state, rule
        self._sets_up_ahead = state.shop.setup_rule == "anticipatory"
        self._waiting: dict[str, dict[JobState, int]] = {}
        self._load: dict[str, int] = {}
        self._deadlocked = _deadlocked_setups(state)

    def take_charge(self, floor: FloorView) -> None:
        self._floor = floor

    def review(self, now: int, triggers: Sequence[str]) -> None:
        self._waiting = {station: {} for station in self._state.units}
        for job in self._state.open_jobs.values():
            for station in job.to_do():
                self._waiting[station][job] = job.duration(station)
            if job.release > now:
                self._floor.wake_at(job.release)
        self._load = {station: sum(jobs.values()) for station, jobs in self._waiting.items()}

    def assignments(self, now: int) -> Iterator[tuple[UnitState, JobState]]:
        units = self._state.units
        stations = [station for station, jobs in self._waiting.items() if jobs]
        for station in sorted(stations, key=lambda station: -self._load[station] / len(units[station])):
            idle = [unit for unit in units[station] if self._floor.can_begin(unit, now)]
            while choice := self._choose(idle, now):
                idle.remove(choice[0])
                self._load[station] -= self._waiting[station].pop(choice[1])
                yield choice

    def may_process(self, job: JobState, station: str, now: int) -> bool:
        if (
            self._sets_up_ahead
            and (job.id, station) not in self._deadlocked
            and _unfinished_before(job, station)
        ):
            return False
        pin = job.pins.get(station)
        start = max(job.release, (pin and pin.start) or 0)
        if start > now:
            self._floor.wake_at(start)
        return start <= now

    def finished(self, visit: Visit) -> str | None:
        return None

    def _choose(self, idle: Sequence[UnitState], now: int) -> tuple[UnitState, JobState] | None:
        """The rule's choice of job, on the idle unit that has the shortest setup for it."""
        if not idle:
            return None
        station = idle[0].station
        offers: dict[Candidate, UnitState] = {}
        for job in self._allowed(station, now):
            fits = [(self._state.setup_for(unit, job), unit.number) for unit in idle]
            if fits := [fit for fit in fits if self._is_ready(job, station, *fit, now)]:
                setup, number = min(fits)
                offers[Candidate(job, setup, self._waiting[station][job])] = self._state.units[station][
                    number - 1
                ]
        if not offers:
            return None
        chosen = self._rule(list(offers), now)
        return offers[chosen], chosen.job

    def _allowed(self, station: str, now: int) -> list[JobState]:
        """The released jobs that precedence and the flow rule let this station take."""
        released = [job for job in self._waiting[station] if job.release <= now]
        kind = self._state.shop.leading_kind.get(station)
        if kind and self._leader_is_due(station, released):
            released = [job for job in released if job.spec.kind == kind or not is_bound(job, station)]
        if not self._sets_up_ahead:
            released = [job for job in released if self._floor.is_free(job)]
        return [job for job in released if all(map(job.visits.__contains__, job.route.after[station]))]

    def _leader_is_due(self, station: str, released: Sequence[JobState]) -> bool:
        kind = self._state.shop.leading_kind[station]
        under_way = [self._state.jobs[unit.busy.job] for unit in self._state.units[station] if unit.busy]
        return any(job.spec.kind == kind for job in (*released, *under_way))

    def _is_ready(self, job: JobState, station: str, setup: int, number: int, now: int) -> bool:
        calendar = self._state.units[station][number - 1].calendar
        if pin := job.pins.get(station):
            if pin.unit not in (None, number):
                return False
            if (begin := calendar.retreat(pin.start or 0, setup)) > now:
                self._floor.wake_at(begin)
                return False
        if not self._sets_up_ahead:
            return True
        # A setup may run ahead for a job that no other unit awaits, if the job will be free by its end.
        awaited_at = [visit.station for visit in job.visits.values() if visit.start is None]
        if not job.route.after[station].isdisjoint(awaited_at):
            return False
        if awaited_at and not any(station in job.route.after.get(each, ()) for each in awaited_at):
            return False
        if job.busy is None:
            return True
        return bool(setup) and expected_operation(self._state, job.busy, now).end <= calendar.advance(
            now, setup
        )


def _unfinished_before(job: JobState, station: str) -> list[str]:
    dropped = job.cancelled_at is not None
    before = (each for each in job.route.after.get(station, ()) if each in job.visits or not dropped)
    return [each for each in before if not job.has_finished(each)]


def _deadlocked_setups(state: State) -> set[tuple[str, str]]:
    """A real floor can set up units that wait for each other's stations. These go ahead regardless."""
    stuck = {unit: unit.busy for unit in state.all_units() if unit.busy and unit.busy.start is None}

    def is_blocked(visit: Visit) -> bool:
        before = _unfinished_before(state.jobs[visit.job], visit.station)
        return any(unit in stuck for station in before for unit in state.units[station])

    while free := [unit for unit, visit in stuck.items() if not is_blocked(visit)]:
        del stuck[free[0]]
    return {(visit.job, visit.station) for visit in stuck.values()}
