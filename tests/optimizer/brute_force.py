"""An oracle for problems of up to about 12 operations. It shares no code with any algorithm.

It tries every order of the operations on every unit, each as early as the rules allow. A branch is cut only
when it repeats a schedule (starts out of order) or when plain sums of the work left show it to be dominated.
"""

from optimizer import Flow


def exact_front(problem):
    """Every non-dominated (makespan, total tardiness), by makespan. Pinned starts must be met."""
    front = set()
    units = {
        (index, number): (unit.ready, () if unit.setup_class is None else (unit.setup_class,), unit.claimed)
        for index, station in enumerate(problem.stations)
        for number, unit in enumerate(station.units)
    }
    waits = [_waits_for(problem, index) for index in range(len(problem.operations))]

    def extend(ends, free, units, latest_start):
        makespan, tardiness = _at_least(problem, ends, free, latest_start)
        if any(known[0] <= makespan and known[1] <= tardiness for known in front):
            return
        if len(ends) == len(problem.operations):
            front.difference_update([p for p in front if makespan <= p[0] and tardiness <= p[1]])
            front.add((makespan, tardiness))
            return
        for index, operation in enumerate(problem.operations):
            if index in ends or not waits[index] <= ends.keys():
                continue
            not_before = max(
                [operation.earliest, operation.pinned_start or 0, *(ends[w] for w in waits[index])]
            )
            for key in _open_to(problem, index, units):
                start, end, held = _times(problem, index, key, units[key], free[operation.job], not_before)
                if start >= latest_start and operation.pinned_start in (None, start):
                    state = (held, (*units[key][1], operation.setup_class), None)
                    extend({**ends, index: end}, {**free, operation.job: held}, {**units, key: state}, start)

    extend({}, {index: job.release for index, job in enumerate(problem.jobs)}, units, 0)
    return sorted(front)


def _waits_for(problem, index):
    operation = problem.operations[index]
    waits = {before for before, after in problem.precedence if after == index}
    if operation.flow == Flow.FOLLOWS:
        waits |= {
            other
            for other, rival in enumerate(problem.operations)
            if rival.station == operation.station and rival.flow == Flow.LEADS
        }
    return waits


def _open_to(problem, index, units):
    operation = problem.operations[index]
    claimed = [key for key, state in units.items() if state[2] == index]
    return claimed or [
        key
        for key, state in units.items()
        if key[0] == operation.station and state[2] is None and operation.pinned_unit in (None, key[1])
    ]


def _times(problem, index, key, state, free, not_before):
    """The start, the end, and the time until which the unit and the job are held."""
    operation, station = problem.operations[index], problem.stations[key[0]]
    closed = station.units[key[1]].closed
    ready, history, claimed = state
    counted = history if problem.setup_rule == "cumulative" else history[-1:]
    setup = 0 if claimed == index else sum(int(station.setups[c, operation.setup_class]) for c in counted)
    if problem.setup_rule == "attached":
        start = _after_work(closed, max(ready, free), setup)
    elif problem.setup_rule == "anticipatory":
        start = max(_after_work(closed, ready, setup), free)
    else:
        start = max(ready, free)
    start = max(start, not_before)
    while _is_closed(closed, start):
        start += 1
    end = _after_work(closed, start, operation.duration)
    return start, end, end + setup if problem.setup_rule == "cumulative" else end


def _is_closed(closed, time):
    return any(since <= time < until for since, until in closed)


def _after_work(closed, time, work):
    if not closed:
        return time + work
    while work:
        work -= not _is_closed(closed, time)
        time += 1
    return time


def _at_least(problem, ends, free, latest_start):
    """Lower bounds on both objectives, which are exact once every operation is placed."""
    finish, station_work = {}, [0] * len(problem.stations)
    for index, end in ends.items():
        job = problem.operations[index].job
        finish[job] = max(finish.get(job, 0), end)
    for index, operation in enumerate(problem.operations):
        if index not in ends:
            job = operation.job
            finish[job] = max(finish.get(job, 0), free[job], latest_start) + operation.duration
            station_work[operation.station] += operation.duration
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
