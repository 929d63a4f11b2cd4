"""Seeded problems that mix every feature, and a check of a schedule that shares no code with the kernels."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np

from optimizer import (
    Alternative,
    Budget,
    Flow,
    Job,
    Operation,
    Operator,
    Part,
    Placement,
    Problem,
    Station,
    Unit,
    keep_order,
    solve,
)
from tests.optimizer.brute_force import Done, Shop, options_of, stock_levels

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


def with_routings(problem, seed):
    """`problem` with any of: repeat visits, alternatives, waits, and precedence between jobs.

    It keeps its number of operations. Its stations lead and follow as the first and last do in the flow rule.
    """
    draw, count = random.Random(f"routings {seed}"), len(problem.operations)
    has = {name: draw.random() < 0.6 for name in ("repeats", "alternatives", "waits", "arcs")}
    claimed = {unit.claimed for station in problem.stations for unit in station.units}
    roles = {(op.job, op.station): op.flow for op in problem.operations}
    operations, alternatives = list(problem.operations), []
    for index, op in enumerate(problem.operations):
        if index in claimed or op.pinned_start is not None or op.pinned_unit is not None:
            continue
        others = [
            Alternative(index, number, draw.randint(0, 9), draw.randrange(len(station.setups)), flow)
            for number, station in enumerate(problem.stations)
            for flow in [draw.choice([Flow.FREE, roles.get((op.job, number), Flow.FREE)])]
            if number != op.station
        ]
        if others and has["repeats"] and draw.random() < 0.25:
            _, station, _, setup_class, _ = others.pop(draw.randrange(len(others)))
            operations[index] = op._replace(station=station, setup_class=setup_class, flow=Flow.FREE)
        alternatives += [option for option in others if has["alternatives"] and draw.random() < 0.4]
    arcs = [
        (one, other)
        for one, other in combinations(range(count), 2)
        if has["arcs"]
        and operations[one].job < operations[other].job
        and draw.random() < 1.2 / count
        and _may_wait_for(problem, operations[other].job, operations[one].job)
        and other not in claimed
    ]
    routed = replace(
        problem,
        operations=tuple(operations),
        alternatives=tuple(draw.sample(alternatives, len(alternatives))),
        waits=tuple(
            (index, draw.randint(0, 12)) for index in range(count) if has["waits"] and draw.random() < 0.4
        ),
        precedence=(*problem.precedence, *arcs),
        setup_rule=draw.choice(RULES[:2]),
    )
    options = options_of(routed)
    stations = {index: draw.choice(list(options[index])) for index, _ in problem.warm_start}
    return replace(
        routed,
        warm_start=tuple(
            Placement(i, draw.randrange(len(problem.stations[s].units))) for i, s in stations.items()
        ),
        warm_stations=tuple((i, s) for i, s in stations.items() if s != operations[i].station),
    )


def _may_wait_for(problem, job, other):
    """Whether `job` leads nowhere that `other` follows, which would make most problems cyclic."""
    leads = {op.station for op in problem.operations if op.job == job and op.flow == Flow.LEADS}
    return not any(
        op.job == other and op.flow == Flow.FOLLOWS and op.station in leads for op in problem.operations
    )


def routed_problem(seed, jobs=3, stations=3, pins=False):
    return with_routings(mixed_problem(seed, jobs, stations, pins), seed)


def any_problem(seed, jobs=3, stations=3, pins=False):
    """Half of these have routings."""
    has_routings = random.Random(f"kind {seed}").random() < 0.5
    return (routed_problem if has_routings else mixed_problem)(seed, jobs, stations, pins)


def staffed_problem(seed, jobs=3, stations=3, pins=False):
    """`any_problem` with operators. Each feature of theirs is switched on by its own coin."""
    problem, draw = any_problem(seed, jobs, stations, pins), random.Random(f"operators {seed}")
    has = {name: draw.random() < 0.5 for name in ("skills", "shifts", "late", "attendance", "bars", "pins")}
    units = [
        (s, number) for s, station in enumerate(problem.stations) for number in range(len(station.units))
    ]
    operators = []
    for number in range(draw.randint(1, stations)):
        edges = sorted(draw.sample(range(50), 4)) if has["shifts"] else []
        # The first may run everything, so that no unit is left without anyone.
        operator = Operator(
            skills=tuple(draw.sample(range(stations), stations // 2 + 1))
            if has["skills"] and number
            else None,
            closed=tuple(zip(edges[::2], edges[1::2], strict=True)),
            barred_units=(draw.choice(units),) if has["bars"] and number else (),
        )
        operator = operators[-1] if operators and draw.random() < 0.3 else operator
        last_station = draw.choice([None, draw.randrange(stations)])
        operators.append(operator._replace(ready=draw.randint(0, 9) * has["late"], last_station=last_station))
    flexible = {alternative.operation for alternative in problem.alternatives}
    return replace(
        problem,
        setup_rule=draw.choice(RULES[:2]),
        operators=tuple(operators),
        attendance=tuple(
            draw.choice(["all", "setup", "setup", "none"]) for _ in range(stations * has["attendance"])
        ),
        pinned_operators=tuple(
            (index, (0, draw.randrange(len(operators))))
            for index in range(len(problem.operations))
            if has["pins"] and index not in flexible and draw.random() < 0.25
        ),
        setups_left=tuple(
            (unit.claimed, draw.choice([0, 3]))
            for station in problem.stations
            for unit in station.units
            if unit.claimed is not None
        ),
        warm_operators=tuple(
            (index, draw.randrange(len(operators))) for index, _ in problem.warm_start if draw.random() < 0.8
        ),
    )


def supplied_problem(seed, jobs=3, stations=3, pins=False):
    """A problem with scarce parts, half the time with operators. In total there is enough, and no more.

    Any operation may use and give any part, so that some orders deadlock, and in some problems all do.
    """
    draw = random.Random(f"parts {seed}")
    problem = (staffed_problem if draw.random() < 0.5 else any_problem)(seed, jobs, stations, pins)
    parts, uses, gives = [], [], []
    for part in range(draw.randint(1, 1 + jobs // 2)):
        used, given = (
            [
                (i, part, draw.choice([1, 1, 2, 3]))
                for i in range(len(problem.operations))
                if draw.random() < share
            ]
            for share in (0.35, draw.choice([0, 0.25, 0.25]))
        )
        deliveries = tuple((draw.randint(0, 30), draw.randint(1, 2)) for _ in range(draw.randint(0, 2)))
        lacking = sum(row[2] for row in used) - sum(row[-1] for row in (*given, *deliveries))
        buyable_from = draw.choice([None, None, draw.randint(0, 25)])
        stock = max(lacking, 0) if buyable_from is None else 0
        parts.append(Part(stock + draw.choice([0, 0, 1]), deliveries, buyable_from))
        uses, gives = uses + used, gives + given
    rule = draw.choice(RULES[:2])
    return replace(problem, setup_rule=rule, parts=tuple(parts), uses=tuple(uses), gives=tuple(gives))


def purchases(problem, schedule):
    """By part, the least that must be bought for its stock never to be negative, none of it too soon."""
    waits, bought, start, end = dict(problem.waits), [], schedule.start.tolist(), schedule.end.tolist()
    done = {i: Done(None, 0, start[i], end[i], end[i] + waits.get(i, 0)) for i in schedule.order.tolist()}
    for number, part in enumerate(problem.parts):
        times, levels = stock_levels(problem, number, done)
        lacking = [time for time, level in zip(times, levels, strict=True) if level < 0]
        assert not lacking or (part.buyable_from is not None and part.buyable_from <= lacking[0])
        bought.append(max(0, -min(levels)))
    return bought


def warm_start_of(problem, schedule):
    """The fields that make `schedule` the problem's warm start."""
    stations = enumerate(schedule.station.tolist())
    return {
        "warm_start": tuple(Placement(index, int(schedule.unit[index])) for index in schedule.order.tolist()),
        "warm_stations": tuple(
            (i, station) for i, station in stations if station != problem.operations[i].station
        ),
        "warm_operators": tuple((i, who) for i, who in enumerate(schedule.operator.tolist()) if who >= 0),
    }


