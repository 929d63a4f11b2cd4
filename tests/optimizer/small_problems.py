"""Problems small enough for the brute force, with any mix of features."""

import numpy as np
from hypothesis import strategies as st

from optimizer import Flow, Job, Operation, Problem, Station, Unit
from tests.optimizer.shops import with_routings

RULES = ("attached", "anticipatory", "cumulative")
TIMES = st.sampled_from([0, 0, 1, 2, 3, 5, 8, 13])


def points(result):
    return [(schedule.makespan, schedule.total_tardiness) for schedule in result.front]


@st.composite
def static_problems(draw, with_precedence=True):
    """The paper's problem, with zero times, skipped stations, releases, weights and jobs without a date."""
    jobs = tuple(
        Job(
            draw(st.sampled_from([0, 0, 4])),
            draw(st.none() | st.integers(0, 20)),
            draw(st.integers(1, 3)),
            is_return,
        )
        for is_return in draw(st.lists(st.booleans(), min_size=2, max_size=3))
    )
    stations = tuple(
        Station(np.array([[draw(TIMES) for _ in jobs] for _ in jobs], np.int32))
        for _ in range(draw(st.integers(2, 3)))
    )
    operations = tuple(
        Operation(job, station, draw(TIMES), job, _flow(jobs[job], station, len(stations)))
        for job in range(len(jobs))
        for station in range(len(stations))
        if station < 2 or draw(st.booleans())
    )
    precedence = tuple(
        (index + 1, index) if jobs[operation.job].is_return else (index, index + 1)
        for index, operation in enumerate(operations)
        if with_precedence and operation.station == 0 and draw(st.booleans())
    )
    return Problem(jobs, stations, operations, precedence, draw(st.sampled_from(RULES)))


@st.composite
def workshop_problems(draw):
    """A running shop: several units, ready times, last setups, closed hours, claims and pins."""
    problem = draw(static_problems())
    stations = [
        station._replace(units=tuple(draw(st.lists(_units(), min_size=1, max_size=2))))
        for station in problem.stations
    ]
    operations = [
        operation._replace(earliest=draw(TIMES), pinned_unit=draw(st.sampled_from([None, None, 0])))
        for operation in problem.operations
    ]
    if operations[0].flow == Flow.LEADS and draw(st.booleans()):
        first, *rest = stations[0].units
        stations[0] = stations[0]._replace(units=(first._replace(claimed=0), *rest))
    elif draw(st.booleans()):
        operations[-1] = operations[-1]._replace(pinned_start=draw(st.integers(30, 60)))
    rule = draw(st.sampled_from(RULES[:2]))
    return Problem(problem.jobs, tuple(stations), tuple(operations), problem.precedence, rule, draw(TIMES))


def routed_problems(base=None):
    """A static or running shop with repeat visits, alternatives, waits and precedence between jobs.

    Some have no schedule at all, for which `exact_front` is empty.
    """
    problems = static_problems() | workshop_problems() if base is None else base
    return st.builds(with_routings, problems, st.integers(0, 10**6))


def _units():
    closed = st.sampled_from([(), (), ((3, 7),), ((0, 2), (9, 10), (15, 25))])
    return st.builds(Unit, TIMES, st.sampled_from([None, 0, 1]), closed, st.none())


def _flow(job, station, stations):
    if station in (0, stations - 1):
        return Flow.LEADS if job.is_return == (station > 0) else Flow.FOLLOWS
    return Flow.FREE
