"""The seeded, synthetic floors on which policies are compared."""

import random

from optimizer.research.generator import shape_of
from twin import Scenario, dump_scenario, load_scenario, parse_scenario
from twin.research.instances import generated

NOISE = {"processing_cv": 0.3}


def dense_shop(seed: int) -> Scenario:
    """The paper's generator at 30×9, with all jobs there from the start."""
    return parse_scenario({**dump_scenario(generated(shape_of(30, 9), seed)), "noise": NOISE})


def disturbed_case_6(seed: int) -> Scenario:
    """Case 6, with half of its jobs arriving in the first 2,000 s and every station failing now and then."""
    chance, data = random.Random(seed), dump_scenario(load_scenario("case-6"))
    for job in chance.sample(data["jobs"], len(data["jobs"]) // 2):
        job["release"] = chance.randrange(2000)
    for station in data["stations"]:
        station["failures"] = {"mtbf": 10_000, "mttr": 300}
    return parse_scenario({**data, "name": f"case-6-disturbed-{seed}", "noise": NOISE})
