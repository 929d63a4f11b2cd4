"""A user's program, written against release 0.1.0. Each part checks what it knows and returns what it saw."""

import copy
import dataclasses
import pickle
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

import optimizer
import twin
from optimizer import (
    Bounds,
    Budget,
    Flow,
    Job,
    Operation,
    Placement,
    Problem,
    Result,
    Schedule,
    Station,
    Unit,
)
from tests.api.servers import Server
from tests.releases.command import run_command, shoptwin
from tests.releases.recordings import write_recording
from tests.releases.shops import SHOPS
from twin.calibration import calibrate, calibrate_log
from twin.policies.rules import Candidate

TWO_JOBS = {
    "stations": [{"id": "Saw"}, {"id": "Drill", "default_setup": 3}],
    "products": [{"id": "P", "times": {"Saw": 10, "Drill": 20}}, {"id": "Q", "times": {"Drill": 5}}],
    "jobs": [{"id": "A", "product": "P", "due": 25}, {"id": "B", "product": "Q", "quantity": 2}],
}


def raised(kind, action, *arguments, **keywords):
    try:
        action(*arguments, **keywords)
    except kind as error:
        return error
    raise AssertionError(f"no {kind.__name__}")


def attributes(holder, names):
    return {name: getattr(holder, name) for name in names.split()}


def pickled(value):
    return pickle.loads(pickle.dumps(value))


def operations_by_position(folder):
    values = "A", "Drill", 3, 13, 35, 10, 1, ((20, 22),)
    operation = twin.Operation(*values)
    job, station, setup, start, end, setup_start, unit, pauses = operation
    assert (job, station, setup, start, end, setup_start, unit, pauses) == values
    assert operation == values == operation[:] == twin.Operation._make(values)
    assert isinstance(operation, tuple)
    assert (len(operation), operation[3], operation[-1]) == (8, 13, pauses)
    assert (
        operation == twin.Operation(**operation._asdict()) == pickled(operation) == copy.deepcopy(operation)
    )
    assert len({operation, twin.Operation(*operation)}) == 1
    earlier = operation._replace(start=12)
    assert sorted([operation, earlier]) == [earlier, operation]
    match operation:
        case twin.Operation("A", "Drill", 3, matched):
            assert matched == 13
        case _:
            raise AssertionError("no match by position")
    short = twin.Operation("A", "Saw", 0, 0, 10)
    return [operation._asdict(), tuple(short), attributes(operation, "begin processing label")]


def a_plan_by_hand(folder):
    shop = twin.parse_scenario(TWO_JOBS)
    rows = ("A", "Saw", 0, 0, 10), ("B", "Drill", 0, 0, 10), ("A", "Drill", 3, 13, 33)
    plan = twin.Plan(33, 8, tuple(twin.Operation(*row) for row in rows))
    verdict = twin.validate(scenario=shop, plan=plan)
    assert (verdict.valid, verdict.makespan, verdict.total_tardiness) == (True, 33, 8)
    assert twin.replay(shop, "hold", plan=plan).makespan == 33
    swapped = (
        plan.operations[0]._replace(station="Drill", end=20),
        plan.operations[2]._replace(station="Saw"),
    )
    assert not twin.validate(shop, dataclasses.replace(plan, operations=swapped)).valid
    (violation, *_) = twin.validate(
        shop, dataclasses.replace(plan, operations=plan.operations[1:])
    ).violations
    rule, equations, job, station, message, time = violation
    assert violation == twin.Violation(rule, equations, job, station, message, time)
    return [violation, verdict.chosen, [tuple(each) for each in verdict.plans[0].operations]]


def operations_rebuilt_from_a_plan(folder):
    shop = twin.parse_scenario(SHOPS["everything"])
    proposal = twin.plan(
        shop, iterations=5, seed=1, objective="both", algorithm="movdo", preference=0.2, threads=1
    )
    best = proposal.best
    rebuilt = twin.Plan(
        best.makespan, best.total_tardiness, tuple(twin.Operation(*o) for o in best.operations)
    )
    assert rebuilt == best == pickled(best) == pickled(proposal).front[proposal.chosen]
    assert twin.validate(shop, rebuilt).valid
    makespan, tardiness = proposal.bounds
    return [makespan, tardiness, proposal.status, proposal.gaps(), best.at, best.missed_pins]


