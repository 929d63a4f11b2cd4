import io
from datetime import date
from tempfile import TemporaryDirectory

import openpyxl
import pytest
from hypothesis import HealthCheck, Phase, example, given, settings
from hypothesis import strategies as st

from tests.releases.recordings import RELEASE
from tests.twin.files.shops import CALENDAR, faults_of, tiny
from twin.files import (
    ReadOptions,
    load_bundled,
    load_scenario,
    read_scenario,
    save_scenario,
    scenario_bytes,
    starter_scenario,
)
from twin.files.tables.zip_form import unpack
from twin.scenario import Delivery, Fails, Job, Part, Pin, Product, Scenario, Station, parse_scenario
from twin.scenario.hours import DAYS, Shift
from twin.scenario.operators import Absence, Operator
from twin.scenario.products import Step

FORMS = ["json", "yaml", "xlsx", "zip"]
AWKWARD = [
    *("007", "7", "1.0", "1e3", "=1+1", "'=1", "-", "+x", "@a", "'7", '"a"', '="7"', " a", "a ", "A", "a"),
    *("no", "true", "null", "~", "16:00", "2026-03-04", "#N/A", "# note", "Total", "[1]", "a,b", "a;b;c;d"),
    *("id", "from", "to", "time", "station", "value", "e\u0301", "é", "_x0041_", "<<", "<r>a</r>", "M1 (s)"),
]
AWKWARD_FOR_STEPS = ["step", "after", "notes", "due", "wait", "rate", "none", "a, A", "10", "010", "job"]
plain = st.from_regex(r"[A-Z][a-z]?[0-9]{1,2}", fullmatch=True)
printable = st.text(st.characters(exclude_categories=["Cc", "Cs", "Cn"]), min_size=1, max_size=5)
durations = st.integers(0, 500)
variations = st.sampled_from([0, 0.1, 0.125, 1.234])
noises = st.fixed_dictionaries({"processing_cv": variations, "setup_cv": variations})
days = st.lists(st.sampled_from(DAYS), min_size=1, max_size=7)
shifts = st.lists(
    st.one_of(
        st.fixed_dictionaries(
            {"days": days, "from": st.just("22:00"), "to": st.sampled_from(["06:00", "24:00"])}
        ),
        st.just({"from": "00:00", "to": "16:00", "breaks": [{"from": "09:00", "to": "10:00"}] * 2}),
    ),
    min_size=1,
    max_size=2,
)


work_times = durations | st.sampled_from([0.5, 1.234, 1e-05, 3600 / 700, 0.1 + 0.2, 1234.567])


def some(required, **optional):
    return st.fixed_dictionaries(
        {name: st.just(value) for name, value in required.items()}, optional=optional
    )


@st.composite
def routings(draw, names, station_ids):
    """The first step can always be pinned to the first station."""
    ids = draw(st.lists(names | st.sampled_from(["10", "20", "Op 5"]), min_size=1, max_size=4, unique=True))
    is_chain, steps = draw(st.booleans()), []
    for index, name in enumerate(ids):
        times = draw(st.dictionaries(st.sampled_from(station_ids), work_times, min_size=1, max_size=3))
        times |= {} if index else {station_ids[0]: 1}
        # A figure that is the same at every station is read back as one number.
        uneven = st.just({next(iter(times)): 7} if len(times) > 1 else 1)
        earlier = st.lists(st.sampled_from(ids[:index]), max_size=2) if index else st.just([])
        step = {"id": name, "times": times, "after": ids[:index][-1:] if is_chain else draw(earlier)}
        steps.append(draw(some(step, fixed=work_times | uneven, setup=durations | uneven, wait=durations)))
    return steps


