"""What the tables of one file share while they are read."""

from twin.errors import Fault
from twin.files.options import ReadOptions
from twin.files.tables.names import Names
from twin.time.clock import Clock, TimeUnit


class ReadContext:
    """The time base and the ids known so far, and every fault, so that all are reported at once."""

    def __init__(self, options: ReadOptions, unit: TimeUnit = "s", clock: Clock | None = None) -> None:
        self.options = options
        self.unit = unit
        self.clock = clock
        # As the user said, or as the last table showed that had a day over 12.
        self.date_order = options.date_order
        self.names: dict[str, Names] = {}
        self.faults: list[Fault] = []

    def refuse(self, place: str, cause: str) -> None:
        self.faults.append(Fault(place, cause))

    def note(self, place: str, what: str) -> None:
        self.options.on_note(f"{place}: {what}")
