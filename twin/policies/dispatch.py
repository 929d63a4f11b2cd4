"""Running the floor by a dispatch rule: no plan, and no unit idle while it has work that it may do."""

from collections.abc import Iterator, Sequence, Set
from math import inf

from twin.policies.deadlock import deadlocked_setups
from twin.policies.operators import OperatorDispatch
from twin.policies.pins import Work, is_in_the_way, pinned_work
from twin.policies.policy import PlanVersion, outcome_of
from twin.policies.rules import Candidate, Rule
from twin.policies.storekeeper import Storekeeper
from twin.simulation.control import Decision, Withdrawal
from twin.simulation.view import FloorView
from twin.state import JobState, OperatorState, State, UnitState, Visit
from twin.state.flow import held_back
from twin.state.given_up import revocable_setups
from twin.state.outlook import expected_operation
from twin.state.readiness import available_at, awaited_jobs, awaited_steps, is_within_reach, missing_parts

# An idle unit, and a job and step that it could begin.
Offer = tuple[UnitState, JobState, str]


class Dispatcher:
    """A policy that gives each idle unit the waiting operation that a rule ranks first.

    When several units are idle, the station with the most work waiting chooses first. It leaves a step to an
    idle alternative station that would finish it sooner. Pinned starts go first, and nothing begins that
    would be in their way. In a shop with operators the stations compete for people, so the rule also decides
    which station's choice comes first. A `Storekeeper` sees to the parts.
    """

    def __init__(self, state: State, rule: Rule) -> None:
        self.versions: list[PlanVersion] = []
        self._state, self._rule = state, rule
        self._runs_ahead = state.shop.setup_rule.runs_ahead
        self._waiting: dict[str, dict[Work, int]] = {}
        self._load: dict[str, int] = {}
        self._left_to_others: dict[str, None] = {}
        self._pinned: list[Work] = []
        self._store: Storekeeper | None = None
        self._inherited: dict[JobState, float] = {}
        self._is_store_new = False
        self._needs_store = bool(state.stock or revocable_setups(state))
        # These go ahead regardless. Where they may wait for parts or rework, they are given up instead.
        self._deadlocked = set() if self._needs_store else deadlocked_setups(state)

    def take_charge(self, floor: FloorView) -> None:
        self._floor = floor
        self._operators = (
            OperatorDispatch(self._state, floor, self._deadlocked) if self._state.operators else None
        )

    def review(self, now: int, triggers: Sequence[str]) -> None:
        self._waiting = {station: {} for station in self._state.units}
        self._load = dict.fromkeys(self._state.units, 0)
        self._pinned = pinned_work(self._state)
        if self._operators:
            self._operators.pinned = self._pinned
        if self._needs_store:
            self._store, self._is_store_new = Storekeeper(self._state, now), True
        short = self._store.supply.short_jobs if self._store else ()
        for job in self._state.open_jobs.values():
            for step in () if job.id in short else job.to_do():
                for station in (stations := job.stations_for(step)):
                    duration = self._waiting[station][job, step] = job.duration(step, station)
                    self._load[station] += duration // len(stations)
            self._floor.has_come(available_at(self._state, job), now)

    def assignments(self, now: int) -> Iterator[Decision]:
        return self._with_parts(now) if self._store else self._work(now)

    def _with_parts(self, now: int) -> Iterator[Decision]:
        if self._is_store_new:
            yield from self._see_to_parts(now)
        yield from self._work(now)
        if self._store and not any(unit.busy for unit in self._state.all_units()):
            self._store.is_lenient = True
            yield from self._work(now)
            self._store.is_lenient = False

    def _work(self, now: int) -> Iterator[Decision]:
        units = self._state.units
        stations = [station for station, waiting in self._waiting.items() if waiting]
        stations.sort(key=lambda station: -self._load[station] / len(units[station]))
        if self._operators:
            yield from self._with_operators(self._operators, stations, now)
            return
        while stations:
            self._left_to_others = {}
            began = False
            for station in stations:
                idle = self._idle(station, now)
                while idle and (choice := self._choose(idle, now)):
                    idle.remove(choice[0])
                    self._take(*choice[1:])
                    began = True
                    yield *choice, None
            # The other station may have chosen something else.
            stations = list(self._left_to_others) if began else []

    def _see_to_parts(self, now: int) -> Iterator[Decision]:
        while self._store and self._store.stranded:
            yield from map(Withdrawal, self._store.stranded)
            self.review(now, ())
        assert self._store
        yield from self._store.purchases()
        for job, step in self._pinned:
            self._floor.has_come(job.pinned_start(step), now)
        self._inherited, self._is_store_new = self._store.inherited_dates(), False

    def _with_operators(
        self, operators: OperatorDispatch, stations: Sequence[str], now: int
    ) -> Iterator[Decision]:
        yield from operators.handovers(now)
        while True:
            operators.look_round()
            idle = (self._staffable(operators, station, now) for station in stations)
            offers = [offer for units in idle if units and (offer := self._choose(units, now))]
            if not offers:
                break
            unit, job, step = chosen = self._first_of(offers, now)
            offers.remove(chosen)
            operator = self._operator_for(operators, chosen, offers, now)
            self._take(job, step)
            yield unit, job, step, operator
        self._floor.watch_operators(self._state, now)

    def _staffable(self, operators: OperatorDispatch, station: str, now: int) -> list[UnitState]:
        idle = self._idle(station, now)
        is_attended = self._state.shop.staff.attendance[station] == "all"
        return [unit for unit in idle if operators.at_hand(unit, now)] if is_attended else idle

    def _first_of(self, offers: Sequence[Offer], now: int) -> Offer:
        if pinned := [offer for offer in offers if offer[1:] in self._pinned]:
            return min(pinned, key=lambda offer: offer[1].pinned_start(offer[2]))
        ranked: dict[Candidate, Offer] = {}
        for unit, job, step in offers:
            setup, duration = self._state.setup_for(unit, job, step), job.duration(step, unit.station)
            candidate = Candidate(job, setup, duration, self._inherited.get(job, inf))
            ranked.setdefault(candidate, (unit, job, step))
        return ranked[self._rule(list(ranked), now)]

    def _operator_for(
        self, operators: OperatorDispatch, chosen: Offer, others: Sequence[Offer], now: int
    ) -> OperatorState | None:
        """If it can be helped, not the only one who could take another offer."""

        def candidates(unit: UnitState, job: JobState, step: str) -> list[OperatorState]:
            setup = self._state.setup_for(unit, job, step)
            is_needed = self._state.shop.staff.is_needed(unit.station, setup)
            return operators.candidates(job, step, unit, setup, now) if is_needed else []

        if len(own := candidates(*chosen)) < 2:
            return own[0] if own else None
        unit, job, step = chosen
        spared = [each[0] for other in others if other[1] is not job and len(each := candidates(*other)) == 1]
        work = operators.attended_work(job, step, unit, self._state.setup_for(unit, job, step))
        return operators.choice.best(own, unit, work, now, spared)

    def may_process(self, job: JobState, step: str, now: int) -> bool:
        state = self._state
        may_be_early = self._runs_ahead and (job.id, step) not in self._deadlocked
        if may_be_early and (awaited_jobs(state, job) or any(awaited_steps(job, step))):
            return False
        if self._needs_store and (self._store is None or missing_parts(state, job, step, now)):
            return False
        return self._floor.has_come(max(available_at(state, job), job.pinned_start(step)), now)

    def finished(self, visit: Visit) -> str | None:
        return outcome_of(self._state, visit) if visit.lot else None

    def _take(self, job: JobState, step: str) -> None:
        if self._store:
            self._store.set_aside(job, step)
        for station in (stations := job.stations_for(step)):
            self._load[station] -= self._waiting[station].pop((job, step)) // len(stations)

    def _idle(self, station: str, now: int) -> list[UnitState]:
        return [unit for unit in self._state.units[station] if self._floor.can_begin(unit, now)]

    def _choose(self, idle: Sequence[UnitState], now: int) -> Offer | None:
        """The rule's choice of work, on the idle unit that has the shortest setup for it."""
        station = idle[0].station
        offers: dict[Candidate, Offer] = {}
        pinned: list[Offer] = []
        state, is_free, followers = self._state, self._floor.is_free, self._held_back(station, now)
        store, inherited = self._store, self._inherited
        for (job, step), duration in self._waiting[station].items():
            if job in followers or not (self._runs_ahead or is_free(job)):
                continue
            if not is_within_reach(state, job, step, now) or (store and not store.may_take(job, step, now)):
                continue
            if not (fit := self._best_fit(job, step, idle, now)):
                continue
            setup, unit = fit
            has_choice = len(job.routing.steps[step].modes) > 1
            if has_choice and self._is_sooner_elsewhere(job, step, unit, setup + duration, now):
                self._left_to_others[station] = None
            else:
                due = inherited.get(job, inf) if inherited else inf
                offers.setdefault(Candidate(job, setup, duration, due), (unit, job, step))
                if job.pins and (job, step) in self._pinned:
                    pinned.append((unit, job, step))
        if pinned:
            return min(pinned, key=lambda offer: offer[1].pinned_start(offer[2]))
        return offers[self._rule(list(offers), now)] if offers else None

    def _held_back(self, station: str, now: int) -> Set[JobState]:
        if station not in self._state.shop.leading_kind:
            return frozenset()
        waiting = dict.fromkeys(job for job, _ in self._waiting[station])
        return held_back(self._state, station, waiting, now, self._store.supply if self._store else None)

    def _best_fit(
        self, job: JobState, step: str, idle: Sequence[UnitState], now: int
    ) -> tuple[int, UnitState] | None:
        best: tuple[int, UnitState] | None = None
        for unit in idle:
            setup = self._state.setup_for(unit, job, step)
            if self._is_ready(job, step, setup, unit, now) and (best is None or setup < best[0]):
                best = setup, unit
        return best

    def _is_sooner_elsewhere(self, job: JobState, step: str, here: UnitState, work: int, now: int) -> bool:
        end = here.calendar.advance(now, work)
        for station in job.stations_for(step):
            if station == here.station or not (idle := self._idle(station, now)):
                continue
            if job in self._held_back(station, now):
                continue
            fit = self._best_fit(job, step, idle, now)
            if fit and fit[1].calendar.advance(now, fit[0] + job.duration(step, station)) < end:
                return True
        return False

    def _gives_way(self, work: Work, unit: UnitState, now: int) -> bool:
        """Whether it must wait for a pinned start. It is offered again once that has passed."""
        return work not in self._pinned and any(
            is_in_the_way(self._state, work, unit, now, (job, step))
            and not self._floor.has_come(job.pinned_start(step) + 1, now)
            for job, step in self._pinned
        )

    def _is_ready(self, job: JobState, step: str, setup: int, unit: UnitState, now: int) -> bool:
        pin = job.pins.get(step)
        if pin and pin.unit not in (None, unit.number):
            return False
        if self._operators and self._state.shop.staff.is_needed(unit.station, setup):
            if not self._operators.candidates(job, step, unit, setup, now):
                return False
        elif pin and not self._floor.has_come(unit.calendar.retreat(pin.start or 0, setup), now):
            return False
        if self._pinned and self._gives_way((job, step), unit, now):
            return False
        if not self._runs_ahead:
            return True
        # A setup may run ahead for a job that no other unit awaits, if the job will be free by its end.
        awaiting = [visit.step for visit in job.visits.values() if visit.start is None]
        if any(job.routing.precedes(each, step) for each in awaiting):
            return False
        if awaiting and not any(job.routing.precedes(step, each) for each in awaiting):
            return False
        if job.busy is None:
            return True
        free_at = expected_operation(self._state, job.busy, now).completion
        return bool(setup) and free_at <= unit.calendar.advance(now, setup)
