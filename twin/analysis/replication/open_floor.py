"""A floor at which orders keep arriving. It runs only until the snapshot's own jobs are done."""

from collections import deque
from collections.abc import Mapping, Sequence

from twin.analysis.arrivals.stream import OrderStream, working_hours
from twin.analysis.replication.measures import Replication, measure_jobs, undone_jobs
from twin.analysis.replication.snapshot import Snapshot
from twin.model.events import Event
from twin.model.plans import Plan, completions
from twin.model.shop import Shop
from twin.policies import PolicySettings, make_policy
from twin.runs.runner import Progress
from twin.runs.short_jobs import is_stalled
from twin.simulation.disturbances import Disturbances
from twin.simulation.floor import ShopFloor
from twin.state import State, apply
from twin.state.supply import Supply


class OpenFloor:
    """Simulates a snapshot with orders drawn from a `stream`. The policy hears of each as it arrives."""

    def __init__(self, snapshot: Snapshot, shop: Shop, stream: OrderStream) -> None:
        self._snapshot, self._shop, self._stream = snapshot, shop, stream
        self._hours, self._taken = working_hours(shop.scenario), snapshot.ids_in_use()
        self._counted = [job.id for job in snapshot.counted_jobs()]
        # Until then the script may give a job more work, or another date.
        self._last_change = max((event.at for event in snapshot.script if event.job), default=0)

    def run(self, name: str, settings: PolicySettings, seed: int, progress: Progress | None) -> Replication:
        """One replication under the policy of this name."""
        snapshot, state = self._snapshot, self._snapshot.state(self._shop)
        drawn = self._stream.draw(self._hours, snapshot.now, seed, self._taken)
        to_quote = deque(e.job for e in drawn if name == "reschedule" and e.added and e.added.is_promised)
        drawn = list(map(_as_inquiry, drawn)) if to_quote else drawn
        policy = make_policy(name, state, settings, snapshot.plan)
        floor = ShopFloor(state, snapshot.now, seed, policy)
        script = sorted([*snapshot.script, *drawn], key=lambda event: event.order[:2])
        disturbances, news = Disturbances(floor, script, seed), _last_news(self._shop, script)
        left, done = list(self._counted), floor.env.event()

        def after_decision() -> None:
            now = int(floor.env.now)
            if progress:
                progress(now, len(self._counted) - len(left), len(self._counted))
            while to_quote and to_quote[0] in state.jobs:
                _book(state, to_quote.popleft(), policy.versions[-1].plan, now)
            while left and now >= self._last_change and left[-1] not in state.open_jobs:
                left.pop()
            is_over = not left or (
                state.stock
                and now >= self._last_change
                and (
                    _are_beyond_help(state, left, news, now)
                    or (not disturbances.news_left and is_stalled(state))
                )
            )
            if is_over and not done.triggered:
                done.succeed()

        floor.after_decision = after_decision
        floor.wake_at(snapshot.now)
        floor.env.run(until=done)
        counted = [state.jobs[job] for job in self._counted if job in state.jobs]
        return measure_jobs(counted, snapshot.now, undone_jobs(state) if left else {})


def _last_news(shop: Shop, script: Sequence[Event]) -> dict[str, int]:
    """By part, the time of the last event that may bring some."""
    news: dict[str, int] = {}
    for event in script if shop.parts else ():
        steps = shop.routings.of(event.added).defined.values() if event.added else ()
        news |= dict.fromkeys([event.part, *(part for step in steps for part in step.gives)], event.at)
    return news


def _are_beyond_help(state: State, jobs: Sequence[str], news: Mapping[str, int], now: int) -> bool:
    """Whether those that are open are all short, of parts that neither work nor news can still bring."""
    waiting = [state.open_jobs[name] for name in jobs if name in state.open_jobs]
    if any(job.busy and job.busy.start is not None for job in waiting):
        return False
    supply = Supply(state)
    if not supply.short_jobs.issuperset(job.id for job in waiting):
        return False
    lacking = {each.part for each in supply.short}
    others = (job for name, job in state.open_jobs.items() if name not in supply.short_jobs)
    given = (part for job in others for step in job.routing.defined.values() for part in step.gives)
    return all(news.get(part, -1) < now for part in lacking) and lacking.isdisjoint(given)


def _as_inquiry(event: Event) -> Event:
    """An order that is to be promised arrives as a quote plans it: as an ordinary job, wanted at once."""
    job = event.added
    if not (job and job.is_promised):
        return event
    return event._replace(added=job.model_copy(update={"due": job.release, "promise_margin": None}))


def _book(state: State, job: str, plan: Plan, now: int) -> None:
    """Promise it for its completion in the plan that has just taken it in."""
    if (target := completions(plan.operations).get(job)) is not None:
        apply(state, Event("job_changed", now, job, changes={"due": target, "promise_margin": 0}))
