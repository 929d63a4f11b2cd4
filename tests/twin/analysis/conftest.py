import pytest

from twin import parse_scenario


@pytest.fixture
def one_station():
    """A shop whose only station takes 100 for A and 50 for B, with 10 to change over."""

    def build(jobs, station=None, **fields):
        return parse_scenario(
            {
                "flow_rule": False,
                "stations": [{"id": "M1", "default_setup": 10, **(station or {})}],
                "products": [{"id": "A", "times": {"M1": 100}}, {"id": "B", "times": {"M1": 50}}],
                "jobs": jobs,
                **fields,
            }
        )

    return build


@pytest.fixture
def pair(one_station):
    """In order of arrival, J1 runs from 0 to 100, and J2 from 110 to 160, which is 40 late."""
    return one_station([{"id": "J1", "product": "A", "due": 200}, {"id": "J2", "product": "B", "due": 120}])
