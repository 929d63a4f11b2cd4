"""From operations and jobs to the tables of an export."""

from collections.abc import Iterable, Sequence
from typing import Any

from twin.files.handovers import handovers_value
from twin.files.lots import planned_lot, short_entry
from twin.files.tables.output import Sheet, Value, moment_value
from twin.files.workbook.notes import note_columns
from twin.model.plans import Operation, Plan, Shortage
from twin.scenario import Job, Scenario
from twin.scenario.references import jobs_with_places
from twin.scenario.routing_book import RoutingBook
from twin.scenario.versions import format_of
from twin.state import State

Entry = dict[str, Any]
JOB_COLUMNS = ("job", "kind", "product", "quantity")
_OF_STEPS = frozenset({"step", "wait", "first_station", "in_force_station"})
_OF_PEOPLE = frozenset({"operator", "first_operator", "in_force_operator"})
# These get a column only where some row has them.
_RARE = frozenset(
    {"marks", "unplanned_work", "handovers", "takes_over_from", "hands_over_to"}
    | {"short", "behind", "pieces", "fetch", "used", "shortfall", "outcome"}
)
_MOMENTS = frozenset(
    {
        "from",
        "to",
        "setup_start",
        "start",
        "end",
        "due",
        "order_by",
        "needed_by",
        "first_start",
        "first_end",
        "in_force_start",
        "in_force_end",
    }
)
_PLAN_HELP = {
    "setup_start": "For information. It follows from start and setup, and is not read back.",
    "setup": "Working time. Empty it to have it worked out when the plan is validated.",
    "start": "When processing starts, after the setup.",
    "wait": "For information. The job rests this long after the end, as its routing says.",
    "short": "For information. The job cannot be supplied, so its unbegun steps are not in the plan.",
    "pieces": "For information. How many it is for, after scrap or as rework.",
    "fetch": "For information. The parts that must be at hand when processing starts.",
    "operator": "Who begins it.",
    "handovers": "From when it is with whom, as in: 2026-03-27 14:00 -> Ann; 2026-03-27 22:00 -> nobody",
    "marks": "For information. What sets this actual apart from plainly reported work.",
}


class ExportTables:
    """Makes the tables of one export. Steps, people and notes get columns only in a shop that has them."""

    def __init__(self, scenario: Scenario, later_jobs: Iterable[Job], state: State | None = None) -> None:
        self._state, self._has_lots = state, bool(scenario.parts or state) or not scenario.is_deterministic
        self._jobs = {job.id: job for job in (*(job for _, job in jobs_with_places(scenario)), *later_jobs)}
        self._clock, self._routings = scenario.clock, RoutingBook(scenario)
        self._waits: dict[str, dict[str, int]] = {}
        has_steps = format_of(scenario) > 1 or any(job.steps for job in self._jobs.values())
        self._left_out = frozenset() if has_steps else _OF_STEPS
        self._left_out |= frozenset() if scenario.operators else _OF_PEOPLE

    def wait(self, job: str, step: str) -> int | None:
        if job not in self._waits and job in self._jobs:
            steps = self._routings.of(self._jobs[job]).steps
            self._waits[job] = {name: each.wait for name, each in steps.items()}
        return self._waits.get(job, {}).get(step)

    def job(self, job: str) -> Entry:
        return (vars(self._jobs[job]) if job in self._jobs else {}) | {"job": job}

    def operation(self, operation: Operation, plan: Plan) -> Entry:
        entry = self.job(operation.job) | operation._asdict()
        entry |= {"setup_start": operation.begin, "step": operation.step, "wait": operation.wait}
        if self._has_lots and (job := self._jobs.get(operation.job)):
            entry |= planned_lot(operation, job, self._routings, self._state, plan.at)
        return entry

    def short(self, shortages: Iterable[Shortage] | None) -> list[Entry]:
        return [self.job(each.job) | short_entry(each) for each in shortages or ()]

    def short_sheets(self, shortages: Iterable[Shortage] | None) -> list[Sheet]:
        """One, if any job is short."""
        short = self.short(shortages)
        return (
            [self.sheet("short", (*JOB_COLUMNS, "due", "short", "part", "lacks", "behind"), short)]
            if short
            else []
        )

    def sheet(self, title: str, header: Sequence[str], entries: Iterable[Entry]) -> Sheet:
        entries = list(entries)
        unused = {name for name in _RARE.intersection(header) if not any(e.get(name) for e in entries)}
        has_own_id = any(entry.get("step") != entry.get("station") for entry in entries if "step" in entry)
        named = {name for name in _OF_PEOPLE if any(entry.get(name) for entry in entries)}
        left_out = unused | self._left_out - named - ({"step"} if has_own_id else set())
        header = [name for name in header if name not in left_out]
        jobs = (self._jobs.get(entry.get("job", "")) for entry in entries)
        note_header, notes = note_columns([job.notes if job else {} for job in jobs])
        rows = [
            [*(self._value(entry, name) for name in header), *own]
            for entry, own in zip(entries, notes, strict=True)
        ]
        helps, texts = (
            _PLAN_HELP if title == "plan" else {},
            ("job", "station", "step", "operator", *note_header),
        )
        return Sheet(title, [*header, *note_header], rows, helps, id_columns=texts)

    def _value(self, entry: Entry, name: str) -> Value:
        if name == "marks":
            return ", ".join(entry.get(name, ())) or None
        if name == "handovers":
            return handovers_value(entry.get(name, ()), self._clock)
        return moment_value(entry.get(name), self._clock) if name in _MOMENTS else entry.get(name)
