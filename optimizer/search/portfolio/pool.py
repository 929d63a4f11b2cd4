"""The particles of a run, swinging in waves around one shared archive.

Within a wave no particle sees another, and their finds are merged in a fixed order after it. That is why
a budget of iterations gives the same result on any number of threads.
"""

import math
from functools import partial

from optimizer.front import Point, choose, meets
from optimizer.runtime.stopping import Allowance
from optimizer.runtime.threads import run_together
from optimizer.search.archive import absorb, plan_at, points_of
from optimizer.search.context import Landscape
from optimizer.search.enumeration import MOST_OPERATIONS, enumerate_orders, new_enumeration
from optimizer.search.portfolio.epochs import Course, capped
from optimizer.search.portfolio.trajectory import Plan
from optimizer.search.portfolio.worker import Origin, Particle, Swing

# Work for each operation: of the swing among equals, and of the one that an enumeration starts from.
_BRIEF_WORK = 30_000
# Under a budget of iterations, one more particle swings for each so much work.
_WORK_PER_LANE = 2_000_000_000
_MOST_LANES = 16
# Each particle holds a few hundred bytes for each operation.
_MOST_OPERATIONS_HELD = 2_000_000


class Population:
    def __init__(self, landscape: Landscape, threads: int, first: Plan) -> None:
        self.archive = landscape.new_archive()
        self.is_proven = False
        self._landscape, self._threads = landscape, threads
        self._particles = [Particle(landscape, 0)]
        self._particles[0].walker.adopt(first, landscape.aim(0.5))
        absorb(self.archive, self._particles[0].archive)

    def front(self) -> list[Point]:
        return points_of(self.archive)

    def is_done(self) -> bool:
        landscape, front = self._landscape, self.front()
        best = front[-1 if landscape.problem.objective == "tardiness" else 0]
        is_on_time = not self.archive.header["pin_lateness"][0]
        return self.is_proven or (is_on_time and meets(best, landscape.bounds, landscape.problem.objective))

    def search(self, allowance: Allowance) -> None:
        if self._landscape.size <= MOST_OPERATIONS:
            self._swing_briefly(Swing(0.5, Origin.BETTER), allowance, 0.2)
            self._enumerate(allowance)
        course = self._course(allowance)
        left = 1.0
        for share, swings in course.waves():
            if allowance.progress() >= 1 or self.is_done():
                break
            self._run_wave(swings, allowance, min(1.0, share / max(left, share)))
            left -= share
        if self.is_done():
            self._swing_briefly(course.last_swing(), allowance, 1.0)

    def _course(self, allowance: Allowance) -> Course:
        width = self._threads
        if not math.isinf(allowance.work):
            width = 1 if allowance.work < 1e8 else min(2 + int(allowance.work // _WORK_PER_LANE), _MOST_LANES)
        width = min(width, 64, max(2, _MOST_OPERATIONS_HELD // self._landscape.size))
        return Course(self._landscape, allowance.expected_work(min(width, self._threads)), width, self.front)

    def _swing_briefly(self, swing: Swing, allowance: Allowance, most: float) -> None:
        if allowance.progress() < 1:
            brief = allowance.part(most, most)
            brief.work = min(brief.work, _BRIEF_WORK * self._landscape.size, 2e8)
            self._run_wave([swing], brief, 1.0)
            allowance.spent += brief.spent

    def _enumerate(self, allowance: Allowance) -> None:
        landscape, part, is_complete = self._landscape, allowance.part(0.4, 0.4), False
        search, aim = new_enumeration(landscape.tables), landscape.aim(0.5)
        while not is_complete and part.progress() < 1 and not self.is_done():
            done, is_complete = enumerate_orders(landscape.tables, search, self.archive, aim, part.slice())
            part.spent += done
        allowance.spent += part.spent
        self.is_proven = is_complete and not self.archive.header["was_thinned"][0]

    def _run_wave(self, swings: list[Swing], allowance: Allowance, share: float) -> None:
        while len(self._particles) < len(swings):
            self._particles.append(Particle(self._landscape, len(self._particles)))
        lanes, spent = min(self._threads, len(swings)), [0] * len(swings)
        wave = allowance.part(share / len(swings), share)

        def run_lane(lane: int) -> None:
            turns = range(lane, len(swings), lanes)
            for turn, index in enumerate(turns):
                part = wave.part(1.0, 1 / (len(turns) - turn))
                self._swing(self._particles[index], swings[index], part, wave)
                spent[index] = part.spent

        run_together([partial(run_lane, lane) for lane in range(lanes)], allowance.stop)
        allowance.spent += sum(spent)
        for particle in self._particles:
            absorb(self.archive, particle.archive)

    def _swing(self, particle: Particle, swing: Swing, part: Allowance, wave: Allowance) -> None:
        if part.progress() >= 1:
            return
        front = self.front()
        if swing.cap is None:
            place = choose(front, "both", swing.leaning, self._landscape.usual_weight)
        else:
            place = max(0, sum(makespan <= swing.cap for makespan, _ in front) - 1)
        particle.swing(swing, plan_at(self.archive, place), part)
        if part.progress() < 1:
            # It reached its bound. The others stop too, unless the result must not depend on timing.
            if math.isinf(part.work) and (
                swing.leaning > 0 or self._landscape.problem.objective == "makespan"
            ):
                wave.stop.set()
            elif swing.leaning == 0 and self._landscape.problem.objective == "both":
                rest = part.part(1.0, 1.0)
                held = capped(self._landscape.bounds.makespan)
                particle.swing(held, plan_at(particle.archive, 0), rest)
                part.spent += rest.spent