@st.composite
def format_2_scenarios(draw):
    names = draw(st.sampled_from([plain, st.sampled_from([*AWKWARD, *AWKWARD_FOR_STEPS]), printable]))
    station_ids, product_ids, job_ids = (
        draw(st.lists(names, min_size=2, max_size=4, unique=True)) for _ in range(3)
    )
    steps = routings(names, station_ids)
    times = st.dictionaries(st.sampled_from(station_ids), work_times, min_size=1)
    notes = st.dictionaries(names, names | st.sampled_from(["", "1.10", "two\nlines", "{}"]), max_size=2)

    def a_product(name):
        routing = draw(st.fixed_dictionaries({"steps": steps}) | st.fixed_dictionaries({"times": times}))
        returns = draw(st.sampled_from([{"return_steps": steps}, {"return_times": times}]))
        return some({"id": name} | routing, family=names, **returns)

    def a_job(index):
        product, earlier = st.sampled_from(product_ids), st.lists(st.sampled_from(job_ids[:index] or [""]))
        own = {"steps": draw(steps)} if not index or draw(st.booleans()) else {"product": draw(product)}
        more = {"product": product} if "steps" in own else {}
        more |= {"after": earlier} if index else {}
        return draw(some({"id": job_ids[index]} | own, kind=st.just("return"), notes=notes, **more))

    *jobs, added = map(a_job, range(len(job_ids)))
    pin = {"job": job_ids[0], "station": station_ids[0], "step": jobs[0]["steps"][0]["id"]}
    own_shifts = [{"from": "06:00", "to": "14:00"}, {"from": "14:00", "to": "22:00", "unit": 2}]
    events = [{"type": "job_added", "job": added}, {"type": "pinned"} | pin, {"type": "unpinned"} | pin]
    changes = {"steps": steps, "notes": notes, "due": st.none() | durations, "quantity": st.just(3)}
    changed = {"type": "job_changed", "job": job_ids[0], "weight": 1}
    events += draw(st.lists(some(changed, release=durations, **changes), max_size=2))
    data = {
        **CALENDAR,
        "flow_rule": False,
        "stations": [
            draw(some({"id": name, "units": 2}, shifts=st.just(own_shifts))) for name in station_ids
        ],
        "products": [draw(a_product(name)) for name in product_ids],
        "jobs": jobs,
        "events": [event | {"at": 60} for event in events if draw(st.booleans())],
    }
    return parse_scenario(draw(some(data, routes=st.just("in-order"), pins=st.just([pin]))))


@st.composite
def scenarios(draw):
    names = draw(st.sampled_from([plain, st.sampled_from(AWKWARD), printable]))
    station_ids, product_ids, job_ids = (
        draw(st.lists(names, min_size=2, max_size=4, unique=True)) for _ in range(3)
    )
    dated, unit = draw(st.booleans()), draw(st.sampled_from(["ms", "s", "min", "h"]))
    # From a start at midnight, these reach through the hour that Berlin's clocks repeat.
    moments = st.integers(0, {"ms": 15_000_000, "s": 15_000, "min": 250, "h": 5}[unit])
    station, product, job = (st.sampled_from(ids) for ids in (station_ids, product_ids, job_ids[1:]))
    label = st.builds(str.__add__, product, st.sampled_from(["", ":return", ":order"]))
    times = st.dictionaries(station, durations).map(lambda times: {station_ids[0]: 5} | times)
    pairs = st.lists(st.just(station_ids[:2]), max_size=1)
    hours = {"shifts": shifts} if dated else {}
    bench = {"station": station_ids[0]}
    period = st.lists(
        moments.flatmap(lambda t: some({"from": t, "to": t + 1} | bench, unit=st.just(1))), max_size=2
    )

    def a_job(name):
        return some(
            {"id": name, "product": draw(product), "release": draw(moments)},
            kind=st.just("return"),
            due=moments,
            quantity=st.integers(1, 2000),
            weight=st.sampled_from([0, 0.3, 1.234, 1000]),
            known_at=st.just(-1 if dated else 0),
        )

    def a_station(name):
        return some(
            {"id": name, "units": 2},
            name=names,
            default_setup=durations,
            set_up_for=label | st.tuples(label, st.none()),
            failures=st.just({"mtbf": 1000.125, "mttr": 0.5}),
            noise=noises,
            **hours,
        )

    at = {"at": draw(moments)}
    events = [
        some(at | {"type": "job_added", "job": draw(a_job(job_ids[0]))}, id=names),
        some(at | {"type": "job_cancelled", "job": draw(job)}),
        some(at | {"type": "due_changed", "job": draw(job), "due": draw(st.none() | moments)}),
        some(at | bench | {"type": "breakdown", "duration": draw(durations)}, unit=st.just(2)),
        some(at | bench | {"type": "repaired"}),
        some(at | bench | {"type": "pinned", "job": draw(job), "unit": 1}, start=moments),
        some(at | bench | {"type": "unpinned", "job": draw(job)}),
    ]
    data = {
        "time_unit": unit,
        "flow_rule": False,
        "stations": [draw(a_station(name)) for name in station_ids],
        "products": [
            draw(
                some(
                    {"id": name, "times": draw(times)},
                    family=names,
                    return_times=times,
                    precedence=pairs,
                    return_precedence=pairs,
                )
            )
            for name in product_ids
        ],
        "jobs": [draw(a_job(name)) for name in job_ids[1:]],
        "events": [draw(event) for event in events if draw(st.booleans())],
    }
    if dated:
        start = draw(st.sampled_from(["2026-10-25T00:00", "2026-10-24T22:00:00Z"]))
        data |= {"start": start, "timezone": "Europe/Berlin", "holidays": [date(2026, 12, 25)]}
    rows = st.dictionaries(label, durations, min_size=1, max_size=3)
    return parse_scenario(
        draw(
            some(
                data,
                name=names,
                description=st.just("Two lines,\r\n\t=the second; indented ") | names,
                setup_rule=st.just("anticipatory"),
                setups=st.dictionaries(station, st.dictionaries(label, rows, min_size=1, max_size=3)),
                pins=st.tuples(some(bench | {"job": job_ids[1], "start": draw(moments)}, unit=st.just(2))),
                maintenance=period,
                overtime=period,
                noise=noises,
                **hours,
            )
        )
    )


