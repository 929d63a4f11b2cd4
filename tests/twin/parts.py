"""Shops with parts and failures for the tests: small ones to check by hand, and random ones."""

from twin import InputError, dump_scenario, parse_scenario


def step(station, time, **fields):
    """Named after its station, unless it has an id."""
    return {"id": station, "times": {station: time}, **fields}


def supplied_data(parts, jobs, stations="AB", **changes):
    """Without the flow rule, in minutes, with steps in their listed order.

    `parts` go by id, each as its stock or its fields. `jobs` go by id, each as its steps or its fields. A job
    whose id begins with R is a return.
    """
    listed = {name: job if isinstance(job, dict) else {"steps": job} for name, job in jobs.items()}
    return {
        "time_unit": "min",
        "flow_rule": False,
        "routes": "in-order",
        "stations": [each if isinstance(each, dict) else {"id": each} for each in stations],
        "parts": [
            {"id": n, **(each if isinstance(each, dict) else {"stock": each})} for n, each in parts.items()
        ],
        "products": [
            {"id": f"P{name}", "steps": [{"id": "any", "times": job["steps"][0]["times"]}]}
            | {"return_steps" if name[0] == "R" else "steps": job["steps"]}
            for name, job in listed.items()
        ],
        "jobs": [
            {"id": name, "product": f"P{name}", "kind": "return" if name[0] == "R" else "order"}
            | {field: value for field, value in job.items() if field != "steps"}
            for name, job in listed.items()
        ],
        **changes,
    }


def supplied(parts, jobs, stations="AB", **changes):
    return parse_scenario(supplied_data(parts, jobs, stations, **changes))


def with_parts(chance, scenario, disturbed, failures=True):
    """A random shop with real routings, once its steps use and give scarce parts, and some can fail."""
    data = dump_scenario(scenario)
    data.pop("format", None)
    names = [f"X{number}" for number in range(chance.randint(1, 3))]
    data["parts"] = [_part(chance, name) for name in names]
    stations = [station["id"] for station in data["stations"]]
    routings = [
        (each.get(f), f == "return_steps") for each in data["products"] for f in ("steps", "return_steps")
    ]
    routings += [(job.get("steps"), job.get("kind") == "return") for job in data["jobs"]]
    for steps, is_return in ((steps, is_return) for steps, is_return in routings if steps):
        _add_amounts(chance, steps, names, is_return)
        if failures and chance.random() < 0.5:
            _add_failure(chance, steps, names, stations)
    for job in (job for job in data["jobs"] if job.get("kind") == "return" and "steps" not in job):
        product = next(each for each in data["products"] if each["id"] == job["product"])
        if "return_steps" not in product and not _is_pinned(data, job["id"]):
            job["steps"] = [step(at, chance.choice([0, 10, 40])) for at in chance.sample(stations, 2)]
            _add_amounts(chance, job["steps"], names, is_return=True)
    if disturbed:
        _add_part_events(chance, data)
    try:
        return parse_scenario(data)
    except InputError as error:
        if [fault.place for fault in error.faults] != ["flow_rule"]:
            raise
        return parse_scenario({**data, "flow_rule": False})


def _is_pinned(data, job):
    return any(each["type"] == "pinned" and each["job"] == job for each in data.get("events", ()))


def _part(chance, name):
    part = {"id": name, "stock": chance.choice([0, 0, 1, 2, 5])}
    times = chance.sample([0, 20, 90, 400], chance.choice([0, 1, 1, 2]))
    part["deliveries"] = [{"at": at, "quantity": chance.randint(1, 3)} for at in sorted(times)]
    return {**part, "lead_time": chance.choice([0, 50, 600])} if chance.random() < 0.35 else part


def _add_amounts(chance, steps, names, is_return):
    """Orders give only the last part and then use only others, so that subassemblies form no cycle."""
    is_subassembly = not is_return and len(names) > 1 and chance.random() < 0.25
    for each in steps:
        if chance.random() < (0.2 if is_return else 0.45):
            used = chance.choice(names[:-1] if is_subassembly else names)
            each["uses"] = {used: chance.choice([1, 1, 1, 0.5, 2])}
        if (is_return or is_subassembly) and chance.random() < 0.6:
            given = chance.choice(names) if is_return else names[-1]
            each["gives"] = {given: chance.choice([1, 1, 2, 0.7, 1.5])}


def _add_failure(chance, steps, names, stations):
    failing = chance.choice(steps)
    failing["fails"] = {"chance": chance.choice([0.1, 0.4]), "scrap": chance.choice([0, 0, 0.3, 1])}
    if chance.random() < 0.5:
        repair = {
            "id": "repair",
            "optional": True,
            "times": {chance.choice(stations): chance.choice([5, 50])},
        }
        steps.append({**repair, "uses": {names[0]: 1}} if chance.random() < 0.3 else repair)
        failing["fails"]["rework"] = ["repair", failing["id"]][: chance.choice([1, 2, 2])]
    elif chance.random() < 0.5:
        failing["fails"]["rework"] = list(dict.fromkeys([steps[0]["id"], failing["id"]]))


def _add_part_events(chance, data):
    def event(kind, part, **fields):
        return {"type": kind, "at": chance.randrange(0, 250, 5), "part": part["id"], **fields}

    events = [
        event("parts_received", chance.choice(data["parts"]), quantity=2),
        event("stock_counted", chance.choice(data["parts"]), quantity=chance.randint(0, 2)),
    ]
    for part in (
        part for part in data["parts"] if part["deliveries"] and part["deliveries"][-1]["at"] == 400
    ):
        events.append(event("delivery_moved", part, due=900))
    data["events"] = [*data.get("events", ()), *(each for each in events if chance.random() < 0.4)]
