"""One member of the population, and its damped vibration."""

import math
from enum import Enum, auto
from itertools import count
from typing import NamedTuple

from optimizer.runtime.stopping import Allowance
from optimizer.search.archive import points_of
from optimizer.search.context import Landscape
from optimizer.search.cost import Aim
from optimizer.search.graph.graph_data import Facts, with_locked_order
from optimizer.search.portfolio.trajectory import Plan, Walker
from optimizer.search.starts.bottleneck import book_bottleneck

# One slice in so many goes to single moves: more where the network only approximates the problem.
_SHIFTS_WHEN_PLAIN, _SHIFTS_OTHERWISE = 12, 4
# A single move has nothing to repair its damage, so it swings less far than a rebuild.
_SHIFT_AMPLITUDE = 0.5
# The last tenth of a swing dies away to nothing: until then, small gains are passed over.
_SETTLING = 0.1
# Work for each operation to weave new jobs in, and for each pair to come down from a full amplitude.
_WEAVING_WORK, _DAMPING_WORK = 10_000, 500
_MOST_PATH_EFFORT = 100_000_000


class Origin(Enum):
    """Where a swing starts."""

    ARCHIVE = auto()
    BETTER = auto()  # of the archive and a dense schedule
    DENSE = auto()
    BOTTLENECK = auto()  # a dense schedule around the bottleneck's cheapest path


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
        self.walker = Walker(landscape, index)
        self.archive = self.walker.archive
        self._landscape = landscape

    def swing(self, swing: Swing, start: Plan, allowance: Allowance) -> None:
        """Vibrate until the allowance is spent, or what the swing aims at has reached its bound."""
        landscape, aim = self._landscape, self._landscape.aim(swing.leaning, swing.cap)
        locked, style = self._start(swing, aim, start, allowance), landscape.style(swing.leaning)
        paid_for = min(1.0, math.sqrt(allowance.expected_work() / (_DAMPING_WORK * landscape.size**2)))
        first, last = landscape.amplitudes(swing.leaning, swing.heat * paid_for)
        shifts = _SHIFTS_WHEN_PLAIN if landscape.tables.is_plain else _SHIFTS_OTHERWISE
        for number in count(1):
            progress = allowance.progress()
            if progress >= 1 or (not swing.is_last and self._has_reached_bound(swing)):
                return
            # Equation 15, with the damping that brings the last amplitude as the allowance ends.
            amplitude = first * (last / first) ** progress * min(1.0, (1 - progress) / _SETTLING)
            is_locked = locked is not None and progress < swing.lock
            facts = locked if is_locked else landscape.facts
            if facts is None:
                self.walker.shift(aim, amplitude, allowance.slice(), allowance)
            elif number % shifts == 0 and not is_locked:
                self.walker.shift(aim, _SHIFT_AMPLITUDE * amplitude, allowance.slice(), allowance)
            else:
                self.walker.rebuild(facts, aim, style, amplitude, allowance.slice(), allowance)

    def _has_reached_bound(self, swing: Swing) -> bool:
        points, bounds = points_of(self.archive), self._landscape.bounds
        if self.archive.header["pin_lateness"][0]:
            return False
        if swing.leaning == 0:
            return points[0][0] <= bounds.makespan
        makespan, tardiness = points[-1]
        is_short = self._landscape.problem.objective == "tardiness" or makespan <= bounds.makespan
        return is_short and tardiness <= bounds.total_tardiness

    def _start(self, swing: Swing, aim: Aim, start: Plan, allowance: Allowance) -> Facts | None:
        """Take up the swing's first schedule. Returns the facts that hold its bottleneck, if it has one."""
        landscape, walker, least = self._landscape, self.walker, self.walker.adopt(start, aim)
        if swing.origin is Origin.ARCHIVE:
            return None
        if swing.origin is Origin.BOTTLENECK and (locked := self._start_on_path(swing, aim, allowance)):
            return locked
        if swing.origin is Origin.BETTER and landscape.facts and landscape.has_new_work:
            work = int(min(allowance.expected_work() / 10, _WEAVING_WORK * landscape.size))
            least = walker.rebuild(
                landscape.facts, aim, landscape.weaving(swing.leaning), 0.0, work, allowance
            )
            start = walker.plan[0].copy(), walker.plan[1].copy()
        building = self._building(allowance)
        built = walker.build(landscape.tables, self.archive, swing.leaning, aim, building)
        allowance.spent += building.spent
        if swing.origin is Origin.BETTER and least <= built:
            walker.adopt(start, aim)
        return None

    def _start_on_path(self, swing: Swing, aim: Aim, allowance: Allowance) -> Facts | None:
        landscape, walker = self._landscape, self.walker
        if landscape.facts is None:
            return None
        effort, to_beat = (
            int(min(allowance.expected_work() / 10, _MOST_PATH_EFFORT)),
            points_of(self.archive)[0][0],
        )
        booking = book_bottleneck(landscape, int(walker.stream.max()), swing.path_noise, to_beat, effort)
        if booking is None:
            return None
        building = self._building(allowance)
        # Lateness against a booking is no fault, so these schedules go to an archive that nobody reads.
        walker.build(booking.tables, landscape.new_archive(), 0.0, aim._replace(pin_lateness=0.0), building)
        allowance.spent += building.spent
        order = walker.plan[0]
        return with_locked_order(
            landscape.facts, order[landscape.tables.operations["station"][order] == booking.station]
        )

    def _building(self, allowance: Allowance) -> Allowance:
        """Where there is no time to move every operation often, more is gained by building well."""
        share = min(0.5, 0.04 + 5 * self._landscape.size**2 / max(allowance.expected_work(), 1))
        return allowance.part(share, share)
