"""Critical paths: the heads and tails of operations and the earliest ends of jobs, were no unit ever busy."""

import numpy as np

from optimizer.data.records import ATTACHED, NEVER, Integers, ProblemData, Records, record, signed
from optimizer.decode.open_time import finish, next_open
from optimizer.jit.compilation import kernel, subroutine

_PATH = record(
    head="i8",  # its earliest start
    tail="i8",  # the least time from its end to the end of the plan
    free="i8",  # the earliest that its predecessors let it begin
    waits_for="i8",
)
_JOB = record(begin="i8", held="i8", end="i8")


def critical_paths(data: ProblemData, setups: Records) -> tuple[Records, Integers]:
    """Each operation's head and tail, and each job's earliest end. `setups` is `SetupGraph.options`."""
    paths, jobs = np.zeros(len(data.operations), _PATH), np.zeros(len(data.jobs), _JOB)
    paths["free"], jobs["begin"] = data.jobs["release"][data.operations["job"]], NEVER
    # Bounds steer the search, so following arcs in other problems would change their seeded results.
    follows_arcs = data.has_alternatives or data.has_lags
    if follows_arcs:
        paths["waits_for"] = data.operations["predecessors_to"] - data.operations["predecessors_from"]
    order = np.argsort(paths["waits_for"] > 0, kind="stable")
    _write_paths(data, setups, paths, jobs, order, int((paths["waits_for"] == 0).sum()), follows_arcs)
    return paths, np.where(jobs["begin"] < NEVER, np.maximum(jobs["end"], jobs["begin"] + jobs["held"]), 0)


@subroutine
def _write_head(data: ProblemData, setups: Records, paths: Records, jobs: Records, index: int) -> int:
    """Take the best of every option and unit. Returns the earliest that the job is free again."""
    operation, path = data.operations[index], paths[index]
    job, path.head, end, held = jobs[operation.job], NEVER, NEVER, NEVER
    for number in range(operation.options_from, operation.options_to):
        option, setup = data.options[number], setups[number].least if data.setup_rule == ATTACHED else 0
        held = min(held, setup + option.duration)
        for unit in range(data.stations[option.station].units_from, data.stations[option.station].units_to):
            begin, span = max(path.free, data.units[unit].ready), data.units[unit].first_span
            start, job.begin = max(begin + setup, operation.earliest), min(job.begin, begin)
            path.head = min(path.head, next_open(data.closed, span, start)[0])
            end = min(end, finish(data.closed, span, start, option.duration))
    end += operation.wait
    job.held, job.end = job.held + held + operation.wait, max(job.end, end)
    return signed(end)


@kernel
def _write_paths(
    data: ProblemData,
    setups: Records,
    paths: Records,
    jobs: Records,
    order: Integers,
    listed: int,
    follows_arcs: bool,
) -> None:
    """`order` begins with the `listed` operations that wait for none, and is filled topologically."""
    place = 0
    while place < listed:
        operation, free = data.operations[order[place]], _write_head(data, setups, paths, jobs, order[place])
        for link in range(operation.successors_from, operation.successors_to if follows_arcs else 0):
            path = paths[data.links[link]]
            path.free, path.waits_for = max(path.free, free), path.waits_for - 1
            if path.waits_for == 0:
                order[listed] = data.links[link]
                listed += 1
        place += 1
    for place in range(listed - 1 if follows_arcs else -1, -1, -1):
        operation, beyond = data.operations[order[place]], 0
        for link in range(operation.successors_from, operation.successors_to):
            beyond = max(beyond, data.operations[data.links[link]].shortest + paths[data.links[link]].tail)
        paths[order[place]].tail = operation.wait + beyond
