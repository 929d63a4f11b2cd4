"""One member of the population: an order of operations, a stream of chance and an archive of its own."""

import math
from enum import Enum, auto
from functools import cached_property
from itertools import count
from typing import NamedTuple

from optimizer.chance import new_stream
from optimizer.draft import Draft, new_draft
from optimizer.movdo.allowance import Allowance
from optimizer.movdo.archive import Archive, points_of
from optimizer.movdo.bottleneck import book_bottleneck
from optimizer.movdo.facts import Facts, with_locked_order
from optimizer.movdo.landscape import TUNE, Landscape
from optimizer.movdo.network import MOST_REMOVED, Network, new_network
from optimizer.movdo.rebuilding import rebuild
from optimizer.movdo.score import Aim
from optimizer.movdo.sequence import new_sequence
from optimizer.movdo.starts import build_starts
from optimizer.movdo.vibration import vibrate
from optimizer.records import Integers, Tables

Plan = tuple[Integers, Integers]


class Origin(Enum):
    """Where a swing starts."""

    ARCHIVE = auto()
    BETTER = auto()  # of the archive and a dense schedule
    DENSE = auto()
    BOTTLENECK = auto()  # a dense schedule around the bottleneck's cheapest path, which stays for a time


class Swing(NamedTuple):
    """One damped vibration. See `Landscape` for `leaning`, `heat` and `cap`."""

    leaning: float
    origin: Origin
    heat: float = 1.0
    cap: int | None = None
    path_noise: float = 0.0
    lock: float = 0.8  # the share of the swing for which the bottleneck keeps its path
    is_last: bool = False  # goes on although the bounds are met


