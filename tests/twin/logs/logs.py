"""Small logs for the tests, and what they are read as."""

from twin.files import ReadOptions
from twin.logs import operations_of, read_log


def read(text, scenario=None, notes=None, name="log.csv", **options):
    data = text.encode() if isinstance(text, str) else text
    heard = [] if notes is None else notes
    return read_log(data, name, ReadOptions(on_note=heard.append, **options), scenario)


def table(header, *rows):
    return "\n".join([header, *rows])


def spans(log):
    """Each booking's job, station and length."""
    bookings = log.bookings
    return [
        (bookings.job.at(at), bookings.station.at(at), bookings.end[at] - bookings.start[at])
        for at in range(len(bookings))
    ]


def odd(log):
    return {each.kind: each.count for each in log.anomalies.listed()}


def folded(log, *fields, **shop):
    """Each operation's job and station, with these of its figures."""
    operations, bookings = operations_of(log, **shop), log.bookings
    return [
        (
            bookings.job.at(first),
            bookings.station.at(first),
            *(round(float(getattr(operations, field)[at]), 1) for field in fields),
        )
        for at, first in enumerate(operations.first)
    ]
