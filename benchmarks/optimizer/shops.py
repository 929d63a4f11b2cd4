"""Seeded, synthetic scenarios for the benchmark."""

import numpy as np

from optimizer.problem import SetupRule
from optimizer.research.generator import shape_of
from twin import Scenario, dump_scenario, load_scenario, parse_scenario
from twin.files import read_scenario
from twin.research.instances import generated, with_drawn_setups


def shop(kind: str, seed: int, rule: SetupRule = "attached") -> Scenario:
    """`kind` is a size for the paper's generator, such as `30x9`, or a case, whose setups are drawn anew."""
    if kind.startswith("case"):
        return parse_scenario(
            dump_scenario(with_drawn_setups(load_scenario(kind), seed, 60, 180)) | {"setup_rule": rule}
        )
    jobs, stations = map(int, kind.split("x"))
    return generated(shape_of(jobs, stations), seed, rule)


def family_shop(jobs: int, stations: int, seed: int, families: int = 20) -> Scenario:
    """Each job is of one of a few products, with times and setups from 1 to 100."""
    data = dump_scenario(shop(f"{families}x{stations}", seed))
    random = np.random.default_rng(seed)
    data["jobs"] = [
        {
            "id": f"J{job}",
            "kind": "order" if job < jobs / 2 else "return",
            "product": f"P{random.integers(families) + 1}",
            "due": round(50 * jobs * random.uniform(0.3, 0.9)),
        }
        for job in range(jobs)
    ]
    return parse_scenario(data)


def balanced_shop(size: int, seed: int, load: int = 1000) -> Scenario:
    """A classic open shop in which every job and every station has the same load.

    From equal times, work is shifted around random rectangles, which changes no row's or column's sum.
    """
    random = np.random.default_rng(seed)
    times = np.full((size, size), load // size) + np.eye(size, dtype=np.int64) * (load % size)
    for _ in range(size * size):
        jobs, stations = random.choice(size, 2, replace=False), random.choice(size, 2, replace=False)
        shifted = random.integers(times[jobs, stations].min())
        times[jobs, stations] -= shifted
        times[jobs, stations[::-1]] += shifted
    text = "\n".join(" ".join(map(str, row)) for row in [(size, size), *times.tolist()])
    return read_scenario(text.encode(), f"balanced-{size}-{seed}.osp")


def with_pool(scenario: Scenario, count: int) -> Scenario:
    """`scenario` with so many operators, who are alike and run every station."""
    return parse_scenario(dump_scenario(scenario) | {"format": 2, "operators": [{"id": "W", "count": count}]})


def two_shift_shop(jobs: int, stations: int, operators: int, seed: int) -> Scenario:
    """A shop of the paper's generator, in minutes, open from 06:00 to 22:00 on weekdays.

    Half of its operators work each shift and share the stations out. Each knows three more, at random.
    """
    data, random = dump_scenario(shop(f"{jobs}x{stations}", seed)), np.random.default_rng(seed)
    names, per_shift = [station["id"] for station in data["stations"]], operators // 2
    days = ["mon", "tue", "wed", "thu", "fri"]
    shifts = [
        {"days": days, "from": since, "to": until}
        for since, until in (("06:00", "14:00"), ("14:00", "22:00"))
    ]
    data["operators"] = [
        {
            "id": f"W{number + 1}",
            "skills": sorted(
                {*names[number // 2 :: per_shift], *random.choice(names, 3, replace=False).tolist()}
            ),
            "shifts": [shifts[number % 2]],
        }
        for number in range(operators)
    ]
    # A week holds 80 open hours of 168.
    data["jobs"] = [job | {"due": round(job["due"] * 168 / 80)} for job in data["jobs"]]
    return parse_scenario(
        data | {"format": 2, "time_unit": "min", "start": "2027-01-04T06:00", "shifts": shifts}
    )
