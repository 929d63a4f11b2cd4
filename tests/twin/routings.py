"""Real routings for the tests: a small shop to check by hand, and random ones."""

from twin import InputError, parse_scenario


def routed_data(steps, jobs=({},), stations="AB", **changes):
    """One product, P, without the flow rule. Jobs are given without id and product, and stations by id."""
    return {
        "time_unit": "min",
        "flow_rule": False,
        "stations": [each if isinstance(each, dict) else {"id": each} for each in stations],
        "products": [{"id": "P", "steps": steps}],
        "jobs": [{"id": f"J{number}", "product": "P", **job} for number, job in enumerate(jobs, 1)],
        **changes,
    }


def routed(steps, jobs=({},), stations="AB", **changes):
    return parse_scenario(routed_data(steps, jobs, stations, **changes))


# A test of 10 at A, a coat of 5 at B that dries for 60, and a test of 20 at A again: 95 for one job.
COATED = [
    {"id": "test1", "times": {"A": 10}},
    {"id": "coat", "times": {"B": 5}, "after": ["test1"], "wait": 60},
    {"id": "test2", "times": {"A": 20}, "after": ["coat"]},
]


def step_times(operations):
    return [(each.job, each.step, each.station, each.start, each.end) for each in operations]


def with_routings(chance, data):
    """The scenario of a random shop's `data`, once most of its products and some of its jobs have steps."""
    data["routes"] = chance.choice(["open", "open", "in-order", "end-to-end"])
    _add_steps(chance, data)
    for station in data["stations"]:
        if "start" in data and station.get("units", 1) > 1 and chance.random() < 0.5:
            station["shifts"] = [{"unit": 2, "from": "10:00", "to": "15:00"}]
    for event in data.get("events", ()):
        if event["type"] == "pinned":
            event.update(_any_operation(chance, data, event["job"]))
        if event["type"] == "job_added" and chance.random() < 0.5:
            event["job"]["after"] = [chance.choice(data["jobs"])["id"]]
    try:
        return parse_scenario(data)
    except InputError as error:
        if [fault.place for fault in error.faults] != ["flow_rule"]:
            raise
        return parse_scenario({**data, "flow_rule": False})


def _add_steps(chance, data):
    stations = [station["id"] for station in data["stations"]]
    plain = data["setup_rule"] == "cumulative"
    # Pairs against the direction of the other kinds of route would be a cycle.
    may_order = data["routes"] == "open"
    for product in data["products"]:
        if not may_order:
            product.pop("precedence", None)
        if chance.random() < 0.8:
            del product["times"]
            product.pop("precedence", None)
            product["steps"] = _steps(chance, stations, plain, may_order)
        if chance.random() < 0.3:
            product["return_steps"] = _steps(chance, stations, plain, may_order)
        if chance.random() < 0.3:
            product["family"] = "F"
    for number, job in enumerate(data["jobs"]):
        if chance.random() < 0.15:
            job["steps"] = _steps(chance, stations, plain, may_order)
        if number and not plain and chance.random() < 0.3:
            job["after"] = [each["id"] for each in chance.sample(data["jobs"][:number], min(number, 2))]
        if chance.random() < 0.2:
            job["notes"] = {"customer": "=A1 <b>"}
    chance.shuffle(data["jobs"])


def _steps(chance, stations, plain, may_order):
    steps = []
    for number in range(chance.randint(1, 5)):
        able = chance.sample(stations, 1 if plain else chance.choice([1, 1, 2]))
        step = {"id": f"s{number}", "times": {at: chance.choice([0, 2.5, 10, 30, 60.1]) for at in able}}
        if chance.random() < 0.3:
            step["fixed"] = chance.choice([15, {able[0]: 40}])
        if not plain and chance.random() < 0.3:
            step["setup"] = chance.choice([0, 25, {able[0]: 10}])
        if not plain and chance.random() < 0.3:
            step["wait"] = chance.choice([5, 50, 300])
        if may_order and chance.random() < 0.7:
            step["after"] = [each["id"] for each in steps[-2:] if chance.random() < 0.7]
        steps.append(step)
    return steps


def _any_operation(chance, data, name):
    job = next(job for job in data["jobs"] if job["id"] == name)
    product = next(product for product in data["products"] if product["id"] == job["product"])
    steps = (
        job.get("steps") or (job["kind"] == "return" and product.get("return_steps")) or product.get("steps")
    )
    if not steps:
        return {}
    step = chance.choice(steps)
    return {"step": step["id"], "station": chance.choice(list(step["times"]))}
