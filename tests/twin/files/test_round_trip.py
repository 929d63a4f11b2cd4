from datetime import date

import pytest
from hypothesis import HealthCheck, Phase, example, given, settings
from hypothesis import strategies as st

from tests.twin.files.shops import CALENDAR, faults_of, tiny
from twin.files import (
    load_bundled,
    load_scenario,
    read_scenario,
    save_scenario,
    scenario_bytes,
    starter_scenario,
)
from twin.scenario import Job, Pin, Product, Scenario, Station, parse_scenario
from twin.scenario.hours import DAYS

FORMS = ["json", "yaml", "xlsx", "zip"]
AWKWARD = [
    *("007", "7", "1.0", "1e3", "=1+1", "'=1", "-", "+x", "@a", "'7", '"a"', '="7"', " a", "a ", "A", "a"),
    *("no", "true", "null", "~", "16:00", "2026-03-04", "#N/A", "# note", "Total", "[1]", "a,b", "a;b;c;d"),
    *("id", "from", "to", "time", "station", "value", "e\u0301", "é", "_x0041_", "<<", "<r>a</r>", "M1 (s)"),
]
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


def some(required, **optional):
    return st.fixed_dictionaries(
        {name: st.just(value) for name, value in required.items()}, optional=optional
    )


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


@settings(
    max_examples=60,
    phases=[Phase.explicit, Phase.generate],
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(scenarios())
@example(starter_scenario())
@example(tiny(jobs=[]))
@example(tiny(stations=[{"id": "<<"}], products=[{"id": "SP1", "times": {"<<": 1}}]))
@example(tiny(jobs=[{"id": "J1", "product": "SP1", "due": 46100}], **CALENDAR))
def test_every_scenario_survives_every_form(scenario):
    for form in FORMS:
        read = read_scenario(scenario_bytes(scenario, form), f"shop.{form}")
        assert read.model_dump() == scenario.model_dump(), form


def test_a_new_field_cannot_be_added_without_a_place_in_the_workbook():
    from twin.files.workbook import layouts

    def fields(*sheets):
        return {column.field for sheet in sheets for column in sheet.columns}

    sheets = {layout.title for layout in layouts.SHEETS}
    assert set(Scenario.model_fields) - sheets - fields(layouts.SETTINGS) == {"noise"}
    assert set(Station.model_fields) - fields(layouts.STATIONS) == {"failures", "noise", "shifts"}
    assert set(Product.model_fields) - fields(layouts.PRODUCTS) == {
        *("times", "return_times", "precedence", "return_precedence")
    }
    assert set(Job.model_fields) == fields(layouts.JOBS)
    assert set(Pin.model_fields) == fields(layouts.PINS)


def test_a_folder_keeps_nothing_of_the_scenario_before(tmp_path):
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
