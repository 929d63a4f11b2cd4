"""Empty databases of both kinds, for the tests and the service's benchmark."""

import os
import secrets
from contextlib import contextmanager

import pytest
from sqlalchemy import create_engine, make_url

KINDS = ("sqlite", "postgres")
NO_POSTGRES = "PostgreSQL: set SHOPTWIN_TEST_POSTGRES=$(.ci/postgres start) to run these tests on it too"


@contextmanager
def empty_database(kind, folder):
    """Gives its URL."""
    name = f"shoptwin_{secrets.token_hex(6)}"
    if kind == "sqlite":
        yield f"sqlite:///{folder / name}.db"
        return
    server = make_url(os.environ.get("SHOPTWIN_TEST_POSTGRES") or pytest.skip(NO_POSTGRES))
    engine = create_engine(server.set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        try:
            yield server.set(database=name).render_as_string(hide_password=False)
        finally:
            connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
    engine.dispose()


@pytest.fixture(params=KINDS)
def url(request, tmp_path):
    """A database of the test's own."""
    with empty_database(request.param, tmp_path) as made:
        yield made


@pytest.fixture(params=KINDS, scope="session")
def shared_url(request, tmp_path_factory):
    """One that tests share, each with shops of its own."""
    with empty_database(request.param, tmp_path_factory.mktemp("database")) as made:
        yield made
