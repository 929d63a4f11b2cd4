"""Shops with operators for the tests: small ones to check by hand, and random ones."""

from twin import InputError, dump_scenario, parse_scenario

HOURS = [("06:00", "10:00"), ("08:00", "09:15"), ("09:00", "11:00"), ("10:00", "18:00"), ("21:00", "09:00")]


def staffed_data(operators, jobs, stations="AB", **changes):
    """Without the flow rule, in minutes. A job is its times by station, with any other fields under `job`."""
    times = [{at: time for at, time in job.items() if at != "job"} for job in jobs]
    return {
        "time_unit": "min",
        "flow_rule": False,
        "stations": [each if isinstance(each, dict) else {"id": each} for each in stations],
        "products": [{"id": f"P{number}", "times": each} for number, each in enumerate(times, 1)],
        "jobs": [
            {"id": f"J{number}", "product": f"P{number}", **job.get("job", {})}
            for number, job in enumerate(jobs, 1)
        ],
        "operators": [each if isinstance(each, dict) else {"id": each} for each in operators],
        **changes,
    }


def staffed(operators, jobs, stations="AB", **changes):
    return parse_scenario(staffed_data(operators, jobs, stations, **changes))


def away(name, *spans, **fields):
    return {"id": name, "absences": [{"from": begin, "to": end} for begin, end in spans], **fields}


def with_operators(chance, scenario, disturbed):
    """The scenario with a few people, named or in a pool, and with stations of each attendance."""
    data = dump_scenario(scenario)
    data.pop("format", None)
    stations = [station["id"] for station in data["stations"]]
    for station in data["stations"]:
        station["attended"] = chance.choice(["all", "all", "all", "setup", "setup", "none"])
    people = [_person(chance, f"W{n}", stations, data, disturbed) for n in range(chance.randint(1, 3))]
    if disturbed:
        _add_absences(chance, data, people)
    try:
        return parse_scenario({**data, "operators": people})
    except InputError:
        # Some unit has nobody. With its own hours or without, somebody who is always there can run it.
        hours = {"shifts": [{"from": "00:00", "to": "24:00"}]} if "start" in data else {}
        for event in data.get("events", ()):
            if event["type"] == "pinned":
                event.pop("operator", None)
        return parse_scenario({**data, "operators": [*people, {"id": "Any", **hours}]})


def _person(chance, name, stations, data, disturbed):
    person = {"id": name}
    if chance.random() < 0.6:
        person["skills"] = chance.sample(stations, chance.randint(1, len(stations)))
    if "start" in data and chance.random() < 0.6:
        person["shifts"] = [dict(zip(("from", "to"), chance.choice(HOURS), strict=True))]
    if chance.random() < 0.25:
        person["count"] = 2
    if chance.random() < 0.5:
        begin = chance.randrange(0, 200, 5)
        person["absences"] = [{"from": begin, "to": begin + chance.choice([10, 45, 400])}]
    if disturbed and chance.random() < 0.3:
        person["sickness"] = {"mean_between": 300, "mean_length": 40}
    return person


def _add_absences(chance, data, people):
    def somebody():
        person = chance.choice(people)
        return f"{person['id']}-{chance.randint(1, 2)}" if "count" in person else person["id"]

    def event(kind, **fields):
        return {"type": kind, "at": chance.randrange(0, 250, 5), "operator": somebody(), **fields}

    for pin in (each for each in data.get("events", ()) if each["type"] == "pinned"):
        if chance.random() < 0.5:
            pin["operator"] = chance.choice(people)["id"]
    events = [
        event("operator_absent", duration=30),
        event("operator_absent", duration=500),
        event("operator_back"),
    ]
    data["events"] = [*data.get("events", ()), *(each for each in events if chance.random() < 0.6)]
