"""An oracle for problems of up to about 12 operations. It shares no code with any algorithm.

It tries every order of the operations on every unit of every option and with every operator, each as early
as the rules allow. A branch is cut only when it repeats a schedule (starts out of order) or when plain sums
of the work left show it to be dominated.
"""

import math
from itertools import accumulate
from typing import NamedTuple

from optimizer import Alternative, Flow


def exact_front(problem):
    """Every non-dominated (makespan, total tardiness), by makespan. Pinned starts must be met."""
    front = set()
    # An operator can set a unit up as it closes, and then do other work that starts sooner.
    is_in_order_of_start = not any(
        attendance == "setup" and unit.closed
        for attendance, station in zip(problem.attendance, problem.stations, strict=False)
        for unit in station.units
    )

    def extend(shop, latest_start):
        makespan, tardiness = shop.at_least(latest_start)
        if any(known[0] <= makespan and known[1] <= tardiness for known in front):
            return
        if len(shop.done) == len(problem.operations):
            front.difference_update([p for p in front if makespan <= p[0] and tardiness <= p[1]])
            front.add((makespan, tardiness))
            return
        for index, operation in enumerate(problem.operations):
            for key in shop.open_to(index):
                for operator in shop.operators_for(index, key):
                    later = shop.after(index, key, operator)
                    start = later.done[index].start
                    if start >= latest_start and operation.pinned_start in (None, start):
                        extend(later, start * is_in_order_of_start)

    extend(Shop.of(problem), 0)
    return sorted(front)


def options_of(problem):
    """For each operation, its options by station."""
    options = [{op.station: Alternative(index, *op[1:5])} for index, op in enumerate(problem.operations)]
    for option in problem.alternatives:
        options[option.operation][option.station] = option
    return options


class Done(NamedTuple):
    option: Alternative
    setup: int
    start: int
    end: int
    rested: int  # the end of its wait


