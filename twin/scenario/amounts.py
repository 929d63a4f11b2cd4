"""From amounts for each piece to the whole parts that a lot uses and gives. The sums are exact."""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from math import floor

# By part, for each piece.
Amounts = Mapping[str, Fraction]

# Spreadsheets keep 15 digits, so 0.333333333333333 must be a third.
_FINEST = 10**9
# A chance of survival is a rounded float, which must not turn 9 expected parts into 8.
_ROUNDING = 1e-12


@lru_cache(maxsize=4096)
def exact(amount: float) -> Fraction:
    """The fraction that a stated amount stands for."""
    return Fraction(amount).limit_denominator(_FINEST)


def exact_amounts(stated: Mapping[str, float]) -> dict[str, Fraction]:
    """Without the parts whose amount is 0."""
    return {part: exact(amount) for part, amount in stated.items() if exact(amount)}


def used_by(amounts: Amounts, pieces: int) -> dict[str, int]:
    """What a lot uses: each part rounded up, once."""
    if not pieces:
        return {}
    return {part: -(-pieces * each.numerator // each.denominator) for part, each in amounts.items()}


def counted_on(amounts: Amounts, pieces: int, surviving: float = 1) -> dict[str, int]:
    """What plans count on a lot to give: the expected number, rounded down. Parts with none are left out.

    Args:
        amounts: What each piece that passes gives, on average.
        pieces: The size of the lot.
        surviving: The share of the pieces that is expected not to be scrapped first.
    """
    if surviving == 1:
        whole = {part: pieces * each.numerator // each.denominator for part, each in amounts.items()}
    else:
        whole = {part: floor(pieces * each * surviving * (1 + _ROUNDING)) for part, each in amounts.items()}
    return {part: count for part, count in whole.items() if count}


def certain_and_chance(amount: Fraction) -> tuple[int, float]:
    """What a piece that passes gives for sure, and its chance of giving one more."""
    certain, rest = divmod(amount, 1)
    return int(certain), float(rest)
