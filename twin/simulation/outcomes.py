"""What comes of a step on the simulated floor: the pieces that fail, and the parts that the others give."""

from typing import NamedTuple

from twin.model.events import Event
from twin.scenario.amounts import certain_and_chance, used_by
from twin.simulation.draws import binomial
from twin.state import JobState, State, Visit


class Outcome(NamedTuple):
    """As a finish reports it. What a step cannot have is None."""

    scrapped: int | None
    reworked: int | None
    gave: dict[str, int] | None


class Outcomes:
    """Draws that belong to the operation. Without a `seed` nothing fails, and yields are as plans count."""

    def __init__(self, state: State, seed: int | None) -> None:
        self._seed = seed
        jobs = state.open_jobs.values() if seed is None and state.stock else ()
        self._counted_on = {(job.id, step): job.gives(step) for job in jobs for step in job.routing.steps}

    def of(self, job: JobState, step: str) -> Outcome | None:
        """Of a step that ends now. None if it neither gives nor can fail."""
        routed = job.routing.steps.get(step)
        if routed is None or not (routed.gives or routed.fails):
            return None
        if self._seed is None:
            return Outcome(None, None, self._counted_on[job.id, step]) if routed.gives else None
        owner, failed, scrapped = (self._seed, job.id, *job.draw_key(step)), 0, 0
        if routed.fails:
            failed = binomial(job.pieces_unaccounted(step), routed.fails.chance, *owner, "fails")
            scrapped = binomial(failed, routed.fails.scrap if job.may_rework(step) else 1, *owner, "scrap")
        passed, gave = max(0, job.pieces_to_give(step) - failed), {}
        for part, amount in routed.gives.items():
            certain, chance = certain_and_chance(amount)
            gave[part] = passed * certain + binomial(passed, chance, *owner, "gives", part)
        if routed.fails:
            return Outcome(scrapped, failed - scrapped, gave or None)
        return Outcome(None, None, gave)


def outgrown_visit(state: State, change: Event) -> Visit | None:
    """The work under way that a `job_changed` gives more pieces than the stock has parts for."""
    job = state.jobs.get(change.job)
    if not (job and (visit := job.busy) and visit.lot) or job.is_called_for(visit.step):
        return None
    more = (change.changes or {}).get("quantity", 0) - job.spec.quantity
    if more <= 0 or visit.step not in job.routing.steps:
        return None
    amounts, pieces = job.routing.steps[visit.step].uses, job.pieces(visit.step)
    taken, needed = used_by(amounts, pieces), used_by(amounts, pieces + more)
    lacks = any(needed[part] - taken.get(part, 0) > state.stock[part].level(change.at) for part in needed)
    return visit if lacks else None
