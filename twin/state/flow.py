"""Which operations the flow rule binds in a plan."""

from typing import NamedTuple

from twin.state.records import JobState, State

# After this many later arrivals have gone ahead of a job, the rule lets go of it, or it could starve.
PATIENCE = 8


class Binding(NamedTuple):
    """At one station, no job of `followers` starts before every job of `leaders` has ended."""

    leaders: tuple[str, ...]
    followers: tuple[str, ...]


def bindings(state: State, at: int | None) -> dict[str, Binding]:
    """For a plan made at `at`, or for a plan of the whole scenario if that is None."""
    leading_kind = state.shop.leading_kind
    if not leading_kind:
        return {}
    jobs = [job for job in state.open_jobs.values() if at is None or job.release <= at]
    bound = {station: [job for job in jobs if is_bound(job, station)] for station in leading_kind}
    held_up = {
        station: [
            job for job in bound[station] if job.spec.kind == kind and _follows_first(state, job, station)
        ]
        for station, kind in leading_kind.items()
    }
    # Routes that contradict the rule are refused in a scenario, but can meet in a live shop.
    excused = {job for each in held_up.values() for job in each} if all(held_up.values()) else set()
    return {
        station: Binding(
            tuple(job.id for job in bound[station] if job.spec.kind == kind and job not in excused),
            tuple(job.id for job in bound[station] if job.spec.kind != kind),
        )
        for station, kind in leading_kind.items()
    }


def is_bound(job: JobState, station: str) -> bool:
    if station in job.visits or station not in job.route.times or job.cancelled_at is not None:
        return False
    if job.passed.get(station, 0) >= PATIENCE:
        return False
    # A unit that is set up and waits for this operation must not wait for the rule as well.
    after = job.route.after
    return not any(v.start is None and station in after.get(v.station, ()) for v in job.visits.values())


def _follows_first(state: State, job: JobState, station: str) -> bool:
    return any(
        other in job.route.after[station] and other not in job.visits for other in state.shop.leading_kind
    )
