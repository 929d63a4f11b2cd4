from contextlib import ExitStack
from functools import cache

import pytest
from sqlalchemy import update

from api.http.examples import SCENARIO
from db import open_database, tables
from tests.api.servers import Server
from tests.databases import KINDS, empty_database, url  # noqa: F401

FLAGS = ("--workers", "1", "--max-tasks", "3", "--max-body-mb", "1", "--max-batch", "500")


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """Gives the URL and the server of a kind of database. Both kinds stay up, for a start takes seconds."""
    with ExitStack() as running:

        @cache
        def serve(kind):
            folder = tmp_path_factory.mktemp("server")
            database = running.enter_context(empty_database(kind, folder))
            return database, running.enter_context(Server(database, folder, *FLAGS))

        yield serve


@pytest.fixture(params=KINDS, scope="module")
def kind_of_database(request):
    return request.param


@pytest.fixture(scope="module")
def shared_url(served, kind_of_database):
    return served(kind_of_database)[0]


@pytest.fixture(scope="module")
def server(served, kind_of_database, shared_url):
    running = served(kind_of_database)[1]
    earlier = len(running.log_lines())
    yield running
    # This module's shops must not go on replanning beside the next one's tests.
    with open_database(shared_url) as database, database.writing() as connection:
        connection.execute(update(tables.shops).values(replan_at=None))
    assert [line for line in running.log_lines()[earlier:] if line["level"] == "error"] == []


@pytest.fixture
def shop(server):
    """The example: an order J1 and a return J2, with setups between them at M2."""
    return server.open_shop(SCENARIO)
