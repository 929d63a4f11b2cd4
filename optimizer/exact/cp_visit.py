"""The CP-SAT variables of one operation: when it runs, on which unit, and how closed hours stretch it."""

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar, LinearExpr, LinearExprT

from optimizer.problem import Problem

Spans = tuple[tuple[int, int], ...]


class Visit:
    """The setup runs over [begin, start), or under `cumulative` over [end, leave)."""

    def __init__(
        self, model: CpModel, problem: Problem, index: int, longest_setup: int, horizon: int
    ) -> None:
        self.model, self.horizon = model, horizon
        self.operation = operation = problem.operations[index]
        self.units = problem.stations[operation.station].units
        self.is_cumulative = problem.setup_rule == "cumulative"
        self.on = self._choose_unit(index)
        self.pauses = any(self.units[unit].closed for unit in self.on)
        self.setup = model.new_int_var(0, longest_setup, "")
        self.start = self._time()
        self.end: LinearExprT = self._time() if self.pauses else self.start + operation.duration
        self.begin: LinearExprT = self.start
        self.leave: LinearExprT = self.end
        self._place_setup(longest_setup)
        self._held = self._length(self.begin, self.leave) if self.pauses else self.setup + operation.duration
        self._anticipates = problem.setup_rule == "anticipatory"
        self.takes_job = self.start if self._anticipates else self.begin
        model.add(self.takes_job >= problem.jobs[operation.job].release)
        model.add(self.start >= operation.earliest)
        if operation.pinned_start is not None:
            model.add(self.start == operation.pinned_start)
        for unit, is_on in self.on.items():
            model.add(self.begin >= self.units[unit].ready).only_enforce_if(is_on)

    def on_unit(self, unit: int) -> IntervalVar:
        return self.model.new_optional_interval_var(self.begin, self._held, self.leave, self.on[unit], "")

    def on_station(self) -> IntervalVar:
        return self.model.new_interval_var(self.begin, self._held, self.leave, "")

    def on_job(self) -> IntervalVar:
        if not self._anticipates:
            return self.on_station()
        length = self._length(self.start, self.end) if self.pauses else self.operation.duration
        return self.model.new_interval_var(self.start, length, self.end, "")

    def hint(self, unit: int, setup: int, start: int, end: int) -> list[tuple[LinearExprT, int]]:
        """Values for its variables, except those of closed hours, which the solver works out."""
        values: list[tuple[LinearExprT, int]] = [(self.setup, setup), (self.start, start)]
        values += [(is_on, int(number == unit)) for number, is_on in self.on.items()]
        if self.is_cumulative:
            return [*values, (self.leave, end + setup)]
        return values if self.pauses else [*values, (self.begin, start - setup)]

    def _choose_unit(self, index: int) -> dict[int, IntVar]:
        claimed = [number for number, unit in enumerate(self.units) if unit.claimed == index]
        allowed = claimed or [n for n in range(len(self.units)) if self.operation.pinned_unit in (None, n)]
        if len(allowed) == 1:
            return {allowed[0]: self.model.new_constant(1)}
        on = {number: self.model.new_bool_var("") for number in allowed}
        self.model.add_exactly_one(on.values())
        return on

    def _place_setup(self, longest_setup: int) -> None:
        if self.is_cumulative:
            self.leave = self.model.new_int_var(0, self.horizon + longest_setup, "")
        elif self.pauses:
            self.begin = self._time()
            self._follow_calendars()
        elif longest_setup > 0:
            self.begin = self._time()

    def _follow_calendars(self) -> None:
        """Count the unit's open time, in which nothing pauses, and read the three instants off the clock."""
        duration, worked = self.operation.duration, self._time()
        for unit, is_on in self.on.items():
            closed = self.units[unit].closed
            start = self._clock(worked, closed)
            end = self._clock(worked + duration - 1, closed) + 1 if duration else start
            self.model.add(self.begin == self._clock(worked - self.setup, closed)).only_enforce_if(is_on)
            self.model.add(self.start == start).only_enforce_if(is_on)
            self.model.add(self.end == end).only_enforce_if(is_on)

    def _clock(self, worked: LinearExpr, closed: Spans) -> LinearExpr:
        """The open instant at which the unit has been open for `worked`."""
        clock, closed_so_far = worked, 0
        for since, until in closed:
            if since > self.horizon:
                self.model.add(worked < since - closed_so_far)
                break
            is_past = self.model.new_bool_var("")
            self.model.add(worked >= since - closed_so_far).only_enforce_if(is_past)
            self.model.add(worked < since - closed_so_far).only_enforce_if(~is_past)
            clock = clock + (until - since) * is_past
            closed_so_far += until - since
        return clock

    def _time(self) -> IntVar:
        return self.model.new_int_var(0, self.horizon, "")

    def _length(self, since: LinearExprT, until: LinearExprT) -> IntVar:
        length = self.model.new_int_var(self.operation.duration, self.horizon, "")
        self.model.add(LinearExpr.sum([since, length]) == until)
        return length
