"""Seeded random instances: the paper's generator (section 5.1.1) and the shapes of its Tables 4 and 5."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.errors import ProblemError
from optimizer.problem import Flow, Job, Operation, Problem, SetupRule, Station


class Shape(NamedTuple):
    """`orders` holds the jobs, counted from 0, that are built; the rest are returns.

    Times and setups are drawn from 1 to `longest`.
    """

    name: str
    jobs: int
    stations: int
    orders: range
    longest: int = 100


def shape_of(jobs: int, stations: int, orders: int | None = None) -> Shape:
    """A shape whose first `orders` jobs are orders: by default half of them, rounded up."""
    orders = (jobs + 1) // 2 if orders is None else orders
    if jobs < 1 or stations < 1:
        raise ProblemError(f"a shape needs at least one job and one station, not {jobs}x{stations}")
    if not 0 <= orders <= jobs:
        raise ProblemError(f"the orders must number from 0 to the {jobs} jobs, not {orders}")
    if stations == 1 and 0 < orders < jobs:
        raise ProblemError("the flow rule cannot hold on one station with both orders and returns")
    return Shape(f"{jobs}x{stations}", jobs, stations, range(orders))


def _variants(jobs: int, stations: int, *order_spans: tuple[int, int]) -> Iterable[Shape]:
    for letter, (first, last) in zip("abcd", order_spans, strict=True):
        yield Shape(f"{jobs}x{stations}{letter}", jobs, stations, range(first - 1, last))


_TABLE_4_SIZES = (
    (2, 2, 2), (2, 2, 3), (2, 3, 3), (2, 3, 4), (3, 2, 4), (3, 3, 3), (3, 5, 3),
    (4, 4, 5), (5, 3, 5), (5, 5, 6), (6, 7, 7), (10, 10, 8), (21, 14, 9), (24, 16, 11),
)  # fmt: skip

TABLE_4 = tuple(
    Shape(f"example-{number}", orders + returns, stations, range(orders), longest=13)
    for number, (orders, returns, stations) in enumerate(_TABLE_4_SIZES, start=1)
)

TABLE_5 = (
    *_variants(6, 2, (1, 2), (1, 3), (2, 4), (2, 3)),
    *_variants(5, 3, (1, 3), (1, 2), (1, 2), (4, 5)),
    *_variants(4, 4, (2, 4), (1, 3), (1, 2), (3, 3)),
    *_variants(10, 6, (4, 10), (1, 5), (1, 6), (2, 5)),
    *_variants(12, 7, (1, 10), (1, 3), (1, 5), (2, 10)),
    *_variants(15, 8, (1, 8), (3, 12), (1, 9), (5, 10)),
    *_variants(30, 9, (1, 22), (1, 24), (1, 15), (1, 14)),
)


@dataclass(frozen=True, eq=False)
class Instance:
    """The paper's static shop: `times[job, station]` and `setups[station, job before, job after]`."""

    name: str
    times: NDArray[np.int64]
    setups: NDArray[np.int32]
    due: NDArray[np.int64]
    is_return: tuple[bool, ...]

    def problem(self, setup_rule: SetupRule = "attached") -> Problem:
        """Operation `job * stations + station` is that job's visit to that station."""
        jobs, stations = self.times.shape
        return Problem(
            jobs=tuple(Job(due=int(self.due[job]), is_return=self.is_return[job]) for job in range(jobs)),
            stations=tuple(Station(matrix) for matrix in self.setups),
            operations=tuple(
                Operation(job, station, int(self.times[job, station]), job, self._flow(job, station))
                for job in range(jobs)
                for station in range(stations)
            ),
            setup_rule=setup_rule,
        )

    def _flow(self, job: int, station: int) -> Flow:
        if station == 0:
            return Flow.FOLLOWS if self.is_return[job] else Flow.LEADS
        if station == self.times.shape[1] - 1:
            return Flow.LEADS if self.is_return[job] else Flow.FOLLOWS
        return Flow.FREE


def generate(shape: Shape, seed: int = 0, tardiness_factor: float = 0.4, due_range: float = 0.6) -> Instance:
    """Draw an instance. The factor and the range are the paper's T and R."""
    if not (0 <= tardiness_factor <= 1 and 0 <= due_range <= 2):
        raise ProblemError("the tardiness factor must be from 0 to 1, and the due range from 0 to 2")
    # The name joins the seed, so that shapes of one size get different draws.
    random = np.random.default_rng([seed, *shape.name.encode()])
    times = random.integers(1, shape.longest, (shape.jobs, shape.stations), endpoint=True)
    setups = draw_setups(random, shape.jobs, shape.stations, 1, shape.longest)
    span = (shape.jobs + shape.stations - 1) * times.mean()
    shares = 1 - tardiness_factor + random.uniform(-due_range / 2, due_range / 2, shape.jobs)
    due = np.rint(span * shares).clip(min=0).astype(np.int64)
    is_return = tuple(job not in shape.orders for job in range(shape.jobs))
    return Instance(f"{shape.name}-{seed}", times, setups, due, is_return)


def draw_setups(
    random: np.random.Generator, jobs: int, stations: int, low: int, high: int
) -> NDArray[np.int32]:
    """Uniform setups from `low` to `high` between every two different jobs, on every station."""
    setups = random.integers(low, high, (stations, jobs, jobs), dtype=np.int32, endpoint=True)
    setups[:, range(jobs), range(jobs)] = 0
    return setups


def random_problem(jobs: int, stations: int, seed: int = 0, setup_rule: SetupRule = "attached") -> Problem:
    """A problem from the paper's generator in which the first half of the jobs are orders."""
    return generate(shape_of(jobs, stations), seed).problem(setup_rule)
