"""The search's settings, free of any problem's scale. Times are in steps: see `Landscape`.

An evolution strategy tuned them on instances of the paper's generator and on classic open shops.
"""

from typing import NamedTuple


class Temperament(NamedTuple):
    """See `Style` and `Aim` for the meaning of most fields."""

    first_energy: float  # the square of a swing's first amplitude, and of its last
    last_energy: float
    setup_cost: float
    job_ends: float
    overrun: float
    most_removed: float
    slices: float  # how often each kind of ruin is drawn
    routes: float
    queues: float
    clusters: float
    critical_share: float
    jitter: float
    longest_first: float
    slack_value: float
    setup_value: float
    noise: float
    margin: float
    margin_per_energy: float
    head_share: float


SHORT_PLAN = Temperament(
    first_energy=0.28,
    last_energy=0.11,
    setup_cost=0.9,
    job_ends=0.005,
    overrun=0.05,
    most_removed=11.0,
    slices=0.25,
    routes=0.65,
    queues=12.0,
    clusters=2.0,
    critical_share=1.0,
    jitter=0.001,
    longest_first=0.7,
    slack_value=0.33,
    setup_value=0.4,
    noise=0.024,
    margin=0.25,
    margin_per_energy=3.5,
    head_share=6.5,
)

SHORT_PLAN_WITHOUT_SETUPS = SHORT_PLAN._replace(
    first_energy=0.47,
    last_energy=0.08,
    overrun=0.018,
    most_removed=30.0,
    slices=8.0,
    routes=2.0,
    queues=2.5,
    clusters=0.7,
    critical_share=0.6,
    longest_first=4.0,
    slack_value=0.45,
    noise=0.035,
    margin=0.02,
    margin_per_energy=1.4,
    head_share=4.0,
)

PUNCTUAL_PLAN = Temperament(
    first_energy=0.085,
    last_energy=0.01,
    setup_cost=0.165,
    job_ends=0.035,
    overrun=0.0001,
    most_removed=11.5,
    slices=0.55,
    routes=1.2,
    queues=8.0,
    clusters=0.6,
    critical_share=0.5,
    jitter=1.2,
    longest_first=0.2,
    slack_value=1.0,
    setup_value=0.48,
    noise=0.06,
    margin=3.7,
    margin_per_energy=0.5,
    head_share=5.5,
)


def temperaments(is_cumulative: bool, has_setups: bool) -> tuple[Temperament, Temperament]:
    """The settings for makespan alone, and for tardiness alone."""
    if is_cumulative:
        return (
            SHORT_PLAN._replace(first_energy=0.26, last_energy=0.07, setup_cost=3.5, overrun=0.02),
            PUNCTUAL_PLAN._replace(first_energy=0.13, last_energy=0.04, setup_cost=4.0),
        )
    return SHORT_PLAN if has_setups else SHORT_PLAN_WITHOUT_SETUPS, PUNCTUAL_PLAN


def blend(one: Temperament, other: Temperament, share: float) -> Temperament:
    """The geometric mean that gives `other` this share."""
    return Temperament(*(a ** (1 - share) * b**share for a, b in zip(one, other, strict=True)))