@st.composite
def staffed_scenarios(draw):
    awkward = [*AWKWARD, "all", "*", "none", "x", "1", "skills", "count", "operator", "name", "mon"]
    names = draw(st.sampled_from([plain, st.sampled_from(awkward), printable]))
    station_ids, people = (draw(st.lists(names, min_size=2, max_size=4, unique=True)) for _ in range(2))
    away = {"from": 0, "to": 16 * 3600}
    details = {
        "skills": st.lists(st.sampled_from(station_ids), unique=True),
        "shifts": shifts,
        "absences": st.just([away, away]),
        "sickness": st.just({"mean_between": 1000.125, "mean_length": 0.5}),
    }
    anyone = st.sampled_from([*people, f"{people[0]}-1"])
    pool = {"id": people[0], "count": draw(st.integers(1, 3)), "absences": [away | {"member": 1}]}
    pin = {
        "job": "J1",
        "station": station_ids[0],
        "operator": draw(st.sampled_from(["{}", "{}-1"])).format(people[0]),
    }
    absent = {"at": 60, "operator": draw(anyone)}
    events = [
        absent | {"type": "operator_absent", "duration": 30},
        absent | {"type": "operator_back", "at": 70},
        pin | {"type": "pinned", "at": 0},
    ]
    attended = st.sampled_from(["all", "setup", "none"])
    data = {
        **CALENDAR,
        "stations": [
            {"id": name, "attended": draw(attended) if at else "all"} for at, name in enumerate(station_ids)
        ],
        "operators": [pool, *(draw(some({"id": name}, **details)) for name in people[1:])],
        "products": [{"id": "SP1", "times": dict.fromkeys(station_ids, 5)}],
        "jobs": [{"id": "J1", "product": "SP1"}],
    }
    overtime = st.lists(some(away, operator=anyone), max_size=2)
    return parse_scenario(draw(some(data, pins=st.just([pin]), events=st.just(events), overtime=overtime)))


