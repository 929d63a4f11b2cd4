"""The CP-SAT variables of one operation: where it runs, when, and how closed hours stretch it."""

from collections.abc import Sequence
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, Domain, IntervalVar, IntVar, LinearExpr

from optimizer.exact.cp_calendar import OpenTime
from optimizer.problem import Alternative, Problem, Unit
from optimizer.result import Schedule

# A station, and the number of one of its units.
UnitKey = tuple[int, int]
Expression = LinearExpr | int
Hint = list[tuple[Expression, int]]


class OperationData(NamedTuple):
    """What a problem says of one operation in several places, and the limits on its variables."""

    options: Sequence[Alternative]
    wait: int
    longest_setup: int
    horizon: int
    is_laid_out_by_operators: bool = False  # its calendars are left to its `AttendanceVariables`


class OperationVariables:
    """One operation in the model, with the constraints that concern it alone.

    It holds its unit over [begin, leave) and its job over [takes_job, frees_job), and is processed over
    [start, end). The setup runs over [begin, start), or under `cumulative` over [end, leave).
    `on` says which unit runs it. `at` says which station does, and is empty if it has only one.
    """

    def __init__(self, model: CpModel, problem: Problem, data: OperationData) -> None:
        self._model, self._problem, self._horizon = model, problem, data.horizon
        self.index, self.wait = data.options[0].operation, data.wait
        self.options = {option.station: option for option in data.options}
        self.shortest = min(option.duration for option in data.options)
        self.on = self._choose_unit()
        self.at = self._choose_station()
        self._may_pause = data.is_laid_out_by_operators or any(self._unit(key).closed for key in self.on)
        self.duration = self._choose_duration()
        self.setup = model.new_int_var(0, data.longest_setup, "")
        self.start = self._time()
        self.end = self._place_end()
        self.begin: Expression = self.start
        self.leave: Expression = self.end
        self._open_time: OpenTime | None = None
        self._place_setup(data)
        self.held = self._job_length = self._holding_time()
        self._anticipates = problem.setup_rule == "anticipatory"
        self.takes_job = self.start if self._anticipates else self.begin
        self.frees_job = self.leave + self.wait
        self._keep_to_its_times()

    def if_at(self, station: int) -> list[IntVar]:
        """The condition that it runs at `station`, as literals that must all hold."""
        return [self.at[station]] if self.at else []

    def work_at(self, station: int) -> Expression:
        """Its processing time if it runs at `station`, and otherwise 0."""
        return self.options[station].duration * self.at.get(station, 1)

    def unit_interval(self, key: UnitKey) -> IntervalVar:
        held = self._held_at(key[0])
        return self._model.new_optional_interval_var(self.begin, held, self.leave, self.on[key], "")

    def station_interval(self, station: int) -> IntervalVar:
        held = self._held_at(station)
        if self.at:
            return self._model.new_optional_interval_var(self.begin, held, self.leave, self.at[station], "")
        return self._model.new_interval_var(self.begin, held, self.leave, "")

    def job_interval(self) -> IntervalVar:
        """The time for which it holds its job, the wait included."""
        if self._anticipates:
            self._job_length = self._length(self.start, self.end) if self._may_pause else self.duration
        return self._model.new_interval_var(self.takes_job, self._job_length + self.wait, self.frees_job, "")

    def hint(self, schedule: Schedule) -> Hint:
        """Its variables' values in `schedule`, but for those of `calendar_hint`."""
        key, setup, start, end = self.placed_in(schedule)
        values: Hint = [(self.setup, setup), (self.start, start)]
        values += [(is_on, int(other == key)) for other, is_on in self.on.items()]
        if self.at:
            values += [(is_at, int(station == key[0])) for station, is_at in self.at.items()]
            values += [(self.duration, self.options[key[0]].duration), (self.end, end)]
        if self._problem.setup_rule == "cumulative":
            return [*values, (self.leave, end + setup)]
        if self._may_pause:
            return values
        held = [(self.held, end - start + setup)] if self.at else []
        return [*values, (self.begin, start - setup), *held]

    def calendar_hint(self, schedule: Schedule) -> Hint:
        """The values in `schedule` of the variables that depend on closed hours."""
        if self._open_time is None:
            return []
        key, setup, start, end = self.placed_in(schedule)
        begin, values = self._open_time.hint(self._unit(key), start, setup)
        return [*values, *self.stretch_hint(begin, start, end)]

    def stretch_hint(self, begin: int, start: int, end: int) -> Hint:
        """The values of the variables that closed hours stretch, given these three times."""
        lengths: Hint = [
            (self.held, end - begin),
            (self._job_length, end - start if self._anticipates else end - begin),
        ]
        return [*lengths, (self.begin, begin), (self.end, end)]

    def placed_in(self, schedule: Schedule) -> tuple[UnitKey, int, int, int]:
        """Its unit, setup, start and end."""
        columns = schedule.station, schedule.unit, schedule.setup, schedule.start, schedule.end
        station, unit, setup, start, end = (int(column[self.index]) for column in columns)
        return (station, unit), setup, start, end

    def _unit(self, key: UnitKey) -> Unit:
        return self._problem.stations[key[0]].units[key[1]]

    def _choose_unit(self) -> dict[UnitKey, IntVar]:
        stations, pinned = self._problem.stations, self._problem.operations[self.index].pinned_unit
        keys = [(s, number) for s in self.options for number in range(len(stations[s].units))]
        claimed = [key for key in keys if self._unit(key).claimed == self.index]
        allowed = claimed or [key for key in keys if pinned in (None, key[1])]
        if len(allowed) == 1:
            return {allowed[0]: self._model.new_constant(1)}
        on = {key: self._model.new_bool_var("") for key in allowed}
        self._model.add_exactly_one(on.values())
        return on

    def _choose_station(self) -> dict[int, IntVar]:
        if len(self.options) == 1:
            return {}
        return {s: self._any_of([on for key, on in self.on.items() if key[0] == s]) for s in self.options}

    def _any_of(self, exclusive: list[IntVar]) -> IntVar:
        if len(exclusive) == 1:
            return exclusive[0]
        is_any = self._model.new_bool_var("")
        self._model.add_exactly_one([*exclusive, ~is_any])
        return is_any

    def _choose_duration(self) -> Expression:
        if not self.at:
            return self.shortest
        durations = Domain.from_values([option.duration for option in self.options.values()])
        duration = self._model.new_int_var_from_domain(durations, "")
        self._model.add(duration == LinearExpr.sum([self.work_at(station) for station in self.options]))
        return duration

    def _place_end(self) -> Expression:
        if not (self._may_pause or self.at):
            return self.start + self.duration
        end = self._time()
        if not self._may_pause:
            self._model.add(end == self.start + self.duration)
        return end

    def _place_setup(self, data: OperationData) -> None:
        if self._problem.setup_rule == "cumulative":
            self.leave = self._model.new_int_var(0, self._horizon + data.longest_setup, "")
        elif self._may_pause:
            self.begin = self._time()
            self._open_time = None if data.is_laid_out_by_operators else self._follow_calendars()
        elif data.longest_setup > 0:
            self.begin = self._time()

    def _holding_time(self) -> Expression:
        """From `begin` to `leave`, as one variable at most, which is all that an interval takes."""
        work = self.setup + self.duration
        if not (self._may_pause or self.at):
            return work
        held = self._length(self.begin, self.leave)
        if self.at:
            self._model.add(held >= work if self._may_pause else held == work)
        return held

    def _held_at(self, station: int) -> Expression:
        """Naming the option's own duration lets the solver reason about it before it is chosen."""
        return self.held if self._may_pause else self.setup + self.options[station].duration

    def _keep_to_its_times(self) -> None:
        operation = self._problem.operations[self.index]
        self._model.add(self.takes_job >= self._problem.jobs[operation.job].release)
        self._model.add(self.start >= operation.earliest)
        if operation.pinned_start is not None:
            self._model.add(self.start == operation.pinned_start)
        for key, is_on in self.on.items():
            self._model.add(self.begin >= self._unit(key).ready).only_enforce_if(is_on)

    def _follow_calendars(self) -> OpenTime:
        """Count the unit's open time, in which nothing pauses, and read the three instants off the clock."""
        model, open_time = self._model, OpenTime(self._model, self._time(), self.setup)
        for key, is_on in self.on.items():
            begin, start, end = open_time.instants(self._unit(key), self.options[key[0]].duration)
            model.add(self.begin == begin).only_enforce_if(is_on)
            model.add(self.start == start).only_enforce_if(is_on)
            model.add(self.end == end).only_enforce_if(is_on)
        return open_time

    def _time(self) -> IntVar:
        return self._model.new_int_var(0, self._horizon, "")

    def _length(self, since: Expression, until: Expression) -> IntVar:
        length = self._model.new_int_var(self.shortest, self._horizon, "")
        self._model.add(LinearExpr.sum([since, length]) == until)
        return length
