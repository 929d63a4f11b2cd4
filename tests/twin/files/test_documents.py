import json

import pytest

from tests.twin.files.shops import TINY, faults_of, tiny
from twin.files import ReadOptions, decode_document, limits, load_scenario, read_scenario, scenario_bytes

YAML = """
start: 2026-03-27 08:00:00
flow_rule: no
shifts: [{days: [mon], from: 8:00, to: 16:00}]
stations: [{id: on}, {id: 010}]
products:
  - &base {id: 1.10, times: {on: 010, 010: 1e2}, precedence: [[on, 010]]}
  - {<<: *base, id: no}
jobs:
  - {id: 007, product: 1.10, due: 2026-03-27 09:00}
"""


def test_yaml_keeps_the_meaning_of_its_writer():
    shop = read_scenario(YAML.encode(), "shop.yml")
    assert [(product.id, product.times) for product in shop.products] == [
        ("1.10", {"on": 10, "010": 100}),
        ("no", {"on": 10, "010": 100}),
    ]
    assert (shop.jobs[0].id, shop.jobs[0].due, shop.shifts[0].to, shop.flow_rule) == (
        "007",
        3600,
        "16:00",
        False,
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ["shop.json", "shop.YAML", "shop"])
def test_marked_encodings(encoding, name):
    assert read_scenario(json.dumps(TINY).encode(encoding), name) == tiny()


ALIASES = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 10)}]\n" for n in range(9))


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("a.json", '{"jobs": [{"due": 1, "due": 2}]}', "jobs[0].due: is given twice"),
        ("a.json", '{"jobs": [{}, {"due": NaN}]}', "jobs[1].due: must be a finite number, but is NaN"),
        ("a.json", '{"due": 1e999}', "due: must be a finite number"),
        ("a.json", '{\n"jobs": [1,]}', "a.json, line 2, column"),
        ("a.json", "[" * 40 + "]" * 40, "a.json: is nested deeper"),
        ("a.json", "[" * 100_000, "a.json: is nested deeper"),
        ("a.json", "9" * 5000, "a.json: holds a number with thousands of digits"),
        ("a.json", " ", "a.json: is empty"),
        ("a.json", "\x89PNG\0\1\2\3", "a.json: is not a text file"),
        ("a.yaml", "name: a\nname: b", "a.yaml, line 2: 'name' is given twice"),
        ("a.yaml", "[" * 40 + "]" * 40, "a.yaml, line 1: is nested deeper"),
        ("a.yaml", ALIASES, "a.yaml, line 8: with its aliases expanded"),
        ("a.yaml", "a: &a [*a]", "a.yaml, line 1: the alias *a refers to nothing"),
        ("a.yaml", "a: !!python/name:print", "a.yaml, line 1: the tag"),
        ("a.yaml", "a: 1\n---\nb: 2", "a.yaml: holds several YAML documents"),
        ("a.yaml", "a:\n\tb: 1", "a.yaml, line 2, column 1: is not valid YAML"),
    ],
    ids=lambda value: value[:20],
)
def test_a_broken_document_is_named_with_its_place(name, text, fault):
    assert faults_of(decode_document, text.encode(), name)[0].startswith(fault)


def test_nan_in_yaml_names_its_field():
    text = json.dumps(TINY).replace("2730", ".nan")
    assert faults_of(read_scenario, text.encode(), "a.yaml")[0].startswith("jobs[0].due: ")


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.json").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert faults_of(load_scenario, tmp_path / "big.json")[0].endswith("is larger than the limit of 64 MB")


def test_options_are_checked():
    assert len(faults_of(ReadOptions, date_order="dym", decimal=";", encoding="rot13")) == 3


def test_classic_open_shop_text():
    shop = read_scenario(b"# a comment\r\n2 3\r\n34  2 54\r\n\r\n15\t89 0\r\n", "small.txt")
    times = {job.id: product.times for job, product in zip(shop.jobs, shop.products, strict=True)}
    assert times == {"J1": {"M1": 34, "M2": 2, "M3": 54}, "J2": {"M1": 15, "M2": 89, "M3": 0}}
    assert scenario_bytes(shop, "txt") == b"2 3\n34 2 54\n15 89 0\n"


def test_every_fault_of_an_open_shop_text_is_named():
    assert [fault.partition(":")[0] for fault in faults_of(read_scenario, b"3 2\n1 -2\n3\n", "a.txt")] == [
        "a.txt, line 2, time 2",
        "a.txt, line 3",
        "a.txt, line 1",
    ]
