"""Taking note of what a real floor did against the rules, and of the reports that had to be interpreted."""

from twin.model.events import Event
from twin.state.readiness import blockers
from twin.state.records import Deviation, JobState, State, Visit

# The deviations that state a reading of the reports, which a planner may want to overrule.
DOUBTS = frozenset(
    {
        "unreported_finish",
        "unreported_pause",
        "unreported_start",
        "late_report",
        "repeated_report",
        "repeated_receipt",
        "unreported_repair",
        "unreported_return",
        "busy_operator",
        "wrong_unit",
        "ignored",
    }
)


def note(state: State, kind: str, event: Event, what: str, about: Visit | None = None) -> None:
    """`what` continues a sentence on the visit it is `about`, or else on the event's own operation."""
    job, station = (about.job, about.station) if about else (event.job, event.station)
    step = about.part_of or about.step if about else event.step
    subject = f"{job} at {station}" if job else station or event.operator or event.part
    state.deviations.append(Deviation(kind, event.at, job, station, f"{subject} {what}", step, event.id))


def when(state: State, time: int | None) -> str:
    """A time for a message: a date if the shop has a calendar."""
    clock = state.shop.clock
    return clock.in_words(time) if clock and time is not None and time <= clock.last_time else str(time)


def note_early_start(state: State, job: JobState, visit: Visit, event: Event, start: int) -> None:
    for reason, name, until in blockers(state, job, visit.step, start):
        if reason == "release":
            note(
                state,
                "before_release",
                event,
                f"started before the job's release at {when(state, until)}",
                visit,
            )
        elif reason == "wait":
            note(
                state, "wait", event, f"started before the job's wait was over at {when(state, until)}", visit
            )
        elif reason in ("step", "job") and not job.is_called_off:
            note(state, "precedence", event, f"started before {name} was done", visit)
