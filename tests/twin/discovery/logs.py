"""Small logs, written by hand."""

from datetime import datetime, timedelta

import twin

MONDAY = datetime(2026, 3, 2)


def stamp(hours):
    return f"{MONDAY + timedelta(hours=hours):%Y-%m-%d %H:%M}"


def log_of(rows, header="Order,Item,Qty,Machine,Start,End"):
    """The fifth and sixth cells of a row count hours from a Monday's midnight."""
    lines = [",".join(map(str, (*row[:4], stamp(row[4]), stamp(row[5]), *row[6:]))) for row in rows]
    return "\n".join([header, *lines]).encode()


def found_in(rows, header="Order,Item,Qty,Machine,Start,End", **settings):
    return twin.discover(log_of(rows, header), "log.csv", **settings)


def one_at_a_time(route, jobs=30, every=25):
    """Jobs of ten pieces at all hours. `route(job)` gives stations, with hours of work and of rest."""
    rows = []
    for job in range(jobs):
        time = job * every
        for station, hours, *rest in route(job):
            rows.append((f"W{job}", "PIN", 10, station, time, time + hours))
            time += hours + sum(rest)
    return rows
