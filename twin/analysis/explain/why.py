"""Why a job is late, in a plan or in fact."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from twin.analysis.explain.bottleneck import (
    GroupLoad,
    PartLoad,
    StationLoad,
    group_loads,
    part_loads,
    station_loads,
)
from twin.analysis.explain.chain import PrecedenceGraph, last_of
from twin.analysis.explain.job import JobExplanation, Wait, explain_job
from twin.analysis.explain.part_sentences import failure_sentences, part_wait_sentences, shortage_sentence
from twin.analysis.parts.flow import PartFlow
from twin.analysis.wording import counted, dated, lasting, listed, step_at
from twin.analysis.workload import people_in_words
from twin.errors import InputError, unknown
from twin.model.events import Event
from twin.model.marks import UNCERTAIN
from twin.model.plans import Operation, dump_shortage
from twin.model.shop import Shop
from twin.runs import Run
from twin.runs.short_jobs import charged_completions
from twin.scenario import Scenario
from twin.state import State, opening_state
from twin.state.absences import absences, known_absences
from twin.state.downtime import downtime, known_outages
from twin.validation import valid_plan

MOST_EXPLAINED = 10
_PART_NAMES = {
    "closed": "closed hours",
    "other_jobs": "waiting for other jobs",
    "extra_work": "extra steps",
    "operators": "waiting for an operator",
    "missing_parts": "waiting for parts",
}
_OPERATOR_WAS = {"operator_busy": "busy with", "operator_absent": "absent", "operator_off_shift": "off shift"}
_MARKED_WORK = (
    ({"part"}, "Its work was paused at {}."),
    ({"rework"}, "Work was done again at {}."),
    ({"extra"}, "It had an extra step at {}."),
    (UNCERTAIN, "Its times at {} are inferred or in doubt."),
)


@dataclass(frozen=True)
class Explanation:
    """Why jobs are late, and the load of the `stations` and groups of `operators`, the highest first.

    `late_jobs` include the `undelivered` ones, which are short of parts or lost, if those have a due date.
    `parts` are those that jobs lacked.
    """

    scenario: Scenario
    late_jobs: int
    stations: tuple[StationLoad, ...]
    jobs: tuple[JobExplanation, ...]
    operators: tuple[GroupLoad, ...] = ()
    parts: tuple[PartLoad, ...] = ()
    undelivered: tuple[str, ...] = ()

    @property
    def bottleneck(self) -> str | None:
        """The busiest station."""
        return self.stations[0].station if self.stations else None

    @property
    def bottleneck_operators(self) -> tuple[str, ...]:
        """The busiest person or group with the same skills, if they are busier than any station."""
        are_busier = self.operators and self.operators[0].load > self.stations[0].load
        return self.operators[0].operators if are_busier else ()

    @property
    def bottleneck_part(self) -> str | None:
        """The part that leaves most jobs short, or for which they wait longer than for any station."""
        return self.parts[0].part if self.parts and self.parts[0].is_limiting else None

    @property
    def bottleneck_sentence(self) -> str:
        if self.bottleneck_part:
            return self._part_as_bottleneck()
        if not self.stations:
            return "No work has been done or planned."
        station, load, work, setups, _ = self.stations[0]
        if names := self.bottleneck_operators:
            group = self.operators[0]
            return (
                f"The bottleneck is {people_in_words(names)} ({listed(group.skills)}), at work for "
                f"{group.load:.0%} of their hours. The busiest station is {station}, at {load:.0%}."
            )
        share = f"; setups are {setups / (work + setups):.0%} of that" if setups else ""
        return f"The bottleneck is {station}, in use for {load:.0%} of its hours{share}."

    def sentence(self, job: JobExplanation) -> str:
        if job.short:
            return " ".join([shortage_sentence(job.short, job.part_waits), *self._parts_and_pieces(job)])
        verdict = f"{lasting(job.lateness, self.scenario)} late" if job.lateness else "not late"
        parts = [
            f"{_PART_NAMES.get(part, part)} {lasting(time, self.scenario)}"
            for part, time in sorted(job.parts.items(), key=lambda each: -each[1])
            if time
        ]
        in_shop = (
            f"Its {lasting(job.end - job.release, self.scenario)} in the shop: {listed(parts, len(parts))}."
        )
        return " ".join(
            [
                f"{job.job} is {'lost: all its pieces were scrapped' if job.lost else verdict}.",
                *([in_shop] if parts else []),
                *self._parts_and_pieces(job),
                *self._rests_and_other_jobs(job),
                *self._longest_wait(job),
                *self._operators(job),
                *self._outages(job),
                *self._marked_work(job),
            ]
        )

    def dump(self) -> dict[str, Any]:
        bottleneck = (self.stations or self.bottleneck_part) and {
            "station": self.bottleneck,
            "load": self.stations[0].load if self.stations else 0,
            **({"part": self.bottleneck_part} if self.bottleneck_part else {}),
            **({"operators": list(names)} if (names := self.bottleneck_operators) else {}),
            "sentence": self.bottleneck_sentence,
        }
        return {
            "time_unit": self.scenario.time_unit,
            "late_jobs": self.late_jobs,
            "bottleneck": bottleneck or None,
            "stations": [station._asdict() for station in self.stations],
            "operators": [group.dump() for group in self.operators],
            "parts": [part._asdict() for part in self.parts],
            "undelivered": list(self.undelivered),
            "jobs": list(map(self._dump_job, self.jobs)),
        }

    def _part_as_bottleneck(self) -> str:
        part, short, jobs, waited, _ = self.parts[0]
        harm = [f"{counted(short, 'job')} cannot be supplied"] if short else []
        harm += [f"{counted(jobs, 'job')} waited {lasting(waited, self.scenario)} for it"] if waited else []
        busiest = (f" The busiest station is {each.station}, at {each.load:.0%}." for each in self.stations)
        return f"The bottleneck is the part {part}: {listed(harm)}.{next(busiest, '')}"

    def _parts_and_pieces(self, job: JobExplanation) -> Iterator[str]:
        yield from part_wait_sentences(job.part_waits, self.scenario)
        yield from failure_sentences(job.failures, self.scenario)
        if room := sum(wait.time for wait in job.waits if wait.reason == "rework_room"):
            yield f"Of its waiting, {lasting(room, self.scenario)} is room for the rework that is expected."

    def _longest_wait(self, job: JobExplanation) -> Iterator[str]:
        by_step = Counter[tuple[str, str]]()
        for wait in job.waits:
            by_step[wait.station, wait.step] += wait.time
        for (station, step), time in by_step.most_common(1):
            ahead = dict.fromkeys(wait.behind for wait in job.waits if wait.step == step and wait.behind)
            behind = f", behind {listed(list(ahead), 4)}" if ahead else ""
            yield f"It waited longest for {step_at(station, step)} ({lasting(time, self.scenario)}){behind}."

    def _operators(self, job: JobExplanation) -> Iterator[str]:
        by_operator = Counter[str]()
        for wait in job.operator_waits:
            by_operator[wait.operator] += wait.time
        named = [
            f"{name} ({lasting(time, self.scenario)}: {_doings(job.operator_waits, name)})"
            for name, time in by_operator.most_common()
        ]
        if named:
            yield f"It waited for {listed(named, 3)}."

    def _rests_and_other_jobs(self, job: JobExplanation) -> Iterator[str]:
        if awaited := [each.behind for each in job.timeline if each.part == "other_jobs" and each.behind]:
            yield f"It could not begin before {listed(list(dict.fromkeys(awaited)))}."
        if steps := [each.step for each in job.timeline if each.part == "resting"]:
            yield f"It had to rest after {listed(steps)}."

    def _outages(self, job: JobExplanation) -> Iterator[str]:
        if stations := dict.fromkeys(each.station for each in job.timeline if each.part == "outages"):
            yield f"It was held up by a breakdown of {listed(list(stations))}."

    def _marked_work(self, job: JobExplanation) -> Iterator[str]:
        for marks, words in _MARKED_WORK:
            if stations := dict.fromkeys(each.station for each in job.timeline if marks & set(each.marks)):
                yield words.format(listed(list(stations)))

    def _dump_job(self, job: JobExplanation) -> dict[str, Any]:
        names = "waits", "operator_waits", "timeline", "chain"
        lists = {name: [row.dump() for row in getattr(job, name)] for name in names}
        lists["part_waits"] = [
            dated({**each._asdict(), "taken_by": list(each.taken_by)}, self.scenario, "at")
            for each in job.part_waits
        ]
        lists["failures"] = [each._asdict() for each in job.failures]
        lists["short"] = list(map(dump_shortage, job.short))
        data = {**vars(job), **lists, "sentence": self.sentence(job)}
        return dated(data, self.scenario, "release", "due", "end")


def _doings(waits: Iterable[Wait], operator: str) -> str:
    """What kept one operator, the longest first: `busy with J1 and J2, absent`."""
    jobs: dict[str, list[str]] = {}
    for wait in (each for each in waits if each.operator == operator):
        jobs.setdefault(_OPERATOR_WAS[wait.reason or ""], []).extend(filter(None, [wait.behind]))
    return ", ".join(f"{was} {listed(list(dict.fromkeys(own)), 3)}".strip() for was, own in jobs.items())


def why_late(source: Run | Scenario, job: str | None = None, plan: object = None) -> Explanation:
    """Explain where late jobs spent their time, what held them up, and what the bottleneck is.

    Args:
        source: A run, whose actuals are explained, or a scenario.
        job: The job to explain. By default, the ten that are most late.
        plan: With a scenario, the plan to explain, as `validate` takes it.

    Raises:
        InputError: The job is unknown, or the plan is missing, not wanted or against the rules.
    """
    if isinstance(source, Run) == (plan is not None):
        raise InputError.at("plan", "is needed with a scenario, and only with a scenario")
    if isinstance(source, Run):
        return explain(source.state, source.actuals, job, source.events, parts=PartFlow.of_run(source))
    state, valid = opening_state(Shop(source)), valid_plan(source, plan)
    return explain(state, valid.operations, job, parts=PartFlow(state, 0, plan=valid))


def explain(
    state: State,
    operations: Sequence[Operation],
    job: str | None = None,
    events: Iterable[Event] = (),
    now: int | None = None,
    parts: PartFlow | None = None,
) -> Explanation:
    """`why_late` for any state and its actuals, or its plan with the finished work.

    `events` give the outages and the absences. Without the flow of `parts`, no wait is put down to one.
    """
    events, now = list(events), state.floor_time if now is None else now
    away = absences(state.shop, events, known_absences(state, now))
    known = [each for each in operations if each.job in state.jobs]
    graph = PrecedenceGraph(state, known, away, parts or PartFlow(state, now))
    outages = downtime(state.shop, events, known_outages(state, now))
    tardiness = {
        name: state.jobs[name].tardiness(last_of(route).completion)
        for name, route in graph.by_job.items()
        if name not in state.open_jobs or state.jobs[name].routing.steps.keys() <= {o.step for o in route}
    }
    charged = _charged_ends(graph, max([now, *(each.completion for each in known)]))
    lost = (name for name in tardiness if state.jobs[name].is_lost and state.jobs[name].cancelled_at is None)
    undelivered = dict.fromkeys([*charged, *lost])
    if job is not None and job not in tardiness and job not in charged:
        raise InputError.at("job", _why_not(state, job))
    late = [name for name in tardiness if tardiness[name] and name not in undelivered]
    worst = [*undelivered, *sorted(late, key=lambda name: -tardiness[name])][:MOST_EXPLAINED]
    return Explanation(
        state.shop.scenario,
        len(late) + sum(state.jobs[name].due is not None for name in undelivered),
        tuple(station_loads(graph, outages)),
        tuple(
            explain_job(graph, outages, name, charged.get(name)) for name in (worst if job is None else [job])
        ),
        tuple(group_loads(graph)),
        tuple(part_loads(graph)),
        tuple(undelivered),
    )


def _charged_ends(graph: PrecedenceGraph, last_end: int) -> dict[str, int]:
    short = {each.job for each in graph.parts.short}
    ends = charged_completions(graph.state, short) if short else {}
    return {name: max(end, last_end + 1) for name, end in ends.items()}


def _why_not(state: State, job: str) -> str:
    if job not in state.jobs:
        return unknown("job", job, state.jobs)
    return f"{job} was cancelled" if state.jobs[job].cancelled_at is not None else f"{job} is not planned yet"
