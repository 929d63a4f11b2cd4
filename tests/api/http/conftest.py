import pytest

from api.http.examples import SCENARIO
from tests.api.servers import Server
from tests.databases import shared_url, url  # noqa: F401


@pytest.fixture(scope="session")
def server(shared_url, tmp_path_factory):  # noqa: F811
    flags = ("--workers", "1", "--max-tasks", "3", "--max-body-mb", "1", "--max-batch", "500")
    with Server(shared_url, tmp_path_factory.mktemp("server"), *flags) as running:
        yield running
    assert [line for line in running.log_lines() if line["level"] == "error"] == []


@pytest.fixture
def shop(server):
    """The example: an order J1 and a return J2, with setups between them at M2."""
    return server.open_shop(SCENARIO)
