"""What happened to a live shop's parts, as a scenario's stock, deliveries and script.

A simulated floor reports the receipts itself, when the books expect them. So each real receipt becomes a
delivery that is moved to its time. A count is no event there, for a replay has used other parts by then: only
what it changed is kept.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from twin.limits import MAX_DELIVERIES, MAX_NAME_LENGTH
from twin.model.events import Event
from twin.model.shop import Shop
from twin.state import JobState, State, apply, opening_state
from twin.state.records import Movement

# What a name leaves for the number that tells the pieces of one delivery apart.
_STEM = MAX_NAME_LENGTH - 12


@dataclass
class _Delivery:
    """`dues` holds each (since when, due) that the shop knew. The last may be (when, None): called off."""

    name: str
    quantity: int
    dues: list[tuple[int, int | None]]
    is_listed: bool = False

    @property
    def arrival(self) -> int | None:
        return self.dues[-1][1]

    def move(self, at: int, due: int | None) -> None:
        """If it was overdue by then, a replay has to be told when it fell due."""
        assert self.arrival is not None
        if due != self.arrival:
            at = max(self.dues[-1][0], min(at, self.arrival))
            self.dues = [*self.dues, (at, due)]


@dataclass
class _Account:
    stock: int = 0
    outstanding: dict[str, list[_Delivery]] = field(default_factory=dict)
    settled: list[_Delivery] = field(default_factory=list)

    def gain(self, name: str, at: int, quantity: int) -> None:
        self.settled.append(_Delivery(name, quantity, [(at, at)]))

    def settle(self, name: str, quantity: int, at: int, arrival: int | None) -> None:
        for each in self.outstanding[name]:
            if taken := min(quantity, each.quantity):
                self.settled.append(replace(each, quantity=taken))
                self.settled[-1].move(at, arrival)
                each.quantity, quantity = each.quantity - taken, quantity - taken

    def lose(self, at: int, quantity: int) -> int:
        """Take a loss off what came last before it, or else first after it. Gives what is left of it."""
        came = [(each.arrival, each) for each in self.settled if each.arrival is not None]
        came.sort(key=lambda pair: pair[0])
        quantity = _take([each for arrival, each in reversed(came) if arrival <= at], quantity)
        taken = min(quantity, self.stock)
        self.stock -= taken
        return _take([each for arrival, each in came if arrival > at], quantity - taken)


class PartHistory(NamedTuple):
    """`parts` gives each one's `stock` and `deliveries`. `unaccounted` are losses that these cannot hold."""

    parts: dict[str, dict[str, Any]]
    events: list[Event]
    unaccounted: dict[str, int]


def part_history(opening: Shop, events: Sequence[Event], givers: Collection[str]) -> PartHistory:
    """`events` are those in effect, in order. What finished steps of the `givers` gave is delivered too."""
    state = opening_state(opening)
    accounts = defaultdict(_Account, {part.id: _Account(part.stock) for part in opening.parts.values()})
    state.ledger = ledger = list[Movement]()
    for part in state.stock:
        _follow(accounts[part], state, part, None)
    for event in events:
        apply(state, event)
        for part in state.stock if event.scenario else state.stock.keys() & {event.part}:
            _follow(accounts[part], state, part, event)
    now = max((event.at for event in events if not event.added), default=0)
    for part, stock in state.stock.items():
        for each in stock.expected:
            accounts[part].settle(each.name, each.quantity, now, each.expected_at(now))
    corrections = Counter[tuple[int, str]]()
    for movement in ledger:
        is_given = movement.kind == "gave" and movement.job in givers
        if movement.kind in ("opening", "counted", "found") or (
            is_given and _is_finished(state.jobs[movement.job], movement.step)
        ):
            corrections[movement.at, movement.part] += movement.quantity
    unaccounted = Counter[str]()
    for (at, part), change in sorted(corrections.items()):
        if change > 0:
            accounts[part].gain("found", at, change)
        elif change < 0:
            unaccounted[part] += accounts[part].lose(at, -change)
    history = PartHistory({}, [], +unaccounted)
    for part in state.stock:
        _write(history, part, accounts[part])
    return history


def _is_finished(job: JobState, stint: str) -> bool:
    return stint not in job.visits or job.is_done(job.visits[stint].part_of or stint)


def _follow(account: _Account, state: State, part: str, event: Event | None) -> None:
    """Take in how an event, or else the opening, has changed the deliveries that the books expect."""
    at, expected = event.at if event else 0, {each.name: each for each in state.stock[part].expected}
    received = (event.quantity or 0) if event and event.type == "parts_received" else 0
    for name in dict.fromkeys([*account.outstanding, *expected]):
        known, now = account.outstanding.setdefault(name, []), expected.get(name)
        more = (now.quantity if now else 0) - sum(each.quantity for each in known)
        if more < 0:
            account.settle(name, -more, at, at if received else None)
            received = max(0, received + more)
        if now is None:
            del account.outstanding[name]
            continue
        for each in known:
            each.move(at, now.due)
        if more > 0:
            known.append(_Delivery(name, more, [(at, now.due)], is_listed=event is None))
    if received:
        account.gain("received", at, received)


def _take(deliveries: Sequence[_Delivery], quantity: int) -> int:
    for each in deliveries:
        taken = min(quantity, each.quantity)
        each.quantity, quantity = each.quantity - taken, quantity - taken
    return quantity


def _write(history: PartHistory, part: str, account: _Account) -> None:
    listed: list[dict[str, Any]] = []
    for name, each in _named([each for each in account.settled if each.quantity]):
        (since, due), *moves = each.dues
        assert due is not None
        if each.is_listed and len(listed) < MAX_DELIVERIES:
            listed.append({"id": name, "at": due, "quantity": each.quantity})
        else:
            order = Event("parts_ordered", since, part=part, delivery=name, quantity=each.quantity)
            history.events.append(order._replace(due=max(due, since)))
        for at, later in moves:
            moved = Event("delivery_moved", at, part=part, delivery=name)
            history.events.append(moved._replace(quantity=0) if later is None else moved._replace(due=later))
    history.parts[part] = {"stock": account.stock, "deliveries": listed}


def _named(deliveries: Sequence[_Delivery]) -> Iterator[tuple[str, _Delivery]]:
    taken, seen = {each.name for each in deliveries}, Counter[str]()
    for each in deliveries:
        name = each.name
        while seen[each.name] and name in taken:
            seen[each.name] += 1
            name = f"{each.name[:_STEM]}/{seen[each.name]}"
        seen[each.name] = seen[each.name] or 1
        taken.add(name)
        yield name, each
