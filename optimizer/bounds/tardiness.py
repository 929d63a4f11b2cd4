"""A bound on total tardiness: each job's own, plus the most that the queue at any one station adds.

The k-th job to finish cannot do so before the station has done its k shortest operations, nor before the
k-th earliest of the jobs' own ends. Pairing those times with the due dates in order is the best case.
"""

import numpy as np

from optimizer.data.records import CUMULATIVE, NEVER, Integers, ProblemData, Records
from optimizer.jit.compilation import kernel


def least_tardiness(data: ProblemData, least_setups: Records, heads: Integers, job_ends: Integers) -> int:
    jobs, options = data.jobs, data.options
    counts = (jobs["due"] < NEVER) & (jobs["weight"] > 0)
    if not counts.any():
        return 0
    # For each job at each station, one operation that can run nowhere else; grouped by station.
    job_of, station_of = data.operations["job"][options["operation"]], options["station"].astype(np.int64)
    listed = np.flatnonzero((options["choices"] == 1) & counts[job_of])
    listed = listed[np.unique(station_of[listed] * len(jobs) + job_of[listed], return_index=True)[1]]
    job, station, setups = job_of[listed], station_of[listed], least_setups["least_after_another"][listed]
    columns = (
        options["duration"][listed],
        setups,
        job_ends[job],
        jobs["due"][job],
        heads[options["operation"][listed]],
    )
    ranked = np.stack([column[np.lexsort((column, station))] for column in columns])
    alone = np.maximum(job_ends - jobs["due"], 0)
    added = _most_added(data, station, ranked, alone[job])
    return int(alone @ jobs["weight"]) + int(jobs["weight"][counts].min()) * added


@kernel
def _most_added(data: ProblemData, stations: Integers, ranked: Integers, alone: Integers) -> int:
    """Each row of `ranked` is sorted on its own within each station."""
    durations, setups, job_ends, dues, heads = ranked[0], ranked[1], ranked[2], ranked[3], ranked[4]
    most, first, load, added = 0, 0, 0, 0
    for place in range(len(stations)):
        if stations[place] != stations[first]:
            first, load, added = place, 0, 0
        station_data = data.stations[stations[place]]
        units, done = station_data.units_to - station_data.units_from, place - first
        load += durations[place]
        if done >= units:
            # A unit's first setup may be over by its head. Cumulative setups come after the end.
            repeats = done - 1 if data.setup_rule == CUMULATIVE and units == 1 else 1
            is_counted = data.setup_rule != CUMULATIVE or units == 1
            load += repeats * setups[first if data.setup_rule == CUMULATIVE else place - units] * is_counted
        end = max(job_ends[place], heads[first] + (load + units - 1) // units)
        added += max(0, end - dues[place]) - alone[place]
        if place + 1 == len(stations) or stations[place + 1] != stations[first]:
            most = max(most, added)
    return most
