"""The past movements of a live shop's stock, which no table holds: its events are folded again."""

from sqlalchemy import Connection

from db.eventlog.checkpoints import checkpoint_before
from db.eventlog.events import events_between
from db.eventlog.folding import fold_segment, last_key_of
from db.eventlog.sort_keys import FOLD_PARTITION, end_of
from db.queries.shops import ShopRow
from twin.model.events import Event
from twin.state import State
from twin.state.ledger import close_ledger, open_ledger
from twin.state.records import Movement


def past_movements(
    connection: Connection, row: ShopRow, since: int, until: int
) -> tuple[list[Movement], dict[str, str]]:
    """From the stock at `since` on, by the events that `row` has seen; and the kind of each job in them."""
    base = checkpoint_before(connection, row.id, end_of(FOLD_PARTITION, since - 1)) if since > 0 else None
    segment = events_between(connection, row.id, last_key_of(base), end_of(FOLD_PARTITION, until))

    def begin(state: State, event: Event | None = None) -> None:
        if state.ledger is None and (event is None or event.at >= since):
            open_ledger(state, since)

    seen = [each for each in segment if each.seq <= row.last_seq]
    begin(state := fold_segment(connection, row.id, base, seen, begin).state)
    return close_ledger(state), {name: job.spec.kind for name, job in state.jobs.items()}
