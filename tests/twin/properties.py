"""Seeded property tests: the same examples on every run."""

from hypothesis import given, settings
from hypothesis import strategies as st


def for_seeds(examples):
    def decorate(test):
        seeded = given(seed=st.integers(0, 10**6))(test)
        return settings(max_examples=examples, derandomize=True, deadline=None, database=None)(seeded)

    return decorate
