import pytest

from db import open_database
from tests.databases import shared_url, url  # noqa: F401


@pytest.fixture(scope="session")
def database(shared_url):  # noqa: F811
    with open_database(shared_url) as opened:
        yield opened
