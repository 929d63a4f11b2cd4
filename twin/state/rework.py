"""The steps that a job gains when a finish sends pieces to rework, and loses when those are scrapped."""

from collections.abc import Sequence

from twin.scenario.routing import ExtraStep
from twin.state.records import JobState, Visit


def call_for(job: JobState, visit: Visit, pieces: int) -> None:
    """Add the rework of a visit that has ended. All that waits for its step then waits for that too."""
    step, routing = visit.part_of or visit.step, job.routing
    failure = routing.steps[step].fails if step in routing.steps else None
    chain = failure.rework if failure else (job.defined_step(step),)
    later = (each for each in routing.descendants(step) if not job.has_started(each))
    before, source = tuple(routing.foremost(later)), job.source_of(step)
    number = job.rounds(source) + 1
    after: tuple[str, ...] = () if visit.part_of else (step,)
    for again, gives_for in zip(chain, _givers(job, step, chain), strict=True):
        modes = routing.defined[again].modes if again in routing.defined else (visit.station,)
        station = visit.station if visit.station in modes else next(iter(modes))
        name = job.free_step_id(again, "#", 2)
        job.extra_steps[name] = ExtraStep(station, again, before, after, pieces, source, number, gives_for)
        after = (name,)
    job.add_extra_steps(job.listed_routing)


def _givers(job: JobState, failed: str, chain: Sequence[str]) -> list[tuple[str, ...]]:
    """For each step of the chain, the steps whose parts the pieces give there.

    What they would have given at the `failed` step comes when they pass it, or else at the chain's end.
    An optional step gives the first time round.
    """
    defined, source = job.routing.defined, job.source_of(failed)
    owed = job.extra_steps[failed].gives_for if failed in job.extra_steps else (failed,)
    givers: list[tuple[str, ...]] = [() for _ in chain]
    for step in owed:
        givers[max((place for place, name in enumerate(chain) if name == step), default=-1)] += (step,)
    visited = {extra.again for extra in job.extra_steps.values() if extra.source == source}
    for name in dict.fromkeys(chain):
        if name in job.routing.optional and name not in visited:
            givers[chain.index(name)] += (name,)
    return [tuple(step for step in steps if step in defined and defined[step].gives) for steps in givers]


def lose_pieces(job: JobState, step: str, scrapped: int) -> None:
    """Take pieces that were scrapped at a step of rework out of the rework that was still before them."""
    if not job.is_called_for(step):
        return
    for name in job.routing.descendants(step):
        extra = job.extra_steps.get(name)
        if extra and extra.pieces and extra.source == job.source_of(step) and not job.is_done(name):
            job.extra_steps[name] = extra._replace(pieces=max(0, extra.pieces - scrapped))
    drop_empty_steps(job)


def drop_empty_steps(job: JobState) -> None:
    """Rework that is not under way, and has no piece left, is no work."""
    empty = [name for name, extra in job.extra_steps.items() if extra.pieces == 0]
    for name in (name for name in empty if name not in job.visits):
        del job.extra_steps[name]
        job.pins.pop(name, None)
        job.remainders.pop(name, None)
    if empty:
        job.add_extra_steps(job.listed_routing)