class Particle:
    def __init__(self, landscape: Landscape, index: int) -> None:
        self.archive = landscape.new_archive()
        self._landscape, self._tables = landscape, landscape.tables
        self._stream = new_stream(landscape.problem.seed, index)
        self._sequence = new_sequence(landscape.tables)
        self._mix = landscape.mix()

    @cached_property
    def _draft(self) -> Draft:
        return new_draft(self._tables)

    @cached_property
    def _network(self) -> Network:
        assert self._landscape.facts is not None
        return new_network(self._landscape.facts, self._sequence.trial, self._sequence.trial_units)

    def adopt(self, plan: Plan, aim: Aim) -> float:
        """Take up a plan, archive it, and return its score."""
        self._sequence.trial[:], self._sequence.trial_units[:] = plan
        return vibrate(self._tables, self._sequence, self.archive, self._stream, aim, self._mix, 0.0, 0)[1]

    def swing(self, swing: Swing, start: Plan, allowance: Allowance) -> None:
        """Vibrate until the allowance is spent, or what the swing aims at has reached its bound."""
        landscape, aim = self._landscape, self._landscape.aim(swing.leaning, swing.cap)
        locked = self._start(swing, aim, start, allowance)
        style = landscape.style(swing.leaning)
        first, last = landscape.amplitudes(swing.leaning, swing.heat * _heat_paid_for(landscape, allowance))
        for number in count(1):
            progress = allowance.progress()
            if progress >= 1 or (not swing.is_last and self._has_reached_bound(swing)):
                return
            # Equation 15, with the damping that brings the last amplitude as the allowance ends.
            amplitude = first * (last / first) ** progress
            # The last slices settle: at any amplitude worth swinging at, small gains are passed over.
            amplitude *= min(1.0, 10 * (1 - progress))
            facts = locked if locked and progress < swing.lock else landscape.facts
            state, work = (self.archive, self._stream, aim), math.ceil(allowance.slice() / landscape.pace)
            if facts is None or number % (12 if self._tables.is_plain else TUNE["mixin"]) == 0:
                amplitude *= math.sqrt(TUNE["shift"])
                done, _ = vibrate(self._tables, self._sequence, *state, self._mix, amplitude, work)
            else:
                walker = facts, self._network, self._sequence.floor
                done, _ = rebuild(self._tables, *walker, *state, style, amplitude, work)
            allowance.spent += round(done * landscape.pace)

    def _has_reached_bound(self, swing: Swing) -> bool:
        points, bounds = points_of(self.archive), self._landscape.bounds
        if not points or self.archive.header["pin_lateness"][0]:
            return False
        if swing.leaning == 0:
            return points[0][0] <= bounds.makespan
        is_for_makespan_too = self._landscape.problem.objective != "tardiness"
        return points[-1][1] <= bounds.total_tardiness and (
            not is_for_makespan_too or points[-1][0] <= max(bounds.makespan, swing.cap or 0)
        )

    def _start(self, swing: Swing, aim: Aim, start: Plan, allowance: Allowance) -> Facts | None:
        """Take up the swing's first schedule. Returns the facts that hold its bottleneck, if it has one."""
        landscape, least, locked = self._landscape, self.adopt(start, aim), None
        if swing.origin is Origin.ARCHIVE:
            return None
        if swing.origin is Origin.BETTER and 0 < len(landscape.problem.warm_start) < landscape.size:
            least = min(least, self._weave(swing, aim, allowance))
            start = self._sequence.trial.copy(), self._sequence.trial_units.copy()
        # Where there is no time to move every operation often, more is gained by building well.
        share = min(
            0.5,
            TUNE["build"]
            + 0.1 * 1e5 * landscape.size / max(allowance.expected_work(), 1) * landscape.size / 2000,
        )
        building, booking = allowance.part(share, share), None
        if swing.origin is Origin.BOTTLENECK and landscape.facts is not None:
            seed, effort = int(self._stream.max()), int(min(allowance.expected_work() / 10, 1e8))
            booking = book_bottleneck(
                landscape, seed, swing.path_noise, points_of(self.archive)[0][0], effort
            )
        if booking is None or landscape.facts is None:
            built = self._build(self._tables, self.archive, swing.leaning, aim, building)
            if swing.origin is Origin.BETTER and least <= built:
                self.adopt(start, aim)
        else:
            # Lateness against bookings is no fault, so these schedules stay out of the archive.
            self._build(
                booking.tables, landscape.new_archive(), 0.0, aim._replace(pin_lateness=0.0), building
            )
            order = self._sequence.trial
            queue = order[self._tables.operations["station"][order] == booking.station]
            locked = with_locked_order(landscape.facts, queue)
        allowance.spent += building.spent
        return locked

    def _weave(self, swing: Swing, aim: Aim, allowance: Allowance) -> float:
        """Work the routes of new jobs, which wait behind all the rest, into the plan. Returns its score."""
        landscape = self._landscape
        if landscape.facts is None:
            return math.inf
        routes_only = landscape.style(swing.leaning)._replace(
            most_removed=min(2 * len(self._tables.stations) + 1, MOST_REMOVED),
            width=landscape.size,
            critical_share=1.0,
            slice_share=0.0,
            route_share=1.0,
        )
        work = int(min(allowance.expected_work() / 10, TUNE["weave"] * landscape.size) / landscape.pace)
        walker = landscape.facts, self._network, self._sequence.floor
        done, score = rebuild(self._tables, *walker, self.archive, self._stream, aim, routes_only, 0.0, work)
        allowance.spent += round(done * landscape.pace)
        return score

    def _build(
        self, tables: Tables, archive: Archive, leaning: float, aim: Aim, allowance: Allowance
    ) -> float:
        """Take up the best of many dense schedules, and return its score."""
        rule, least = self._landscape.rule(leaning, allowance.expected_work()), math.inf
        scratch = self._draft, self._sequence, archive, self._stream
        while allowance.progress() < 1 or (least == math.inf and not allowance.is_stopped()):
            ranking = self._landscape.ranking
            done, least, rule = build_starts(tables, *scratch, aim, ranking, rule, least, allowance.slice())
            allowance.spent += done
        return least


def _heat_paid_for(landscape: Landscape, allowance: Allowance) -> float:
    """A swing too short to come down from its full amplitude starts lower."""
    return min(1.0, math.sqrt(allowance.expected_work() / (500 * landscape.size**2)))
