"""Which step of its routing each booking of a log is work on."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from twin.calibration.log_jobs import MatchedJobs
from twin.calibration.nominal import JobRouting
from twin.calibration.visits import StepFinder
from twin.files.tables.names import Names
from twin.logs.arrays import Flags, Ints, Labels, group_numbers, members, sums
from twin.logs.log import RUN
from twin.logs.operations import Visits
from twin.scenario.routing import Routing

Steps = tuple[str, ...]
# A name that no step can have, for work that the routing has no place for.
OFF_ROUTE = " "
_REMEMBERED = 2**14


class _Candidates:
    """All that each visit could be. Visits of one routing, station and activity are of one sort."""

    def __init__(self, jobs: MatchedJobs, visits: Visits) -> None:
        bookings, first = jobs.log.bookings, visits.first
        numbers = jobs.numbers[bookings.job.codes[first]]
        self.sort, samples = group_numbers(numbers, bookings.station.codes[first], bookings.step.codes[first])
        found = (jobs.routings[number] for number in numbers[samples].tolist())
        self.routings = [each.routing if isinstance(each, JobRouting) else None for each in found]
        stations = [bookings.station.at(at) or "" for at in first[samples].tolist()]
        texts = [bookings.step.at(at) for at in first[samples].tolist()]
        names = cache(lambda routing: Names("step", routing.defined))
        named = [
            names(its).find(text) if its and text else None
            for its, text in zip(self.routings, texts, strict=True)
        ]
        known = set(named)
        self.steps: list[Steps] = []
        self.namesakes: list[Steps] = []
        self.needs_time: list[bool] = []
        # The one step of rework that it could be.
        self.reworks: list[str | None] = []
        for routing, station, text, step in zip(self.routings, stations, texts, named, strict=True):
            there = routing.at.get(station, ()) if routing else ()
            # An activity that is no step's id can still be any step that the log never names.
            unnamed = tuple(each for each in there if not (text and each in known))
            self.steps.append(tuple(each for each in there if each == step) if step else unnamed)
            self.namesakes.append(tuple(each for each in there if each == step or each in unnamed))
            self.reworks.append(
                _rework_step(routing, station, step) if routing and routing.failures else None
            )
            self.needs_time.append(
                bool(routing and all(routing.steps[s].modes[station].duration(1) for s in there))
            )


def _rework_step(routing: Routing, station: str, named: str | None) -> str | None:
    called = {step for failure in routing.failures.values() for step in failure.rework}
    there = [step for step in called if station in routing.defined[step].modes and named in (None, step)]
    return there[0] if len(there) == 1 else None


def steps_of_bookings(jobs: MatchedJobs, visits: Visits) -> tuple[Labels, Flags]:
    """Each one's step, and whether it is rework that the routing calls for.

    The step is empty where it cannot be told, and for a breakdown.
    """
    bookings, candidates = jobs.log.bookings, _Candidates(jobs, visits)
    codes = {OFF_ROUTE: 0}

    def code(step: str | None) -> int:
        return -1 if step is None else codes.setdefault(step, len(codes))

    plain = np.array([code(steps[0] if steps else OFF_ROUTE) for steps in candidates.steps], np.int32)
    of_visit = plain[candidates.sort]
    chooser = _Chooser(candidates, visits)
    job = bookings.job.codes[visits.first]
    has_choice = np.array([len(steps) > 1 for steps in candidates.namesakes], bool)[candidates.sort]
    at = np.flatnonzero(np.isin(job, job[has_choice]) & chooser.takes_part)
    apart: list[tuple[Ints, list[int]]] = []
    for own in (at[each] for each in members(job[at])):
        if steps := chooser.by_booking(own):
            apart.append((own, list(map(code, steps))))
        else:
            of_visit[own] = list(map(code, chooser.by_visit(own)))
    reworks = np.array(list(map(code, candidates.reworks)), np.int32)[candidates.sort]
    is_unlisted = np.array([not steps for steps in candidates.steps], bool)[candidates.sort]
    is_called = (reworks >= 0) & (bookings.is_rework[visits.first] | is_unlisted)
    of_visit[is_called] = reworks[is_called]
    found = np.append(of_visit, -1)[visits.of_booking]
    for own, its_codes in apart:
        positions, runs = chooser.bookings_of(own)
        found[positions] = np.array(its_codes)[runs]
    return Labels(tuple(codes), found), np.append(is_called, False)[visits.of_booking]


class _Chooser:
    """Tells the steps of one job's visits, given in order. Most jobs go one of a few ways, which it keeps."""

    def __init__(self, candidates: _Candidates, visits: Visits) -> None:
        self._candidates, self._visits, bookings = candidates, visits, visits.log.bookings
        at = np.flatnonzero(visits.of_booking >= 0)
        self._at = at[np.argsort(visits.of_booking[at], kind="stable")]
        of_booking, count = visits.of_booking[self._at], len(visits.first)
        self._bounds = np.searchsorted(of_booking, np.arange(count + 1))
        self._is_run = bookings.kind == RUN
        self._runs = sums(of_booking, self._is_run[self._at], count).astype(np.int32)
        # A stray scan of no length takes no part in the order of its job's visits, and nor does rework.
        is_stray = sums(of_booking, (bookings.end - bookings.start)[self._at], count) == 0
        is_stray &= np.array(candidates.needs_time, bool)[candidates.sort]
        is_on_route = np.array(list(map(bool, candidates.steps)), bool)[candidates.sort]
        self.takes_part = is_on_route & ~is_stray & ~bookings.is_rework[visits.first] & (self._runs > 0)
        self._finder = cache(StepFinder)
        self._choose = lru_cache(_REMEMBERED)(self._chosen)

    def by_booking(self, own: Ints) -> Sequence[str | None] | None:
        """Steps that follow each other at one station look like one visit, until each run is counted."""
        sorts, runs = self._candidates.sort[own], self._runs[own]
        routing = self._candidates.routings[sorts[0]]
        if routing is None or not len(own) < len(routing.steps) == runs.sum():
            return None
        steps = self._choose(tuple(np.repeat(sorts, runs).tolist()), ())
        return steps if set(steps) == set(routing.steps) else None

    def bookings_of(self, own: Ints) -> tuple[Ints, Ints]:
        """The visits' bookings, and the run that each is or prepares."""
        positions = np.concatenate([self._at[self._bounds[at] : self._bounds[at + 1]] for at in own.tolist()])
        is_run = self._is_run[positions]
        return positions, np.minimum(np.cumsum(is_run) - is_run, is_run.sum() - 1)

    def by_visit(self, own: Ints) -> Sequence[str | None]:
        is_unsure = (self._visits.counted[own] == 0).tolist()
        doubts = tuple(zip((self._runs[own] > 1).tolist(), is_unsure, strict=True))
        return self._choose(tuple(self._candidates.sort[own].tolist()), doubts)

    def _chosen(self, sorts: tuple[int, ...], doubts: tuple[tuple[bool, bool], ...]) -> list[str | None]:
        """`doubts` say of each visit whether it has several runs, and whether its pieces are uncounted."""
        candidates = self._candidates
        routing: Routing | None = candidates.routings[sorts[0]]
        assert routing
        finder = self._finder(routing)
        options = [
            candidates.namesakes[sort] if sorts.count(sort) > 1 else candidates.steps[sort] for sort in sorts
        ]
        steps = finder.choose(options)
        undecided = {step for step, its in zip(steps, options, strict=True) if step is None for step in its}
        untaken = routing.steps.keys() - steps
        for at, (step, (is_split, is_uncounted)) in enumerate(zip(steps, doubts, strict=False)):
            could_be_two = (
                is_split and step and any(finder.are_adjacent(step, s) for s in untaken & {*options[at]})
            )
            if could_be_two or (is_uncounted and step in undecided):
                steps[at] = None
        return steps