def assert_sound(problem, schedule):
    """The schedule breaks no rule, starts all as early as its order allows, and states true figures.

    An operation may wait longer for a part that it could buy.
    """
    assert sorted(schedule.order) == list(range(len(problem.operations)))
    shop, missed = Shop.of(problem), set()
    may_wait = {index for index, part, _ in problem.uses if problem.parts[part].buyable_from is not None}
    for index in schedule.order.tolist():
        key = int(schedule.station[index]), int(schedule.unit[index])
        assert key in shop.open_to(index)
        assert schedule.operator[index] in shop.operators_for(index, key)
        shop = shop.after(
            index, key, int(schedule.operator[index]), int(schedule.start[index]) * (index in may_wait)
        )
        _, setup, start, end, _ = shop.done[index]
        assert (schedule.setup[index], schedule.start[index], schedule.end[index]) == (setup, start, end)
        if problem.operations[index].pinned_start not in (None, start):
            missed.add(index)
    assert set(schedule.missed_pins) == missed
    purchases(problem, schedule)
    assert (schedule.makespan, schedule.total_tardiness) == shop.at_least(0)


def points(result):
    return [(schedule.makespan, schedule.total_tardiness) for schedule in result.front]


def assert_sound_and_kept_as_a_warm_start(problem):
    problem = replace(problem, change_price=problem.seed % 2 * 3)
    assert_sound(problem, keep_order(problem))
    result = solve(replace(problem, budget=Budget(iterations=2)), threads=1)
    for schedule in result.front:
        assert_sound(problem, schedule)
    if not result.best.missed_pins:
        again = keep_order(replace(problem, **warm_start_of(problem, result.best)))
        assert again.start.tolist() == result.best.start.tolist()
        assert again.operator.tolist() == result.best.operator.tolist()
