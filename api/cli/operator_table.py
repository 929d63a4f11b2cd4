"""Who does how much, as the terminal shows it for a plan or a run."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING

from api.cli.common import moment, print_table

if TYPE_CHECKING:
    from twin import Operation, Scenario

_STATIONS_SHOWN = 4


def show_operators(scenario: "Scenario", operations: Iterable["Operation"], where: str) -> None:
    """A row for each person, with the stations at which they work most. Nothing, if the shop lists none."""
    from twin.analysis.wording import listed
    from twin.model.attendance import stints
    from twin.time.spans import gaps, length

    if not scenario.operators:
        return
    attendance = {station.id: station.attended for station in scenario.stations}
    worked: defaultdict[str, Counter[str]] = defaultdict(Counter)
    ends: defaultdict[str, list[int]] = defaultdict(list)
    for operation in operations:
        for name, begin, end in stints(operation, attendance[operation.station]):
            worked[name][operation.station] += length(gaps(operation.pauses, begin, end))
            ends[name].append(end)
    rows = [
        (
            name,
            len(ends[name]),
            worked[name].total(),
            moment(scenario, max(ends[name], default=None)),
            listed([at for at, _ in worked[name].most_common()], _STATIONS_SHOWN) if ends[name] else "",
        )
        for entry in scenario.operators
        for name in entry.members
    ]
    headers = ["operator", "operations", f"at work ({scenario.time_unit})", "until", "stations"]
    print_table(headers, rows, f"Operators {where}")
