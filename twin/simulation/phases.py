"""One order for things that happen at the same instant of a SimPy run."""

from simpy import Environment, Event
from simpy.events import EventPriority

# SimPy's own events have priorities 0 and 1, so each phase's consequences are felt before the next phase.
FINISH = EventPriority(2)
REPAIR = EventPriority(3)
DISTURB = EventPriority(4)
RECEIVE = EventPriority(5)
PROCEED = EventPriority(6)
DECIDE = EventPriority(7)


class PhasedTimeout(Event):
    """A timeout that fires in a given phase of its instant."""

    def __init__(self, env: Environment, delay: int, phase: EventPriority) -> None:
        # Set directly, as SimPy's own Timeout does: this is the simulation's hottest line.
        self.env = env
        self.callbacks = []
        self._ok = True
        self._value = None
        env.schedule(self, phase, delay)
