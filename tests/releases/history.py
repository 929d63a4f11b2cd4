"""Filling a database as a synthetic workshop would, through the command and HTTP."""

import twin
from tests.api.servers import Server
from tests.releases.command import shoptwin
from tests.releases.shops import SHOPS, drawn, with_precedence, with_units

RUN, RULE_RUN, BUSY_SHOP, SHIFT_SHOP = "/v1/runs/1", "/v1/runs/2", "/v1/shops/3", "/v1/shops/4"
REWORK_SHOP = "/v1/shops/5"
SEARCH = {"iterations": 10, "seed": 1}
STUDY = {"policy": "edd", "replications": 3, "noise": 0.2}


def long_scenario():
    """Its reports are enough for a checkpoint, which archives the jobs closed before it."""
    shop = with_precedence(with_units(drawn("busy", 160, 4, 30, noise={"processing_cv": 0.2})))
    for number, job in enumerate(shop["jobs"]):
        kind = "return" if number % 3 == 2 else "order"
        job |= {"kind": kind, "release": 40 * number, "due": 40 * number + 150, "weight": 1 + number % 2 / 2}
    return shop


def reports_of(actual):
    """Some jobs report no setups, some only finishes, and some no unit."""
    number = int(actual.job[1:])
    times = {"setup_started": actual.begin, "operation_started": actual.start}
    if number % 7 == 0 or not actual.setup:
        del times["setup_started"]
    if number % 14 == 0:
        times.clear()
    # At M3 the release would guess some units wrongly, and then end work that was still under way.
    names_unit = number % 5 or actual.station == "M3"
    where = {"job": actual.job, "station": actual.station} | ({"unit": actual.unit} if names_unit else {})
    for kind, at in (times | {"operation_finished": actual.end}).items():
        yield {"id": f"{actual.label}-{kind}", "type": kind, "at": at, **where}


def disturbances(tag, at):
    """Every type of event, with a wrong report that is voided."""
    extra = {"id": f"X{tag}", "product": "B", "quantity": 2, "release": at + 50, "due": at + 400}
    events = [
        {"type": "job_added", "job": extra},
        {"type": "job_added", "job": extra | {"id": f"Y{tag}", "kind": "return"}},
        {"type": "pinned", "job": f"X{tag}", "station": "M2", "start": at + 300, "unit": 2},
        {"type": "pinned", "job": f"X{tag}", "station": "M3", "unit": 1},
        {"type": "unpinned", "job": f"X{tag}", "station": "M3"},
        {"type": "due_changed", "job": f"X{tag}", "due": at + 350},
        {"type": "job_cancelled", "job": f"Y{tag}"},
        {"type": "breakdown", "station": "M3", "unit": 3, "duration": 30},
        {"type": "repaired", "station": "M3", "unit": 3},
        {"type": "operation_finished", "job": f"X{tag}", "station": "M4"},
        {"type": "voided", "event": f"{tag}-9"},
    ]
    return [event | {"id": f"{tag}-{index}", "at": at + index} for index, event in enumerate(events)]


def busy_moment(actuals):
    """A late instant at which one operation is being set up and another processed."""
    return next(
        at
        for at in range(6000, 6400)
        if any(each.begin < at < each.start for each in actuals)
        and any(each.start < at < each.end for each in actuals)
    )


def updated(scenario):
    changed = scenario | {
        "jobs": [],
        "stations": [*scenario["stations"]],
        "products": [*scenario["products"]],
    }
    changed["stations"].insert(3, {"id": "Coat/2", "default_setup": 5})
    changed["products"][3] = changed["products"][3] | {"times": {"M1": 9, "M2": 9, "M3": 30, "M4": 11}}
    changed["products"].append({"id": "E", "times": {"M1": 7, "Coat/2": 25}})
    return changed