class Shop(NamedTuple):
    """A problem with some operations done. A unit's key is (station, number)."""

    problem: object
    options: list
    predecessors: list
    waits: dict
    done: dict
    free: dict  # by job
    units: dict  # by key: when it is ready, the classes that it has been set up for, and its open claim
    operators: dict  # when each is free

    @classmethod
    def of(cls, problem):
        units = {
            (index, number): (
                unit.ready,
                () if unit.setup_class is None else (unit.setup_class,),
                unit.claimed,
            )
            for index, station in enumerate(problem.stations)
            for number, unit in enumerate(station.units)
        }
        predecessors = [set() for _ in problem.operations]
        for before, after in problem.precedence:
            predecessors[after].add(before)
        free = {index: job.release for index, job in enumerate(problem.jobs)}
        operators = {index: operator.ready for index, operator in enumerate(problem.operators)}
        return cls(
            problem, options_of(problem), predecessors, dict(problem.waits), {}, free, units, operators
        )

    def open_to(self, index):
        """The units on which an operation may come next."""
        if index in self.done or not self.predecessors[index] <= self.done.keys():
            return []
        if self._supplied_at(index) is None:
            return []
        pinned_unit = self.problem.operations[index].pinned_unit
        keys = [key for key, state in self.units.items() if state[2] == index] or [
            key
            for key, state in self.units.items()
            if key[0] in self.options[index] and state[2] is None and pinned_unit in (None, key[1])
        ]
        return [key for key in keys if self._is_in_turn(self.options[index][key[0]])]

    def operators_for(self, index, key):
        """Those who may attend an operation next on this unit, or only -1 if it needs nobody."""
        attendance = self._attendance(key)
        if attendance == "none" or (attendance == "setup" and not self._setup(index, key)):
            return [-1]
        pinned = dict(self.problem.pinned_operators).get(index, self.operators)
        return [
            number
            for number, operator in enumerate(self.problem.operators)
            if number in pinned
            and key not in operator.barred_units
            and (operator.skills is None or key[0] in operator.skills)
        ]

    def after(self, index, key, operator=-1, not_before=0):
        """The shop once the operation has run next on this unit, with this operator."""
        operation, option = self.problem.operations[index], self.options[index][key[0]]
        station, rule = self.problem.stations[key[0]], self.problem.setup_rule
        closed, (ready, history, _) = station.units[key[1]].closed, self.units[key]
        free = max(
            [self.free[operation.job], *(self.done[other].rested for other in self.predecessors[index])]
        )
        setup, joint = self._setup(index, key), closed
        if operator >= 0:
            ready, joint = (
                max(ready, self.operators[operator]),
                closed + self.problem.operators[operator].closed,
            )
            closed = joint if self._attendance(key) == "all" else closed
        if rule == "attached":
            start = _after_work(joint, max(ready, free), setup)
        elif rule == "anticipatory":
            start = max(_after_work(joint, ready, setup), free)
        else:
            start = max(ready, free)
        leads = self._done_at(key[0], Flow.LEADS) if option.flow == Flow.FOLLOWS else []
        start = max([start, operation.earliest, operation.pinned_start or 0, *(lead.end for lead in leads)])
        start = max(start, self._supplied_at(index), not_before)
        while _is_closed(closed, start):
            start += 1
        end = _after_work(closed, start, option.duration)
        held, rested = end + setup * (rule == "cumulative"), end + self.waits.get(index, 0)
        released = end if self._attendance(key) == "all" else start
        while operator >= 0 and self._attendance(key) == "setup" and _is_closed(joint, released - 1):
            released -= 1
        return self._replace(
            operators=self.operators | {operator: released} if operator >= 0 else self.operators,
            done=self.done | {index: Done(option, setup, start, end, rested)},
            free=self.free | {operation.job: max(held, rested)},
            units=self.units | {key: (held, (*history, option.setup_class), None)},
        )

    def at_least(self, latest_start):
        """Lower bounds on both objectives, which are exact once every operation is done."""
        problem, finish, station_work = self.problem, {}, [0] * len(self.problem.stations)
        for index, done in self.done.items():
            job = problem.operations[index].job
            finish[job] = max(finish.get(job, 0), done.rested)
        for index, (job, station, *_) in enumerate(problem.operations):
            if index not in self.done:
                shortest = min(option.duration for option in self.options[index].values())
                finish[job] = max(finish.get(job, 0), self.free[job], latest_start) + shortest
                station_work[station] += shortest * (len(self.options[index]) == 1)
        loads = [
            latest_start + work // len(station.units)
            for work, station in zip(station_work, problem.stations, strict=True)
        ]
        tardiness = sum(
            problem.jobs[job].weight * max(0, end - problem.jobs[job].due)
            for job, end in finish.items()
            if problem.jobs[job].due is not None
        )
        return max([problem.makespan_floor, *finish.values(), *loads]), tardiness

    def _supplied_at(self, index):
        """From when on the books, as far as they go, can spare an operation's parts for good; or None."""
        earliest = 0
        for _, number, amount in (use for use in self.problem.uses if use[0] == index):
            buyable_from = self.problem.parts[number].buyable_from
            times, levels = stock_levels(self.problem, number, self.done)
            ends = [end for end, level in zip([*times[1:], math.inf], levels, strict=True) if level < amount]
            earliest = max(
                earliest, min(max(ends, default=0), math.inf if buyable_from is None else buyable_from)
            )
        return None if earliest == math.inf else earliest

    def _attendance(self, key):
        if not self.problem.operators:
            return "none"
        return self.problem.attendance[key[0]] if self.problem.attendance else "all"

    def _setup(self, index, key):
        _, history, claimed = self.units[key]
        counted = history if self.problem.setup_rule == "cumulative" else history[-1:]
        into = self.problem.stations[key[0]].setups[:, self.options[index][key[0]].setup_class]
        if claimed == index:
            return dict(self.problem.setups_left).get(index, 0)
        return sum(int(into[earlier]) for earlier in counted)

    def _done_at(self, station, flow):
        return [
            done for done in self.done.values() if (done.option.station, done.option.flow) == (station, flow)
        ]

    def _is_in_turn(self, option):
        if option.flow == Flow.LEADS:
            return not self._done_at(option.station, Flow.FOLLOWS)
        # Only to cut short a branch that the line above would end later.
        return option.flow == Flow.FREE or not any(
            index not in self.done
            and options.keys() == {option.station}
            and options[option.station].flow == Flow.LEADS
            for index, options in enumerate(self.options)
        )


def stock_levels(problem, number, done):
    """The times at which one part's stock changes, and its level after each, without purchases.

    Within an instant what arrives is first, and then the operations follow in the order of `done`.
    """
    part, turns = problem.parts[number], {index: turn for turn, index in enumerate(done, 1)}
    changes = [(time, 0, amount) for time, amount in ((0, part.stock), *part.deliveries)]
    for index, _, amount in (row for row in problem.uses if row[1] == number and row[0] in done):
        changes.append((done[index].start, turns[index], -amount))
    for index, _, amount in (row for row in problem.gives if row[1] == number and row[0] in done):
        changes.append((done[index].rested, turns[index] * (done[index].rested == done[index].start), amount))
    times, _, amounts = zip(*sorted(changes), strict=True)
    return times, list(accumulate(amounts))


def _is_closed(closed, time):
    return any(since <= time < until for since, until in closed)


def _after_work(closed, time, work):
    if not closed:
        return time + work
    while work:
        work -= not _is_closed(closed, time)
        time += 1
    return time
