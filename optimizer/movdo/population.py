"""The particles of a run, swinging in waves around one shared archive.

Within a wave no particle sees another, and their finds are merged in a fixed order after it. That is why
a budget of iterations gives the same result on any number of threads.
"""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

from optimizer.front import choose
from optimizer.movdo.allowance import Allowance
from optimizer.movdo.archive import Archive, absorb, plan_at, points_of
from optimizer.movdo.landscape import Landscape
from optimizer.movdo.particle import Particle, Plan


class Swing(NamedTuple):
    leaning: float
    heat: float
    builds: bool


class Population:
    def __init__(self, landscape: Landscape, threads: int | None) -> None:
        self._landscape = landscape
        self._threads = threads or _usable_cores()
        self._archive = landscape.new_archive()
        self._particles = [Particle(landscape, 0)]

    def search(self, kept: Plan, allowance: Allowance) -> Archive:
        self._particles[0].adopt(kept, self._landscape.aim(0.5))
        absorb(self._archive, self._particles[0].archive)
        waves = self._waves(allowance)
        for number, (share, swings) in enumerate(waves):
            if allowance.progress() >= 1 or any(p.has_met_bounds() for p in self._particles):
                break
            self._run_wave(swings, share / sum(later for later, _ in waves[number:]), allowance)
        return self._archive

    def _waves(self, allowance: Allowance) -> list[tuple[float, list[Swing]]]:
        problem = self._landscape.problem
        ends = {"both": (0.0, 1.0), "makespan": (0.0, 0.0), "tardiness": (1.0, 1.0)}[problem.objective]
        work, count = allowance.expected_work(self._threads), len(problem.operations)
        if work < 300e6 and problem.warm_start:
            leaning = problem.preference if problem.objective == "both" else ends[0]
            return [(1.0, [Swing(leaning, 0.3, True)])]
        width = max(2, self._threads) if math.isinf(allowance.work) else 2
        rounds = int(min(20, max(1, work / (count**2 * 1e5 * width))))
        waves = []
        for _ in range(rounds):
            waves.append((0.75, [Swing(ends[index % 2], 1.0, True) for index in range(width)]))
            between = [ends[0] + (ends[1] - ends[0]) * (index + 1) / (width + 1) for index in range(width)]
            waves.append((0.25, [Swing(leaning, 0.4, False) for leaning in between]))
        return waves

    def _run_wave(self, swings: list[Swing], share: float, allowance: Allowance) -> None:
        while len(self._particles) < len(swings):
            self._particles.append(Particle(self._landscape, len(self._particles)))
        lanes, points = min(self._threads, len(swings)), points_of(self._archive)
        wave, spent = allowance.part(share / len(swings), share), [0] * len(swings)

        def run_lane(lane: int) -> None:
            turns = range(lane, len(swings), lanes)
            for turn, index in enumerate(turns):
                swing, part = swings[index], wave.part(1.0, 1 / (len(turns) - turn))
                start = plan_at(self._archive, choose(points, "both", swing.leaning))
                self._particles[index].swing(swing.leaning, start, swing.heat, swing.builds, part)
                spent[index] = part.spent

        _run_together([partial(run_lane, lane) for lane in range(lanes)], allowance)
        allowance.spent += sum(spent)
        for particle in self._particles:
            absorb(self._archive, particle.archive)


def _run_together(tasks: list[Callable[[], None]], allowance: Allowance) -> None:
    """The first task runs on this thread, where Ctrl-C arrives; any exception stops them all."""
    if len(tasks) == 1:
        tasks[0]()
        return
    with ThreadPoolExecutor(len(tasks) - 1, "movdo") as pool:
        try:
            others = [pool.submit(task) for task in tasks[1:]]
            tasks[0]()
            for other in others:
                other.result()
        except BaseException:
            allowance.stop.set()
            raise


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
