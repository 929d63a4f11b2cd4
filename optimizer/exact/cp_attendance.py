"""The CP-SAT variables of one operation's attendance: which pool it holds someone of, and until when."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar, LinearExpr

from optimizer.exact.cp_calendar import OpenTime, joint_hours
from optimizer.exact.cp_operation import Expression, Hint, OperationVariables, UnitKey
from optimizer.problem import Attendance, Unit
from optimizer.result import Schedule


class Pool(NamedTuple):
    """Operators who can stand in for each other, and when they are away."""

    members: tuple[int, ...]
    closed: tuple[tuple[int, int], ...]


NOBODY = Pool((), ())


class Post(NamedTuple):
    """A unit that an operation may take, and the pools that may attend it there."""

    unit: Unit
    attendance: Attendance
    pools: tuple[Pool, ...]

    def choices(self) -> tuple[Pool, ...]:
        return self.pools if self.attendance == "all" else (*self.pools, NOBODY)

    def may_pause(self) -> bool:
        return bool(self.unit.closed) or any(pool.closed for pool in self.pools)


class AttendanceVariables:
    """An operation that may need an operator. It holds one of the pool that `by` says over [begin, released).

    Where any of its posts may pause, this class lays the operation on their calendars.
    """

    def __init__(
        self, model: CpModel, operation: OperationVariables, posts: Mapping[UnitKey, Post], horizon: int
    ) -> None:
        self.operation, self._model, self._horizon = operation, model, horizon
        self._posts = {key: posts[key] for key in operation.on}
        self._attendances = {post.attendance for post in self._posts.values()}
        self._may_pause = any(post.may_pause() for post in posts.values())
        self.by = self._choose_pool()
        self.released, self._length = self._place_release()
        self._work_time = self._setup_time = None
        if self._may_pause:
            self._work_time = OpenTime(model, self._time(), operation.setup)
            self._setup_time = OpenTime(model, self._time(), operation.setup)
            self._follow_calendars(self._work_time, self._setup_time)

    def interval(self, pool: Pool | None = None) -> IntervalVar:
        """Its hold on a pool, or with None on anyone."""
        is_held = self.by[pool] if pool else ~self.by[NOBODY] if NOBODY in self.by else True
        return self._model.new_optional_interval_var(
            self.operation.begin, self._length, self.released, is_held, ""
        )

    def least_work(self) -> Expression:
        """An operator's open time that it takes wherever it runs."""
        if "none" in self._attendances:
            return 0
        return self.operation.setup + (0 if "setup" in self._attendances else self.operation.duration)

    def hint(self, schedule: Schedule) -> Hint:
        key, setup, start, end = self.operation.placed_in(schedule)
        post, operator = self._posts[key], schedule.operator[self.operation.index]
        chosen = next((pool for pool in post.pools if operator in pool.members), NOBODY)
        values: Hint = [(is_by, int(pool == chosen)) for pool, is_by in self.by.items()]
        begin, released = start - setup, start
        if self._work_time and self._setup_time:
            joint = joint_hours(post.unit, chosen.closed)
            begin, set_up = self._setup_time.hint(joint, start, setup)
            released = self._setup_time.setup_end(joint, start) if setup else start
            begin = begin if setup else start
            values += (
                set_up
                + self._work_time.hint(joint if post.attendance == "all" else post.unit, start, setup)[1]
            )
            values += self.operation.stretch_hint(begin, start, end)
        released = end if post.attendance == "all" else released
        return [*values, (self.released, released), (self._length, released - begin)]

    def _choose_pool(self) -> dict[Pool, IntVar]:
        model, operation = self._model, self.operation
        pools = dict.fromkeys(pool for post in self._posts.values() for pool in post.choices())
        by = {pool: model.new_bool_var("") if len(pools) > 1 else model.new_constant(1) for pool in pools}
        model.add_exactly_one(by.values())
        for key, post in self._posts.items():
            model.add_bool_or([by[pool] for pool in post.choices()]).only_enforce_if(operation.on[key])
            if post.attendance == "setup":
                model.add(operation.setup == 0).only_enforce_if(operation.on[key], by[NOBODY])
                model.add(operation.setup > 0).only_enforce_if(operation.on[key], ~by[NOBODY])
        return by

    def _place_release(self) -> tuple[Expression, Expression]:
        model, operation = self._model, self.operation
        if self._attendances == {"all"}:
            return operation.end, operation.held
        if "all" not in self._attendances and not self._may_pause:
            return operation.start, operation.setup
        released, length = self._time(), self._time()
        model.add(LinearExpr.sum([operation.begin, length]) == released)
        for key, post in self._posts.items():
            if post.attendance == "all":
                model.add(released == operation.end).only_enforce_if(operation.on[key])
            elif not self._may_pause:
                model.add(released == operation.start).only_enforce_if(operation.on[key])
        return released, length

    def _follow_calendars(self, work_time: OpenTime, setup_time: OpenTime) -> None:
        """A setup that alone is attended has a count of open time of its own: that of the joint calendar."""
        model, operation = self._model, self.operation
        instants, setup_instants = cache(work_time.instants), cache(setup_time.setup_instants)
        for key, post in self._posts.items():
            for pool in post.choices():
                is_chosen, joint = (operation.on[key], self.by[pool]), joint_hours(post.unit, pool.closed)
                hours = joint if post.attendance == "all" else joint_hours(post.unit, ())
                begin, start, end = instants(hours, operation.options[key[0]].duration)
                if post.attendance == "setup" and pool != NOBODY:
                    begin, released, resumed = setup_instants(joint)
                    model.add(self.released == released).only_enforce_if(is_chosen)
                    model.add(operation.start >= released).only_enforce_if(is_chosen)
                    model.add(operation.start <= resumed).only_enforce_if(is_chosen)
                model.add(operation.begin == begin).only_enforce_if(is_chosen)
                model.add(operation.start == start).only_enforce_if(is_chosen)
                model.add(operation.end == end).only_enforce_if(is_chosen)

    def _time(self) -> IntVar:
        return self._model.new_int_var(0, self._horizon, "")
