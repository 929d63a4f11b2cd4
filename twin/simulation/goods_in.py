"""The arrival of deliveries and purchases on the simulated floor."""

from collections.abc import Callable
from functools import partial

from simpy import Environment
from simpy import Event as Signal

from twin.model.events import Event
from twin.simulation.phases import RECEIVE, PhasedTimeout
from twin.state import State
from twin.state.records import Expected


class GoodsIn:
    """Reports the receipt of each outstanding delivery at the time at which the books expect it.

    A script makes one late by moving it. One that is overdue when the floor is forked comes as then expected.
    """

    def __init__(self, env: Environment, state: State, report: Callable[[Event], None]) -> None:
        self._env, self._stock, self._report = env, state.stock, report
        now = int(env.now)
        self._overdue = {
            (part, each.name, each.due): each.expected_at(now)
            for part, stock in state.stock.items()
            for each in stock.expected
            if each.is_overdue(now)
        }
        self._awaited: set[tuple[str, int]] = set()
        for part in state.stock:
            self.await_next(part)

    def await_next(self, part: str) -> None:
        """Call it whenever the part's deliveries have changed."""
        now, expected = int(self._env.now), self._stock[part].expected if part in self._stock else ()
        at = min((max(now, self._arrival(part, each)) for each in expected), default=None)
        if at is not None and (part, at) not in self._awaited:
            self._awaited.add((part, at))
            PhasedTimeout(self._env, at - now, RECEIVE).callbacks.append(partial(self._on_time, part))

    def receive(self, part: str) -> None:
        """Report all of the part that is due by now."""
        now = int(self._env.now)
        for each in [each for each in self._stock[part].expected if self._arrival(part, each) <= now]:
            self._report(Event("parts_received", now, part=part, quantity=each.quantity, delivery=each.name))
        self.await_next(part)

    def _on_time(self, part: str, _: Signal) -> None:
        self._awaited.remove((part, int(self._env.now)))
        self.receive(part)

    def _arrival(self, part: str, delivery: Expected) -> int:
        return self._overdue.get((part, delivery.name, delivery.due), delivery.due)
