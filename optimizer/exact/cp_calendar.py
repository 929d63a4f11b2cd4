"""Closed hours in the CP-SAT model: from a unit's open time to the clock."""

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from optimizer.problem import Unit


class OpenTime:
    """`worked` is how long an operation's unit has been open when the processing starts, after `setup`."""

    def __init__(self, model: CpModel, worked: IntVar, setup: IntVar) -> None:
        self._model, self._worked, self._setup = model, worked, setup
        # Each flag, with the open time past `worked` that it concerns (None: the setup's), and its span's.
        self._flags: list[tuple[IntVar, int | None, int]] = []

    def instants(self, unit: Unit, duration: int) -> tuple[LinearExpr, LinearExpr, LinearExpr]:
        """When the setup begins, and when the processing starts and ends, if `unit` runs the operation."""
        start = self._clock(unit, 0)
        end = self._clock(unit, duration - 1) + 1 if duration else start
        return self._clock(unit, None), start, end

    def setup_instants(self, unit: Unit) -> tuple[LinearExpr, LinearExpr, LinearExpr]:
        """When a setup that is not empty begins and ends, and the first open instant from then on."""
        return self._clock(unit, None), self._clock(unit, -1) + 1, self._clock(unit, 0)

    def setup_end(self, unit: Unit, start: int) -> int:
        """When the open time before `start` ends."""
        return _instant(unit, _worked_by(unit, start) - 1) + 1

    def hint(self, unit: Unit, start: int, setup: int) -> tuple[int, list[tuple[IntVar, int]]]:
        """When the setup begins, and the variables' values, if `unit` starts the processing at `start`."""
        worked = _worked_by(unit, start)
        flags = [
            (is_past, int(worked + (-setup if offset is None else offset) >= closes))
            for is_past, offset, closes in self._flags
        ]
        return _instant(unit, worked - setup), [(self._worked, worked), *flags]

    def _clock(self, unit: Unit, offset: int | None) -> LinearExpr:
        """The open instant that lies `offset` of open time after the start, or with None a setup before."""
        worked = self._worked - self._setup if offset is None else self._worked + offset
        clock, closed_so_far = worked, 0
        for since, until in _closed_spans(unit):
            is_past, closes = self._model.new_bool_var(""), since - closed_so_far
            self._model.add(worked >= closes).only_enforce_if(is_past)
            self._model.add(worked < closes).only_enforce_if(~is_past)
            self._flags.append((is_past, offset, closes))
            clock = clock + (until - since) * is_past
            closed_so_far += until - since
        return clock


def joint_hours(unit: Unit, away: tuple[tuple[int, int], ...]) -> Unit:
    """A bare unit that is closed whenever `unit` is closed or an operator is away."""
    closed: list[tuple[int, int]] = []
    for since, until in sorted((*unit.closed, *away)):
        if closed and since <= closed[-1][1]:
            since, until = closed[-1][0], max(until, closed.pop()[1])
        closed.append((since, until))
    return Unit(closed=tuple(closed))


def _worked_by(unit: Unit, time: int) -> int:
    return time - sum(min(until, time) - since for since, until in _closed_spans(unit) if since < time)


def _instant(unit: Unit, worked: int) -> int:
    """The open instant before which the unit has been open for so long."""
    for since, until in _closed_spans(unit):
        if since <= worked:
            worked += until - since
    return worked


def _closed_spans(unit: Unit) -> list[tuple[int, int]]:
    """Those from time 0 on, which is when the count of open time begins."""
    return [(max(since, 0), until) for since, until in unit.closed if until > 0]
