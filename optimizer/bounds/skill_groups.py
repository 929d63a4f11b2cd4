"""Bounds from operators' hours: a group of people must do all the work that nobody else may."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from optimizer.data.calendars import is_closed_at
from optimizer.data.records import ATTACHED, NEVER, THROUGHOUT, UNATTENDED, Integers, ProblemData, Workforce

Mask = NDArray[np.bool_]

_MOST_GROUPS = 512
# About the nanoseconds that one group takes, and more for each option and each span of each operator.
_GROUP_EFFORT, _ENTRY_EFFORT = 60_000, 10


class _Hours:
    """Who is there, between each two times at which that changes."""

    def __init__(self, data: ProblemData, workforce: Workforce) -> None:
        operators, closed = workforce.operators, data.closed
        is_job_needed = data.setup_rule == ATTACHED or not data.longest_setup
        since = data.jobs["release"][data.operations["job"]].min() if is_job_needed else 0
        edges = np.unique(np.concatenate([[since], operators["ready"], closed["closes"], closed["opens"]]))
        self.edges = edges[(edges >= since) & (edges < NEVER)]
        self._is_there = np.array(
            [
                (self.edges >= ready) & ~is_closed_at(closed, first_span, self.edges)
                for ready, first_span in operators[["ready", "first_span"]].tolist()
            ]
        )

    def ends(self, group: Mask, loads: Integers) -> Integers:
        """When a group that shares its work perfectly would be through each load; 0 for none."""
        people = self._is_there[group].sum(axis=0)
        worked = np.concatenate([[0], np.cumsum(people[:-1] * np.diff(self.edges))])
        last = np.maximum(np.searchsorted(worked, loads) - 1, 0)
        ends: Integers = self.edges[last] - (worked[last] - loads) // np.maximum(people[last], 1)
        return ends * (loads > 0)


def skill_groups_end(data: ProblemData, workforce: Workforce, station_setups: Integers, effort: int) -> int:
    """No plan ends before any group is through the work and the setups that only it may attend."""
    hours, firsts = _Hours(data, workforce), data.operations["options_from"].astype(np.int64)
    crews = np.logical_or.reduceat(workforce.skills, data.stations["units_from"])
    allowed = (
        crews[data.options["station"]]
        & workforce.pins[workforce.duties["pin_row"][data.options["operation"]]]
    )
    # Operations that the same people may attend are taken together.
    kinds, kind = np.unique(np.logical_or.reduceat(allowed, firsts), axis=0, return_inverse=True)
    loads = np.zeros(len(kinds), np.int64)
    np.add.at(loads, kind.ravel(), _least_attended(data, workforce, np.zeros(len(data.options), np.int64)))
    is_attended = crews.any(axis=1)
    kinds, loads = (
        np.vstack([kinds, crews[is_attended]]),
        np.concatenate([loads, station_setups[is_attended]]),
    )
    each = _GROUP_EFFORT + _ENTRY_EFFORT * len(workforce.operators) * (len(kinds) + len(hours.edges))
    ends = (
        hours.ends(group, loads[(kinds <= group).all(axis=1)].sum(keepdims=True))[0]
        for group in islice(_groups(kinds[loads > 0]), min(_MOST_GROUPS, 1 + len(crews) + effort // each))
    )
    return int(max(ends, default=0))


def least_crew_tardiness(
    data: ProblemData, workforce: Workforce, setups: Integers, job_ends: Integers
) -> int:
    """The k-th job to finish cannot do so before all the operators together have done the k lightest.

    `setups` is each option's least setup, and `job_ends` each job's earliest end.
    """
    jobs = data.jobs
    counts = (jobs["due"] < NEVER) & (jobs["weight"] > 0)
    if not counts.any():
        return 0
    loads = np.zeros(len(jobs), np.int64)
    np.add.at(loads, data.operations["job"], _least_attended(data, workforce, setups))
    ends = _Hours(data, workforce).ends(
        np.logical_or.reduce(workforce.skills), np.sort(loads[counts]).cumsum()
    )
    late = np.maximum(np.maximum(ends, np.sort(job_ends[counts])) - np.sort(jobs["due"][counts]), 0)
    alone = np.maximum(job_ends - jobs["due"], 0)[counts]
    added = max(0, int(late.sum() - alone.sum()))
    return int(alone @ jobs["weight"][counts]) + int(jobs["weight"][counts].min()) * added


def _least_attended(data: ProblemData, workforce: Workforce, setups: Integers) -> Integers:
    """By operation, the least time for which it holds an operator, if its options have these setups."""
    attendance = workforce.posts["attendance"][data.stations["units_from"][data.options["station"]]]
    held = data.options["duration"] * (attendance == THROUGHOUT) + setups * (attendance != UNATTENDED)
    least: Integers = np.minimum.reduceat(held, data.operations["options_from"].astype(np.int64))
    return least


def _groups(crews: Mask) -> Iterator[Mask]:
    """All of these crews together, then each alone, and then the unions of ever more that share someone."""
    singles = list(np.unique(crews, axis=0))
    groups = [np.logical_or.reduce(crews), *singles] if singles else []
    seen = {group.tobytes() for group in groups}
    for group in groups:
        yield group
        for union in (group | crew for crew in singles if (group & crew).any()):
            if len(groups) < _MOST_GROUPS and union.tobytes() not in seen:
                seen.add(union.tobytes())
                groups.append(union)