@st.composite
def scenarios_with_parts(draw):
    awkward = [*AWKWARD, *AWKWARD_FOR_STEPS, "part", "uses", "0", "x", "70%"]
    names = draw(st.sampled_from([plain, st.sampled_from(awkward), printable]))
    part_ids = draw(st.lists(names, min_size=2, max_size=4, unique=True))
    amounts = st.sampled_from([0, 1, 12, 0.7, 1 / 3, 0.1 + 0.2, 1e-05])
    shares = st.sampled_from([0, 0.1, 1 / 3, 0.1 + 0.2])
    used, given = (st.dictionaries(st.sampled_from(ids), amounts) for ids in (part_ids[1:], part_ids[:1]))

    def steps():
        *listed, last = routing = draw(routings(names, ["M1", "M2"]))
        for step in routing:
            rework = st.just([last["id"], step["id"]])
            fails = some({"chance": draw(shares)}, scrap=shares | st.just(1), rework=rework)
            step |= draw(some({}, uses=used, gives=given, fails=fails))
        if listed and draw(st.booleans()):
            last["optional"], listed[0]["fails"] = True, {"chance": 0.1, "rework": [last["id"]]}
        return routing

    # 16 hours from the start is a midnight.
    moments = st.sampled_from([0, 61, 16 * 3600])
    delivery = st.fixed_dictionaries({"at": moments, "quantity": st.integers(1, 10**12)})
    details = {"name": names, "stock": st.integers(0, 10**12), "lead_time": durations}
    parts = [
        draw(some({"id": name}, deliveries=st.lists(delivery, max_size=2), **details)) for name in part_ids
    ]
    parts[0] |= {"lead_time": 0, "deliveries": [{"at": 5, "quantity": 1, "id": (named := draw(names))}]}
    of_part = {"part": part_ids[0], "at": draw(moments), "quantity": 3}
    events = [
        some(of_part | {"type": "parts_received"}, delivery=st.just(named)),
        some(of_part | {"type": "stock_counted", "quantity": 0}),
        some(of_part | {"type": "parts_ordered"}, due=st.just(16 * 3600), delivery=st.just("PO 7")),
        some(of_part | {"type": "delivery_moved", "quantity": 0}, due=moments, delivery=st.just(named)),
        st.just({"type": "job_changed", "at": 1, "job": "J1", "steps": steps()}),
        st.just({"type": "job_added", "at": 1, "job": {"id": "J3", "kind": "return", "steps": steps()}}),
    ]
    return tiny(
        **draw(st.sampled_from([CALENDAR, {}])),
        flow_rule=False,
        parts=parts,
        products=[{"id": "SP1", "steps": steps(), "return_steps": steps()}],
        jobs=[{"id": "J1", "product": "SP1"}, {"id": "J2", "product": "SP1", "steps": steps()}],
        events=[draw(event) for event in events if draw(st.booleans())],
    )


drawn = settings(
    max_examples=60,
    phases=[Phase.explicit, Phase.generate],
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)


def assert_survives_every_form(scenario):
    for form in FORMS:
        notes = []
        read = read_scenario(
            scenario_bytes(scenario, form), f"shop.{form}", ReadOptions(on_note=notes.append)
        )
        assert (read.model_dump(), notes) == (scenario.model_dump(), []), form


@drawn
@given(format_2_scenarios())
@example(load_bundled("alarm-panel-week"))
def test_every_scenario_with_steps_survives_every_form(scenario):
    assert scenario.format == 2
    assert_survives_every_form(scenario)
    with TemporaryDirectory() as folder:
        save_scenario(scenario, folder)
        assert load_scenario(folder) == scenario


@pytest.mark.parametrize(
    "name", sorted({*AWKWARD_FOR_STEPS, "id", "family", "kind", "time", "station", "product"})
)
def test_a_routing_survives_a_station_that_is_named_like_a_column(name):
    product = {"id": "# 1", "family": "Home", "steps": [{"id": name, "times": {name: 1}}]}
    assert_survives_every_form(tiny(stations=[{"id": name}], products=[product], jobs=[]))


@drawn
@given(scenarios())
@example(starter_scenario())
@example(tiny(jobs=[]))
@example(tiny(stations=[{"id": "<<"}], products=[{"id": "SP1", "times": {"<<": 1}}]))
@example(tiny(jobs=[{"id": "J1", "product": "SP1", "due": 46100}], **CALENDAR))
def test_every_scenario_survives_every_form(scenario):
    assert_survives_every_form(scenario)