def optimizer_records_by_position(folder):
    setups = np.array([[0, 9], [1, 0]], np.int32)
    records = [
        Job(0, 2, 1, False),
        Operation(0, 0, 2, 0, Flow.FREE, 0, None, None),
        Unit(0, None, (), None),
        Placement(1, 0),
        Bounds(13, 0),
    ]
    for record in records:
        assert type(record)(*record) == record._replace() == pickled(record)
    job, operation, unit, placement, _ = records
    station = Station(setups, (unit,))
    matrix, units = station
    assert matrix is setups
    assert units == (Unit(),)
    operations = operation, Operation(1, 0, 10, 1)
    arguments = (job, Job(due=30)), (station,), operations, (), "attached", 0, (placement,), 0, "both", 0.5
    problem = Problem(*arguments, Budget(None, 20, None), 1, None)
    for algorithm in optimizer.ALGORITHMS:
        result = optimizer.solve(problem=pickled(problem), algorithm=algorithm, threads=1)
        assert [(each.makespan, each.total_tardiness) for each in result.front] == [(13, 11), (21, 0)]
    kept = optimizer.keep_order(problem=problem)
    again = Schedule(kept.order, kept.unit, kept.setup, kept.start, kept.end, 13, 11, ())
    assert Result((again,), 0, Bounds(13, 0), "feasible", 0.0, 0).best.start.tolist() == [11, 0]
    raised(optimizer.ProblemError, Budget)
    cyclic = dataclasses.replace(
        problem, operations=(operation, Operation(0, 1, 1)), stations=(station, station)
    )
    raised(optimizer.CycleError, optimizer.solve, dataclasses.replace(cyclic, precedence=((0, 1), (1, 0))))
    raised(
        optimizer.UnsupportedError, optimizer.solve, dataclasses.replace(problem, makespan_floor=1), "epsilon"
    )
    return [[record._asdict() for record in records], {flow.name: int(flow) for flow in Flow}]


def a_scenarios_attributes(folder):
    shop = twin.parse_scenario(SHOPS["everything"])
    assert shop == pickled(shop) == twin.parse_scenario(twin.dump_scenario(shop))
    twin.save_scenario(scenario=shop, path=folder / "shop.yaml")
    assert twin.load_scenario(source=str(folder / "shop.yaml")) == shop
    times = twin.parse_scenario(TWO_JOBS).products[0].times
    assert times == {"Saw": 10, "Drill": 20}
    assert all(type(time) is int for time in times.values())
    error = raised(twin.InputError, twin.parse_scenario, TWO_JOBS | {"jobs": [{"id": "A", "product": "R"}]})
    assert isinstance(error, ValueError)
    ((place, _),) = error.faults
    return [
        place,
        attributes(
            shop, "format name time_unit timezone setup_rule flow_rule routes setups is_deterministic"
        ),
        [attributes(each, "id name units default_setup set_up_for") for each in shop.stations],
        [
            attributes(each, "id family times return_times precedence return_precedence")
            for each in shop.products
        ],
        [(each.times_for("return"), each.precedence_for("return")) for each in shop.products],
        [attributes(each, "id kind product release due quantity weight known_at") for each in shop.jobs],
        [attributes(each, "job station start unit") for each in shop.pins],
        [attributes(each, "type at") for each in shop.events],
        [shop.noise.processing_cv, shop.stations[0].failures.mtbf, shop.clock.to_datetime(3000).isoformat()],
        twin.plan(shop.model_copy(update={"jobs": shop.jobs[:4]}), iterations=2).best.makespan,
    ]


def a_runs_attributes(folder):
    shop, settings = twin.parse_scenario(SHOPS["disturbed"]), twin.PolicySettings(0.1, 0.65, 0, 0, 1)
    run = twin.replay(scenario=shop, policy="reschedule", seed=1, settings=settings, plan=None, progress=None)
    assert (run.scenario, run.settings, run.violations) == (shop, settings, [])
    assert pickled(run.actuals) == run.actuals
    assert pickled(run.events) == run.events
    version, at, trigger, plan, _ = run.plans[-1]
    midway = twin.Outset.at(state=run.state, now=run.makespan, plan=plan, script=())
    assert list(midway.jobs()) == []
    return [
        attributes(run, "policy seed makespan total_tardiness reschedules"),
        [attributes(event, "type at job station unit duration due start") for event in run.events],
        [version, at, trigger, [each.trigger for each in run.plans]],
        midway.now,
    ]


def questions(folder):
    shop = twin.parse_scenario(SHOPS["noisy"])
    outset = pickled(twin.Outset.of(scenario=shop, plan=twin.plan(shop, iterations=2).best))
    variant = {"name": "second bench", "changes": [{"type": "extra_bench", "station": "M2"}]}
    study = {"replications": 4, "seed": 1, "noise": 0.2, "settings": twin.PolicySettings(effort=0.1)}
    with ThreadPoolExecutor(1) as pool:
        comparison = twin.what_if(source=shop, variants=[variant], policies=["edd"], executor=pool, **study)
    risk = twin.risk(source=outset, policy="hold", workers=1, progress=lambda done, total: None, **study)
    quote = twin.quote(source=outset, order={"product": "A"}, confidence=0.5, policy="edd", **study)
    explanation = twin.why_late(source=twin.replay(shop, "edd"), job="J5")
    assert risk.sentence
    return [
        [outset.now, outset.plan.makespan, outset.scenario.name, outset.is_deterministic, len(outset.script)],
        [[job.id for job in outset.jobs()], outset.free_id("J1")],
        attributes(comparison.variants[1].makespan.difference, "mean low high verdict"),
        [attributes(job, "job due on_time p50 p90") for job in risk.jobs],
        attributes(quote, "promise due p50"),
        explanation.jobs[0].parts,
    ]


