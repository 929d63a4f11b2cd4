"""How far a job's begun steps have got, as the board and the stations show it."""

from typing import Any

from twin.state import JobState, Visit


def pieces_done(job: JobState, step: str) -> int:
    """Of an unfinished step, as last reported."""
    visit = job.visits.get(step)
    return visit.counted[0] if visit and visit.counted else job.pieces_done(step)


def progress_of(job: JobState, visit: Visit) -> dict[str, Any]:
    """Of work under way."""
    return {"phase": "setup" if visit.start is None else "processing", "pieces": pieces_done(job, visit.step)}


def paused_steps(job: JobState) -> list[dict[str, Any]]:
    """Each step that waits to be resumed: where and when it stopped, and the nominal work that is left."""
    if not job.remainders:
        return []
    parts = sorted((visit for visit in job.visits.values() if visit.part_of), key=lambda each: each.end or 0)
    latest = {part.part_of: part for part in parts}
    return [_paused(job, latest[step]) for step in job.to_do() if step in latest]


def _paused(job: JobState, part: Visit) -> dict[str, Any]:
    step = part.part_of
    return {
        "job": job.id,
        "step": step,
        "station": part.station,
        "unit": part.unit,
        "since": part.end,
        "pieces": job.pieces_done(step),
        "left": job.duration(step, part.station),
        "inferred": part.lacks("operation_finished"),
    }
