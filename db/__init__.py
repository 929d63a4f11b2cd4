"""Tables, migrations and queries, for SQLite and PostgreSQL."""

from db.errors import StorageError
from db.storage.database import Database, open_database

__all__ = ["Database", "StorageError", "open_database"]
