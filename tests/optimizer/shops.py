"""Seeded problems that mix every feature, and a check of a schedule that shares no code with the kernels."""

import random
from itertools import combinations

import numpy as np

from optimizer import Flow, Job, Operation, Placement, Problem, Station, Unit
from tests.optimizer.brute_force import _open_to, _times, _waits_for

RULES = ("attached", "anticipatory", "cumulative")


def one_station(durations, setups=None, dues=None, units=None, **options):
    """Job i has one operation, of setup class i."""
    count = len(durations)
    matrix = np.zeros((count, count), np.int32) if setups is None else np.array(setups, np.int32)
    return Problem(
        jobs=tuple(Job(due=due) for due in dues or [None] * count),
        stations=(Station(matrix, units or (Unit(),)),),
        operations=tuple(Operation(job, 0, duration, job) for job, duration in enumerate(durations)),
        **options,
    )


def mixed_problem(seed, jobs=3, stations=3, pins=False):
    """Each feature is switched on by its own coin, so that plain problems come up too."""
    draw = random.Random(seed)
    has = {
        name: draw.random() < 0.4 for name in ("units", "closed", "late", "flow", "routes", "claims", "warm")
    }
    classes = draw.randint(1, jobs)
    returns = [draw.random() < 0.5 for _ in range(jobs)]
    operations = [
        Operation(
            job,
            station,
            draw.randint(0, 9),
            draw.randrange(classes),
            _flow(station, stations, returns[job]) if has["flow"] else Flow.FREE,
            draw.choice([0, 0, 12]) * has["late"],
        )
        for job in range(jobs)
        for station in range(stations)
        if draw.random() < 0.85
    ]
    shop = [_station(draw, has, classes) for _ in range(stations)]
    precedence = [
        (one, other) if not returns[operations[one].job] else (other, one)
        for one, other in combinations(range(len(operations)), 2)
        if has["routes"] and operations[one].job == operations[other].job and draw.random() < 0.4
    ]
    for index, operation in enumerate(operations):
        _bind(draw, has, index, operation, operations, shop, pins)
    warm = [Placement(i, draw.randrange(len(shop[op.station].units))) for i, op in enumerate(operations)]
    return Problem(
        jobs=tuple(
            Job(draw.randint(0, 9) * has["late"], draw.choice([None, 5, 15, 30]), draw.choice([0, 1, 1, 3]))
            for _ in range(jobs)
        ),
        stations=tuple(shop),
        operations=tuple(operations),
        precedence=tuple(precedence),
        setup_rule=draw.choice(RULES),
        makespan_floor=draw.choice([0, 0, 0, 25]),
        warm_start=tuple(draw.sample(warm, draw.randint(0, len(warm)))) if has["warm"] else (),
        seed=seed,
    )


def _flow(station, stations, is_return):
    if station not in (0, stations - 1):
        return Flow.FREE
    return Flow.LEADS if (station == 0) != is_return else Flow.FOLLOWS


def _station(draw, has, classes):
    setups = np.array(
        [[draw.choice([0, 1, 4, 12]) for _ in range(classes)] for _ in range(classes)], np.int32
    )
    units = []
    for _ in range(draw.randint(1, 2) if has["units"] else 1):
        edges = sorted(draw.sample(range(40), 4)) if has["closed"] else []
        closed = tuple(zip(edges[::2], edges[1::2], strict=True))
        units.append(
            Unit(draw.randint(0, 6) * has["late"], draw.choice([None, draw.randrange(classes)]), closed)
        )
    return Station(setups, tuple(units))


def _bind(draw, has, index, operation, operations, shop, pins):
    """Now and then claim an operation, or pin it to a unit or a time."""
    station = shop[operation.station]
    number, chance = draw.randrange(len(station.units)), draw.random()
    if has["claims"] and chance < 0.15 and station.units[number].claimed is None:
        units = list(station.units)
        units[number] = units[number]._replace(claimed=index)
        shop[operation.station] = station._replace(units=tuple(units))
    elif chance > 0.9:
        operations[index] = operation._replace(pinned_unit=number)
    if pins and draw.random() < 0.2:
        operations[index] = operations[index]._replace(pinned_start=draw.randint(5, 70))


def assert_sound(problem, schedule):
    """The schedule breaks no rule, starts all as early as its order allows, and states true figures."""
    assert sorted(schedule.order) == list(range(len(problem.operations)))
    units = {
        (index, number): (unit.ready, () if unit.setup_class is None else (unit.setup_class,), unit.claimed)
        for index, station in enumerate(problem.stations)
        for number, unit in enumerate(station.units)
    }
    free, ends, job_ends, missed = [job.release for job in problem.jobs], {}, {}, set()
    for index in schedule.order.tolist():
        operation = problem.operations[index]
        key = operation.station, int(schedule.unit[index])
        assert key in _open_to(problem, index, units)
        waits = [ends[other] for other in _waits_for(problem, index)]
        not_before = max([operation.earliest, operation.pinned_start or 0, *waits])
        start, end, held = _times(problem, index, key, units[key], free[operation.job], not_before)
        assert (schedule.start[index], schedule.end[index]) == (start, end)
        units[key] = held, (*units[key][1], operation.setup_class), None
        free[operation.job], ends[index], job_ends[operation.job] = held, end, end
        if operation.pinned_start not in (None, start):
            missed.add(index)
    assert set(schedule.missed_pins) == missed
    assert schedule.makespan == max([problem.makespan_floor, *ends.values()])
    dated = [(problem.jobs[job], end) for job, end in job_ends.items() if problem.jobs[job].due is not None]
    assert schedule.total_tardiness == sum(job.weight * max(0, end - job.due) for job, end in dated)


def points(result):
    return [(schedule.makespan, schedule.total_tardiness) for schedule in result.front]
