"""What work does to pieces and parts: it uses at its start, and gives, scraps or sends back at its end.

A visit's `Lot` records what was booked for it, so that a later word on the visit can put the books right.
"""

from collections.abc import Mapping

from twin.model.events import Event
from twin.scenario.amounts import counted_on, used_by
from twin.state import rework, stock, visits
from twin.state.deviations import note
from twin.state.records import JobState, Lot, Movement, State, Visit


def draw_parts(state: State, job: JobState, visit: Visit, event: Event) -> None:
    """Take what a visit that has started needs, beyond what its step has taken before."""
    if not job.counts_pieces:
        return
    assert visit.start is not None
    lot = _lot_of(job, visit)
    for part, quantity in job.untaken(visit.step).items():
        lot.used[part] = lot.used.get(part, 0) + quantity
        at = event.at if event.type == "job_changed" else visit.start
        movement = Movement(at, part, -quantity, "used", job.id, visit.step)
        if at < state.stock[part].counted_at:
            stock.move_within_count(state, movement)
        elif lacking := stock.take(state, movement, event.at):
            what = f"used {quantity:,} of {part}, but the books had {quantity - lacking:,}"
            note(state, "missing_parts", event, what, visit)


def return_parts(state: State, visit: Visit, kept: Mapping[str, int], now: int) -> None:
    """Put back what a visit was taken to use, beyond the parts that it `kept`."""
    if visit.lot is None or visit.start is None:
        return
    for part, used in visit.lot.used.items():
        movement = Movement(
            visit.start, part, max(0, used - kept.get(part, 0)), "used", visit.job, visit.step
        )
        if visit.start < state.stock[part].counted_at:
            stock.move_within_count(state, movement)
        else:
            stock.put(state, movement, now)
    visit.lot.used = {part: min(used, kept[part]) for part, used in visit.lot.used.items() if part in kept}


def follow_quantity(state: State, job: JobState, event: Event) -> None:
    """After a change of quantity: work under way takes parts for more pieces, and returns none for fewer."""
    _resize_unfinished(job)
    if job.busy and job.busy.lot:
        draw_parts(state, job, job.busy, event)


def close(state: State, job: JobState, visit: Visit, event: Event, is_its_finish: bool = True) -> None:
    """Book what came of a visit that has ended, or book it anew after a later word on it.

    The `event` is its own finish, or else the report that showed it to be over.
    """
    is_stated = is_its_finish and event.states_outcome
    if not (is_stated or visit.lot or job.counts_pieces):
        return
    lot = visit.lot = visit.lot or Lot(job.spec.quantity)
    if is_its_finish and visit.step in job.extra_steps and not job.is_called_for(visit.step):
        _shrink(state, job, visit, event.pieces or event.quantity or lot.size, event.at)
    lot.pieces = job.pieces_unaccounted(visit.step)
    planned = _inferred_yield(job, visit)
    if is_stated:
        _fail(state, job, visit, lot.pieces, event)
    gave = _stated_yield(state, event) if is_stated else None
    lot.is_yield_inferred = gave is None and planned is not None
    _give(state, visit, _inferred_yield(job, visit) if gave is None else gave, event)
    for part in {*(planned or ()), *(lot.gave or ())} if is_stated else ():
        if (planned or {}).get(part, 0) != (lot.gave or {}).get(part, 0):
            state.stock[part].surprised_at = event.at


def close_stint(state: State, job: JobState, stint: Visit, event: Event) -> None:
    """Book what a finish of only some pieces says of them. It adds to what was said of the stint before."""
    step, lot = stint.part_of, _lot_of(job, stint)
    left = job.pieces_unaccounted(step)
    counted = job.pieces_done(step) - (job.pieces(step) - left)
    pieces = min(left, max(counted, (event.scrapped or 0) + (event.reworked or 0)))
    lot.pieces = (lot.pieces or 0) + pieces
    _fail(state, job, stint, pieces, event)
    if (gave := _stated_yield(state, event)) is None:
        return
    lot.gave = lot.gave or {}
    at = event.at + (job.routing.steps[step].wait if step in job.routing.steps else 0)
    for part, quantity in gave.items():
        lot.gave[part], state.stock[part].surprised_at = lot.gave.get(part, 0) + quantity, event.at
        stock.put(state, Movement(at, part, quantity, "gave", job.id, stint.step), event.at)


def reopen(state: State, visit: Visit, event: Event) -> None:
    """Take back what came of a visit that was only taken to be done."""
    if visit.lot:
        _give(state, visit, None, event)
        visit.lot.pieces, visit.lot.is_yield_inferred = None, False


def _lot_of(job: JobState, visit: Visit) -> Lot:
    if visit.lot is None:
        visit.lot = Lot(job.present_pieces(visit.part_of or visit.step))
    return visit.lot