def the_manuals_other_imports(folder):
    assert max([Candidate(None, 0, 5), Candidate(None, 9, 7)], key=lambda each: each.duration).setup == 9
    believed, true = twin.load_scenario("case-6"), twin.dump_scenario(twin.load_scenario("case-6"))
    for product in true["products"]:
        product["times"]["M9"] *= 2
    run = twin.replay(twin.parse_scenario(true), policy="fifo")
    rows = (f"{each.job},{each.station},{each.start},{each.end}" for each in run.actuals)
    log = "\n".join(["Case ID,Resource,Start Timestamp,Complete Timestamp", *rows])
    fits = calibrate(believed, run.actuals, run.events), calibrate_log(believed, log.encode(), "log.csv")
    return [[len(fit.drift), [product.times for product in fit.scenario.products]] for fit in fits]


def the_command_line(folder):
    database = "--db", folder / "commands.db"
    plan = folder / "plan.json"
    study = "--replications", 2, "--seed", 1, "--noise", 0.1, "--effort", 0.1, "--workers", 1
    changes = (
        "--rush P1=2,due=+1h --down M2=10min,at=+5min --bench M2 --demand +20% --setups M2=0.5 --together"
    )
    assert run_command("plan", "no-such-shop")[0] == 2
    return [
        shoptwin("plan", "case-2", "--iterations", 5, "--seed", 2, "--objective", "makespan", "--out", plan),
        shoptwin("validate", "case-2", plan, "--milp"),
        shoptwin("validate", "case-1", plan, status=1)["valid"],
        shoptwin("replay", "case-2", "--policy", "hold", "--plan", plan, *database)["actuals"],
        shoptwin("whatif", "case-2", *changes.split(), "--policy", "edd", *study, *database)["variants"],
        shoptwin("risk", "case-2", "--plan", plan, *study),
        shoptwin("quote", "case-2", "P1", "--due", "+30min", "--confidence", 0.5, "--policy", "spt", *study),
        shoptwin("why", "latest", "J2", *database),
        shoptwin("generate", "4x3", "--seed", 1),
    ]


def fed_through(server, scenario, settings):
    """Report a whole plan, in thirds with a new plan after each, without waiting for its times."""
    shop = server.open_shop(scenario)
    server.call("PATCH", f"{shop}/settings", settings)
    plan = server.post(f"{shop}/reschedule", {"iterations": 5, "at": 0})
    last, done = plan["makespan"], set()
    for until in (last // 3, 2 * last // 3, 10 * last):
        events = {
            f"{each['job']} {each['station']} {field}": {"type": kind, "at": each[field]}
            | {name: each[name] for name in ("job", "station", "unit")}
            for each in plan["operations"]
            for kind, field in (
                ("setup_started", "setup_start"),
                ("operation_started", "start"),
                ("operation_finished", "end"),
            )
            if each[field] <= until
        }
        batch = [event | {"id": name} for name, event in events.items() if name not in done]
        assert server.post(f"{shop}/events", batch)["stored"] == len(batch)
        done |= events.keys()
        finished = sum(name.endswith(" end") for name in done)
        assert len(server.get(f"{shop}/state")["actuals"]) == finished
        plan = server.post(
            f"{shop}/reschedule", {"iterations": 5, "at": until, "base_version": plan["version"]}
        )
    assert finished == len(plan["operations"])
    assert server.get(f"{shop}/deviations")["deviations"] == []
    return [plan["version"], plan["makespan"], plan["total_tardiness"], finished]


def a_shop_fed_faster_than_real_time(folder):
    """The last two shops began a moment ago, so their reports are dated hours after the wall clock."""
    undated = SHOPS["units"]
    dated = undated | {"start": (datetime.now(UTC) - timedelta(seconds=5)).isoformat(timespec="seconds")[:19]}
    with Server(str(folder / "feed.db"), folder, "--workers", "0") as server:
        assert server.http.get("/health").status_code == 200
        feeds = (undated, {}), (dated, {"clock": "events"}), (dated, {})
        return [fed_through(server, scenario, settings) for scenario, settings in feeds]


PARTS = {
    part.__name__: part
    for part in (
        operations_by_position,
        a_plan_by_hand,
        operations_rebuilt_from_a_plan,
        optimizer_records_by_position,
        a_scenarios_attributes,
        a_runs_attributes,
        questions,
        the_manuals_other_imports,
        the_command_line,
        a_shop_fed_faster_than_real_time,
    )
}


def record(folder):
    write_recording(folder / "client.json.xz", {name: part(Path.cwd()) for name, part in PARTS.items()})
