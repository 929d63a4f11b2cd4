"""An order list against a live shop: what is new, changed and gone, and the events that bring it in step."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from twin.errors import Fault, InputError, raise_any
from twin.live.sync.fields import change_faults, changed_fields, remarks_on
from twin.live.sync.quantities import pieces_left, pieces_to_subtract, quantity_here, subtractions_after
from twin.live.sync.records import KnownJob, KnownJobs, ListedOrder, ListMemory, Status
from twin.live.sync.remarks import Remark, Remarks
from twin.model.events import Event, job_added
from twin.model.shop import Shop
from twin.scenario.job_checks import repeats

Missing = Literal["keep", "cancel"]
# A list that lacks this many jobs, and more than half of those open, has likelier been cut short than not.
_MANY_MISSING = 20
# Joins the id of an event to that of the event which overrules it.
_OVERRULES = "+then+"
_FORCE = "if that is right, add --force (over HTTP, force=true)"


@dataclass(frozen=True)
class SyncRules:
    """What becomes of the open jobs that a list lacks.

    Attributes:
        force: Cancel them even if the list seems to be cut short.
        is_first_list: The shop cannot tell where its jobs came from, so this list speaks for them all.
    """

    missing: Missing = "keep"
    force: bool = False
    is_first_list: bool = False


@dataclass
class Sync:
    """The outcome of a comparison. The first five are ids, and a job is in at most one of them.

    Attributes:
        added: The jobs that are new, or are taken up again.
        changed: The open jobs that get other values.
        cancelled: The open jobs that the list closes, or lacks.
        unchanged: The other jobs that are open in the list.
        kept: The open jobs that the list lacks, and that stay.
        values: By job and field, the old value and the new.
        events: They bring the shop in step.
        places: By job, its row.
        memories: By job, those that are new or different.
    """

    added: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    cancelled: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)
    values: dict[str, dict[str, tuple[Any, Any]]] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)
    places: dict[str, str] = field(default_factory=dict)
    memories: dict[str, ListMemory] = field(default_factory=dict)
    remarks: Remarks = field(default_factory=Remarks)


def compare_jobs(
    workshop: Shop,
    known: KnownJobs,
    listed: Sequence[ListedOrder],
    rules: SyncRules,
    now: int,
    new_ids: Iterator[str],
) -> Sync:
    """Work out what a list changes. Once its events and memories are stored, the same list changes nothing.

    Args:
        workshop: As it is at `now`.
        known: The shop's open jobs, and the closed ones that are listed.
        listed: The list's rows, closed ones too.
        rules: What becomes of the jobs that it lacks.
        now: The shop's time, which dates the events.
        new_ids: For the events. They sort in the order in which they come.

    Raises:
        InputError: A row cannot be taken, or the list seems to be cut short.
    """
    raise_any(repeats(((order.place, order.id) for order in listed), ""))
    comparison = _Comparison(workshop, known, listed, now, new_ids)
    raise_any([fault for order in listed for fault in comparison.take_row(order)])
    comparison.take_missing(rules)
    return comparison.sync


class _Comparison:
    def __init__(
        self,
        workshop: Shop,
        known: KnownJobs,
        listed: Sequence[ListedOrder],
        now: int,
        new_ids: Iterator[str],
    ) -> None:
        self.sync = Sync(places={order.id: order.place for order in listed})
        self._workshop, self._known, self._listed = workshop, known, listed
        self._now, self._new_ids = now, new_ids
        self._note_names = {name for order in listed if order.job for name in order.job.notes}

    def take_row(self, order: ListedOrder) -> list[Fault]:
        known, status = self._known.get(order.id), order.status
        subtracted = quantity = 0
        if status == "open":
            subtracted = pieces_to_subtract(order, known)
            quantity = quantity_here(order, known, subtracted)
            if "quantity" in order.stated and min(quantity, pieces_left(order)) < 1:
                status = "done"
        if status != "open":
            if known and known.status == "open":
                self._close(known, status)
        elif known is None:
            self._add(order, quantity, subtracted)
        elif known.status == "done" and known.progress and known.progress.shortfall:
            self._leave(order.id, Remark.SCRAPPED_HERE)
        elif known.status == "done":
            is_more = "quantity" in order.stated and quantity > known.spec.quantity
            self._leave(order.id, Remark.MORE_OF_FINISHED if is_more else Remark.FINISHED_HERE)
        elif known.status == "cancelled" and known.cancellations != [self._memory(order.id).cancelled_by]:
            self.sync.unchanged.append(order.id)
            self.sync.remarks.add(Remark.CANCELLED_HERE, f"{order.id} (event {known.cancellations[-1]!r})")
        else:
            return self._update(order, known, quantity, subtracted)
        return []

    def take_missing(self, rules: SyncRules) -> None:
        still_open = [job for job in self._known.values() if job.status == "open"]
        kinds, gone = self._kinds_listed(), []
        for job in (job for job in still_open if job.added.id not in self.sync.places):
            if rules.is_first_list:
                self._remember(job.added.id)
            if reason := _reason_to_keep(job, rules, kinds):
                self.sync.kept.append(job.added.id)
                self.sync.remarks.add(reason, job.added.id)
            else:
                gone.append(job)
        if gone and not rules.force:
            _refuse_short_list(len(self._listed), len(gone), len(still_open))
        for job in gone:
            self._close(job, "missing")

    def _kinds_listed(self) -> set[str]:
        """A list of orders that tells the kinds apart would have any returns too."""
        kinds: set[str] = set() if self._listed else {"order"}
        for order in self._listed:
            if order.job and "kind" in order.stated:
                kinds |= {order.job.kind, "return"}
            else:
                kinds.add(self._known[order.id].spec.kind if order.id in self._known else "order")
        return kinds

    def _add(self, order: ListedOrder, quantity: int, subtracted: int) -> None:
        assert order.job
        job = order.job.model_copy(update={"quantity": max(quantity, 1)})
        self._emit(job_added(job, self._now))
        self.sync.added.append(order.id)
        shown = order.stated | {"product", "quantity"}
        values = job.dump().items()
        self.sync.values[order.id] = {name: (None, new) for name, new in values if name in shown - {"id"}}
        self._remember(order.id, subtracted=((self._now, subtracted),))

    def _update(self, order: ListedOrder, known: KnownJob, quantity: int, subtracted: int) -> list[Fault]:
        changes = changed_fields(order, known, quantity, self._note_names, self._now)
        if faults := list(change_faults(self._workshop, order, known, changes)):
            return faults
        for remark in remarks_on(order, known, changes):
            self.sync.remarks.add(remark, order.id)
        if changes:
            old = known.spec.dump()
            self.sync.values[order.id] = {name: (old.get(name), new) for name, new in changes.items()}
        if known.status == "cancelled":
            self._reopen(known)
            # A void has no time of its own, and the clock of a shop that follows events must not go back.
            changes = changes or {"weight": known.spec.weight}
        else:
            (self.sync.changed if changes else self.sync.unchanged).append(order.id)
        if changes:
            self._emit(Event("job_changed", self._now, order.id, changes=changes), known.last_change)
        self._remember(order.id, subtracted=subtractions_after(order, known, subtracted, self._now))
        return []

    def _reopen(self, known: KnownJob) -> None:
        name = known.added.id
        self._emit(Event("voided", self._now, event=known.cancellations[0]))
        self.sync.added.append(name)
        self.sync.values.setdefault(name, {})["status"] = "cancelled", "open"
        self.sync.remarks.add(Remark.REOPENED, name)

    def _close(self, known: KnownJob, status: Status | Literal["missing"]) -> None:
        name, job = known.added.id, known.progress
        if status == "done" and job and not job.to_do():
            # Its last step is under way, and the floor's report will complete it.
            self.sync.unchanged.append(name)
            return
        self._remember(name, cancelled_by=self._emit(Event("job_cancelled", self._now, name)))
        self.sync.cancelled.append(name)
        self.sync.values[name] = {"status": ("open", status)}
        if status == "done":
            self.sync.remarks.add(Remark.DONE_IN_LIST, name)
        if job and any(visit.end is None for visit in job.visits.values()):
            self.sync.remarks.add(Remark.RUNS_ON, name)

    def _leave(self, name: str, remark: Remark) -> None:
        self.sync.unchanged.append(name)
        self.sync.remarks.add(remark, name)

    def _emit(self, event: Event, overruled: Event | None = None) -> str:
        """Gives its id. Events of one instant go by their ids, so that may have to begin with the other's."""
        event = event._replace(id=next(self._new_ids))
        if overruled and event.order < overruled.order:
            name = overruled.id.partition(_OVERRULES)[0] + _OVERRULES + event.id
            event = event._replace(at=overruled.at, microseconds=overruled.microseconds, id=name)
        self.sync.events.append(event)
        return event.id

    def _memory(self, name: str) -> ListMemory:
        stored = self._known[name].memory if name in self._known else None
        return self.sync.memories.get(name) or stored or ListMemory()

    def _remember(self, name: str, **fields: Any) -> None:
        memory = self._memory(name)._replace(**fields)
        if name not in self._known or memory != self._known[name].memory:
            self.sync.memories[name] = memory


def _reason_to_keep(job: KnownJob, rules: SyncRules, kinds: set[str]) -> Remark | None:
    if rules.missing == "keep":
        return Remark.KEPT
    if job.spec.kind not in kinds:
        return Remark.KEPT_OTHER_KIND
    return Remark.KEPT_BY_HAND if job.memory is None and not rules.is_first_list else None


def _refuse_short_list(rows: int, gone: int, still_open: int) -> None:
    if not rows or (gone >= _MANY_MISSING and 2 * gone > still_open):
        size = "may have been cut short" if rows else "is empty"
        cause = f"the list {size}, and would cancel {gone:,} of the {still_open:,} open jobs"
        raise InputError.at("missing", f"{cause}; {_FORCE}")