def fill_busy_shop(server):
    """Gives the floor's reports that are yet to be sent."""
    scenario = long_scenario()
    actuals = twin.replay(twin.parse_scenario(scenario), "edd").actuals
    now = busy_moment(actuals)
    arrivals = [
        {"id": job["id"], "type": "job_added", "at": job["release"], "job": job}
        for job in scenario["jobs"][6:]
    ]
    events = [*arrivals, *(report for actual in actuals for report in reports_of(actual))]
    events += disturbances("early", 700) + disturbances("late", now - 40)
    events.append({"id": "still-down", "type": "breakdown", "at": now, "station": "M3", "unit": 2})
    events.sort(key=lambda event: event["at"])

    assert server.open_shop(scenario | {"jobs": scenario["jobs"][:6]}) == BUSY_SHOP
    server.call("PATCH", f"{BUSY_SHOP}/settings", {"preference": 0.7, "frozen_window": 20, "change_price": 2})
    server.post(f"{BUSY_SHOP}/reschedule", SEARCH)
    for since, until in ((-1, 750), (750, 3000), (3000, 5800), (5800, now)):
        server.post(f"{BUSY_SHOP}/events", [event for event in events if since < event["at"] <= until])
        if until == 3000:
            server.call("PUT", f"{BUSY_SHOP}/scenario", updated(scenario))
        server.post(f"{BUSY_SHOP}/reschedule", SEARCH)
    coated = {"id": "Coated", "product": "E", "due": now + 20}
    server.post(f"{BUSY_SHOP}/events", [{"id": "coated", "type": "job_added", "at": now, "job": coated}])
    server.post(f"{BUSY_SHOP}/reschedule", SEARCH | {"draft": True})
    return [event for event in events if now < event["at"] <= now + 150]


def fill_shift_shop(server):
    """Its draft is overtaken by a breakdown."""
    assert server.open_shop(SHOPS["everything"]) == SHIFT_SHOP
    server.call("PATCH", f"{SHIFT_SHOP}/settings", {"clock": "events"})
    plan = server.post(f"{SHIFT_SHOP}/reschedule", SEARCH)
    times = {"setup_started": "setup_start_date", "operation_started": "start_date"}
    times["operation_finished"] = "end_date"
    events = [
        {
            "id": f"{index}-{kind}",
            "type": kind,
            "at": each[field],
            "job": each["job"],
            "station": each["station"],
        }
        for index, each in enumerate(plan["operations"])
        for kind, field in times.items()
        if each[field] <= "2026-03-27T13:10"
    ]
    server.post(f"{SHIFT_SHOP}/events", events)
    server.post(f"{SHIFT_SHOP}/reschedule", SEARCH | {"draft": True})
    down = {"id": "down", "type": "breakdown", "at": "2026-03-27T13:15", "station": "M4", "duration": 200}
    server.post(f"{SHIFT_SHOP}/events", [down])


def fill_rework_shop(server):
    """A job comes back to a station, which the release kept in the log alone."""
    assert server.open_shop(SHOPS["tiny"]) == REWORK_SHOP
    work = {"job": "J1", "station": "M1"}
    times = zip(("operation_started", "operation_finished") * 2, (0, 40, 500, 700), strict=True)
    server.post(
        f"{REWORK_SHOP}/events", [{"id": str(at), "type": kind, "at": at, **work} for kind, at in times]
    )
    server.post(f"{REWORK_SHOP}/reschedule", SEARCH)


def fill(url, folder):
    """Gives what its users still hold: their tokens by name, and the reports that they have not sent."""
    for name, policy in (("everything", "reschedule"), ("disturbed", "atcs")):
        twin.save_scenario(twin.parse_scenario(SHOPS[name]), file := folder / f"{name}.json")
        shoptwin("replay", file, "--policy", policy, "--effort", 0.1, "--seed", 4, "--db", url)
    shoptwin("whatif", file, "--bench", "M1", "--policy", "edd", "--replications", 3, "--db", url)
    with Server(url, folder, "--workers", "1") as server:
        unsent = fill_busy_shop(server)
        fill_shift_shop(server)
        fill_rework_shop(server)
        faster = {"name": "faster", "changes": [{"type": "setups", "factor": 0.5}]}
        server.result(f"{BUSY_SHOP}/whatif", {"variants": [faster], "policies": ["hold"], "replications": 2})
    with Server(url, folder, "--workers", "0") as server:
        server.post(f"{BUSY_SHOP}/risk", STUDY, 202)  # It stays in the queue.
    roles = {"office": "planner", "terminal": "floor", "screen": "read", "lost": "planner"}
    tokens = {
        name: shoptwin("token", "create", name, "--role", role, "--db", url)["token"]
        for name, role in roles.items()
    }
    shoptwin("token", "revoke", "lost", "--db", url)
    return {"tokens": tokens, "unsent": unsent}
