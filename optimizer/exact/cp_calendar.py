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

    def hint(self, unit: Unit, start: int, setup: int) -> tuple[int, list[tuple[IntVar, int]]]:
        """When the setup begins, and the variables' values, if `unit` starts the processing at `start`."""
        worked = start - sum(until - since for since, until in _closed_spans(unit) if until <= start)
        begin = worked - setup
        for since, until in _closed_spans(unit):
            if since <= begin:
                begin += until - since
        flags = [
            (is_past, int(worked + (-setup if offset is None else offset) >= closes))
            for is_past, offset, closes in self._flags
        ]
        return begin, [(self._worked, worked), *flags]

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


def _closed_spans(unit: Unit) -> list[tuple[int, int]]:
    """Those from time 0 on, which is when the count of open time begins."""
    return [(max(since, 0), until) for since, until in unit.closed if until > 0]
