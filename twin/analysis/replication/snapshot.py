"""The moment from which a shop's future is simulated."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from twin.analysis.arrivals.allowance import Allowance, OrderBook
from twin.analysis.arrivals.history import PastOrder, orders_in_state
from twin.model.events import STOPPAGES, Event, job_added
from twin.model.plans import Plan
from twin.model.shop import Shop
from twin.scenario import Job, Scenario
from twin.scenario.products import Step
from twin.simulation import script_after_opening, script_of
from twin.state import JobState, State, fold, opening_state
from twin.state.serialization import copy_state, dump_state, load_state
from twin.validation import valid_plan


@dataclass(frozen=True)
class Snapshot:
    """A shop at one moment, from which its future is simulated. Make one with `of` or `at`.

    It is plain data that can be sent to another process.

    Attributes:
        scenario: The workshop, without its jobs, pins and events.
        snapshot: The dumped state. Of the closed jobs it holds only those that the future depends on.
        now: The moment.
        plan: The plan in force, if there is one.
        script: The events that are yet to happen, in order.
        past_orders: The orders received so far, like which more are expected. None if `script` has them all.
        assumptions: Where the policy `reschedule` is not what this shop does by itself, in words.
        version: That of the plan in force, which seeds the search for the next.
    """

    scenario: Scenario
    snapshot: Mapping[str, Any]
    now: int
    plan: Plan | None
    script: tuple[Event, ...]
    past_orders: tuple[PastOrder, ...] | None = None
    assumptions: tuple[str, ...] = ()
    version: int = 0

    @classmethod
    def of(cls, scenario: Scenario, plan: object = None) -> "Snapshot":
        """The start of a scenario.

        Args:
            scenario: Its arrivals and events become the script.
            plan: A plan for all its jobs, as `validate` takes it. They are then known from the start.

        Raises:
            InputError: The plan breaks the rules.
        """
        if plan is None:
            start = cls.at(State(Shop(scenario)), 0, None, script_of(scenario))
        else:
            state, script = opening_state(Shop(scenario)), script_after_opening(scenario)
            start = cls.at(state, 0, valid_plan(scenario, plan), script)
        return replace(start, past_orders=None)

    @classmethod
    def at(cls, state: State, now: int, plan: Plan | None = None, script: Iterable[Event] = ()) -> "Snapshot":
        """Any moment of a run or a live shop.

        Args:
            state: Such as a run's `state`. It is left as it is.
            now: The moment. One before the last report of work is moved up to it.
            plan: The plan in force, which may be out of date.
            script: The events that are yet to happen. If they add no job, the state's jobs are its history.
        """
        now, script = max(now, state.floor_time), list(script)
        past = None if any(event.added for event in script) else orders_in_state(state, now)
        fork = copy_state(state, keep={name for name, job in state.jobs.items() if job.free_at > now})
        shop = state.shop.scenario.model_copy(update={"jobs": (), "pins": (), "events": ()})
        return cls(shop, dump_state(fork), now, plan, (), past).with_events(script)

    def state(self, shop: Shop | None = None) -> State:
        """A fresh copy of its state. Passing its `shop` saves working that out again."""
        return load_state(shop or Shop(self.scenario), self.snapshot)

    def with_state(self, state: State) -> "Snapshot":
        return replace(self, snapshot=dump_state(state))

    def with_events(self, events: Iterable[Event]) -> "Snapshot":
        """With more events: those due by `now` take effect at once, and the others join the script."""
        state, script = self.state(), list(self.script)
        for event in events:
            # Stoppages are left to the floor, which has to halt and restart work for them.
            if event.at <= self.now and event.type not in STOPPAGES:
                fold(state, [event])
            else:
                script.append(event)
        script.sort(key=lambda event: event.order[:2])
        return replace(self, snapshot=dump_state(state), script=tuple(script))

    def with_arrivals(self, arrivals: Iterable[tuple[Job, int]]) -> "Snapshot":
        """With more jobs, each known from the given time, or once the jobs that it waits for are."""
        known = {event.job: event.at for event in self.script if event.added}
        return self.with_events(
            job_added(job, max([at, *(known.get(name, 0) for name in job.after)])) for job, at in arrivals
        )

    def with_each_job(self, change: Callable[[Job], Job]) -> "Snapshot":
        """With every job changed, in the shop or yet to come. Each must keep its id and its steps' ids."""
        state = self.state()
        for job in state.jobs.values():
            job.spec = change(job.spec)
        script = (_with_changed_job(event, change) for event in self.script)
        return replace(self, snapshot=dump_state(state), script=tuple(script))

    def known_state(self) -> State:
        """The state as a planner sees it at `now`: with this very moment's breakdowns, but nothing later."""
        return fold(self.state(), (event for event in self.script if event.at <= self.now))

    def jobs(self) -> Iterator[Job]:
        """The open jobs as they stand, then those yet to come."""
        for job in self.state().open_jobs.values():
            if job.cancelled_at is None:
                yield job.spec.model_copy(update={"release": job.release, "due": job.due})
        for event in self.script:
            if event.added:
                yield event.added.model_copy(update={"release": max(event.added.release, event.at)})

    def job_versions(self) -> list[Job]:
        """Its `jobs`, and once more each that the script gives other steps."""
        return [*self.jobs(), *filter(None, map(_with_new_steps, self.script))]

    def counted_jobs(self) -> list[Job]:
        """Those that its figures count: its `jobs`, and the closed ones that are still in their last wait."""
        return [*self.jobs(), *(job.spec for job in resting_jobs(self.state(), self.now))]

    def allowance(self, arrivals: str | None, *besides: Job) -> Allowance:
        """The orders to expect while its jobs, and those `besides`, are done. See `OrderBook.allowance`."""
        book = OrderBook(Shop(self.scenario), self.now, [*self.jobs(), *besides], self.past_orders)
        return book.allowance(arrivals)

    def ids_in_use(self) -> set[str]:
        """Those of its jobs, past ones too, and of any job that one of them waits for."""
        named = [*(event.job for event in self.script), *(order.job.id for order in self.past_orders or ())]
        return {*self.state().jobs, *named, *(name for job in self.jobs() for name in job.after)}

    def free_id(self, wanted: str) -> str:
        """An id that no job has: `wanted`, with a number if that is taken."""
        taken = self.ids_in_use()
        names = (f"{wanted}-{number}" if number > 1 else wanted for number in range(1, len(taken) + 2))
        return next(name for name in names if name not in taken)

    @property
    def is_deterministic(self) -> bool:
        """Whether every seed gives the same future. Jobs may have steps, and so chances, of their own."""
        return self.scenario.is_deterministic and not any(step.is_drawn for step in self._own_steps())

    @property
    def can_lose(self) -> bool:
        """Whether a job can be left short of parts, or lose pieces."""
        steps = chain(self.scenario.all_steps(), self._own_steps())
        return bool(self.scenario.parts) or any(step.fails for step in steps)

    def _own_steps(self) -> Iterator[Step]:
        return (step for job in self.job_versions() for step in job.steps or ())


def _with_changed_job(event: Event, change: Callable[[Job], Job]) -> Event:
    """An event that brings a job, or new steps for one, with that change made to them."""
    if event.added:
        return event._replace(added=change(event.added))
    if event.changes and (job := _with_new_steps(event)):
        return event._replace(changes={**event.changes, "steps": change(job).dump()["steps"]})
    return event


def _with_new_steps(event: Event) -> Job | None:
    """A job of the steps that an event gives to one, if it does."""
    if not (event.changes and event.changes.get("steps")):
        return None
    return Job.load({"id": event.job, "product": event.job, "steps": event.changes["steps"]})


def resting_jobs(state: State, now: int) -> list[JobState]:
    """The jobs that have no work left, but are not yet complete."""
    closed = (job for name, job in state.jobs.items() if name not in state.open_jobs)
    return [job for job in closed if job.free_at > now and job.cancelled_at is None]


# Its name in release 0.1.
Outset = Snapshot
