"""The whole command `calibrate --log` on long synthetic logs: `python -m benchmarks.calibration`."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from random import Random
from xml.sax.saxutils import quoteattr

STATIONS, PRODUCTS, STEPS = 30, 200, 6
_HEADER = (
    "Case ID,Activity,Resource,Start Timestamp,Complete Timestamp,Work Order Qty,Part Desc.,Worker ID,"
    "Report Type,Qty Completed,Qty Rejected"
)


def _shop() -> dict[str, list[dict]]:
    """Each product comes back to its first station."""
    random, stations = Random(0), [f"Machine {number}" for number in range(STATIONS)]

    def steps() -> list[dict]:
        route = random.sample(stations, STEPS - 1)
        return [
            {
                "id": f"op{place}",
                "times": {station: random.randint(2, 9)},
                "fixed": 120,
                "after": [f"op{place - 1}"][:place],
            }
            for place, station in enumerate([*route, route[0]])
        ]

    products = [{"id": f"Part {number}", "steps": steps()} for number in range(PRODUCTS)]
    return {"stations": [{"id": each} for each in stations], "products": products, "jobs": []}


def _bookings(shop: dict[str, list[dict]], most_per_operation: int) -> Iterator[list[object]]:
    """Without end. The first station is a fifth slower than the shop believes."""
    random, first, free = Random(1), datetime(2020, 1, 6), dict[str, float]()
    for order in range(sys.maxsize):
        product, lot, now = random.choice(shop["products"]), random.randint(5, 150), order * 900.0
        for step in product["steps"]:
            ((station, time),) = step["times"].items()
            work = (step["fixed"] + lot * time) * random.lognormvariate(-0.02, 0.2)
            work, parts = work * (1.2 if station == "Machine 0" else 1), random.randint(1, most_per_operation)
            now = max(now, free.get(station, 0))
            for part in range(parts):
                stamps = (first + timedelta(seconds=round(each)) for each in (now, now + work / parts))
                times = [f"{stamp:%Y/%m/%d %H:%M:%S}.000" for stamp in stamps]
                done, person = lot * (part + 1) // parts - lot * part // parts, f"ID{random.randrange(50)}"
                yield [
                    f"Case {order}",
                    f"Work at {station}",
                    station,
                    *times,
                    lot,
                    product["id"],
                    person,
                    "D",
                    done,
                    0,
                ]
                now = free[station] = now + work / parts


def _write(path: Path, bookings: Iterator[list[object]], rows: int) -> None:
    with path.open("w") as file:
        if path.suffix == ".csv":
            file.write(f"{_HEADER}\n")
            file.writelines(",".join(map(str, next(bookings))) + "\n" for _ in range(rows))
            return
        file.write('<?xml version="1.0"?>\n<log>\n')
        last = None
        for case, *cells in (next(bookings) for _ in range(rows)):
            if case != last:
                file.write(
                    f'{"</trace>" if last else ""}<trace><string key="concept:name" value="{case}"/>\n'
                )
            pairs = zip(_HEADER.split(",")[1:], map(str, cells), strict=True)
            attributes = (f"<string key={quoteattr(key)} value={quoteattr(value)}/>" for key, value in pairs)
            file.write(f"<event>{''.join(attributes)}</event>\n")
            last = case
        file.write("</trace></log>\n")


def measure(folder: Path, form: str, rows: int, most_per_operation: int) -> str:
    shop, log, answer = _shop(), folder / f"log.{form}", folder / "answer.json"
    (scenario := folder / "shop.json").write_text(json.dumps(shop))
    _write(log, _bookings(shop, most_per_operation), rows)
    command = [sys.executable, "-m", "api", "calibrate", scenario, "--log", log, "--json"]
    with answer.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"calibrate failed on {log}")
    found = json.loads(answer.read_text())
    elsewhere = sum(each["station"] not in ("", "Machine 0") for each in found["drift"])
    return (
        f"| {form} | {rows:,} | {log.stat().st_size / 2**20:,.0f} | {found['operations']:,} | "
        f"{usage.ru_utime + usage.ru_stime:.1f} | {usage.ru_maxrss / 1024:,.0f} | {elsewhere} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[250_000, 1_000_000])
    parser.add_argument("--forms", nargs="+", choices=["csv", "xes"], default=["csv", "xes"])
    parser.add_argument("--split", type=int, default=5, help="the most bookings to an operation")
    parser.add_argument("--folder", type=Path, help="keep the files here")
    arguments = parser.parse_args()
    print("| Form | Rows | MB | Operations | Processor s | Peak MB | Changes at correct stations |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as temporary:
        for form in arguments.forms:
            for rows in arguments.rows:
                print(measure(arguments.folder or Path(temporary), form, rows, arguments.split), flush=True)


if __name__ == "__main__":
    main()
