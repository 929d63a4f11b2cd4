"""Which operations are the same kind of work, whichever station does them."""

import re
from collections import Counter
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from twin.logs import Log, Operations
from twin.logs.arrays import Flags, Floats, Ints, members

# In standard errors, and as a correlation: by how much two stations must avoid each other's jobs.
_EVIDENT, _LEAST_CORRELATION = 3.5, 0.15
_JOBS_COMPARED, _PRODUCTS_COMPARED = 400, 2_000
_NUMBERING = re.compile(r"\d+[a-z]?\b|\d+|\b[a-z]$")


class Trades(NamedTuple):
    """`of_operation` indexes `names`."""

    of_operation: Ints
    names: list[str]


def trades_in(log: Log, operations: Operations, products: Ints, is_whole: Flags, lots: Floats) -> Trades:
    """The step that the log names, where it has that at several stations.

    Otherwise stations are alternatives if they are named alike but for a number, or if a product's jobs go to
    one of them instead of the other.

    Args:
        log: The log.
        operations: Its operations.
        products: By job, its product's code.
        is_whole: By job, whether the log has all of it.
        lots: By operation, the share of its job's pieces that it worked on.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    stations, steps = log.bookings.station.names, log.bookings.step.names
    pairs, of_operation = np.unique(
        (operations.step.astype(np.int64) + 1) * len(stations) + operations.station, return_inverse=True
    )
    step_of, station_of = np.divmod(pairs, len(stations))
    texts = [steps[step - 1] if step else stations[at] for step, at in zip(step_of, station_of, strict=True)]
    is_loose = (step_of == 0) | (np.bincount(step_of)[step_of] == 1)
    stems = [" ".join(re.findall(r"\w+", _NUMBERING.sub(" ", text.casefold()))) for text in texts]
    alike = Counter(stem for stem, loose in zip(stems, is_loose, strict=True) if loose)
    first: dict[object, int] = {}
    links = []
    for place, (stem, step) in enumerate(zip(stems, step_of.tolist(), strict=True)):
        # Where nearly all are named alike, as M1 to M9 are, the names say nothing.
        says_much = is_loose[place] and stem and alike[stem] <= 0.6 * len(pairs)
        links.append((place, first.setdefault(stem if says_much else step or -1 - place, place)))
    judged = is_whole[operations.job] & is_loose[of_operation] & ~operations.is_rework
    jobs = operations.job[judged]
    links += _substitutes(products[jobs], jobs, of_operation[judged], lots[judged])
    graph = coo_array((np.ones(len(links)), tuple(np.array(links).T)), shape=(len(pairs), len(pairs)))
    trade_of = connected_components(graph, directed=False)[1]
    names = [_name([texts[place] for place in places]) for places in members(trade_of)]
    return Trades(trade_of[of_operation], names)


def _substitutes(products: Ints, jobs: Ints, kinds: Ints, lots: Floats) -> list[tuple[int, int]]:
    """The pairs of `kinds` of which a job gets less of the one when it gets more of the other."""
    sums: dict[tuple[int, int], Floats] = {}
    largest = sorted(members(products), key=len, reverse=True)[:_PRODUCTS_COMPARED]
    for rows in largest:
        rows = rows[np.unique(jobs[rows], return_inverse=True)[1] < _JOBS_COMPARED]
        (seen, job), (used, kind) = (np.unique(each[rows], return_inverse=True) for each in (jobs, kinds))
        visits = np.zeros((len(seen), len(used)))
        # In halves, so that a split lot shows and a few rejects do not.
        np.add.at(visits, (job, kind), np.clip(np.round(2 * lots[rows]) / 2, 0.5, 1))
        visits -= visits.mean(axis=0)
        together = visits.T @ visits
        varied = np.flatnonzero(np.diag(together) > 1e-9).tolist() if len(seen) > 2 else []
        for a, b in ((a, b) for a in varied for b in varied if a < b):
            spread = together[a, a] * together[b, b]
            figures = np.array([together[a, b], spread / (len(seen) - 1), np.sqrt(spread), len(seen)])
            sums[used[a], used[b]] = sums.get((used[a], used[b]), 0) + figures
    return [
        pair
        for pair, (together, variance, most, count) in sums.items()
        if -together > max(_EVIDENT * np.sqrt(variance), _LEAST_CORRELATION * most)
        or (-together > 0.99 * most and count >= 6)
    ]


def _name(texts: list[str]) -> str:
    """What the names of a trade's stations or steps have in common, or else a list of them."""
    names = sorted(set(texts))
    if len(names) == 1:
        return names[0]
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    common = re.sub(r"[\W\d_]+$", "", "".join(letters[0] for letters in shared))
    is_word = len(common) > 2 and not any(name[len(common) :][:1].isalpha() for name in names)
    return common if is_word else " or ".join(names[:3]) + (" etc" if len(names) > 3 else "")
