"""Seeded questions under iteration budgets, whose answers depend on nothing but the code."""

from functools import partial

import numpy as np

import optimizer
import twin
from optimizer import Budget, Flow, Job, Operation, Placement, Problem, Station, Unit
from tests.releases.recordings import write_recording
from tests.releases.shops import SHOPS

RULES = ("fifo", "edd", "spt", "shortest-setup", "atcs")
PUBLISHED = ("movdo-published", "nsga2", "moaco", "mocs")
SETUP_RULES = ("attached", "anticipatory", "cumulative")
# The release's default price on changes was none.
QUICK = {"effort": 0.1, "change_price": 0}
VARIANTS = [
    {"type": "rush_order", "product": "C", "quantity": 2, "at": 30},
    {"type": "station_down", "station": "M1", "duration": 45, "at": 20},
    {"type": "extra_bench", "station": "M4"},
    {"type": "demand", "factor": 1.4},
    {"type": "returns", "factor": 0.5},
    {"type": "setups", "factor": 0.5, "station": "M2"},
    {"type": "processing", "factor": 2},
    {"type": "flow_rule", "enabled": False},
]


def scenario(name):
    return twin.parse_scenario(SHOPS[name])


def planned(shop, **settings):
    return twin.plan(scenario(shop), **{"iterations": 40, "seed": 3} | settings).dump()


def first_plan(shop):
    return twin.plan(scenario(shop), iterations=5).best


def running_problem(setup_rule, iterations=30, **fields):
    """Seven jobs on three stations, with a claim, a pin, closed spans and a warm start that misses a job."""
    setups = np.array([[0, 7, 3], [5, 0, 9], [8, 2, 0]], np.int32)
    flows = {0: Flow.LEADS, 1: Flow.LEADS, 5: Flow.FOLLOWS}
    operations = [
        Operation(job, station, 3 + (7 * job + 11 * station) % 13, (job + station) % 3)
        for job in range(7)
        for station in range(3)
    ]
    for job, flow in flows.items():
        operations[3 * job] = operations[3 * job]._replace(flow=flow)
    operations[7] = operations[7]._replace(pinned_start=60, pinned_unit=1)
    operations[11] = operations[11]._replace(earliest=40)
    return Problem(
        jobs=tuple(Job(2 * job, 30 + 17 * job % 50, 1 + job % 3, job > 4) for job in range(7)),
        stations=(
            Station(setups, (Unit(4, 1),)),
            Station(setups.T.copy(), (Unit(closed=((20, 30), (70, 75))), Unit(6, 2))),
            Station(setups, (Unit(5, 2, claimed=2),)),
        ),
        operations=tuple(operations),
        precedence=((3, 4), (4, 5), (14, 12)),
        setup_rule=setup_rule,
        makespan_floor=6,
        warm_start=tuple(Placement(index * 5 % 18) for index in range(18)),
        budget=Budget(iterations=iterations),
        seed=7,
        **fields,
    )


def schedule_fields(schedule):
    names = "order", "unit", "setup", "start", "end", "makespan", "total_tardiness", "missed_pins"
    return {name: getattr(schedule, name) for name in names}


def solved(setup_rule, **fields):
    result = optimizer.solve(running_problem(setup_rule, **fields))
    front = [schedule_fields(schedule) for schedule in result.front]
    return {"front": front, "chosen": result.chosen, "bounds": result.bounds, "status": result.status}


def kept(setup_rule):
    return schedule_fields(optimizer.keep_order(running_problem(setup_rule)))


def run_of(shop, policy, from_plan=False, **settings):
    plan = first_plan(shop) if from_plan else None
    return twin.replay(scenario(shop), policy, 5, twin.PolicySettings(**QUICK | settings), plan)


def replayed(shop, policy, **options):
    run = run_of(shop, policy, **options)
    events = [(event.type, event.at, event.job, event.station) for event in run.events]
    plans = [(version.at, version.plan.makespan, version.plan.total_tardiness) for version in run.plans]
    return run.dump() | {"events": events, "plans": plans}


def study(replications):
    return {"replications": replications, "seed": 2, "workers": 1, "settings": twin.PolicySettings(**QUICK)}


def compared(shop, changes, policies, replications):
    variants = [{"name": change["type"], "changes": [change]} for change in changes]
    return twin.what_if(scenario(shop), variants, policies, **study(replications)).dump()


def risked(shop, policy, from_plan=False):
    source = twin.Outset.of(scenario(shop), first_plan(shop)) if from_plan else scenario(shop)
    return twin.risk(source, policy, **study(6)).dump()


def quoted(shop, policy):
    order = {"product": "B", "quantity": 2, "due": 400}
    return twin.quote(scenario(shop), order, 0.75, policy, **study(4)).dump()


def explained_run(shop, policy):
    return twin.why_late(run_of(shop, policy)).dump()


