"""A small joinery, and order lists read against it."""

import re
import shlex

from twin.files import ReadOptions, read_order_list
from twin.files.options import parse_columns
from twin.scenario import parse_scenario

JOINERY = {
    "start": "2026-03-02T08:00",
    "time_unit": "min",
    "stations": [{"id": "Saw"}, {"id": "Paint"}],
    "products": [
        {"id": name, "times": {"Saw": 10 * size, "Paint": 5 * size}}
        for size, name in enumerate(("STOOL", "BENCH", "4711"), start=1)
    ],
    "jobs": [],
}
SHOP = parse_scenario(JOINERY)


def at(day, hour=24, minute=0):
    """Minutes from the start to this time in March, by default the day's end."""
    return ((day - 2) * 24 + hour - 8) * 60 + minute


def orders_of(table, *flags, name="orders.csv", shop=SHOP, **options):
    data = table.encode() if isinstance(table, str) else table
    return read_order_list(data, name, shop, ReadOptions(columns=parse_columns(flags), **options))


def jobs_in(table, *flags, **options):
    return [(job.id, job.product, job.quantity, job.due) for job in orders_of(table, *flags, **options).jobs]


def advice_in(fault):
    """What follows each `--column` of a message, as a shell would pass it on."""
    words = re.findall(r"""--column ((?:'[^']*'|"[^"]*"|[^\s,;'"])+)""", fault)
    return [shlex.split(word)[0] for word in words]
