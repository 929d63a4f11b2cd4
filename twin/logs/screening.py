"""Which of a log's records are sound."""

import numpy as np

from twin.logs.anomalies import Anomalies
from twin.logs.arrays import Flags, Ints, Labels, group_numbers
from twin.logs.log import BREAKDOWN, Bookings
from twin.logs.records import Records


def screened(records: Records, anomalies: Anomalies, row_word: str) -> tuple[Flags, Flags]:
    """Which records are sound, and which stand for work whose time is lost."""
    has_job = (records.job.codes >= 0) | (records.kind == BREAKDOWN)
    is_reversal = (
        (records.done < 0) | (records.rejected < 0) | (records.reworked < 0) | (records.gave < 0).any(axis=1)
    )
    odd = {
        "cancelled_row": records.is_cancelled | is_reversal,
        "idle_row": records.is_idle,
        "incomplete_row": np.isnan(records.end - records.start) | (records.station.codes < 0) | ~has_job,
        "negative_duration": records.end < records.start,
    }
    is_sound = np.ones(len(records), bool)
    for kind in odd:
        odd[kind] = odd[kind] & is_sound
        is_sound &= ~odd[kind]
    odd["duplicate_row"] = _repeats(records, is_sound)
    for kind, are_odd in odd.items():
        anomalies.add_all(kind, are_odd, lambda at: f"{row_word} {records.row[at]}")
    is_spoiled = (odd["incomplete_row"] | odd["negative_duration"]) & (records.kind != BREAKDOWN)
    return is_sound & ~odd["duplicate_row"], is_spoiled & (records.job.codes >= 0)


def _repeats(records: Records, among: Flags) -> Flags:
    keys = [records.start, records.end, records.unit, records.kind, records.pieces]
    keys += [getattr(records, field).codes for field in ("job", "station", "step", "operator")]
    at, repeats = np.flatnonzero(among), among.copy()
    repeats[at[group_numbers(*(key[at] for key in keys))[1]]] = False
    return repeats


def damaged_by(spoiled: Records, sound: Bookings) -> Flags:
    """The bookings whose work a spoiled record may belong to: its job's at its station, and joint ones."""

    def recoded(old: Labels, new: Labels) -> Ints:
        codes = {name: code for code, name in enumerate(new.names)} if len(old.codes) else {}
        return np.array([*(codes.get(name, -2) for name in old.names), -1])[old.codes]

    job, station = recoded(spoiled.job, sound.job), recoded(spoiled.station, sound.station)
    is_damaged = np.isin(sound.job.codes, job[station == -1])
    # A complex number holds a pair.
    for theirs, own in (
        (job, sound.job.codes),
        (np.fmin(spoiled.start, spoiled.end), sound.start),
        (np.fmax(spoiled.start, spoiled.end), sound.end),
    ):
        is_damaged |= np.isin(own + 1j * sound.station.codes, theirs + 1j * station) if len(job) else False
    return is_damaged
