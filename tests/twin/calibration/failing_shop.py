"""A shop with known rates, and the logs that its runs leave."""

from functools import cache

import twin

CHANCE, SCRAP, YIELD = 0.15, 0.3, 0.7


def failing_shop(chance=CHANCE, scrap=SCRAP, boards=YIELD, repair=20, jobs=60):
    fails = chance and {"chance": chance, "scrap": scrap, "rework": ["repair", "test"]}
    steps = [
        {"id": "mount", "times": {"Bench": 10}},
        {"id": "test", "times": {"Rig": 5}, "fails": fails or None},
        *([{"id": "repair", "times": {"Desk": repair}, "optional": True}] if fails else []),
        {"id": "pack", "times": {"Table": 4}},
    ]
    strip = {"id": "strip", "times": {"Yard": 6}, "gives": {"PCB": boards}}
    kinds = ("order", "order", "return")
    return twin.parse_scenario(
        {
            "routes": "in-order",
            "flow_rule": False,
            "stations": [{"id": each} for each in ("Bench", "Rig", "Desk", "Table", "Yard")],
            "parts": [{"id": "PCB"}],
            "products": [{"id": "P", "steps": steps, "return_steps": [strip]}],
            "jobs": [
                {
                    "id": f"J{n}",
                    "product": "P",
                    "kind": kinds[n % 3],
                    "quantity": 20 + n % 7 * 5,
                    "release": 500 * n,
                }
                for n in range(jobs)
            ],
        }
    )


@cache
def true_run():
    return twin.replay(failing_shop(), "fifo", 1)


def log_of(run, columns="good scrap reworked rework recovered"):
    """As a floor would book it, with these of its columns."""
    headers = {
        "good": "Good Qty",
        "passed": "Qty Completed",
        "scrap": "Scrap",
        "reworked": "Rework Qty",
        "rework": "Rework",
        "recovered": "PCB recovered",
    }
    lines = [",".join(["Order,Item,Kind,Order Qty,Machine,Start,End", *map(headers.get, columns.split())])]
    for each in run.actuals:
        job = run.state.jobs[each.job].spec
        cells = {
            "good": each.pieces - each.scrapped - each.reworked,
            "passed": each.pieces - each.scrapped,
            "scrap": each.scrapped or "",
            "reworked": each.reworked or "",
            "rework": "Y" * ("rework" in each.marks),
            "recovered": (each.gave or {}).get("PCB", ""),
        }
        row = (
            job.id,
            "P",
            job.kind,
            job.quantity,
            each.station,
            each.start,
            each.end,
            *map(cells.get, columns.split()),
        )
        lines.append(",".join(map(str, row)))
    return "\n".join(lines).encode()


def assert_true_rates(rates):
    truth = {"fail_chance": CHANCE, "scrap_share": SCRAP, "yield": YIELD}
    assert sorted(each.parameter for each in rates) == sorted(truth)
    for each in rates:
        assert each.low < truth[each.parameter] < each.high < each.low + 0.15, each
