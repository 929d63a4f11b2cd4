"""From a URL to an engine that is set up for durability."""

import os
import selectors
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DisconnectionError
from sqlalchemy.pool import StaticPool

from twin.errors import InputError

DEFAULT_FILE = "shoptwin.db"
LOCK_SECONDS = 30
_POOL = {"pool_size": 10, "max_overflow": 20, "pool_timeout": LOCK_SECONDS, "pool_use_lifo": True}
# Without these, a network that drops packets would hold a request for a quarter of an hour.
_POSTGRES_TIMEOUTS = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 30_000,
}
# Every query has an index to go by, which statistics from when a table was small must not overrule.
_POSTGRES_SETTINGS = f"SET lock_timeout = '{LOCK_SECONDS}s'" + "".join(
    f"; SET {name} = off" for name in ("jit", "enable_seqscan", "enable_bitmapscan", "enable_sort")
)
_SQLITE_PRAGMAS = (
    "foreign_keys = ON",
    "synchronous = FULL",
    "cache_size = -16384",
    "wal_autocheckpoint = 4000",
    "journal_size_limit = 67108864",
)
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)


def parse_url(given: str | None) -> URL:
    """A SQLAlchemy URL, or the path of a SQLite file."""
    text = given or os.environ.get("SHOPTWIN_DB") or DEFAULT_FILE
    try:
        url = make_url(text) if "://" in text else URL.create("sqlite", database=text)
    except (ArgumentError, ValueError):
        raise InputError.at(
            "db", "is not a URL such as sqlite:///shop.db or postgresql://host/name"
        ) from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite":
        raise InputError.at("db", f"must be SQLite or PostgreSQL, not {url.get_backend_name()!r}")
    file = file_of(url)
    return URL.create("sqlite", database=str(file.absolute()) if file else None)


def file_of(url: URL) -> Path | None:
    is_file = url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:")
    return Path(url.database or "") if is_file else None


def make_engine(url: URL) -> Engine:
    """Neither driver begins a transaction by itself: `Database` says when, and of what kind."""
    return _sqlite_engine(url) if url.get_backend_name() == "sqlite" else _postgres_engine(url)


def _sqlite_engine(url: URL) -> Engine:
    arguments = {"timeout": LOCK_SECONDS, "check_same_thread": False, "isolation_level": None}
    pool: dict[str, Any] = _POOL if file_of(url) else {"poolclass": StaticPool}
    engine = create_engine(url, connect_args=arguments, **pool)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        for pragma in _SQLITE_PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgres_engine(url: URL) -> Engine:
    timeouts = {name: value for name, value in _POSTGRES_TIMEOUTS.items() if name not in url.query}
    # A statement prepared while a table was small would go on scanning all of it when it is large.
    arguments = {**timeouts, "prepare_threshold": None, "client_encoding": "utf8"}
    try:
        engine = create_engine(url, connect_args=arguments, isolation_level="AUTOCOMMIT", **_POOL)
    except ImportError:
        raise InputError.at("db", "PostgreSQL needs a driver: pip install 'psycopg[binary]'") from None

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        connection.execute(_POSTGRES_SETTINGS)
        connection.commit()

    @event.listens_for(engine, "checkout")
    def replace_if_lost(connection: Any, *_: object) -> None:
        """An idle connection has something to read only when it is closed. Unlike a ping, this is free."""
        with _Selector() as selector:
            selector.register(connection.fileno(), selectors.EVENT_READ)
            if selector.select(0):
                raise DisconnectionError

    return engine
