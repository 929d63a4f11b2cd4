"""The books of one part."""

from dataclasses import dataclass, field
from operator import attrgetter
from typing import Literal, NamedTuple

from twin.scenario.parts import Part, delivery_name

# An overdue delivery is given this share of its time again, or of a day if that is less.
OVERDUE_DELIVERY_SHARE = 0.25
MovementKind = Literal["opening", "received", "bought", "gave", "used", "counted", "found"]


class Movement(NamedTuple):
    """A change of a part's stock, negative if parts leave it. A correction has the opposite sign.

    `counted` is what a count changed, and `found` is what the floor used although the books lacked it.
    Only a projection has `bought`: a purchase that is yet to be ordered. Any purchase has `ordered_at`.
    """

    at: int
    part: str
    quantity: int
    kind: MovementKind
    job: str = ""
    step: str = ""
    ordered_at: int | None = None


class Resting(NamedTuple):
    """Parts that a finished step gives once its wait is over."""

    at: int
    quantity: int
    job: str
    step: str


@dataclass(slots=True)
class Expected:
    """A delivery, or a purchase that has been placed, of which the receipt is outstanding.

    Attributes:
        quantity: What is yet to be reported as received.
        since: When it was ordered, or first listed.
        grace: How much later it is expected whenever it is overdue.
        taken: How much of `quantity` the floor is taken to have used already.
    """

    name: str
    due: int
    quantity: int
    since: int
    is_purchase: bool
    grace: int
    taken: int = 0

    @property
    def to_come(self) -> int:
        """What its receipt will add to the stock."""
        return self.quantity - self.taken

    def receipt(self, part: str, at: int, quantity: int) -> Movement:
        return Movement(at, part, quantity, "received", ordered_at=self.since if self.is_purchase else None)

    def is_overdue(self, now: int) -> bool:
        return self.due < now

    def expected_at(self, now: int) -> int:
        return now + self.grace if self.due < now else self.due

    def set_quantity(self, quantity: int) -> None:
        self.quantity = max(0, quantity)
        self.taken = min(self.taken, self.quantity)


@dataclass(slots=True, eq=False)
class PartStock:
    """What a shop has of a part, and what it expects.

    Attributes:
        on_hand: Never negative. It lacks what `resting` has given since the last entry: ask `level`.
        expected: By due date.
        listed: The due date and the quantity of each delivery as the scenario last listed it, by name.
        listed_stock: The stock that the scenario last stated.
        counted_at: When it was last counted. What happened before is in that count, however late it is heard.
        surprised_at: When it last changed other than as plans expect.
        unexplained: When the floor lately used how much that the books lacked.
        last_receipt: Its time, its quantity and the delivery that it named.
    """

    id: str
    on_hand: int
    listed_stock: int
    counted_at: int = -1
    surprised_at: int = -1
    resting: list[Resting] = field(default_factory=list)
    expected: list[Expected] = field(default_factory=list)
    listed: dict[str, tuple[int, int]] = field(default_factory=dict)
    unexplained: list[tuple[int, int]] = field(default_factory=list)
    last_receipt: tuple[int, int, str] | None = None

    def level(self, now: int) -> int:
        """How many can be taken at `now`."""
        if not self.resting:
            return self.on_hand
        return self.on_hand + sum(each.quantity for each in self.resting if each.at <= now)

    def arrivals(self, now: int) -> list[tuple[int, int]]:
        """When how many are expected beyond the `level`, from deliveries and from finished work. In order."""
        delivered = [(each.expected_at(now), each.to_come) for each in self.expected if each.to_come]
        return sorted(delivered + [(each.at, each.quantity) for each in self.resting if each.at > now])

    @property
    def in_sight(self) -> int:
        """All that is on hand, resting or expected."""
        resting = sum(each.quantity for each in self.resting)
        return self.on_hand + resting + sum(each.to_come for each in self.expected)

    def delivery(self, name: str) -> Expected | None:
        """The outstanding delivery of that name."""
        return next((each for each in self.expected if each.name == name), None)

    def expect(self, name: str, due: int, quantity: int, now: int, day: int, is_purchase: bool) -> None:
        """`day` is the length of one, in the shop's unit."""
        grace = max(1, round(min(due - now, day) * OVERDUE_DELIVERY_SHARE))
        self.expected.append(Expected(name, due, quantity, now, is_purchase, grace))

    def tidy(self) -> None:
        """Drop the deliveries that are settled, and put the others in order."""
        self.expected = sorted((each for each in self.expected if each.quantity), key=attrgetter("due"))

    def follow_list(self, part: Part, now: int, day: int) -> None:
        """Take in what has changed in the part's listed deliveries. What was received stays received."""
        listed: dict[str, tuple[int, int]] = {}
        for each in part.deliveries:
            name = each.id or delivery_name(part.id, each.at)
            listed[name] = each.at, each.quantity + listed.get(name, (0, 0))[1]
        if listed == self.listed:
            return
        outstanding = {each.name: each for each in self.expected}
        for name in dict.fromkeys([*self.listed, *listed]):
            (was_due, was), (due, quantity) = self.listed.get(name, (0, 0)), listed.get(name, (0, 0))
            if delivery := outstanding.get(name):
                delivery.due = delivery.due if due == was_due else due
                delivery.set_quantity(delivery.quantity + quantity - was if quantity else 0)
            elif quantity > was:
                self.expect(name, due, quantity - was, now, day, is_purchase=False)
        self.listed = listed
        self.tidy()
