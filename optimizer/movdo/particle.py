"""One member of the population: an order of operations, a stream of chance and an archive of its own."""

import math

import numpy as np

from optimizer.chance import new_stream
from optimizer.draft import new_draft
from optimizer.front import meets
from optimizer.movdo.allowance import Allowance
from optimizer.movdo.archive import points_of
from optimizer.movdo.landscape import TUNE, Landscape
from optimizer.movdo.score import Aim
from optimizer.movdo.sequence import new_sequence
from optimizer.movdo.starts import build_starts
from optimizer.movdo.vibration import vibrate
from optimizer.records import Integers

Plan = tuple[Integers, Integers]


class Particle:
    def __init__(self, landscape: Landscape, index: int) -> None:
        self.landscape = landscape
        self.archive = landscape.new_archive()
        self._stream = new_stream(landscape.problem.seed, index)
        self._sequence = new_sequence(landscape.tables)
        self._draft = new_draft(landscape.tables)

    def swing(
        self, leaning: float, start: Plan | None, heat: float, builds: bool, allowance: Allowance
    ) -> None:
        """One damped vibration from `start`, or from a new dense schedule if `builds` finds a better one."""
        aim = self.landscape.aim(leaning)
        least = math.inf if start is None else self.adopt(start, aim)
        if builds:
            building = allowance.part(TUNE["build"], TUNE["build"])
            kept = self._sequence.trial.copy(), self._sequence.trial_units.copy()
            built = self._build(leaning, aim, building, needs_one=start is None)
            allowance.spent += building.spent
            if built >= least:
                self._sequence.trial[:], self._sequence.trial_units[:] = kept
        first, last = self.landscape.amplitudes(leaning)
        first, mix = max(last, first * math.sqrt(heat)), self.landscape.mix()
        while (progress := allowance.progress()) < 1 and not self.has_met_bounds():
            # Equation 15, with the damping that reaches the last amplitude as the allowance ends.
            amplitude = first * (last / first) ** progress
            allowance.spent += vibrate(
                self.landscape.tables,
                self._sequence,
                self.archive,
                self._stream,
                aim,
                mix,
                amplitude,
                allowance.slice(),
            )[0]

    def adopt(self, plan: Plan, aim: Aim) -> float:
        """Take up a plan, archive it, and return its score."""
        self._sequence.trial[:], self._sequence.trial_units[:] = plan
        tables, mix = self.landscape.tables, self.landscape.mix()
        return vibrate(tables, self._sequence, self.archive, self._stream, aim, mix, 0.0, 0)[1]

    def has_met_bounds(self) -> bool:
        points, problem = points_of(self.archive), self.landscape.problem
        best = points[-1 if problem.objective == "tardiness" else 0]
        return not self.archive.header["pin_lateness"][0] and meets(
            best, self.landscape.bounds, problem.objective
        )

    def _build(self, leaning: float, aim: Aim, allowance: Allowance, needs_one: bool) -> float:
        landscape, least = self.landscape, math.inf
        rule = landscape.rule(leaning, allowance.expected_work())
        while allowance.progress() < 1 or (needs_one and least == np.inf):
            done, least, rule = build_starts(
                landscape.tables, self._draft, self._sequence, self.archive, self._stream, aim,
                landscape.ranking, rule, least, max(1, allowance.slice()),
            )  # fmt: skip
            allowance.spent += done
        return least
