"""A first guess at which operation gives the parts that another uses. It only guides construction."""

from itertools import accumulate

import numpy as np

from optimizer.data.records import NEVER, NONE, Records, Supply


def guess_pegs(supply: Supply, operations: Records, jobs: Records) -> list[tuple[int, int]]:
    """(giver, user). Pinned uses, and then the most pressing, get the lots that could be there first."""
    of_operations = jobs[operations["job"]]
    pressing = (of_operations["due"] - of_operations["work"]).tolist()
    pinned, soonest = operations["pinned_start"].tolist(), (of_operations["release"] + of_operations["work"])
    given_by, lots, pegs = soonest.tolist(), supply.lots.tolist(), []
    movements = supply.movements[supply.part_movements].tolist()
    edges = supply.parts[["lots_from", "lots_to", "movements_from", "movements_to"]].tolist()
    for lots_from, lots_to, since, until in edges:
        uses = sorted(
            ((index, amount) for index, _, amount, is_given in movements[since:until] if not is_given),
            key=lambda use: (pinned[use[0]], pressing[use[0]]),
        )
        own = sorted(lots[lots_from:lots_to], key=lambda lot: lot[0] if lot[2] == NONE else given_by[lot[2]])
        demands, place, supplied = list(accumulate(amount for _, amount in uses)), 0, 0
        for _, amount, giver in own:
            while place < len(uses) and demands[place] <= supplied:
                place += 1
            if giver != NONE and place < len(uses):
                pegs.append((giver, uses[place][0]))
            supplied += amount
    return pegs


def pass_urgency_on(supply: Supply, pegs: list[tuple[int, int]], operations: Records, jobs: Records) -> None:
    """Write into the bills by when a job that gives parts is wanted, and what work waits for it.

    A job's claim is the time until it is due or wanted, by its weight.
    """
    job_of, places = operations["job"].tolist(), supply.bills["safe_place"].tolist()
    dues, works = jobs["due"].tolist(), jobs["work"].tolist()
    wanted_by, beyond = [NEVER] * len(jobs), [0] * len(jobs)
    pegs = sorted(pegs, key=lambda peg: -places[peg[1]])
    for giver, user in pegs:
        giving, using = job_of[giver], job_of[user]
        if giving != using:
            due = min(dues[using], wanted_by[using])
            wanted_by[giving] = min(wanted_by[giving], due - works[using] if due < NEVER else NEVER)
            beyond[giving] = max(beyond[giving], works[using] + beyond[using])
    supply.bills["wanted_by"] = [wanted_by[job] for job in job_of]
    since, last = int(jobs["release"].min()), max((due for due in dues if due < NEVER), default=0)
    own = (np.minimum(jobs["due"], last + sum(works)) - since) // np.maximum(jobs["weight"], 1)
    claims = own.tolist()
    for giver, user in pegs:
        claims[job_of[giver]] = min(claims[job_of[giver]], claims[job_of[user]] - 1)
    supply.bills["claim"] = [claims[job] for job in job_of]
    supply.bills["work_beyond"] = [beyond[job] for job in job_of]
