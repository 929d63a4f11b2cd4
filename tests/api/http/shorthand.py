"""Short ways to write events and to read plans."""

from itertools import count

QUICK = {"iterations": 30}
_ids = count()


def event(kind, at, **fields):
    return {"id": f"e{next(_ids)}", "type": kind, "at": at, **fields}


def started(at, job, station):
    return event("operation_started", at, job=job, station=station)


def finished(at, job, station):
    return event("operation_finished", at, job=job, station=station)


def times(plan):
    return {f"{each['job']}@{each['station']}": (each["start"], each["end"]) for each in plan["operations"]}


def places(problem):
    return [fault["place"] for fault in problem["errors"]]
