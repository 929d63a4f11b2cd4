"""Who is short of parts, which starts are safe, and where the flow rule gives way."""

import random
from functools import cache

from tests.twin.properties import for_seeds
from twin import parse_scenario
from twin.model.events import Event
from twin.model.plans import Shortage
from twin.model.shop import Shop
from twin.state import apply, opening_state
from twin.state.flow import Binding, bindings, bindings_without_parts, held_back, waived
from twin.state.supply import Supply


def job(name, *steps, **fields):
    """A step is what it uses, what it gives, and optionally its station."""
    listed = [
        {"id": f"s{n}", "times": {at[0] if at else "M": 5}, "uses": uses, "gives": gives}
        for n, (uses, gives, *at) in enumerate(steps)
    ]
    return {"id": name, "steps": listed, "kind": "return" if name[0] == "R" else "order", **fields}


def shop(stock, *jobs, flow_rule=False):
    parts = [{"id": part, **(n if isinstance(n, dict) else {"stock": n})} for part, n in stock.items()]
    stations = [{"id": name} for name in "AMZ"]
    data = {"routes": "in-order", "flow_rule": flow_rule, "stations": stations, "products": []}
    return opening_state(Shop(parse_scenario({**data, "parts": parts, "jobs": jobs})))


def needing(name, count=1, **fields):
    return job(name, ({"board": count}, {}), **fields)


def test_stock_deliveries_returns_and_purchases_all_supply():
    boards = {"stock": 1, "deliveries": [{"at": 90, "quantity": 2}]}
    jobs = job("A", ({"board": 4, "lid": 7}, {})), job("R", ({}, {"board": 1.9}))
    assert Supply(shop({"board": boards, "lid": {"lead_time": 0}}, *jobs)).short == ()
    assert Supply(shop({"board": 2, "lid": 3}, *jobs)).short == (
        Shortage("A", "board", 1),
        Shortage("A", "lid", 4),
    )


def test_begun_jobs_go_first_then_weight_and_due_date_and_small_ones_fill_up():
    jobs = (
        needing("late", 2, due=50),
        needing("soon", 2, due=9),
        needing("heavy", 2, weight=2),
        needing("small"),
    )
    state = shop({"board": 5}, *jobs)
    assert Supply(state).short == (Shortage("late", "board", 2),)
    apply(state, Event("setup_started", 0, "late", "M"))
    assert Supply(state).short_jobs == {"soon"}


def test_shortages_add_up_to_what_is_missing():
    short = Supply(shop({"board": 3}, *(needing(name, 2) for name in "ABC"))).short
    assert short == (Shortage("B", "board", 1), Shortage("C", "board", 2))


def test_an_urgent_job_pulls_its_subassembly_ahead_of_others():
    jobs = (
        needing("top", weight=3),
        job("other", ({"screw": 1}, {}), weight=2),
        job("sub", ({"screw": 1}, {"board": 1})),
    )
    assert Supply(shop({"board": 0, "screw": 1}, *jobs)).short == (Shortage("other", "screw", 1),)


def test_a_job_that_waits_for_a_short_one_is_behind_it():
    jobs = needing("A", 2), needing("B", after=["A"]), job("C", ({}, {}), after=["B"]), needing("D")
    assert Supply(shop({"board": 1}, *jobs)).short_jobs == {"A", "B", "C"}
    assert Supply(shop({"board": 1}, jobs[0], job("C", ({}, {}), after=["A"]))).short[1] == Shortage(
        "C", "board", 1, "A"
    )


def test_sums_that_come_out_are_not_enough():
    jobs = job("A", ({"board": 1}, {"screw": 1})), job("R", ({"screw": 1}, {"board": 1}))
    assert Supply(shop({"board": 0, "screw": 0}, *jobs)).short_jobs == {"A", "R"}


def test_the_last_screw_is_kept_for_the_job_that_gives_the_board():
    first, second = (
        job("A", ({"screw": 1}, {}), ({"board": 1}, {})),
        job("R", ({"screw": 1}, {}), ({}, {"board": 1, "screw": 1})),
    )
    state = shop({"board": 0, "screw": 1}, first, second)
    supply, (order, back) = Supply(state), state.jobs.values()
    assert supply.order() == [("R", "s0"), ("R", "s1"), ("A", "s0"), ("A", "s1")]
    assert (supply.is_safe(order, "s0"), supply.is_safe(back, "s0")) == (False, True)
    supply.note_start(back, "s0")
    supply.note_start(back, "s1")
    assert supply.is_safe(order, "s0")