def explained_plan(shop):
    return twin.why_late(scenario(shop), plan=first_plan(shop)).dump()


def moved(operation, by):
    return operation | {"start": operation["start"] + by, "end": operation["end"] + by}


DAMAGES = {
    "none": lambda operations: operations,
    "one missing": lambda operations: operations[1:],
    "one twice": lambda operations: [*operations, operations[3]],
    "unknown job": lambda operations: [*operations, operations[0] | {"job": "Nobody"}],
    "too long": lambda operations: [each | {"end": each["end"] + 2} for each in operations],
    "no setups": lambda operations: [each | {"setup": 0} for each in operations],
    "one unit": lambda operations: [each | {"unit": 1} for each in operations],
    "all later": lambda operations: [moved(each, 17) for each in operations],
    "last first": lambda operations: [*operations[:-4], *(moved(o, -o["start"]) for o in operations[-4:])],
    "first last": lambda operations: [*(moved(each, 700) for each in operations[:5]), *operations[5:]],
    "bare": lambda operations: [
        {name: each[name] for name in ("job", "station", "start", "end")} for each in operations
    ],
}


def judged(shop, plan):
    verdict = twin.validate(scenario(shop), plan)
    return verdict.dump() | {"operations": [tuple(operation) for operation in verdict.plans[0].operations]}


def judged_damages(shop):
    plan = planned(shop, iterations=5)["front"][0]
    return {
        name: judged(shop, plan | {"operations": damage(plan["operations"])})
        for name, damage in DAMAGES.items()
    }


def judged_matrices(setup_rule):
    shop = twin.parse_scenario(SHOPS["tiny"] | {"setup_rule": setup_rule})
    routes = [[1, 2, 3], [2, 1, 3], [3, 2, 1]]
    runnable, deadlocked = [[1, 2, 3], [2, 1, 3], [3, 1, 2]], [[2, 1, 3], [1, 2, 3], [3, 1, 2]]
    return [
        twin.validate(shop, {"routes": routes, "sequences": sequences}).dump()
        for sequences in (runnable, deadlocked)
    ]


def planning_cases():
    for shop in SHOPS:
        yield partial(planned, shop)
    for objective in ("makespan", "tardiness"):
        yield partial(planned, "attached", objective=objective)
    yield partial(planned, "large", iterations=400, preference=0.9)
    yield partial(planned, "everything", iterations=0)
    for setup_rule in SETUP_RULES:
        for algorithm in PUBLISHED:
            yield partial(planned, setup_rule, algorithm=algorithm, iterations=4)
        yield partial(judged_matrices, setup_rule)
    for setup_rule in SETUP_RULES[:2]:
        yield partial(kept, setup_rule)
        yield partial(solved, setup_rule)
        yield partial(solved, setup_rule, change_price=3)
        yield partial(solved, setup_rule, objective="tardiness", iterations=2)
    for shop in ("attached", "cumulative", "end-to-end", "pins", "everything"):
        yield partial(judged_damages, shop)


def replay_cases():
    for policy in ("reschedule", "hold", *RULES):
        for shop in ("noisy", "disturbed", "disturbed-on-shifts", "everything"):
            yield partial(replayed, shop, policy)
    for shop in ("disturbed", "everything"):
        yield partial(replayed, shop, "reschedule", frozen_window=45)
        yield partial(replayed, shop, "reschedule", change_price=10, preference=0.3)
    yield partial(replayed, "cumulative", "hold")
    yield partial(replayed, "pins", "hold", from_plan=True)
    yield partial(replayed, "noisy", "reschedule", from_plan=True)


def analysis_cases():
    overtime = {"type": "overtime", "duration": 90, "days": 2}
    yield "what_if of every change", partial(compared, "disturbed", VARIANTS, ["edd", "hold"], 3)
    yield "what_if without disturbances", partial(compared, "noisy", VARIANTS[2:], ["hold"], 5)
    yield "what_if on shifts", partial(compared, "everything", [overtime], ["reschedule", "atcs"], 2)
    for shop, policy in (("noisy", "hold"), ("disturbed", "reschedule"), ("everything", "edd")):
        for question in (risked, quoted, explained_run):
            yield named(partial(question, shop, policy))
    yield named(partial(risked, "noisy", "hold", from_plan=True))
    for shop in ("attached", "cumulative", "shifts", "everything"):
        yield named(partial(explained_plan, shop))


def named(case):
    arguments = [*case.args, *(f"{name}={value}" for name, value in case.keywords.items())]
    return " ".join([case.func.__name__, *arguments]), case


CASES = dict([*map(named, planning_cases()), *map(named, replay_cases()), *analysis_cases()])


def record(folder):
    write_recording(folder / "seeded.json.xz", {name: case() for name, case in CASES.items()})
