"""What the tables of one file share while they are read."""

from twin.errors import Fault
from twin.files.options import DecimalMark, ReadOptions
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
        # As other columns of the table showed it.
        self.decimal: DecimalMark | None = None
        # True in a workbook, where a `--column` need not fit every sheet.
        self.has_many_tables = False
        # True where the file states format 1.
        self.is_due_at_midnight = False
        # The keys of `options.columns` that have fitted a table.
        self.used_columns: set[str] = set()
        # By table, the header that gave each field.
        self.chosen: dict[str, dict[str, str]] = {}
        self._said: set[str] = set()

    def refuse(self, place: str, cause: str) -> None:
        self.faults.append(Fault(place, cause))

    def refuse_once(self, place: str, cause: str) -> None:
        """For a fault that many rows share, and that one remedy mends."""
        if cause not in self._said:
            self._said.add(cause)
            self.refuse(place, cause)

    def note(self, place: str, what: str) -> None:
        self.options.on_note(f"{place}: {what}")

    def note_once(self, place: str, what: str) -> None:
        """Say what was assumed at the first place where it was."""
        if what not in self._said:
            self._said.add(what)
            self.note(place, what)