@settings(drawn, max_examples=30)
@given(staffed_scenarios())
def test_every_scenario_with_operators_survives_every_form(scenario):
    assert_survives_every_form(scenario)


@settings(drawn, max_examples=12)
@given(scenarios_with_parts())
def test_every_scenario_with_parts_survives_every_form(scenario):
    assert_survives_every_form(scenario)


def test_a_new_field_cannot_be_added_without_a_place_in_the_workbook():
    from twin.files.workbook import layouts

    def fields(*sheets):
        return {column.field for sheet in sheets for column in sheet.columns}

    sheets = {layout.title for layout in layouts.SHEETS}
    assert set(Scenario.model_fields) - sheets - fields(layouts.SETTINGS) == {"noise"}
    assert set(Station.model_fields) - fields(layouts.STATIONS) == {"failures", "noise", "shifts"}
    assert set(Product.model_fields) - fields(layouts.PRODUCTS) == {
        *("times", "return_times", "precedence", "return_precedence", "steps", "return_steps")
    }
    assert set(Step.model_fields) - fields(layouts.ROUTINGS, layouts.BOM) == {"id", "times", "fails"}
    assert set(Fails.model_fields) == {"chance", "rework", "scrap"}
    assert set(Part.model_fields) == fields(layouts.PARTS) | {"deliveries"}
    assert set(Delivery.model_fields) | {"part"} == fields(layouts.DELIVERIES)
    assert set(Shift.model_fields) - fields(layouts.SHIFTS) == {"begin"}
    assert set(Job.model_fields) == fields(layouts.JOBS) | {"steps"}
    assert set(Pin.model_fields) == fields(layouts.PINS)
    assert set(Operator.model_fields) - fields(layouts.OPERATORS) == {"shifts", "absences", "sickness"}
    assert set(Absence.model_fields) - fields(layouts.ABSENCES) == {"begin"}


@pytest.mark.parametrize(
    "name", ["everything.json", "everything.yaml", "everything.zip", "everything.xlsx", "starter.xlsx"]
)
def test_format_1_is_written_as_the_first_release_wrote_it(name):
    def contents(data):
        if name.endswith(".xlsx"):
            return [(sheet.title, list(sheet.values)) for sheet in openpyxl.load_workbook(io.BytesIO(data))]
        return unpack(data, name) if name.endswith(".zip") else data

    old = (RELEASE / "files" / name).read_bytes()
    assert contents(scenario_bytes(read_scenario(old, name), name.partition(".")[2])) == contents(old)


def test_a_folder_keeps_nothing_of_the_scenario_before(tmp_path):
    save_scenario(load_bundled("alarm-panel-week"), tmp_path / "shop")
    save_scenario(load_bundled("alarm-panel-day"), tmp_path / "shop")
    assert load_scenario(tmp_path / "shop") == load_bundled("alarm-panel-day")
    save_scenario(tiny(), tmp_path / "shop")
    assert load_scenario(tmp_path / "shop") == tiny()


def test_a_folder_with_other_tables_is_left_alone(tmp_path):
    (tmp_path / "orders.csv").write_text("id,product\n")
    assert "orders.csv: would be read as part" in faults_of(save_scenario, tiny(), tmp_path)[0]
    assert [path.name for path in tmp_path.iterdir()] == ["orders.csv"]


@pytest.mark.parametrize(
    ("name", "cause"), [("shop.txt", "cannot hold due"), ("shop.pdf", "cannot be written as .pdf")]
)
def test_a_refused_form_leaves_the_old_file(tmp_path, name, cause):
    (tmp_path / name).write_text("old")
    assert cause in faults_of(save_scenario, tiny(), tmp_path / name)[0]
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_path_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").write_text("")
    assert (
        "shop.json: cannot be written" in faults_of(save_scenario, tiny(), tmp_path / "file" / "shop.json")[0]
    )