def _stated_yield(state: State, finish: Event) -> dict[str, int] | None:
    if finish.gave is None:
        return None
    for part in sorted(finish.gave.keys() - state.stock.keys()):
        note(state, "ignored", finish, f"gave {part} before the shop had that part")
    return {part: quantity for part, quantity in finish.gave.items() if part in state.stock}


def _inferred_yield(job: JobState, visit: Visit) -> dict[str, int] | None:
    """What plans count on from the pieces that passed. None for a step that has nothing to give."""
    assert visit.lot
    step = job.routing.steps.get(visit.step)
    if step is None or not step.gives:
        return None
    counted = counted_on(step.gives, max(0, job.pieces_to_give(visit.step) - visit.lot.failed))
    return {part: counted.get(part, 0) for part in step.gives}


def _give(state: State, visit: Visit, gave: dict[str, int] | None, event: Event) -> None:
    """Book these parts in place of those that it was taken to give."""
    lot = visit.lot
    assert lot
    assert visit.end is not None
    at = visit.end + visit.wait
    if (gave, at) == (lot.gave, lot.gave_at):
        return
    before, was_at = lot.gave or {}, at if lot.gave is None else lot.gave_at
    lot.gave, lot.gave_at = gave, at
    for part, quantity in (gave or {}).items():
        gift = Movement(at, part, quantity, "gave", visit.job, visit.step)
        if _is_counted(state, visit, gift):
            stock.move_within_count(state, gift)
        else:
            stock.put(state, gift, event.at, since=min(at, was_at))
    for part, quantity in before.items():
        gift = Movement(was_at, part, quantity, "gave", visit.job, visit.step)
        if _is_counted(state, visit, gift):
            stock.move_within_count(state, gift._replace(quantity=-quantity))
        elif gone := stock.take_back(state, gift, event.at):
            what = f"had not given {gone:,} of {part} that other work has used"
            note(state, "missing_parts", event, what, visit)


def _is_counted(state: State, visit: Visit, gift: Movement) -> bool:
    """A count comes after the finishes of its instant, but before work that starts then and takes no time."""
    counted_at = state.stock[gift.part].counted_at
    return gift.at <= counted_at and (visit.start or 0) < counted_at


def _fail(state: State, job: JobState, visit: Visit, pieces: int, finish: Event) -> None:
    """Take in how many of these `pieces` were scrapped, and how many sent to rework."""
    lot, step = visit.lot, visit.part_of or visit.step
    assert lot
    at_stake, stated = min(pieces, job.good), (finish.scrapped or 0, finish.reworked or 0)
    scrapped = min(stated[0], at_stake)
    reworked = min(stated[1], at_stake - scrapped)
    if (scrapped, reworked) != stated:
        what = f"had {at_stake:,} pieces, so {scrapped:,} count as scrapped and {reworked:,} as reworked"
        note(state, "impossible_count", finish, what, visit)
    lot.is_stated, lot.scrapped, lot.reworked = True, lot.scrapped + scrapped, lot.reworked + reworked
    if scrapped:
        job.scrapped += scrapped
        rework.lose_pieces(job, step, scrapped)
        _shrink_later_work(state, job, visit, scrapped, finish)
        _resize_unfinished(job)
    if reworked:
        rework.call_for(job, visit, reworked)
    if scrapped or reworked:
        visits.recount(state, job)


def _shrink_later_work(state: State, job: JobState, done: Visit, scrapped: int, finish: Event) -> None:
    """Scrap that is heard late was not in the lots that started after it."""
    assert done.end is not None
    if done.part_of or not (done.inferred_end or done.heard_late or done.end < finish.at):
        return
    source, following = job.source_of(done.step), job.routing.descendants(done.step)
    for visit in job.visits.values():
        step = visit.part_of or visit.step
        if visit is done or visit.start is None or visit.start < done.end or step == done.step:
            continue
        if job.is_called_for(step) and (job.source_of(step) != source or step not in following):
            continue
        lot = visit.lot = visit.lot or Lot(job.spec.quantity)
        _shrink(state, job, visit, max(lot.failed, lot.size - scrapped), finish.at)
        if visit.end is not None and not visit.part_of:
            lot.pieces = max(lot.failed, job.pieces_unaccounted(step))
            if lot.is_yield_inferred:
                _give(state, visit, _inferred_yield(job, visit), finish)


def _shrink(state: State, job: JobState, visit: Visit, size: int, now: int) -> None:
    assert visit.lot
    step = job.routing.steps.get(visit.part_of or visit.step)
    if size < visit.lot.size:
        visit.lot.size = size
        return_parts(state, visit, used_by(step.uses, size) if step else visit.lot.used, now)


def _resize_unfinished(job: JobState) -> None:
    for visit in job.visits.values():
        if visit.lot and not job.is_done(step := visit.part_of or visit.step):
            visit.lot.size = job.present_pieces(step)
