"""The figures of the paper's Table 7 as printed, and a test of whether they can be true."""

from typing import NamedTuple

from twin.scenario import Scenario

SHORTEST_SETUP, LONGEST_SETUP = 60, 180


class Printed(NamedTuple):
    """Pairs of makespan and total tardiness, in seconds: the paper's MOVDO, and the real workshop."""

    movdo: tuple[tuple[int, int], ...]
    workshop: tuple[int, int]


TABLE_7 = {
    "case-1": Printed(((5035, 8386),), (13549, 24687)),
    "case-2": Printed(((5168, 7986),), (17471, 23655)),
    "case-3": Printed(((11011, 59770), (12148, 57482)), (34032, 73256)),
    "case-4": Printed(((15605, 122845), (14847, 125482)), (47121, 311458)),
    "case-5": Printed(((25914, 330658), (23671, 34210), (25411, 36214), (28014, 34118)), (84663, 596100)),
    "case-6": Printed(((26502, 371667), (32154, 36577), (24512, 31563)), (110035, 707032)),
}


def least_tardiness(case: Scenario) -> int:
    """A bound on total tardiness under the printed equations, whatever setups in the paper's range were used.

    An operation with k jobs before it on its station holds its job for at least k shortest setups. Only the
    hold after a job's last operation does not delay that job, so all but the longest holds, one for each job,
    add to the jobs' ends.
    """
    jobs, times = len(case.jobs), {product.id: sum(product.times.values()) for product in case.products}
    holds = sorted(SHORTEST_SETUP * before for before in range(jobs) for _ in case.stations)
    ends = sum(times[job.product] for job in case.jobs) + sum(holds[:-jobs])
    return max(0, int(ends) - sum(job.due or 0 for job in case.jobs))
