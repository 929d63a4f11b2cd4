"""How parts enter and leave the books. Deliveries and counts are in `part_events`, and work in `lots`."""

from twin.state.records import Movement, PartStock, Resting, State

_MOST_UNEXPLAINED = 32


def enter(state: State, movement: Movement) -> None:
    """Write a movement into the ledger, if one is kept."""
    if state.ledger is not None and movement.quantity:
        state.ledger.append(movement)


def settle(stock: PartStock, now: int) -> None:
    """Put on hand what has rested until `now`."""
    if stock.resting:
        stock.on_hand = stock.level(now)
        stock.resting = [each for each in stock.resting if each.at > now]


def move_within_count(state: State, movement: Movement) -> None:
    """Take in a movement from before the last count, which has seen its effect."""
    enter(state, movement)
    enter(
        state, Movement(state.stock[movement.part].counted_at, movement.part, -movement.quantity, "counted")
    )


def put(state: State, movement: Movement, now: int, since: int | None = None) -> None:
    """Add parts. If they were there `since` before the floor used what the books lacked, they are those."""
    stock, since = state.stock[movement.part], movement.at if since is None else since
    enter(state, movement)
    left = movement.quantity - _explain(state, stock, movement.quantity, since)
    settle(stock, now)
    if movement.at <= now:
        stock.on_hand += left
    elif left:
        stock.resting.append(Resting(movement.at, left, movement.job, movement.step))


def take(state: State, movement: Movement, now: int) -> int:
    """Take out the parts of a negative movement. Gives how many of them the books lacked at `now`.

    Those are taken to come from an overdue delivery, or else from work that is still resting.
    The rest were there unknown to the books, and nothing is owed for them.
    """
    stock = state.stock[movement.part]
    settle(stock, now)
    lacking = max(0, -movement.quantity - stock.on_hand)
    stock.on_hand += movement.quantity + lacking
    if lacking:
        stock.surprised_at = max(stock.surprised_at, now)
        left = _take_resting(stock, _take_overdue(state, stock, lacking, now))
        enter(state, Movement(now, stock.id, left, "found"))
        stock.unexplained = (
            [*stock.unexplained, (now, left)][-_MOST_UNEXPLAINED:] if left else stock.unexplained
        )
    enter(state, movement)
    return lacking


def take_back(state: State, gift: Movement, now: int) -> int:
    """Undo what work was taken to give. Gives how many of those parts are gone, used by other work."""
    stock = state.stock[gift.part]
    own = next((each for each in stock.resting if (each.at, each.job) == (gift.at, gift.job)), None)
    resting = min(own.quantity, gift.quantity) if own else 0
    if own:
        _lessen(stock, own, resting)
        enter(state, gift._replace(quantity=-resting))
    return take(state, gift._replace(quantity=resting - gift.quantity), now)


def _take_overdue(state: State, stock: PartStock, wanted: int, now: int) -> int:
    for delivery in stock.expected:
        if delivery.due <= now and (taken := min(wanted, delivery.to_come)):
            delivery.taken, wanted = delivery.taken + taken, wanted - taken
            enter(state, delivery.receipt(stock.id, now, taken))
    return wanted


def _take_resting(stock: PartStock, wanted: int) -> int:
    for each in sorted(stock.resting):
        taken = min(wanted, each.quantity)
        _lessen(stock, each, taken)
        wanted -= taken
    return wanted


def _lessen(stock: PartStock, resting: Resting, by: int) -> None:
    place = stock.resting.index(resting)
    rest = resting._replace(quantity=resting.quantity - by)
    stock.resting[place : place + 1] = [rest] if rest.quantity else []


def _explain(state: State, stock: PartStock, quantity: int, since: int) -> int:
    """How many of these parts the floor has used already."""
    left, remaining = quantity, []
    for at, lacking in stock.unexplained:
        explained = min(left, lacking) if at >= since else 0
        enter(state, Movement(at, stock.id, -explained, "found"))
        left -= explained
        remaining += [(at, lacking - explained)] if lacking > explained else []
    stock.unexplained = remaining
    return quantity - left
