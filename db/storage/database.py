"""An open database, and its two kinds of transaction."""

import os
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Self

from sqlalchemy import URL, Connection, exc

from db.errors import StorageError, explain_failure
from db.storage.engines import file_of, make_engine, parse_url


class Database:
    """It can be shared between threads. Each transaction has a connection to itself."""

    def __init__(self, url: URL) -> None:
        self.url = url
        self.is_sqlite = url.get_backend_name() == "sqlite"
        self._engine = make_engine(url)
        # SQLite makes a waiting writer sleep and poll. Our own writers queue here instead.
        self._writer: AbstractContextManager[object] = threading.Lock() if self.is_sqlite else nullcontext()

    @contextmanager
    def connected(self) -> Iterator[Connection]:
        """A connection for single statements."""
        try:
            with self._engine.connect() as connection:
                yield connection
        except (exc.IntegrityError, exc.DataError):
            raise
        except exc.DBAPIError as error:
            raise explain_failure(error.orig or error) from error
        except exc.TimeoutError as error:
            raise StorageError.at("database", "is too busy: every connection is in use") from error

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Every query within sees the database as it was at the first."""
        with self.connected() as connection:
            connection.exec_driver_sql("BEGIN" if self.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """All of it is on disk when the block ends, or none of it if the block raises."""
        with self._writer, self.connected() as connection:
            begin = "BEGIN IMMEDIATE" if self.is_sqlite else "BEGIN ISOLATION LEVEL READ COMMITTED"
            connection.exec_driver_sql(begin)
            yield connection
            connection.commit()

    def close(self) -> None:
        self._engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def open_database(url: str | None = None, *, create: bool = True) -> Database:
    """Open it and bring its tables up to date. The default is SHOPTWIN_DB, or else shoptwin.db here.

    Without `create`, a file that does not exist reads as an empty database and is not made.
    """
    from db.storage.migrate import migrate

    parsed = parse_url(url)
    file = file_of(parsed)
    if file and not file.exists():
        if not create:
            parsed = parse_url("sqlite://")
        elif not file.parent.is_dir():
            raise StorageError.at("database", f"the folder {file.parent} does not exist")
        elif not os.access(file.parent, os.W_OK):
            cause = f"the folder {file.parent} cannot be written; name another file with --db or SHOPTWIN_DB"
            raise StorageError.at("database", cause)
    database = Database(parsed)
    try:
        migrate(database)
    except BaseException as error:
        database.close()
        if file and isinstance(error, StorageError):
            # The default file was never typed, so its user may not know which is meant.
            raise type(error).at(f"database {file}", error.faults[0].cause) from error
        raise
    return database
