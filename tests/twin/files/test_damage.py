"""Whatever a cell holds, the answer is a result or an InputError, and never another exception."""

import csv
import io
import re
from contextlib import suppress
from random import Random

import pytest

import twin
from twin.calibration import calibrate_log
from twin.errors import InputError
from twin.files import plan_export, read_plan_document, read_scenario, scenario_bytes, starter_scenario
from twin.files.tables.zip_form import pack, unpack
from twin.model.plans import Plan

TRIALS = 60
JUNK = [
    *(
        "",
        "-",
        "0",
        "-1",
        "1.5",
        "1,000",
        "1e17",
        "1e308",
        "9" * 400,
        "nan",
        "²",
        "x" * 300,
        "\x1b[31m",
        '""',
        '"\\ud800"',
    ),
    *(
        "0001-01-01",
        "9999-12-31 24:00",
        "9999-12-31T23:59-23:00",
        "2026-03-29 02:30",
        "31/02/2026",
        "1/1/1 25:00",
    ),
    *(
        "46104.5",
        "99999999:00:00",
        "1e9 d",
        "9" * 50 + " h",
        "24:00",
        "mon-",
        "[",
        "[[1]]",
        "[]",
        "total",
        "s",
    ),
    *(
        "id",
        "station",
        "from",
        "to",
        "time",
        "start",
        "Solder",
        "Home",
        "SP1",
        "A-101",
        "return",
        "job_added",
        "Breakdown",
    ),
]


def damaged(table, random):
    rows = list(csv.reader(io.StringIO(table.decode())))
    for _ in range(random.randint(1, 3)):
        row = random.choice(rows)
        row[random.randrange(len(row))] = random.choice(JUNK)
    if random.random() < 0.3:
        rows.append(random.choices(JUNK, k=random.randint(1, len(rows[0]))))
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def refusals(read, damage):
    refused = TRIALS
    for seed in range(TRIALS):
        with suppress(InputError):
            read(damage(Random(seed)))
            refused -= 1
    return refused


def test_a_damaged_table_of_a_scenario():
    tables = unpack(scenario_bytes(starter_scenario(), "zip"), "shop.zip")

    def damage(random):
        name = random.choice(list(tables))
        return pack(tables | {name: damaged(tables[name], random)})

    assert TRIALS / 2 < refusals(lambda data: read_scenario(data, "shop.zip"), damage) < TRIALS


def test_a_damaged_part_of_a_workbook():
    parts = unpack(scenario_bytes(starter_scenario(), "xlsx"), "shop.xlsx")
    names = [name for name in parts if name.startswith("xl/") and "theme" not in name]

    def damage(random):
        name = random.choice(names)
        spot = random.choice(
            list(re.finditer(rb'(?<=<v>)[^<]+|(?<=")[A-Za-z]{0,3}[0-9]+(?=")|(?<=")s(?=")', parts[name]))
        )
        junk = random.choice(
            [b"", b"-1", b"0", b"1e300", b"99999999999", b"NaN", b"e", b"b", b"d", b"ZZ9", b"<"]
        )
        return pack(
            parts | {name: parts[name][: spot.start()] + junk + parts[name][spot.end() :]}, compress=False
        )

    assert 0 < refusals(lambda data: read_scenario(data, "shop.xlsx"), damage) < TRIALS


@pytest.mark.parametrize("kind", ["plan", "log"])
def test_a_damaged_plan_or_log(kind):
    shop = starter_scenario()
    run = twin.replay(shop, "fifo")
    table = plan_export(shop, Plan(0, 0, run.actuals), "csv")

    def read(data):
        if kind == "log":
            return calibrate_log(shop, data, "log.csv").dump()
        return twin.validate(shop, read_plan_document(data, "plan.csv", shop))

    assert 0 < refusals(read, lambda random: damaged(table, random)) < TRIALS
