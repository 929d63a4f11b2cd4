from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import twin
from twin.research.instances import generated, shapes_named
from twin.research.milp_check import check_plan

RULES = ("attached", "anticipatory", "cumulative")
TIMES = st.sampled_from([0, 0, 1, 2, 5, 9])


@st.composite
def scenarios(draw):
    stations, products = ["A", "B", "C"][: draw(st.integers(2, 3))], ["P", "Q", "R"]
    return twin.parse_scenario(
        {
            "setup_rule": draw(st.sampled_from(RULES)),
            "flow_rule": draw(st.booleans()),
            "routes": draw(st.sampled_from(["open", "open", "end-to-end"])),
            "stations": [{"id": station} for station in stations],
            "products": [{"id": p, "times": {s: draw(TIMES) for s in stations}} for p in products],
            "setups": {s: {p: {q: draw(TIMES) for q in products} for p in products} for s in stations},
            "jobs": [
                {
                    "id": f"J{number}",
                    "kind": draw(st.sampled_from(["order", "return"])),
                    "product": draw(st.sampled_from(products)),
                    "release": draw(st.sampled_from([0, 0, 3])),
                    "due": draw(st.integers(3, 30)),
                    "weight": draw(st.sampled_from([1, 2, 0.5])),
                }
                for number in range(draw(st.integers(2, 4)))
            ],
        }
    )


def damage(data, plan):
    """One change, which may or may not leave the plan valid."""
    operations, by = list(plan.operations), data.draw(st.integers(-9, 9))
    one, other = (data.draw(st.integers(0, len(operations) - 1)) for _ in "ab")
    chosen = operations[one]
    kind = data.draw(
        st.sampled_from(["move", "move", "jump", "delay", "end", "setup", "drop", "twice", "figure"])
    )
    if kind == "figure":
        name = data.draw(st.sampled_from(["makespan", "total_tardiness"]))
        return replace(plan, **{name: getattr(plan, name) + by})
    if kind == "jump":
        by = operations[other].start - chosen.start
    if kind in ("move", "jump", "delay"):
        moved = range(one, len(operations)) if kind == "delay" else [one]
        for index in moved:
            operations[index] = operations[index]._replace(
                start=operations[index].start + by, end=operations[index].end + by
            )
    elif kind in ("end", "setup"):
        operations[one] = chosen._replace(**{kind: getattr(chosen, kind) + by})
    else:
        operations[one : one + 1] = [] if kind == "drop" else [chosen, chosen]
    # Without stated figures, so that they do not give the change away.
    return {
        "operations": [
            {name: getattr(o, name) for name in ("job", "station", "setup", "start", "end")}
            for o in operations
        ]
    }


@settings(max_examples=120, derandomize=True, deadline=None)
@given(scenarios(), st.data())
def test_the_milp_and_the_simulation_give_one_verdict(scenario, data):
    plan = twin.plan(scenario, iterations=0, threads=1).best
    assert check_plan(scenario, plan) == []
    for _ in range(3):
        damaged = damage(data, plan)
        assert (not check_plan(scenario, damaged)) == twin.validate(scenario, damaged).valid


def test_a_broken_row_is_named_with_its_equation_job_and_station():
    scenario = generated(shapes_named("2x2")[0])
    free = scenario.model_copy(update={"flow_rule": False})
    matrices = {"routes": [["M1", "M2"], ["M1", "M2"]], "sequences": [["J2", "J1"], ["J2", "J1"]]}
    assert check_plan(free, matrices) == []
    (violation,) = check_plan(scenario, matrices)
    assert (violation.equations, violation.job, violation.station) == ((4,), "J2", "M1")
    assert "eq4_flow_J1_J2_M1" in violation.message


def test_a_shop_beyond_the_milp_is_refused_by_name():
    data = twin.dump_scenario(generated(shapes_named("2x2")[0]))
    data["stations"][0]["units"] = 2
    scenario = twin.parse_scenario(data)
    with pytest.raises(twin.InputError, match="the MILP cannot model several units"):
        check_plan(scenario, twin.plan(scenario, iterations=0).best)