def test_the_flow_rule_gives_way_no_more_than_is_needed():
    orders = [job(name, ({"board": 1}, {}, "A"), due=due) for name, due in (("O1", 9), ("O2", 5))]
    others = (
        job("free", ({}, {}, "A")),
        job("short", ({"board": 9}, {}, "A")),
        job("R", ({}, {"board": 1}, "A")),
    )
    state = shop({"board": 1}, *orders, *others, flow_rule=True)
    assert (bindings(state, None)["A"], waived(state, None)) == (
        Binding(("O2", "free"), ("R",)),
        {"A": ("O1",)},
    )
    assert bindings_without_parts(state, None)["A"].leaders == ("O1", "O2", "free", "short")
    jobs = state.jobs
    assert held_back(state, "A", [jobs["O2"], jobs["R"]], 0) == {jobs["R"]}
    assert held_back(state, "A", [jobs["O1"], jobs["short"], jobs["R"]], 0) == set()


def test_the_flow_rule_holds_where_the_return_gives_before_it_follows():
    jobs = job("O", ({"board": 1}, {}, "A")), job("R", ({}, {"board": 1}, "Z"), ({}, {}, "A"))
    assert waived(shop({"board": 0}, *jobs, flow_rule=True), None) == {}


def can_run(state, names, first=None, bound=None):
    """By trying every order of the steps."""
    jobs = [state.jobs[name] for name in names]
    steps = [(each, step) for each in jobs for step in each.routing.order]
    before = {(each, step): {(each, other) for other in each.routing.ancestors(step)} for each, step in steps}
    for each, step in steps:
        before[each, step] |= {
            (state.jobs[n], s) for n in each.spec.after for s in state.jobs[n].routing.order
        }
    for station, (leaders, followers) in (bound or {}).items():
        visit = {each.id: (each, each.routing.at[station][0]) for each in jobs if station in each.routing.at}
        for follower in followers:
            before[visit[follower]] |= {visit[leader] for leader in leaders}

    def level(part, done):
        moved = (each.gives(step).get(part, 0) - each.uses(step).get(part, 0) for each, step in done)
        return state.stock[part].on_hand + sum(moved)

    @cache
    def can_finish(done):
        ready = (
            each
            for each in (steps if done or not first else [first])
            if each not in done and before[each] <= done
        )
        return len(done) == len(steps) or any(
            all(level(part, done) >= n for part, n in each.uses(step).items())
            and can_finish(done | {(each, step)})
            for each, step in ready
        )

    return can_finish(frozenset())


def random_state(chance):
    def amounts(parts, share):
        return {part: chance.randint(1, 2) for part in parts if chance.random() < share}

    jobs = []
    for number in range(chance.randint(2, 5)):
        kind = chance.choice("OR")
        uses, gives = ("xyz", "xyz") if kind == "R" else ("xy", "z")
        stations = chance.sample("AMZ", 2)
        stations.sort(reverse=kind == "R")
        steps = [(amounts(uses, 0.3), amounts(gives, 0.35), at) for at in stations]
        after = [each["id"] for each in jobs if chance.random() < 0.08]
        jobs.append(job(f"{kind}{number}", *steps, after=after, due=chance.randint(0, 9)))
    return shop({part: chance.randint(0, 2) for part in "xyz"}, *jobs, flow_rule=True)


@for_seeds(150)
def test_supply_agrees_with_trying_every_order(seed):
    state = random_state(random.Random(seed))
    supply = Supply(state)
    supplied = [name for name in state.jobs if name not in supply.short_jobs]
    assert can_run(state, supplied)
    assert {each.job for each in supply.short} == supply.short_jobs
    assert not any(can_run(state, [*supplied, name]) for name in supply.short_jobs)
    assert not (supply.short and can_run(state, state.jobs))
    for each in (state.jobs[name] for name in supplied if not state.jobs[name].spec.after):
        assert supply.is_safe(each, "s0") == can_run(state, supplied, first=(each, "s0"))
    bound = bindings(state, None)
    assert can_run(state, supplied, bound=bound)
    for station, names in waived(state, None).items():
        # Beyond those that it has to, it lets go only of jobs that use what a follower gives.
        followers = (state.jobs[name].routing.steps.values() for name in bound[station].followers)
        given = {part for steps in followers for step in steps for part in step.gives}
        for name in names:
            if any(given & step.uses.keys() for step in state.jobs[name].routing.steps.values()):
                continue
            stricter = bound[station]._replace(leaders=(*bound[station].leaders, name))
            assert not can_run(state, supplied, bound={**bound, station: stricter})
