"""A log beside its twins, on the terminal."""

from typing import TYPE_CHECKING

from api.cli.common import print_table, say

if TYPE_CHECKING:
    from api.reports.fidelity_tables import Twins

_STATIONS_SHOWN = 15


def show(twins: "Twins") -> None:
    """`twins` has dumps of `Fidelity`, each under the name of its column."""
    from api.reports import fidelity_tables as tables

    shown = (
        tables.measures_table(twins),
        tables.work_table(twins, _STATIONS_SHOWN),
        tables.omissions_table(twins),
    )
    for each in shown:
        if each.rows:
            print_table(*each)
    say("\n".join(["", tables.last_of(twins)["scope"], *tables.verdicts(twins)]))
